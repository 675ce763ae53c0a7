//! The long run, in which very many programs get a share of the checks each.
//! `docs/internals/testing.md` says how to start it.

use super::compare::{compare_answers, compare_on};
use super::findings::{Result, Tally};
use super::laws::LAWS;
use super::programs::Program;
use super::rewrites::REWRITES;
use super::{check_all, printing, seeds};
use crate::engines::choice::Preference;
use crate::engines::seam::EngineKind;

/// Every program is compared with the reference, on one of the engines. The other checks take turns.
fn share(program: &Program, seed: u64, tally: &mut Tally) -> Result {
    // The low digits of a seed already decide the manner of the program and what `compare` adds.
    let mut random = fastrand::Rng::with_seed(!seed);
    let engine = Preference::Only(if random.bool() {
        EngineKind::Sat
    } else {
        EngineKind::States
    });
    match random.u32(..100) {
        0..4 => compare_on(engine, program, seed, tally)?,
        _ => compare_answers(engine, program, tally)?,
    }
    match random.u32(..100) {
        turn @ 0..15 => {
            REWRITES[random.usize(..REWRITES.len())].check(program, seed, turn < 3, tally)
        }
        15..20 => LAWS[random.usize(..LAWS.len())](program, seed, tally),
        20..30 => printing::check(program, seed, tally),
        _ => Ok(()),
    }
}

#[test]
#[ignore = "it takes about an hour"]
fn many_programs() {
    check_all(seeds(200_000), share);
}
