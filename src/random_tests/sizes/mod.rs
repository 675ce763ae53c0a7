//! Holds the proofs for all sizes against the engines, at each size up to well past the cutoff.

mod compare;
mod folds;
mod outside;
mod programs;

use itertools::Itertools;

use super::findings::{Mismatch, Result, Tally};
use super::programs::Program;
use super::{check_all, seeds};
use crate::base::planted::Planted;
use crate::records::Guess;
use compare::compare;
use programs::generate;

fn with_thresholds(seed: u64, tally: &mut Tally) -> Result {
    compare_grown(&generate(seed), seed, &[], tally)
}

fn with_folds(seed: u64, tally: &mut Tally) -> Result {
    compare_grown(&folds::generate(seed), seed, folds::FAR_SIZES, tally)
}

fn compare_grown(program: &programs::Program, seed: u64, far: &[u32], tally: &mut Tally) -> Result {
    let outcome = compare(&program.checked()?, &program.guesses, far, tally);
    outcome.map_err(|Mismatch(what)| {
        Mismatch(format!(
            "seed {seed}, {}: {what}\n{}",
            program.semantics, program.text
        ))
    })
}

/// Compares the programs of so many seeds, none of whose templates may differ from its instances.
fn all_right(count: u64, compare_one: fn(u64, &mut Tally) -> Result) -> Tally {
    let mut tally = Tally::default();
    for seed in seeds(count) {
        tally.note("programs");
        if let Err(Mismatch(what)) = compare_one(seed, &mut tally) {
            panic!("{what}");
        }
        assert_eq!(tally.count("unlike an instance"), 0, "seed {seed}\n{tally}");
    }
    print!("{tally}");
    tally
}

#[test]
fn programs_that_tempt_the_checker_are_refused_or_right_at_each_size() {
    let tally = all_right(60, with_folds);
    if tally.count("programs") >= 60 {
        tally.assert_common("proved", "programs", 30);
        tally.assert_common("refused", "programs", 20);
        assert!(tally.count("sizes with no run left") > 0);
    }
}

#[test]
fn programs_with_thresholds_are_right_at_each_size() {
    let tally = all_right(18, with_thresholds);
    if tally.count("programs") >= 18 {
        tally.assert_common("proved", "programs", 70);
        tally.assert_common("compared past the cutoff", "proved", 70);
        tally.assert_common("with an answer that changes past 4 agents", "proved", 10);
    }
}

/// These programs have every construct, and most are outside the fragment.
#[test]
fn programs_of_every_kind_are_refused_or_right_at_each_size() {
    let tally = check_all(seeds(150), |program: &Program, _, tally: &mut Tally| {
        let Ok(checked) = program.checked() else {
            return Ok(());
        };
        let guesses = program
            .guesses
            .iter()
            .map(|(test, predicate)| Guess::for_test(test, predicate));
        compare(&checked, &guesses.collect_vec(), &[], tally)
    });
    if tally.count("programs") >= 150 {
        tally.assert_common("proved", "programs", 5);
        tally.assert_common("refused", "programs", 20);
    }
}

/// The fault must give a wrong answer on a program that is proved without it.
fn assert_caught(fault: Planted, compare_one: fn(u64, &mut Tally) -> Result) -> u64 {
    let fails = |seed: &u64| compare_one(*seed, &mut Tally::default()).is_err();
    let seed = fault
        .during(|| (0..100).find(fails))
        .unwrap_or_else(|| panic!("{fault:?} went unnoticed"));
    println!("{fault:?} is caught at seed {seed}");
    assert!(!fails(&seed), "seed {seed} fails without {fault:?} too");
    seed
}

#[test]
fn a_fold_that_uses_the_size_is_caught_by_the_engines_and_by_the_product_itself() {
    for fault in [Planted::ClosedFamily, Planted::WidenedRange] {
        let seed = assert_caught(fault, with_folds);
        let mut tally = Tally::default();
        assert!(fault.during(|| with_folds(seed, &mut tally)).is_err());
        assert_eq!(tally.count("unlike an instance"), 1, "{fault:?}");
    }
}

#[test]
fn a_lowered_cutoff_is_caught() {
    assert_caught(Planted::LoweredCutoff, with_thresholds);
}

#[test]
fn kinds_left_unsplit_are_caught() {
    assert_caught(Planted::MergedKinds, with_thresholds);
}

#[test]
fn twins_that_stop_at_one_member_are_caught() {
    assert_caught(Planted::ShortSpread, with_thresholds);
}
