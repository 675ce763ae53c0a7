//! Random tests of the constructs that the checker writes out: sets, records, steps on receipt, delays,
//! failures and full information.
//!
//! The engines and the reference see only what the checker made of those, so they would agree on a wrong
//! meaning. Hence each seed gives two models: a rich one that uses the constructs, and a plain one that does the
//! same bookkeeping by hand. Both must behave alike, and the rich one also goes through the usual checks.

mod forms;
mod network;
mod protocols;
mod views;
mod writer;

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;

use super::behaviour::Behaviour;
use super::compare::compare;
use super::findings::{Mismatch, Result, Tally};
use super::programs::Program;
use super::{formatting, mismatch, seeds};
use crate::base::error::Source;
use crate::base::planted::Planted;
use crate::jobs::load::{self, Library};
use crate::language::checker::{Checked, Settings};
use crate::language::model::{Member, Role, Semantics, Symmetry, Time, Type, Value, VarId};
use crate::output::export;
use crate::reference::{Run, Tests, all_runs};
use crate::synthesis::{Plan, Search, Silent, synthesise};

/// A fault must show within so many seeds.
const SEEDS: u64 = 2_000;

/// Two models that mean the same.
pub struct Pair {
    pub rich: Program,
    plain: String,
}

impl Pair {
    /// `guess` is a predicate for the one test, whose label is `look`.
    fn new(
        rich: String,
        plain: String,
        library: Option<&Library>,
        semantics: Semantics,
        guess: String,
    ) -> Pair {
        let rich = Program {
            text: rich,
            base: library.map(|library| library.text.to_owned()),
            semantics,
            guesses: vec![("look".to_owned(), guess)],
            facts: Default::default(),
        };
        Pair { rich, plain }
    }

    /// The pair of a seed. One in five has full information.
    pub fn of(seed: u64) -> Pair {
        if seed % 5 == 4 { views::generate(seed) } else { protocols::generate(seed) }
    }

    fn loaded(&self, text: &str) -> crate::Result<Arc<Checked>> {
        let settings = Settings { semantics: self.rich.semantics, ..Settings::default() };
        load::protocol_from(Source::new("other.kbp", text), settings)
    }
}

/// One check of a pair.
type Check = fn(&Pair, u64, &mut Tally) -> Result;

/// The name in the rich model for which a name in the plain one stands.
fn origin(name: &str) -> String {
    match name {
        "came" => "arrived(m)".to_owned(),
        "went" => "arrived(go)".to_owned(),
        "r_a" | "r_b" | "m_a" | "m_b" => name.replace('_', "."),
        _ => name.to_owned(),
    }
}

fn both_behave_alike(pair: &Pair, _seed: u64, tally: &mut Tally) -> Result {
    let rich = &pair.rich.checked()?.model;
    let plain = &pair.loaded(&pair.plain)?.model;
    let behaviour = Behaviour::of(rich, rich, &str::to_owned)?;
    tally.add("pairs with runs", usize::from(behaviour.is_sound()));
    behaviour.must_equal(&Behaviour::of(plain, rich, &origin)?)
}

fn engine_agrees(pair: &Pair, seed: u64, tally: &mut Tally) -> Result {
    compare(&pair.rich, seed, tally)
}

/// Where a symmetry is found, the own variables of every member can go the same ways.
fn symmetry_is_real(pair: &Pair, _seed: u64, tally: &mut Tally) -> Result {
    let checked = pair.rich.checked()?;
    let model = &*checked.model;
    if Symmetry::of_model(model) == Symmetry::None {
        return Ok(());
    }
    tally.note("symmetric pairs");
    let horizon = model.horizon.unwrap_or_default();
    let runs = all_runs(model, Tests::ByDefinition, horizon)?;
    let is_own_scalar = |&var: &VarId| {
        model[var].role == Role::Plain && model[var].owner.is_some() && model[var].dims.len() == 1
    };
    let scalars = model.var_ids().filter(is_own_scalar).collect_vec();
    let course = |member: Member, run: &Run| {
        let value = |(time, &var): (Time, &VarId)| {
            let value = run.state(time).get(model.own_cell(member, var));
            if matches!(model[var].ty, Type::Member(_)) { Value::from(value == member.index) } else { value }
        };
        horizon.history().cartesian_product(&scalars).map(value).collect_vec()
    };
    let courses = |member| runs.iter().map(|run| course(member, run)).collect::<BTreeSet<_>>();
    if model.everyone().map(courses).all_equal() {
        return Ok(());
    }
    Err(Mismatch("the model is taken for symmetric, but its members fare differently".to_owned()))
}

fn formatting_is_harmless(pair: &Pair, seed: u64, tally: &mut Tally) -> Result {
    formatting::check(&pair.rich, seed, tally)
}

fn export_has_the_same_runs(pair: &Pair, _seed: u64, tally: &mut Tally) -> Result {
    let checked = pair.rich.checked()?;
    let plan = Plan { search: Search::least(), ..Plan::default() };
    let text = match export::program(&synthesise(&checked, plan, &mut Silent)?) {
        // A program cannot read that part of a view, so a predicate that does is refused.
        Err(error) if error.to_string().contains("no field `history`") => return Ok(()),
        outcome => outcome?,
    };
    let exported = &pair.loaded(&text)?.model;
    let original = &checked.model;
    tally.note("pairs exported");
    let before = Behaviour::of(original, original, &str::to_owned)?;
    before.runs_only().must_equal(&Behaviour::of(exported, original, &str::to_owned)?.runs_only())
}

fn failure(seed: u64, check: Check, tally: &mut Tally) -> Option<Mismatch> {
    let pair = Pair::of(seed);
    mismatch(&pair.rich, seed, &|_: &Program, seed, tally: &mut Tally| check(&pair, seed, tally), tally)
}

/// Checks so many pairs, and shows the first that fails.
fn check_pairs(count: u64, check: Check) -> Tally {
    let mut tally = Tally::default();
    let mut first = None;
    for seed in seeds(count) {
        tally.note("pairs");
        let Some(found) = failure(seed, check, &mut tally) else { continue };
        println!("seed {seed}: {}", found.headline());
        first.get_or_insert((seed, found));
    }
    print!("{tally}");
    if let Some((seed, Mismatch(what))) = first {
        let Pair { rich, plain } = Pair::of(seed);
        panic!("seed {seed}: {what}\n{rich}\n// The plain model:\n{plain}");
    }
    tally
}

#[test]
fn rich_and_plain_models_behave_alike() {
    check_pairs(100, both_behave_alike).assert_common("pairs with runs", "pairs", 100);
}

#[test]
fn engine_and_reference_agree_on_rich_models() {
    let tally = check_pairs(25, engine_agrees);
    tally.assert_common("programs compared", "pairs", 100);
    tally.assert_common("programs with such a test", "pairs", 25);
    tally.assert_common("symmetry All", "pairs", 10);
}

#[test]
fn a_symmetry_that_is_found_is_real() {
    check_pairs(100, symmetry_is_real).assert_common("symmetric pairs", "pairs", 10);
}

#[test]
fn rich_models_are_formatted() {
    check_pairs(50, formatting_is_harmless).assert_common("programs formatted", "pairs", 100);
}

#[test]
fn rich_models_are_exported() {
    check_pairs(15, export_has_the_same_runs).assert_common("pairs exported", "pairs", 80);
}

/// The fault must show on a pair that passes without it. Only pairs whose rich text has `clue` are tried.
fn assert_caught(fault: Planted, check: Check, clue: &str) {
    let fails = |seed| failure(seed, check, &mut Tally::default()).is_some();
    let mut suspects = (0..SEEDS).filter(|&seed| Pair::of(seed).rich.text.contains(clue));
    let seed = suspects.find(|&seed| fault.during(|| fails(seed)));
    let seed = seed.unwrap_or_else(|| panic!("{fault:?} went unnoticed"));
    println!("{fault:?} is caught at seed {seed}");
    assert!(!fails(seed), "seed {seed} fails without {fault:?} too");
}

#[test]
fn faults_in_writing_out_are_caught() {
    assert_caught(Planted::UnguardedElement, both_behave_alike, "in t");
    assert_caught(Planted::UnheldValue, both_behave_alike, "r := {b: r.a");
    assert_caught(Planted::RereadRangeEnd, both_behave_alike, "s := s + {(");
    assert_caught(Planted::PartlyDroppedLink, both_behave_alike, "drop from");
    assert_caught(Planted::HastyChannel, both_behave_alike, "delay 1..");
    assert_caught(Planted::ReceiptAfterHalt, both_behave_alike, "halt");
    assert_caught(Planted::ViewWithoutInputs, both_behave_alike, "send view");
}

#[test]
fn symmetry_that_a_default_or_an_order_breaks_is_caught() {
    assert_caught(Planted::HarmlessDefault, symmetry_is_real, "receives m[p]: p");

    // Few random pairs have two senders whose order shows, so this one is given: the last sender wins.
    let text = "horizon 1; agent p[i in 1..2] {
        var chief: p = i; receives m[p]; on m from j { chief := j; } program { send m to all; }
    }";
    let pair = Pair::new(text.to_owned(), String::new(), None, Semantics::Clock, String::new());
    let passes = || symmetry_is_real(&pair, 0, &mut Tally::default()).is_ok();
    assert!(passes() && !Planted::AssumedOrderlessLoop.during(passes));
}
