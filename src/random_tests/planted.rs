//! Shows that the random tests catch faults, by planting them.

use std::fmt::Debug;

use super::compare::compare;
use super::coverage::has;
use super::findings::Tally;
use super::laws::{announcements_are_heard, final_verdicts_stay};
use super::manual::agrees;
use super::mistranslations::Mistranslation;
use super::programs::{self, Program};
use super::{Check, Generator, mismatch};
use crate::base::planted::Planted;

/// A fault must show within so many seeds.
const SEEDS: u64 = 5_000;

/// Something wrong that a test can switch on.
pub trait Fault: Copy + Debug {
    /// Runs `work` on this thread with the fault in place.
    fn during<T>(self, work: impl FnOnce() -> T) -> T;
}

impl Fault for Planted {
    fn during<T>(self, work: impl FnOnce() -> T) -> T {
        Planted::during(self, work)
    }
}

/// The fault must show on a program that passes without it. To have the checker refuse it is too easy, and does not count.
pub fn assert_caught(fault: impl Fault, check: impl Check) {
    assert_caught_among(fault, check, |_| true);
}

/// As [`assert_caught`], but saves time by checking only the programs that have the construct at fault.
pub fn assert_caught_among(
    fault: impl Fault,
    check: impl Check,
    is_suspect: impl Fn(&Program) -> bool,
) {
    assert_caught_in(programs::generate, fault, check, is_suspect);
}

/// As [`assert_caught_among`], with the programs that `generate` makes.
pub fn assert_caught_in(
    generate: Generator,
    fault: impl Fault,
    check: impl Check,
    is_suspect: impl Fn(&Program) -> bool,
) {
    let fails =
        |program: &Program, seed| mismatch(program, seed, &check, &mut Tally::default()).is_some();
    let shows_it = |&seed: &u64| {
        let program = generate(seed);
        is_suspect(&program) && fault.during(|| program.is_accepted() && fails(&program, seed))
    };
    let seed = (0..SEEDS)
        .find(shows_it)
        .unwrap_or_else(|| panic!("{fault:?} went unnoticed"));
    println!("{fault:?} is caught at seed {seed}");
    assert!(
        !fails(&generate(seed), seed),
        "seed {seed} fails without {fault:?} too"
    );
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
fn a_track_that_starts_late_is_caught() {
    assert_caught_among(Planted::LateTrack, compare, |program| {
        program.to_string().contains("track(")
    });
}

#[test]
fn a_stale_reading_of_a_predicate_is_caught() {
    assert_caught(Planted::StaleReading, compare);
}

#[test]
fn assumed_symmetry_is_caught() {
    assert_caught(Planted::AssumedSymmetry, compare);
}

#[test]
fn a_test_skipped_in_the_end_of_a_range_is_caught() {
    let is_suspect =
        |program: &Program| has(program, &["[sample: K[c](flag)]"], "the end of a range");
    assert_caught_among(Mistranslation::LazyRangeEnd, agrees, is_suspect);
}

#[test]
fn hiding_the_copies_of_others_is_caught() {
    assert_caught(Mistranslation::HidesEveryCopy, agrees);
}

#[test]
fn a_dropped_condition_on_an_observation_is_caught() {
    assert_caught(Mistranslation::DroppedObservationCondition, agrees);
}

#[test]
fn reading_the_end_of_a_range_again_is_caught() {
    let is_suspect = |program: &Program| has(program, &["flag"], "the end of a range");
    assert_caught_among(Mistranslation::RereadRange, agrees, is_suspect);
}

#[test]
fn the_future_in_a_group_is_caught() {
    let is_suspect = |program: &Program| {
        has(
            program,
            &[
                "G(flag)",
                "F(flag)",
                "X(flag)",
                "X^2(flag)",
                "flag until flag",
            ],
            "a group",
        )
    };
    // The law takes its shorter horizon from the seed, so three seeds in a row try all of them.
    let at_each_horizon = |program: &Program, seed: u64, tally: &mut Tally| {
        (seed..seed + 3).try_for_each(|seed| final_verdicts_stay(program, seed, tally))
    };
    assert_caught_among(Planted::FutureInGroup, at_each_horizon, is_suspect);
}

#[test]
fn an_announcement_that_nobody_hears_is_caught() {
    let is_suspect = |program: &Program| has(program, &["announce g;"], "the environment");
    assert_caught_among(
        Mistranslation::UnheardAnnouncement,
        announcements_are_heard,
        is_suspect,
    );
}
