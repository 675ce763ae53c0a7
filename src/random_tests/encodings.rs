//! The SAT engine's ways with wide numbers and many members, on programs too small to call for them.

use super::compare::compare_answers;
use super::findings::{Result, Tally};
use super::planted::assert_caught_among;
use super::programs::Program;
use super::{check_all, seeds};
use crate::base::planted::Planted;
use crate::base::tuning::sat::all_in_binary;
use crate::engines::choice::Preference;
use crate::engines::seam::EngineKind;
use crate::language::model::Symmetry;

fn compare_by_sat(program: &Program, _seed: u64, tally: &mut Tally) -> Result {
    compare_answers(Preference::Only(EngineKind::Sat), program, tally)
}

#[test]
fn binary_numbers_agree_with_the_reference() {
    let tally = check_all(seeds(150), |program: &Program, seed, tally: &mut Tally| {
        all_in_binary(|| compare_by_sat(program, seed, tally))
    });
    tally.assert_common("programs compared", "programs", 70);
}

#[test]
fn sorting_the_member_who_tests_is_caught() {
    let is_symmetric = |program: &Program| {
        program
            .checked()
            .is_ok_and(|checked| Symmetry::of_model(&checked.model) == Symmetry::All)
    };
    assert_caught_among(Planted::SortedNamedMember, compare_by_sat, is_symmetric);
}
