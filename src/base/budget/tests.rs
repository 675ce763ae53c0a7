use std::sync::Arc;

use super::counts::{Budget, Resource};
use crate::base::error::{Error, Stop};
use crate::base::limits;
use crate::base::tuning::choice::STEP_WORK;

#[test]
fn tables_count_together_for_as_long_as_they_live() {
    let budget = Budget::new(Arc::default());
    let third = limits::STATES_BYTES / 3;
    let mut first = budget.reserve(2 * third).unwrap();
    assert!(budget.reserve(2 * third).is_err() && budget.hold(2, third).is_err());
    budget.resize(&mut first, third).unwrap();
    let _second = budget.reserve(2 * third).unwrap();
    assert!(budget.hold(1, third).is_err());
    drop(first);
    assert!(budget.hold(1, third).is_ok());
}

#[test]
fn an_attempt_goes_on_only_after_its_own_budget_or_a_real_limit() {
    let passed_on = |error: Error| {
        let budget = Budget::limited(Arc::default(), Resource::Work, 1);
        budget
            .attempt(|budget| budget.spend(2, 1).map_err(|_| error))
            .is_err()
    };
    assert!(!passed_on(Error::stopped(Stop::Spent)));
    assert!(!passed_on(Error::limit("too large")));
    assert!(passed_on(Error::stopped(Stop::Cancelled)));
    assert!(passed_on(Error::stopped(Stop::Handover)));
    assert!(passed_on(Error::internal("planted")));
}

#[test]
fn a_spent_budget_stops_the_attempts_inside_it() {
    let outer = Budget::limited(Arc::default(), Resource::Steps, 2);
    let inner = Budget::limited(outer.effort(), Resource::Work, 10 * STEP_WORK);
    let error = inner
        .attempt(|inner| inner.spend(3, STEP_WORK as usize))
        .unwrap_err();
    assert_eq!(error.stop(), Some(Stop::Spent));
    assert!(outer.has_stopped(&error));
}

#[test]
fn growing_ticks_are_foreseen_before_their_work_is_done() {
    let may_go_on = |next_tick: f64| {
        let budget = Budget::limited(Arc::default(), Resource::Work, 10_000);
        budget.expect_layers(3);
        for _ in 0..2 {
            budget.spend(1, 1_000).unwrap();
            budget.add_layer(1, 1).unwrap();
        }
        budget.foresee_tick(next_tick, 0.0).is_ok()
    };
    assert!(may_go_on(1_000.0));
    assert!(!may_go_on(2_000.0));
}
