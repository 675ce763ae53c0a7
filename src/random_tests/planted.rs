//! Shows that the random tests catch faults, by planting them.

use super::compare::compare;
use super::findings::Tally;
use super::programs::{self, Program};
use super::{Check, mismatch};
use crate::base::planted::Planted;

/// A fault must show within so many seeds.
const SEEDS: u64 = 20_000;

/// The fault must show on a program that passes without it.
pub fn assert_caught(fault: Planted, check: impl Check) {
    assert_caught_among(fault, check, |_| true);
}

/// As [`assert_caught`], but saves time by checking only the programs that have the construct at fault.
pub fn assert_caught_among(fault: Planted, check: impl Check, is_suspect: impl Fn(&Program) -> bool) {
    let fails = |seed: &u64| mismatch(*seed, &check, &mut Tally::default()).is_some();
    let found = fault.during(|| (0..SEEDS).filter(|&seed| is_suspect(&programs::generate(seed))).find(fails));
    let seed = found.unwrap_or_else(|| panic!("{fault:?} went unnoticed"));
    println!("{fault:?} is caught at seed {seed}");
    assert!(!fails(&seed), "seed {seed} fails without {fault:?} too");
}

#[test]
fn a_dropped_observation_is_caught() {
    assert_caught(Planted::DroppedObservation, compare);
}

#[test]
fn a_skipped_completeness_check_is_caught() {
    assert_caught(Planted::SkippedCompleteness, compare);
}

#[test]
fn assumed_symmetry_is_caught() {
    assert_caught(Planted::AssumedSymmetry, compare);
}
