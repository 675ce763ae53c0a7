//! Races the states against SAT, and stops SAT once it has done work to match their need.
//!
//! What they need is a count that the model alone settles. A spare core only finds it out sooner,
//! so SAT stops at the same point however many cores there are.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::attempt::{Attempt, Winner};
use super::config::{EngineConfig, Opening};
use crate::base::budget::Rival;
use crate::base::error::{Error, Result, Stop};
use crate::base::planted::Planted;
use crate::base::tuning::choice::{EXCHANGE_RATE, LAST_RESORT};
use crate::engines::seam::Until;

/// The states as SAT's rival.
pub struct Race {
    config: EngineConfig,
    state: Mutex<RaceState>,
}

struct RaceState {
    /// How far the states must get.
    until: Until,
    opening: Opening,
    sat_work: u64,
    standing: Standing,
    attempt: Option<Attempt>,
    may_have_spare_core: bool,
}

enum Standing {
    Open,
    /// SAT is not to be stopped for now.
    Suspended,
    /// The states have got through, or have met an error that ends the job.
    Won(Box<Result<Winner>>),
    /// They have met a limit, or have taken over.
    Over,
}

impl Race {
    pub fn new(config: EngineConfig, opening: Opening, until: Until) -> Race {
        let state = RaceState {
            until,
            opening,
            sat_work: 0,
            standing: Standing::Open,
            attempt: None,
            may_have_spare_core: true,
        };
        Race {
            config,
            state: Mutex::new(state),
        }
    }

    fn state(&self) -> MutexGuard<'_, RaceState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Says how far the states must get to take over.
    pub fn aim(&self, until: Until) {
        let mut state = self.state();
        if matches!(state.standing, Standing::Suspended) {
            state.standing = Standing::Open;
        }
        if state.until == until {
            return;
        }
        state.until = until;
        state.attempt = None;
        // They start again, and SAT does not wait for them to catch up.
        if state.sat_work >= state.opening.due {
            state.opening.due = 2 * state.sat_work;
        }
    }

    /// Lets SAT go on undisturbed until the next aim. No attempt stays behind to hold memory.
    pub fn suspend(&self) {
        let mut state = self.state();
        if matches!(state.standing, Standing::Open) {
            state.standing = Standing::Suspended;
        }
        if let Some(attempt) = &state.attempt {
            attempt.pace.stop_waiting();
        }
    }

    /// SAT has met one of its limits, so the states may do all the work that is worth waiting for.
    pub fn forfeit(&self) {
        let mut state = self.state();
        state.opening = Opening {
            due: 0,
            allowance: LAST_RESORT,
        };
        state.judge(&self.config);
    }

    /// What the states have found, if they have won. The race is then over.
    pub fn take_outcome(&self) -> Option<Result<Winner>> {
        let mut state = self.state();
        state.attempt = None;
        let Standing::Won(outcome) = std::mem::replace(&mut state.standing, Standing::Over) else {
            return None;
        };
        Some(outcome.and_then(|winner| {
            tracing::info!(
                "{}: the states take over, with {} operations against SAT's {}",
                self.config.model.name(),
                winner.budget.spent(),
                state.sat_work
            );
            winner.budget.enlist(EXCHANGE_RATE * state.sat_work)?;
            Ok(winner)
        }))
    }
}

impl RaceState {
    /// Finds out whether the states get through with work to match SAT's so far.
    fn judge(&mut self, config: &EngineConfig) {
        let Opening { due, allowance } = self.opening;
        let is_due = self.sat_work >= due;
        let enough = allowance.max(EXCHANGE_RATE * self.sat_work);
        // A small lead keeps both cores busy.
        let allowed = enough + enough / 8;
        let is_nearly_due = 2 * self.sat_work >= due;
        while matches!(self.standing, Standing::Open) && is_nearly_due {
            if self.attempt.is_none() && self.may_have_spare_core {
                self.attempt = Attempt::on_spare_core(config, self.until, allowed);
                self.may_have_spare_core = self.attempt.is_some();
            }
            if self.attempt.is_none() && is_due {
                // Each of these starts from nothing, so they must be few.
                self.attempt = Some(Attempt::at_once(config, self.until, 2 * enough));
            }
            let has_ended = |attempt: &mut Attempt| {
                attempt.pace.allow(allowed);
                is_due && attempt.pace.ends_within(enough)
            };
            let Some(attempt) = self.attempt.take_if(has_ended) else {
                return;
            };
            let outcome = attempt.outcome();
            self.standing = match outcome.as_ref().err().and_then(Error::stop) {
                // It gave up when less was allowed.
                Some(Stop::Spent) if Planted::NoSecondAttempt.is_planted() => Standing::Over,
                Some(Stop::Spent) => Standing::Open,
                Some(Stop::Limit) => Standing::Over,
                _ => Standing::Won(Box::new(outcome)),
            };
        }
    }
}

impl Rival for Race {
    fn takes_over(&self, work: u64) -> bool {
        let mut state = self.state();
        state.sat_work = work;
        state.judge(&self.config);
        matches!(state.standing, Standing::Won(_))
    }
}
