//! Holds the proofs for all sizes against the engines, at each size up to well past the cutoff.

mod compare;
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
    let program = generate(seed);
    let outcome = compare(&program.checked()?, &program.guesses, tally);
    outcome.map_err(|Mismatch(what)| {
        Mismatch(format!("seed {seed}, {}: {what}\n{}", program.semantics, program.text))
    })
}

#[test]
fn programs_with_thresholds_are_right_at_each_size() {
    let mut tally = Tally::default();
    for seed in seeds(18) {
        tally.note("programs");
        if let Err(Mismatch(what)) = with_thresholds(seed, &mut tally) {
            panic!("{what}");
        }
    }
    print!("{tally}");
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
        let Ok(checked) = program.checked() else { return Ok(()) };
        let guesses = program.guesses.iter().map(|(test, predicate)| Guess::for_test(test, predicate));
        compare(&checked, &guesses.collect_vec(), tally)
    });
    if tally.count("programs") >= 150 {
        tally.assert_common("proved", "programs", 5);
        tally.assert_common("refused", "programs", 20);
    }
}

/// The fault must give a wrong answer on a program that is proved without it.
fn assert_caught(fault: Planted) {
    let fails = |seed: &u64| with_thresholds(*seed, &mut Tally::default()).is_err();
    let seed = fault.during(|| (0..100).find(fails)).unwrap_or_else(|| panic!("{fault:?} went unnoticed"));
    println!("{fault:?} is caught at seed {seed}");
    assert!(!fails(&seed), "seed {seed} fails without {fault:?} too");
}

#[test]
fn a_lowered_cutoff_is_caught() {
    assert_caught(Planted::LoweredCutoff);
}

#[test]
fn kinds_left_unsplit_are_caught() {
    assert_caught(Planted::MergedKinds);
}

#[test]
fn twins_that_stop_at_one_member_are_caught() {
    assert_caught(Planted::ShortSpread);
}
