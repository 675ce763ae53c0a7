//! The long run, in which very many programs get a share of the checks each. `docs/trust.md` records it.

use super::compare::{compare, compare_answers};
use super::findings::{Result, Tally};
use super::laws::LAWS;
use super::programs::Program;
use super::rewrites::REWRITES;
use super::{check_all, seeds};

/// Every program is compared with the reference. The other checks take turns.
fn share(program: &Program, seed: u64, tally: &mut Tally) -> Result {
    // The low digits of a seed already decide the manner of the program and what `compare` adds.
    let mut random = fastrand::Rng::with_seed(!seed);
    match random.u32(..100) {
        0..4 => compare(program, seed, tally)?,
        _ => compare_answers(program, seed, tally)?,
    }
    match random.u32(..100) {
        turn @ 0..25 => REWRITES[random.usize(..REWRITES.len())].check(program, seed, turn < 5, tally),
        25..30 => LAWS[random.usize(..LAWS.len())](program, seed, tally),
        _ => Ok(()),
    }
}

#[test]
#[ignore = "it takes half an hour"]
fn many_programs() {
    check_all(seeds(200_000), share);
}
