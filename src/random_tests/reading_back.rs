//! What is printed is read back as what it was, in each place where a user meets a formula.

use itertools::Itertools;

use super::findings::{Mismatch, Tally};
use super::formulas::{Formula, model_with};
use super::printing::read_back_observed;
use super::seeds;
use crate::base::error::Source;
use crate::base::planted::Planted;
use crate::language::model::{Binding, Comparison, Expr, Model, NormalForm, Role, TestId, Type};
use crate::language::syntax::ast::ExprKind;
use crate::language::syntax::parse_expression;
use crate::output::Page;
use crate::records::{AutomatonTable, TestResult, Values, facts};

/// `None` if the formula cannot stand in that place, and else what is wrong, if anything.
type Outcome = Option<Result<(), String>>;

/// Prints a formula for one place, and reads it back.
type Place = fn(&str) -> Outcome;

const TEST: TestId = TestId(0);
const PROGRAM: &str = "program { if [t: K[i](a)] { } }";

/// All of a tree that matters: its normal form, and the brackets in chains of `xor`, which that form
/// forgets. An agent may observe the part in brackets and nothing inside it.
fn tree(model: &Model, expr: &Expr) -> (NormalForm, Vec<usize>) {
    fn links(expr: &Expr) -> usize {
        match expr {
            Expr::Not(inner) => links(inner),
            Expr::Iff(a, b) => links(a) + links(b),
            _ => 1,
        }
    }
    // A membership is read with guards that repeat its element, so repeats do not count.
    fn left_links(expr: &Expr) -> Vec<usize> {
        let own = if let Expr::Iff(left, _) = expr {
            Some(links(left))
        } else {
            None
        };
        expr.parts()
            .into_iter()
            .flat_map(left_links)
            .chain(own)
            .sorted()
            .dedup()
            .collect()
    }
    (
        NormalForm::of(model, expr, &Binding::default()),
        left_links(expr),
    )
}

fn require(is_same: bool, text: &str) -> Outcome {
    Some(if is_same {
        Ok(())
    } else {
        Err(format!("it comes back otherwise from `{text}`"))
    })
}

/// As results, logs, candidates files, exported programs and an editor's hints hold it.
fn as_a_predicate(formula: &str) -> Outcome {
    let checked = model_with(PROGRAM)?;
    let model = &*checked.model;
    let read = |text: &str| checked.printed_predicate(TEST, &Source::new("", text));
    let expr = read(formula).ok()?;
    let text = model.predicate_text(TEST, &expr);
    require(
        read(&text).is_ok_and(|again| tree(model, &again) == tree(model, &expr)),
        &text,
    )
}

/// As a part of a predicate, for an agent that observes the whole of it and nothing else.
fn as_an_observed_part(formula: &str) -> Outcome {
    let checked = model_with(&format!("observes {formula}; {PROGRAM}"))?;
    let read = |text: &str| checked.predicate(TEST, None, &Source::new("", text));
    let whole = read(&format!("({formula}) xor prev({formula})")).ok()?;
    let text = checked.model.predicate_text(TEST, &whole);
    require(read(&text).is_ok(), &text)
}

/// As one element of an expression that is observed for each member, whose index is then a numeral.
fn as_an_observed_element(formula: &str) -> Outcome {
    let formula = formula.replace("(i)", "(o)").replace("!= i", "!= o");
    let checked = model_with(&format!("observes {formula} for o in p; {PROGRAM}"))?;
    Some(read_back_observed(&checked, &mut Tally::default()).map_err(|Mismatch(why)| why))
}

/// As a run shows what an agent sees: that the formula is false, and a number that rests on it.
fn as_a_sight(formula: &str) -> Outcome {
    // A name holds a number in place of the member's index, which `left` and `!=` do not take.
    let formula = formula.replace("!= i", "in p").replace("left", "");
    let checked = model_with(&format!(
        "observes {formula}; observes if {formula} then x else y; {PROGRAM}"
    ))?;
    let model = &*checked.model;
    for var in model
        .var_ids()
        .filter(|&var| model[var].role == Role::Derived)
    {
        let derived = &model.derived[&var];
        let cell = model.cells(var).next()?;
        let (value, meant) = match derived.ty {
            Type::Bool => ("false", derived.expr(model).negated()),
            _ => (
                "1",
                derived.expr(model).compare(Comparison::Eq, Expr::Int(1)),
            ),
        };
        let text = facts(&Values::from([(model.cell_name(cell), value.to_owned())])).remove(0);
        let meant = NormalForm::of(
            model,
            &meant,
            &Binding::of(&derived.scope, &model.indices(cell)),
        );
        let read = checked.formula(&Source::new("", &text));
        if !read
            .is_ok_and(|read| NormalForm::of(model, &read.written, &Binding::default()) == meant)
        {
            return require(false, &text);
        }
    }
    Some(Ok(()))
}

/// As a test beside its predicate, on lines that are broken to fit.
fn as_a_test(formula: &str) -> Outcome {
    let checked = model_with(PROGRAM)?;
    let model = &*checked.model;
    let read = |text: &str| checked.printed_predicate(TEST, &Source::new("", text));
    let written = model.predicate_text(TEST, &read(formula).ok()?);
    let result = TestResult {
        times: vec![0],
        predicate: "a".to_owned(),
        ..TestResult::unreached("p", "t", written.clone())
    };
    let mut page = Page::new(false);
    page.predicates(&[result]);
    let (_, text) = page.text.split_once("time 0")?;
    require(
        read(text).ok() == read(&format!("({written}) <=> a")).ok(),
        text,
    )
}

/// As the guard of a move, in an automaton's table or drawing.
fn as_a_guard(formula: &str) -> Outcome {
    let predicate = format!("track(q in 0..1 from 0: 1 if q == 0 and ({formula}) and a) == 1");
    let table = AutomatonTable::of_predicate(&predicate)?;
    let (_, only) = table.moves().next()?;
    let guard = parse_expression(&Source::new("", &only.guard)).map(|guard| guard.kind);
    require(
        matches!(guard, Ok(ExprKind::And(parts)) if parts.len() == 2 && parts[1].span.text() == "a"),
        &only.guard,
    )
}

/// What is wrong with each formula that does not come back. Many must be able to stand in the place.
fn failures(place: Place) -> Vec<String> {
    let seeds = seeds(1_500);
    let count = seeds.clone().count();
    let formulas = seeds.map(|seed| Formula::random(seed).source);
    let outcomes = formulas
        .filter_map(|formula| Some(place(&formula)?.map_err(|why| format!("{formula}: {why}"))));
    let outcomes = outcomes.collect_vec();
    assert!(
        outcomes.len() >= count / 4,
        "only {} of {count} formulas were tried",
        outcomes.len()
    );
    outcomes
        .into_iter()
        .filter_map(Result::err)
        .sorted_by_key(String::len)
        .collect()
}

#[test]
fn a_formula_comes_back_from_every_place() {
    let places = [
        as_a_predicate,
        as_an_observed_part,
        as_an_observed_element,
        as_a_sight,
        as_a_test,
        as_a_guard,
    ];
    let found = places.map(failures);
    let shortest = found.iter().flat_map(|each| each.iter().take(4)).join("\n");
    assert!(
        shortest.is_empty(),
        "{:?} fail, such as:\n{shortest}",
        found.each_ref().map(Vec::len)
    );
}

#[test]
fn brackets_that_are_dropped_are_caught() {
    let faults: [(Planted, Place); 6] = [
        (Planted::FlattenedChain, as_a_predicate),
        (Planted::FlattenedChain, as_an_observed_part),
        (Planted::BareSubtrahend, as_a_predicate),
        (Planted::BareOperand, as_a_sight),
        (Planted::BareOperand, as_a_test),
        (Planted::BareOperand, as_a_guard),
    ];
    for (number, (fault, place)) in faults.into_iter().enumerate() {
        assert!(
            !fault.during(|| failures(place)).is_empty(),
            "{fault:?}, number {number}"
        );
    }
}
