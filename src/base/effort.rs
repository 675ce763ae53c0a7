//! The work that a job has done, and what its front end lends it: a clock, cores and a way to stop.
//!
//! The core has none of those itself. No result depends on them, only how soon it comes.

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use super::error::{Error, Result};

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
}

/// The host that lends nothing.
struct Bare;

impl Host for Bare {}

/// Running totals over all the work that shares it.
pub struct Effort {
    host: Arc<dyn Host>,
    sat_calls: AtomicU64,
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
        Effort { host, sat_calls: AtomicU64::new(0), solver_nanoseconds: AtomicU64::new(0) }
    }

    /// Fails once the job has been cancelled. Every long loop asks this.
    pub fn check_cancelled(&self) -> Result<()> {
        if self.host.is_cancelled() { Err(Error::limit("cancelled")) } else { Ok(()) }
    }

    /// The SAT calls so far.
    pub fn calls(&self) -> u64 {
        self.sat_calls.load(Relaxed)
    }

    /// The time spent in the SAT solver so far, which is zero without a clock.
    pub fn time(&self) -> Duration {
        Duration::from_nanos(self.solver_nanoseconds.load(Relaxed))
    }

    pub fn count_sat_call(&self) {
        self.sat_calls.fetch_add(1, Relaxed);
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
        self.solver_nanoseconds.fetch_add(time.as_nanos() as u64, Relaxed);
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
