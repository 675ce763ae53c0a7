//! Tests on random programs. A seed names a program, so every failure can be repeated.
//!
//! `KBP_FIRST_SEED` and `KBP_PROGRAMS` choose other seeds and more of them, and `KBP_SHOWN` how many
//! kinds of failure are shown in full. `docs/internals/testing.md` says what each kind of test can
//! show, and `docs/internals/architecture.md` how a new construct joins them.

mod all_time;
mod automata;
mod behaviour;
mod clockless;
mod compare;
mod coverage;
mod crowds;
mod design;
mod encodings;
mod findings;
mod formatting;
pub mod formulas;
mod fuzz;
mod general;
mod hidden;
mod interpreter;
mod laws;
mod liveness;
mod long_run;
mod manual;
mod mcmas;
mod mistranslations;
mod needs;
mod normal_forms;
mod planted;
mod printing;
pub mod programs;
mod python;
mod reading_back;
mod recursion;
mod rewrites;
mod rich;
mod rivals;
mod shrink;
mod sights;
mod sizes;
mod unlisted;

use std::collections::BTreeMap;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::synthesis::{Plan, Search};
use findings::{Mismatch, Result, Tally};
use programs::Program;
use rewrites::REWRITES;

/// The command's allocator, which is quicker than the system's.
#[cfg(feature = "cli")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// One check of the program of a seed.
trait Check: Fn(&Program, u64, &mut Tally) -> Result {}

impl<F: Fn(&Program, u64, &mut Tally) -> Result> Check for F {}

/// Gives the program of a seed.
type Generator = fn(u64) -> Program;

/// A number from the environment.
fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().expect("a number"))
}

/// The seeds that a test goes through: `usual` of them, unless the environment says otherwise.
fn seeds(usual: u64) -> Range<u64> {
    let first = setting("KBP_FIRST_SEED", 0);
    first..first + setting("KBP_PROGRAMS", usual)
}

/// A plan that spends little on making predicates short.
fn hasty_plan() -> Plan {
    Plan {
        search: Search::least(),
        ..Plan::default()
    }
}

/// What is wrong with a program. A panic is reported like a mismatch.
fn mismatch(
    program: &Program,
    seed: u64,
    check: &impl Check,
    tally: &mut Tally,
) -> Option<Mismatch> {
    let outcome = catch_unwind(AssertUnwindSafe(|| check(program, seed, tally)));
    outcome
        .unwrap_or_else(|panic| Err(Mismatch::of_panic(&*panic)))
        .err()
}

/// Checks every program, and fails if any does. It shows a small program for each kind of failure.
fn check_all(seeds: Range<u64>, check: impl Check) -> Tally {
    check_all_of(programs::generate, seeds, check)
}

/// As [`check_all`], with the programs that `generate` makes.
fn check_all_of(generate: Generator, seeds: Range<u64>, check: impl Check) -> Tally {
    let mut tally = Tally::default();
    let mut first_seeds = BTreeMap::new();
    for seed in seeds {
        tally.note("programs");
        if let Some(found) = mismatch(&generate(seed), seed, &check, &mut tally) {
            println!("seed {seed}: {}", found.headline());
            tally.note("programs that fail");
            first_seeds.entry(found.kind()).or_insert(seed);
        }
    }
    print!("{tally}");
    for (kind, &seed) in first_seeds.iter().take(setting("KBP_SHOWN", 1) as usize) {
        // Cutting down can take minutes.
        println!("\nSeed {seed}, whole:\n{}", generate(seed));
        let of_this_kind = |program: &Program| {
            mismatch(program, seed, &check, &mut Tally::default())
                .filter(|found| found.kind() == *kind)
        };
        let small = shrink::shrunk(&generate(seed), |program| of_this_kind(program).is_some());
        let Mismatch(what) = of_this_kind(&small).expect("a failure can be repeated");
        println!("\nSeed {seed}, cut down: {what}\n{small}");
    }
    assert_eq!(tally.count("programs that fail"), 0, "some programs fail");
    tally
}

#[test]
fn engine_and_reference_agree() {
    let tally = check_all(seeds(400), compare::compare);
    if tally.count("programs") >= 400 {
        tally.assert_common("programs compared", "programs", 80);
        tally.assert_common("programs with such a test", "programs compared", 35);
        tally.assert_common("tests that go both ways at one time", "tests reached", 20);
        let kinds = [
            "symmetry All",
            "symmetry Rotations",
            "symmetry None",
            "bounds that differ",
        ];
        for kind in kinds
            .into_iter()
            .chain(["specifications: holds", "specifications: unresolved"])
        {
            tally.assert_common(kind, "programs compared", 2);
        }
    }
}

#[test]
fn rewrites_keep_the_meaning() {
    let tally = check_all(seeds(63), |program: &Program, seed, tally: &mut Tally| {
        // Verdicts cost more than runs, so the rewrites take turns at them.
        let turn = seed as usize % REWRITES.len();
        let mut numbered = REWRITES.iter().enumerate();
        numbered
            .try_for_each(|(number, rewrite)| rewrite.check(program, seed, number == turn, tally))
    });
    for rewrite in REWRITES {
        tally.assert_common(&format!("rewritten: {}", rewrite.name), "programs", 80);
    }
}

#[test]
fn the_laws_hold() {
    let tally = check_all(seeds(100), |program: &Program, seed, tally: &mut Tally| {
        laws::LAWS
            .iter()
            .try_for_each(|law| law(program, seed, tally))
    });
    if tally.count("programs") >= 100 {
        tally.assert_common("laws: S5 checked", "programs", 70);
        tally.assert_common("laws: final verdicts followed further", "programs", 50);
        tally.assert_common("laws: recall compared", "programs", 10);
        tally.assert_common("laws: observing gains knowledge", "programs", 3);
    }
}
