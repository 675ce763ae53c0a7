//! The census against plain enumeration, for members that each choose among four options.

use itertools::Itertools;

use super::*;
use crate::language::model::{Comparison, Value};

const OPTIONS: usize = 4;

/// The value of a diagram when `members` have chosen, and the first of them has role 0.
fn value_on(census: &Census, mut diagram: Diagram, members: &[usize]) -> Value {
    while let Some((variable, children)) = census.diagrams.root(diagram) {
        let is_of = |kind: usize, option: usize| {
            value_on(census, census.kinds[kind].members, &[option]) == 1
        };
        let answer = match variable {
            Variable::Count(kind) => members
                .iter()
                .filter(|&&option| is_of(kind, option))
                .count(),
            Variable::Local(..) => members[0],
            Variable::Class(_) | Variable::Global(_) => panic!("{variable:?} is not used here"),
        };
        diagram = children[answer.min(children.len() - 1)];
    }
    census.diagrams.value(diagram).unwrap()
}

/// That at least `least` members, besides the first `named`, chose one of `options`.
fn at_least(census: &mut Census, least: Value, options: &[usize], named: usize) -> Diagram {
    let answers =
        (0..OPTIONS).map(|option| census.diagrams.leaf(Value::from(options.contains(&option))));
    let answers = answers.collect();
    let chose = census
        .diagrams
        .select(Variable::Local(MemberRole(named), 0), answers);
    let count = census.sum_over_others(chose, named);
    let least = census.diagrams.leaf(least);
    census.compare(Comparison::Ge, count, least.into()).unwrap()
}

fn all_choices(members: usize) -> impl Iterator<Item = Vec<usize>> {
    std::iter::repeat_n(0..OPTIONS, members).multi_cartesian_product()
}

#[test]
fn thresholds_keep_their_meaning_when_kinds_are_split() {
    let mut census = Census::new();
    let questions: [(Value, &[usize], usize); 3] = [(2, &[0, 1], 0), (3, &[1, 2], 1), (1, &[3], 1)];
    let diagrams =
        questions.map(|(least, options, named)| at_least(&mut census, least, options, named));
    assert_eq!(census.present_within(0).len(), 4);
    for ((least, options, named), diagram) in questions.into_iter().zip(diagrams) {
        let updated = census.updated(diagram);
        for members in (1..=5).flat_map(all_choices) {
            let count = members[named..]
                .iter()
                .filter(|option| options.contains(option))
                .count();
            let expected = Value::from(count as Value >= least);
            assert_eq!(
                [diagram, updated].map(|diagram| value_on(&census, diagram, &members)),
                [expected; 2]
            );
        }
    }
}

#[test]
fn sizes_and_cutoff_agree_with_enumeration() {
    let mut census = Census::new();
    // Two others chose 0 or 1, but fewer than two in all chose 1 or 2, and fewer than three 0 or 3.
    let mut condition = at_least(&mut census, 2, &[0, 1], 1);
    for (least, options) in [(2, [1, 2]), (3, [0, 3])] {
        let too_many = at_least(&mut census, least, &options, 0);
        condition = census.diagrams.and_not(condition, too_many);
    }
    let sizes = census.sizes(condition, 1);
    for size in 1..=6 {
        let is_met = all_choices(size).any(|members| value_on(&census, condition, &members) == 1);
        assert_eq!(sizes.contains(size as u32), is_met, "{size} members");
    }
    assert_eq!(sizes.up_to(100).collect_vec(), [3]);
    assert!(census.cutoff(condition, 1) as u32 >= sizes.steady_from());
}

#[test]
fn a_majority_is_no_threshold() {
    let mut census = Census::new();
    let sides = [1, -1].map(|weight| census.diagrams.leaf(weight));
    let weight = census.diagrams.select(
        Variable::Local(MemberRole::EACH, 0),
        sides.into_iter().collect(),
    );
    let lead = LinearNumber {
        base: Diagram::ZERO,
        weight,
    };
    assert_eq!(
        census.compare(Comparison::Gt, lead, Diagram::ZERO.into()),
        Err(Uncountable::Majority)
    );
}
