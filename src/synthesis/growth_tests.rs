//! The work of a synthesis must grow no faster than its horizon, or than the number of its tests.

use itertools::Itertools;

use super::{Plan, Silent, synthesise};
use crate::base::budget::{Budget, Resource};
use crate::base::error::Source;
use crate::engines::choice::Preference;
use crate::engines::seam::EngineKind;
use crate::jobs::load;
use crate::learner::SURVEYS;

/// The steps that a synthesis on sets of states takes.
fn steps(text: &str) -> u64 {
    let checked = load::protocol_from(Source::new("m.kbp", text), Default::default()).unwrap();
    let budget = Budget::limited(Default::default(), Resource::Steps, u64::MAX - 1);
    let plan = Plan {
        engine: Preference::Only(EngineKind::States),
        effort: budget.effort(),
        ..Plan::default()
    };
    synthesise(&checked, plan, &mut Silent).unwrap();
    budget.steps()
}

#[test]
fn the_work_is_linear_in_the_horizon() {
    let robot = include_str!("../../protocols/robot.kbp");
    let [short, long] =
        [100, 400].map(|last| steps(&robot.replace("horizon 6;", &format!("horizon {last};"))));
    assert!(short < long && long <= 5 * short, "{short} to {long}");
}

#[test]
fn a_model_is_read_once_for_all_its_tests() {
    let tests = (1..=12)
        .map(|k| format!("if [t{k}: K[a](x >= {k})] {{ }}"))
        .join(" ");
    let before = SURVEYS.get();
    steps(&format!(
        "var x: 0..15 = any; agent a {{ var y: 0..16 = x + any(0, 1); program {{ {tests} }} }}"
    ));
    assert_eq!(SURVEYS.get() - before, 1);
}
