//! Differential tests on random programs. `KBP_PROGRAMS` and `KBP_FIRST_SEED` choose how many and which.

mod compare;
mod formulas;
mod fuzz;
mod programs;

use std::ops::Range;

use crate::base::planted::Planted;
use compare::{Mismatch, Tally, compare};

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().expect("a number"))
}

/// The first program on which the engine and the interpreter disagree.
fn first_mismatch(mut seeds: Range<u64>, tally: &mut Tally) -> Option<String> {
    seeds.find_map(|seed| {
        let program = programs::generate(seed);
        let Mismatch(what) = compare(&program, seed, tally).err()?;
        Some(format!("seed {seed}, {}: {what}\n{}", program.semantics, program.text))
    })
}

#[test]
fn engine_and_interpreter_agree() {
    let (first, count, mut tally) =
        (setting("KBP_FIRST_SEED", 0), setting("KBP_PROGRAMS", 400), Tally::new());
    let mismatch = first_mismatch(first..first + count, &mut tally);
    println!("{tally:#?}");
    assert!(mismatch.is_none(), "{}", mismatch.unwrap_or_default());
    if count >= 100 {
        let is_common = |what: &str, among: &str, percent: usize| {
            tally.get(what).unwrap_or(&0) * 100 >= tally[among] * percent
        };
        assert!(is_common("programs with such a test", "programs compared", 40));
        assert!(is_common("tests that go both ways at one time", "tests reached", 25));
        for kind in [
            "symmetry All",
            "symmetry Rotations",
            "symmetry None",
            "specifications: holds",
            "specifications: unresolved",
            "bounds that differ",
        ] {
            assert!(is_common(kind, "programs compared", 2), "too few: {kind}");
        }
    }
}

/// The fault must show on a program that passes without it.
fn assert_caught(fault: Planted) {
    let fails = |seed: &u64| first_mismatch(*seed..seed + 1, &mut Tally::new()).is_some();
    let seed = fault.during(|| (0..400).find(fails)).unwrap_or_else(|| panic!("{fault:?} went unnoticed"));
    println!("{fault:?} is caught at seed {seed}");
    assert!(!fails(&seed));
}

#[test]
fn a_dropped_observation_is_caught() {
    assert_caught(Planted::DroppedObservation);
}

#[test]
fn a_skipped_completeness_check_is_caught() {
    assert_caught(Planted::SkippedCompleteness);
}

#[test]
fn assumed_symmetry_is_caught() {
    assert_caught(Planted::AssumedSymmetry);
}
