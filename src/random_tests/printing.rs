//! Whatever an agent observes can be printed, and the text is then accepted as something that it observes.

use std::sync::Arc;

use fastrand::Rng;
use itertools::Itertools;

use super::findings::{Mismatch, Result, Tally};
use super::programs::Program;
use super::{check_all, seeds};
use crate::base::error::Source;
use crate::base::planted::Planted;
use crate::language::checker::{Checked, Settings};
use crate::language::model::{
    Binding, Cell, Comparison, Expr, Member, NormalForm, Place, Role, TestId, Type,
};
use crate::language::syntax;

pub fn check(program: &Program, _seed: u64, tally: &mut Tally) -> Result {
    read_back_observed(&*program.checked()?, tally)
}

/// Each element of an observed expression, as a predicate would hold it.
pub fn read_back_observed(checked: &Checked, tally: &mut Tally) -> Result {
    let model = &*checked.model;
    for test in model.test_ids().unique_by(|&test| model[test].agent) {
        for member in model.members(model[test].agent) {
            let cells = model.observed_cells(member).into_iter();
            for cell in cells.filter(|cell| model[cell.var].role == Role::Derived) {
                read_back(checked, test, member, cell)?;
                tally.note("observed expressions read back");
            }
        }
    }
    Ok(())
}

fn read_back(checked: &Checked, test: TestId, member: Member, cell: Cell) -> Result {
    let model = &*checked.model;
    let var = &model[cell.var];
    let indices = var
        .dims
        .iter()
        .zip(model.indices(cell))
        .map(|(&dim, index)| Expr::constant(dim, index));
    let mut indices = indices.collect_vec();
    if let Some(me) = &model[member.agent].me {
        indices[0] = me.expr();
    }
    let read = Expr::Read(Place {
        var: cell.var,
        indices,
        span: var.span.clone(),
    });
    let is_lowest = match var.ty {
        Type::Bool => read.negated(),
        ty => read.compare(Comparison::Eq, Expr::constant(ty, model.bounds(ty).0)),
    };
    let text = model.predicate_text(test, &is_lowest);
    match checked.predicate(
        test,
        Some(member.index),
        &Source::new("the printed text", &text),
    ) {
        Ok(_) => Ok(()),
        Err(error) => Err(Mismatch(format!(
            "an observed expression is refused: {text}\n{error}"
        ))),
    }
}

#[test]
fn what_is_observed_is_accepted_as_printed() {
    check_all(seeds(600), check).assert_common("observed expressions read back", "programs", 50);
}

fn random_set(random: &mut Rng, depth: usize) -> String {
    if depth == 0 || random.u8(..4) == 0 {
        return ["a", "b", "c", "(p - a)", "(p - b - c)"][random.usize(..5)].to_owned();
    }
    let operator = ['+', '-', '*'][random.usize(..3)];
    let [left, right] = [(); 2].map(|()| random_set(random, depth - 1));
    format!("({left} {operator} {right})")
}

/// The sizes of random sets that mean something else once they are printed.
fn misprinted_sizes() -> Vec<String> {
    let model = "agents n = 3; horizon 0; var a: set of p = any; var b: set of p = any; var c: set of p = any;
        agent p[i in 1..n] { observes a, b, c; program { if [t: K[i](|a| > 1)] { } } }";
    let source = Source::new("sets.kbp", model);
    let (decls, sources) =
        syntax::parse_with_bases(source.clone(), &mut |_, _| Ok(source.clone())).unwrap();
    let checked = Checked::new(Arc::new(decls), sources, Settings::default()).unwrap();
    let model = &*checked.model;
    let read = |text: &str| {
        checked
            .predicate(TestId(0), None, &Source::new("", text))
            .unwrap()
    };
    let form = |predicate: &Expr| NormalForm::of(model, predicate, &Binding::default());
    let mut random = Rng::with_seed(0);
    let written = (0..500).map(|_| format!("|{}| > 1", random_set(&mut random, 3)));
    let is_misprinted = |text: &String| {
        let predicate = read(text);
        form(&read(&model.predicate_text(TestId(0), &predicate))) != form(&predicate)
    };
    written.filter(is_misprinted).collect()
}

#[test]
fn the_size_of_a_set_reads_back_as_it_was() {
    assert_eq!(misprinted_sizes(), Vec::<String>::new());
    assert!(!Planted::BareSetOperand.during(misprinted_sizes).is_empty());
}
