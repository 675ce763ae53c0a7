//! The work that a job has done, and what its front end lends it: a clock, cores and a way to stop.
//!
//! The core has none of those itself. No result depends on them, only how soon it comes.

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use super::error::{Error, Result, Stop};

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

    /// Calls `work` on up to `most` cores at once, at least once, and returns when every call has.
    fn on_each_core(&self, _most: usize, work: &(dyn Fn() + Sync)) {
        work();
    }

    /// Starts `work` on another core without waiting for it, and says whether there was one.
    fn on_spare_core(&self, _work: Box<dyn FnOnce() + Send>) -> bool {
        false
    }
}

/// The host that lends nothing.
struct Bare;

impl Host for Bare {}

/// Lends only another host's cancellation.
struct CancelledWith(Arc<dyn Host>);

impl Host for CancelledWith {
    fn is_cancelled(&self) -> bool {
        self.0.is_cancelled()
    }
}

/// A budget, as the work that counts against it sees it.
pub(super) trait Account: Send + Sync {
    /// Whether the work may still be stopped for its amount.
    fn is_watched(&self) -> bool;

    /// Whether this budget has run out, or one that encloses it.
    fn is_spent(&self) -> bool;

    /// Counts work alone, and gives the total.
    fn add_work(&self, work: u64) -> Result<u64>;

    /// Counts steps, here and in every enclosing budget.
    fn take_steps(&self, steps: u64) -> Result<()>;
}

/// Running totals over all the work that shares it, and the budget that this work counts against.
pub struct Effort {
    host: Arc<dyn Host>,
    totals: Arc<Totals>,
    budget: Option<Arc<dyn Account>>,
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
        Effort {
            host,
            totals: Arc::default(),
            budget: None,
        }
    }

    /// An effort on one core, with totals of its own and no budget, that is cancelled with this one.
    pub fn apart(&self) -> Arc<Effort> {
        Arc::new(Effort::with_host(Arc::new(CancelledWith(
            self.host.clone(),
        ))))
    }

    pub(super) fn charged_to(&self, budget: Arc<dyn Account>) -> Effort {
        Effort {
            host: self.host.clone(),
            totals: self.totals.clone(),
            budget: Some(budget),
        }
    }

    /// Whether the work needs a close count, since it may still be stopped for its amount.
    pub fn is_watched(&self) -> bool {
        self.budget
            .as_ref()
            .is_some_and(|budget| budget.is_watched())
    }

    pub(super) fn is_spent(&self) -> bool {
        self.budget.as_ref().is_some_and(|budget| budget.is_spent())
    }

    /// Counts so much work against the budget.
    pub fn spend(&self, work: u64) -> Result<()> {
        self.budget
            .as_ref()
            .map_or(Ok(()), |budget| budget.add_work(work).map(drop))
    }

    /// Counts steps against every enclosing budget, and asks whether the job is cancelled.
    pub fn take_steps(&self, steps: u64) -> Result<()> {
        self.budget
            .as_ref()
            .map_or_else(|| self.check_cancelled(), |budget| budget.take_steps(steps))
    }

    /// The states that have been made so far.
    pub fn states(&self) -> u64 {
        self.totals.states.load(Relaxed)
    }

    pub fn count_states(&self, states: usize) {
        self.totals.states.fetch_add(states as u64, Relaxed);
    }

    /// Fails once the job has been cancelled. Asking counts as no work, so any loop may ask.
    pub fn check_cancelled(&self) -> Result<()> {
        if self.host.is_cancelled() {
            Err(Error::stopped(Stop::Cancelled))
        } else {
            Ok(())
        }
    }

    /// The outcome of work that the job can do without, or `None` if that work met a limit or a wrong input.
    /// Every other error is passed on.
    pub fn optional<T>(&self, outcome: Result<T>) -> Result<Option<T>> {
        match outcome {
            Ok(value) => Ok(Some(value)),
            Err(error) if error.is_recoverable() => self.check_cancelled().map(|()| None),
            Err(error) => Err(error),
        }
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
        self.totals
            .solver_nanoseconds
            .fetch_add(time.as_nanos() as u64, Relaxed);
        result
    }

    /// See [`Host::on_spare_core`].
    pub fn on_spare_core(&self, work: Box<dyn FnOnce() + Send>) -> bool {
        self.host.on_spare_core(work)
    }

    /// Does independent pieces of work on the host's cores, with results in the order of the pieces.
    ///
    /// The last piece is started first, since it is the longest where the pieces are sizes in order.
    pub fn in_parallel<P: Send, R: Send>(
        &self,
        pieces: Vec<P>,
        work: impl Fn(P) -> R + Sync,
    ) -> Vec<R> {
        let count = pieces.len();
        let queue: Mutex<Vec<(usize, P)>> = Mutex::new(pieces.into_iter().enumerate().collect());
        let done = Mutex::new(Vec::with_capacity(count));
        let take = || queue.lock().unwrap_or_else(PoisonError::into_inner).pop();
        self.host.on_each_core(count.max(1), &|| {
            while let Some((position, piece)) = take() {
                let result = work(piece);
                done.lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .push((position, result));
            }
        });
        let mut done = done.into_inner().unwrap_or_else(PoisonError::into_inner);
        done.sort_by_key(|(position, _)| *position);
        done.into_iter().map(|(_, result)| result).collect()
    }
}
