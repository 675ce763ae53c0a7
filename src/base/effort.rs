//! The work that a job has done, and what its front end lends it: a clock, cores and a way to stop.
//!
//! The core has none of those itself. No result depends on them, only how soon it comes.

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use super::error::{Error, ErrorKind, Result};
use super::tuning::choice::POLL_WORK;

/// What a front end lends to a job. By default there is no clock, one core, and no cancellation.
pub trait Host: Send + Sync {
    /// The time since some fixed moment, if there is a clock.
    fn elapsed(&self) -> Option<Duration> {
        None
    }

    /// Whether the job should stop. It is asked often, so it should be cheap.
    fn is_cancelled(&self) -> bool {
        false
    }

    /// Whether it counts those questions as a measure of the work. Then even a solve must ask them.
    fn counts_polls(&self) -> bool {
        false
    }

    /// Calls `work` on up to `most` cores at once, at least once, and returns when every call has.
    fn on_each_core(&self, _most: usize, work: &(dyn Fn() + Sync)) {
        work();
    }
}

/// The host that lends nothing.
struct Bare;

impl Host for Bare {}

/// Is told of some work as it is done, in operations on a machine word, and may stop it.
pub trait Referee: Send + Sync {
    /// Whether it may still stop the work, and so needs a close count.
    fn is_watching(&self) -> bool;

    /// Counts so much more work, and says whether to go on.
    fn allows(&self, work: u64) -> bool;
}

/// Running totals over all the work that shares it.
pub struct Effort {
    host: Arc<dyn Host>,
    totals: Arc<Totals>,
    referee: Option<Arc<dyn Referee>>,
}

#[derive(Default)]
struct Totals {
    sat_calls: AtomicU64,
    states: AtomicU64,
    solver_nanoseconds: AtomicU64,
}

impl Default for Effort {
    fn default() -> Effort {
        Effort::with_host(Arc::new(Bare))
    }
}

impl fmt::Debug for Effort {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} SAT calls", self.calls())
    }
}

impl Effort {
    pub fn with_host(host: Arc<dyn Host>) -> Effort {
        Effort { host, totals: Arc::default(), referee: None }
    }

    /// An effort that adds to the same totals, and that `referee` may stop.
    pub fn refereed_by(&self, referee: Arc<dyn Referee>) -> Effort {
        Effort { host: self.host.clone(), totals: self.totals.clone(), referee: Some(referee) }
    }

    /// Whether the work needs a close count, since it may still be stopped for its amount.
    pub fn is_watched(&self) -> bool {
        self.host.counts_polls() || self.referee.as_ref().is_some_and(|referee| referee.is_watching())
    }

    /// Tells the referee of so much work, and fails if it is to stop.
    pub fn spend(&self, work: u64) -> Result<()> {
        let goes_on = self.referee.as_ref().is_none_or(|referee| referee.allows(work));
        if goes_on { Ok(()) } else { Err(Error::limit("another engine takes over")) }
    }

    /// The states that have been made so far.
    pub fn states(&self) -> u64 {
        self.totals.states.load(Relaxed)
    }

    pub fn count_states(&self, states: usize) {
        self.totals.states.fetch_add(states as u64, Relaxed);
    }

    /// Fails once the job has been cancelled. Every long loop asks this.
    pub fn check_cancelled(&self) -> Result<()> {
        if self.host.is_cancelled() { Err(Error::limit("cancelled")) } else { Ok(()) }
    }

    /// The outcome of work that the job can do without, or `None` if that work met a limit or a wrong input.
    /// A failed self-check and a cancellation are still errors.
    pub fn optional<T>(&self, outcome: Result<T>) -> Result<Option<T>> {
        match outcome {
            Ok(value) => Ok(Some(value)),
            Err(error) if error.kind() == ErrorKind::Internal => Err(error),
            Err(_) => self.check_cancelled().map(|()| None),
        }
    }

    /// Asks whether the job is cancelled, as often as is due while a count of work grows from `before` to `after`.
    pub fn poll_between(&self, before: u64, after: u64) -> Result<()> {
        (before / POLL_WORK..after / POLL_WORK).try_for_each(|_| self.check_cancelled())
    }

    /// The SAT calls so far.
    pub fn calls(&self) -> u64 {
        self.totals.sat_calls.load(Relaxed)
    }

    /// The time spent in the SAT solver so far, which is zero without a clock.
    pub fn time(&self) -> Duration {
        Duration::from_nanos(self.totals.solver_nanoseconds.load(Relaxed))
    }

    pub fn count_sat_call(&self) {
        self.totals.sat_calls.fetch_add(1, Relaxed);
    }

    /// Runs `work`, and says how long it took, which is zero without a clock.
    pub fn timed<T>(&self, work: impl FnOnce() -> T) -> (T, Duration) {
        let start = self.host.elapsed().unwrap_or_default();
        let result = work();
        let end = self.host.elapsed().unwrap_or_default();
        (result, end.saturating_sub(start))
    }

    /// Runs `work`, and counts its time as the solver's.
    pub fn in_solver<T>(&self, work: impl FnOnce() -> T) -> T {
        let (result, time) = self.timed(work);
        self.totals.solver_nanoseconds.fetch_add(time.as_nanos() as u64, Relaxed);
        result
    }

    /// Does independent pieces of work on the host's cores, with results in the order of the pieces.
    ///
    /// The last piece is started first, since it is the longest where the pieces are sizes in order.
    pub fn in_parallel<P: Send, R: Send>(&self, pieces: Vec<P>, work: impl Fn(P) -> R + Sync) -> Vec<R> {
        let count = pieces.len();
        let queue: Mutex<Vec<(usize, P)>> = Mutex::new(pieces.into_iter().enumerate().collect());
        let done = Mutex::new(Vec::with_capacity(count));
        let take = || queue.lock().unwrap_or_else(PoisonError::into_inner).pop();
        self.host.on_each_core(count.max(1), &|| {
            while let Some((position, piece)) = take() {
                let result = work(piece);
                done.lock().unwrap_or_else(PoisonError::into_inner).push((position, result));
            }
        });
        let mut done = done.into_inner().unwrap_or_else(PoisonError::into_inner);
        done.sort_by_key(|(position, _)| *position);
        done.into_iter().map(|(_, result)| result).collect()
    }
}
