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

use std::sync::Arc;

use super::behaviour::Behaviour;
use super::compare::compare;
use super::findings::{Mismatch, Result, Tally};
use super::programs::Program;
use super::{formatting, mismatch, seeds};
use crate::base::error::Source;
use crate::base::planted::Planted;
use crate::jobs::load::{self, Library};
use crate::language::checker::{Checked, Settings};
use crate::language::model::Semantics;
use crate::output::export;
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

fn formatting_is_harmless(pair: &Pair, seed: u64, tally: &mut Tally) -> Result {
    formatting::check(&pair.rich, seed, tally)
}

fn export_has_the_same_runs(pair: &Pair, _seed: u64, tally: &mut Tally) -> Result {
    let checked = pair.rich.checked()?;
    let plan = Plan { search: Search::least(), ..Plan::default() };
    let text = export::program(&synthesise(&checked, plan, &mut Silent)?)?;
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
    let tally = check_pairs(50, engine_agrees);
    tally.assert_common("programs compared", "pairs", 100);
    tally.assert_common("programs with such a test", "pairs", 25);
    tally.assert_common("symmetry All", "pairs", 10);
}

#[test]
fn rich_models_are_formatted() {
    check_pairs(50, formatting_is_harmless).assert_common("programs formatted", "pairs", 100);
}

#[test]
fn rich_models_are_exported() {
    check_pairs(15, export_has_the_same_runs).assert_common("pairs exported", "pairs", 100);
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
    assert_caught(Planted::HarmlessDefault, engine_agrees, "receives m[p]: p");
    assert_caught(Planted::AssumedOrderlessLoop, engine_agrees, "on m");
}
