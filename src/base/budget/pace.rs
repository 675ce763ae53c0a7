//! Keeps work on one thread in step with work on another, by their counts.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use crate::base::error::{Error, Result, Stop};

/// How far some work may go, and how far it has asked to.
pub struct Pace {
    state: Mutex<PaceState>,
    changed: Condvar,
}

struct PaceState {
    /// The most that the work has asked for so far.
    demand: u64,
    allowed: u64,
    /// Whether the work waits to be allowed more. Otherwise it gives up.
    waits: bool,
    /// The other side is waiting for the demand to pass this.
    awaited: Option<u64>,
    has_ended: bool,
}

impl Pace {
    pub fn new(allowed: u64, waits: bool) -> Pace {
        let state = PaceState {
            demand: 0,
            allowed,
            waits,
            awaited: None,
            has_ended: false,
        };
        Pace {
            state: Mutex::new(state),
            changed: Condvar::new(),
        }
    }

    fn state(&self) -> MutexGuard<'_, PaceState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait_while<'a>(
        &self,
        state: MutexGuard<'a, PaceState>,
        condition: impl Fn(&PaceState) -> bool,
    ) -> MutexGuard<'a, PaceState> {
        self.changed
            .wait_while(state, |state| condition(state))
            .unwrap_or_else(PoisonError::into_inner)
    }

    /// Returns once the work may go so far, or fails if it is to give up.
    pub(super) fn ask(&self, amount: u64) -> Result<()> {
        let mut state = self.state();
        state.demand = state.demand.max(amount);
        if state.awaited.take_if(|awaited| amount > *awaited).is_some() {
            self.changed.notify_all();
        }
        let state = self.wait_while(state, |state| state.waits && state.demand > state.allowed);
        if state.demand > state.allowed {
            return Err(Error::stopped(Stop::Spent));
        }
        Ok(())
    }

    /// The work asks for no more. What it has asked for counts, unless it `withdraws` that.
    pub fn end(&self, withdraws: bool) {
        let mut state = self.state();
        state.has_ended = true;
        if withdraws {
            state.demand = 0;
        }
        self.changed.notify_all();
    }

    /// Lets the work go so far, and wait there for more.
    pub fn allow(&self, allowed: u64) {
        let mut state = self.state();
        if (state.allowed + 1..=allowed).contains(&state.demand) {
            self.changed.notify_all();
        }
        state.allowed = allowed;
        state.waits = true;
    }

    /// Has the work give up where it would have waited.
    pub fn stop_waiting(&self) {
        self.state().waits = false;
        self.changed.notify_all();
    }

    /// Has the work give up the next time that it asks.
    pub fn call_off(&self) {
        self.state().allowed = 0;
        self.stop_waiting();
    }

    /// Whether the work ends without asking for more than `amount`, which it must be allowed.
    /// This waits for the answer, so that does not depend on which thread is ahead.
    pub fn ends_within(&self, amount: u64) -> bool {
        let mut state = self.state();
        state.awaited = (state.demand <= amount).then_some(amount);
        let state = self.wait_while(state, |state| !state.has_ended && state.demand <= amount);
        state.demand <= amount
    }
}
