//! Tries the states from time to time while SAT works, and stops SAT once they get through.
//!
//! The states can foresee their work, and need no predicates to go forwards, so a trial is cheap and
//! leaves no trace if it fails. Each is allowed work in proportion to what SAT has done by then. So
//! whichever engine is the wrong one wastes at most a constant factor of what the other needs.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::makings::{Makings, Preference, Trial};
use crate::base::effort::Referee;
use crate::base::error::{ErrorKind, Result};
use crate::base::tuning::choice::{
    BULKY, GROWTH, HEAD_START, LONG_HORIZON, MANY_ELEMENTS, MARGIN, MOST_STATES_WORK, OTHER, Odds, SUITED,
    WIDE_TYPE,
};
use crate::engines::seam::Until;
use crate::engines::states::{Budget, ENDLESS, StatesEngine};
use crate::language::model::{Expr, Group, Model, Role, Time};

/// The states, once they have got through, with their budget.
pub struct Scouted {
    pub engine: StatesEngine,
    pub budget: Arc<Budget>,
}

/// Referees the SAT engine.
pub struct Scout {
    makings: Makings,
    odds: Odds,
    standing: Mutex<Standing>,
}

struct Standing {
    /// How far the states must get. With none, SAT is not to be stopped for now.
    until: Option<Until>,
    sat_work: u64,
    /// There is none if the states are hopeless.
    next_trial: Option<Trial>,
    /// The states that got through, or else what they found wrong with the model.
    outcome: Option<Result<Scouted>>,
}

impl Scout {
    pub fn new(makings: Makings, preference: Preference) -> Scout {
        let odds = odds_for(&makings.model);
        let first = match preference {
            Preference::SatFirst(trial) => trial,
            _ => Trial { due: odds.first_due, allowance: odds.first_allowance },
        };
        let standing = Standing { until: None, sat_work: 0, next_trial: Some(first), outcome: None };
        Scout { makings, odds, standing: Mutex::new(standing) }
    }

    fn standing(&self) -> MutexGuard<'_, Standing> {
        self.standing.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Says how far the states must get to take over, or that they may not.
    pub fn aim(&self, until: Option<Until>) {
        self.standing().until = until;
    }

    /// SAT has met one of its limits, so the states have a last trial, with all the work that they may do.
    pub fn try_at_last(&self) {
        let mut standing = self.standing();
        if let (Some(until), Some(_)) = (standing.until, standing.next_trial) {
            self.try_states(&mut standing, until, MOST_STATES_WORK);
        }
    }

    /// What the trial that stopped SAT has found. There is no trial after that.
    pub fn take_outcome(&self) -> Option<Result<Scouted>> {
        self.standing().outcome.take()
    }

    fn try_states(&self, standing: &mut Standing, until: Until, allowance: u64) {
        let budget = self.makings.budget();
        budget.allow(allowance);
        budget.expect_layers(Time(0), until);
        let scouted = self.makings.states(budget.clone()).and_then(|mut engine| {
            engine.scout(until, &*self.makings.installed)?;
            Ok(engine)
        });
        let name = self.makings.model.name();
        let sat_work = standing.sat_work;
        let spent = budget.spent();
        let has_failed_check = scouted.as_ref().is_err_and(|error| error.kind() == ErrorKind::Internal);
        let Some(need) = budget.need().filter(|_| !has_failed_check) else {
            tracing::info!("{name}: the states take over, with {spent} operations against SAT's {sat_work}");
            budget.allow(ENDLESS);
            standing.next_trial = None;
            standing.outcome = Some(scouted.map(|engine| Scouted { engine, budget }));
            return;
        };
        tracing::info!("{name}: the states would need {need} operations or more, and give up after {spent}");
        standing.next_trial =
            (need < MOST_STATES_WORK).then(|| self.trial((MARGIN * need).max(GROWTH * allowance)));
    }

    /// Once SAT has used up its head start it is unlikely to be done soon, so large trials come sooner.
    fn trial(&self, allowance: u64) -> Trial {
        let due = (allowance * self.odds.sat_multiple).min(HEAD_START + allowance / self.odds.later_divisor);
        Trial { due, allowance }
    }
}

impl Referee for Scout {
    fn is_watching(&self) -> bool {
        self.standing().next_trial.is_some()
    }

    fn allows(&self, work: u64) -> bool {
        let mut standing = self.standing();
        standing.sat_work += work;
        let Some(until) = standing.until else { return true };
        if let Some(trial) = standing.next_trial.filter(|trial| trial.due <= standing.sat_work) {
            self.try_states(&mut standing, until, trial.allowance);
        }
        standing.outcome.is_none()
    }
}

fn odds_for(model: &Model) -> Odds {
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
    let is_wide = model.vars.iter().any(|var| var.role != Role::Pc && model.size(var.ty) > WIDE_TYPE);
    let is_long = model.horizon.is_some_and(|horizon| horizon.0 > LONG_HORIZON);
    let is_common = |expr: &Expr| matches!(expr, Expr::Group(group) if group.kind != Group::Distributed);
    is_wide || is_long || model.tests.iter().any(|test| test.formula.contains(&is_common))
}
