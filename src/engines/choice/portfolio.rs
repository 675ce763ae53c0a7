//! Tries the states from time to time while SAT works, and stops SAT once they get through.
//!
//! The states estimate their work from a sample, and need no predicates to go forwards, so a trial is cheap
//! and leaves no trace if it fails. Each is allowed work in proportion to what SAT has done by then. So
//! whichever engine is the wrong one wastes at most a constant factor of what the other needs.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::config::{EngineConfig, Preference, StatesTrial};
use crate::base::budget::{Budget, Resource, Rival};
use crate::base::error::Result;
use crate::base::tuning::choice::{
    BULKY, GROWTH, HEAD_START, LONG_HORIZON, MANY_ELEMENTS, MARGIN, MOST_STATES_WORK, OTHER,
    SUITED, TrialSchedule, WIDE_TYPE,
};
use crate::engines::seam::Until;
use crate::engines::states::StatesEngine;
use crate::language::model::{Expr, Group, Model, Role, Time};

/// The states, once they have got through, with their budget.
pub struct Winner {
    pub engine: StatesEngine,
    pub budget: Arc<Budget>,
}

/// The states as SAT's rival.
pub struct Portfolio {
    config: EngineConfig,
    schedule: TrialSchedule,
    state: Mutex<PortfolioState>,
}

struct PortfolioState {
    /// How far the states must get. With none, SAT is not to be stopped for now.
    until: Option<Until>,
    sat_work: u64,
    /// There is none if the states are hopeless.
    next_trial: Option<StatesTrial>,
    /// The states that got through, or else the error that ends the job.
    outcome: Option<Result<Winner>>,
}

impl Portfolio {
    pub fn new(config: EngineConfig, preference: Preference) -> Portfolio {
        let schedule = schedule_for(&config.model);
        let first = match preference {
            Preference::SatFirst(trial) => trial,
            _ => StatesTrial {
                due: schedule.first_due,
                allowance: schedule.first_allowance,
            },
        };
        let state = PortfolioState {
            until: None,
            sat_work: 0,
            next_trial: Some(first),
            outcome: None,
        };
        Portfolio {
            config,
            schedule,
            state: Mutex::new(state),
        }
    }

    fn state(&self) -> MutexGuard<'_, PortfolioState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Says how far the states must get to take over, or that they may not.
    pub fn aim(&self, until: Option<Until>) {
        self.state().until = until;
    }

    /// SAT has met one of its limits, so the states have a last trial, with all the work that they may do.
    pub fn try_at_last(&self) {
        let mut state = self.state();
        if let (Some(until), Some(_)) = (state.until, state.next_trial) {
            self.try_states(&mut state, until, MOST_STATES_WORK);
        }
    }

    /// What the trial that stopped SAT has found. There is no trial after that.
    pub fn take_outcome(&self) -> Option<Result<Winner>> {
        self.state().outcome.take()
    }

    fn try_states(&self, state: &mut PortfolioState, until: Until, allowance: u64) {
        let budget = Budget::limited(self.config.effort.clone(), Resource::Work, allowance);
        budget.expect_layers(until.layers_from(Time(0)));
        let winner = self.config.states(budget.clone()).and_then(|mut engine| {
            engine.settle_by_definition(until, &*self.config.installed)?;
            Ok(engine)
        });
        let name = self.config.model.name();
        let sat_work = state.sat_work;
        let spent = budget.spent();
        let has_run_out = winner
            .as_ref()
            .is_err_and(|error| budget.has_stopped(error));
        let Some(need) = budget.need().filter(|_| has_run_out) else {
            tracing::info!(
                "{name}: the states take over, with {spent} operations against SAT's {sat_work}"
            );
            budget.release();
            state.next_trial = None;
            state.outcome = Some(winner.map(|engine| Winner { engine, budget }));
            return;
        };
        tracing::info!(
            "{name}: the states would need {need} operations or more, and give up after {spent}"
        );
        state.next_trial =
            (need < MOST_STATES_WORK).then(|| self.trial((MARGIN * need).max(GROWTH * allowance)));
    }

    /// Once SAT has used up its head start it is unlikely to be done soon, so large trials come sooner.
    fn trial(&self, allowance: u64) -> StatesTrial {
        let due = (allowance * self.schedule.sat_multiple)
            .min(HEAD_START + allowance / self.schedule.later_divisor);
        StatesTrial { due, allowance }
    }
}

impl Rival for Portfolio {
    fn is_standing_by(&self) -> bool {
        self.state().next_trial.is_some()
    }

    fn takes_over(&self, work: u64) -> bool {
        let mut state = self.state();
        state.sat_work = work;
        let Some(until) = state.until else {
            return false;
        };
        if let Some(trial) = state.next_trial.filter(|trial| trial.due <= state.sat_work) {
            self.try_states(&mut state, until, trial.allowance);
        }
        state.outcome.is_some()
    }
}

fn schedule_for(model: &Model) -> TrialSchedule {
    let elements: usize = model.var_ids().map(|var| model.cell_count(var)).sum();
    if suits_states(model) {
        SUITED
    } else if elements > MANY_ELEMENTS {
        BULKY
    } else {
        OTHER
    }
}

/// Whether the model has what the unrolled circuit is poor at: wide numbers, many ticks or common knowledge.
fn suits_states(model: &Model) -> bool {
    let is_wide = model
        .vars
        .iter()
        .any(|var| var.role != Role::Pc && model.size(var.ty) > WIDE_TYPE);
    let is_long = model
        .horizon
        .is_some_and(|horizon| horizon.0 > LONG_HORIZON);
    let is_common =
        |expr: &Expr| matches!(expr, Expr::Group(group) if group.kind != Group::Distributed);
    is_wide
        || is_long
        || model
            .tests
            .iter()
            .any(|test| test.formula.contains(&is_common))
}
