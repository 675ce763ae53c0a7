//! A budget, its limits, and its counts of work and steps.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, AtomicUsize, Ordering::Relaxed};

use super::pace::Pace;
use crate::base::effort::{Account, Effort};
use crate::base::error::{Error, ErrorKind, Result, Stop};
use crate::base::limits;
use crate::base::tuning::choice::{BYTE_WORK, STEP_WORK};

/// Stands for no limit, and for a need that no work would meet.
const UNLIMITED: u64 = u64::MAX;

/// What a budget limits.
#[derive(Clone, Copy)]
pub enum Resource {
    /// Operations on a machine word, by one engine. They count against that engine's budget alone.
    Work,
    /// A coarse measure of all engines and the learner together, which counts against every enclosing budget.
    /// A step is a SAT query, a round of the learner, or [`STEP_WORK`] operations.
    Steps,
    /// The memory of the tables of states and views.
    Bytes,
}

/// Another engine, which follows the work of the one that has the turn.
pub trait Rival: Send + Sync {
    /// Whether it takes over, now that so much work has been done in all.
    fn takes_over(&self, work: u64) -> bool;
}

/// The limits on one part of a job, and what that part has used.
pub struct Budget {
    /// The effort that this part belongs to, which may have a budget of its own.
    pub(super) outer: Arc<Effort>,
    /// The limit on each [`Resource`].
    limits: [AtomicU64; 3],
    work: AtomicU64,
    steps: AtomicU64,
    /// What the states and views take that are kept from one tick to the next.
    pub(super) resident_bytes: AtomicUsize,
    /// What all the tables take that have a reservation.
    pub(super) reserved_bytes: Arc<AtomicUsize>,
    /// How many more layers will be made, as far as is known.
    pub(super) layers_ahead: AtomicU32,
    /// The work that had been spent when the last layer was made.
    pub(super) spent_at_layer: AtomicU64,
    /// The work of the tick that made that layer, or 0 if there has been no tick.
    pub(super) last_tick: AtomicU64,
    /// See [`Budget::need`]. It is 0 until the budget runs out.
    need: AtomicU64,
    rival: Option<Arc<dyn Rival>>,
    /// What holds the work back until it is enlisted, and the states that it makes until then.
    pace: Option<Arc<Pace>>,
    is_enlisted: AtomicBool,
    uncounted_states: AtomicUsize,
}

/// How many steps are completed while a count of work grows from `before` to `after`.
pub fn steps_between(before: u64, after: u64) -> u64 {
    after / STEP_WORK - before / STEP_WORK
}

impl Budget {
    /// A budget with the cap on memory, and no other limit.
    pub fn new(outer: Arc<Effort>) -> Budget {
        Budget {
            outer,
            limits: [UNLIMITED, UNLIMITED, limits::STATES_BYTES as u64].map(AtomicU64::new),
            work: AtomicU64::new(0),
            steps: AtomicU64::new(0),
            resident_bytes: AtomicUsize::new(0),
            reserved_bytes: Arc::default(),
            layers_ahead: AtomicU32::new(0),
            spent_at_layer: AtomicU64::new(0),
            last_tick: AtomicU64::new(0),
            need: AtomicU64::new(0),
            rival: None,
            pace: None,
            is_enlisted: AtomicBool::new(false),
            uncounted_states: AtomicUsize::new(0),
        }
    }

    /// A budget with a limit on one resource.
    pub fn limited(outer: Arc<Effort>, resource: Resource, limit: u64) -> Arc<Budget> {
        let budget = Budget::new(outer);
        budget.limits[resource as usize].store(limit, Relaxed);
        Arc::new(budget)
    }

    /// A budget that lasts until `rival` takes over.
    pub fn against(outer: Arc<Effort>, rival: Arc<dyn Rival>) -> Arc<Budget> {
        Arc::new(Budget {
            rival: Some(rival),
            ..Budget::new(outer)
        })
    }

    /// A budget for a rival, whose work and memory are held to a pace. How far it gets depends on the cores,
    /// so nothing that it does counts against `outer` until it is enlisted.
    pub fn paced(outer: Arc<Effort>, pace: Arc<Pace>) -> Arc<Budget> {
        Arc::new(Budget {
            pace: Some(pace),
            ..Budget::new(outer)
        })
    }

    pub(super) fn pace(&self) -> Option<&Pace> {
        let is_enlisted = self.is_enlisted.load(Relaxed);
        self.pace.as_deref().filter(|_| !is_enlisted)
    }

    /// Frees the work from its pace, and counts what it has done as part of the job.
    /// So much of it was `matched` by the other engine, whose steps have been counted.
    pub fn enlist(&self, matched: u64) -> Result<()> {
        self.is_enlisted.store(true, Relaxed);
        self.count_states(self.uncounted_states.swap(0, Relaxed));
        self.take_steps(self.spent().saturating_sub(matched) / STEP_WORK)
    }

    pub(super) fn count_states(&self, states: usize) {
        match self.pace() {
            Some(_) => drop(self.uncounted_states.fetch_add(states, Relaxed)),
            None => self.outer.count_states(states),
        }
    }

    /// The effort to hand to those whose work counts against this budget.
    pub fn effort(self: &Arc<Self>) -> Arc<Effort> {
        Arc::new(self.outer.charged_to(self.clone()))
    }

    /// Fails if `amount` is more than the limit on a resource.
    pub(super) fn check(&self, resource: Resource, amount: u64) -> Result<()> {
        if amount <= self.limit(resource) {
            return match (self.pace(), resource) {
                (Some(pace), Resource::Work) => pace.ask(amount),
                (Some(pace), Resource::Bytes) => pace.ask(amount * BYTE_WORK),
                _ => Ok(()),
            };
        }
        let (need, error) = match resource {
            Resource::Work | Resource::Steps => (amount, Error::stopped(Stop::Spent)),
            Resource::Bytes => (UNLIMITED, too_much_memory()),
        };
        self.need.store(need, Relaxed);
        Err(error)
    }

    fn limit(&self, resource: Resource) -> u64 {
        self.limits[resource as usize].load(Relaxed)
    }

    pub(super) fn is_limited(&self, resource: Resource) -> bool {
        self.limit(resource) != UNLIMITED
    }

    pub fn spent(&self) -> u64 {
        self.work.load(Relaxed)
    }

    pub fn work_left(&self) -> u64 {
        self.limit(Resource::Work).saturating_sub(self.spent())
    }

    pub fn steps(&self) -> u64 {
        self.steps.load(Relaxed)
    }

    /// Once the budget has run out, how much there seemed to be to do at the least.
    pub fn need(&self) -> Option<u64> {
        Some(self.need.load(Relaxed)).filter(|&need| need > 0)
    }

    /// Counts the work on so many things, which is about to be done, and the steps that it comes to.
    pub fn spend(&self, count: usize, work_each: usize) -> Result<()> {
        let work = count as u64 * work_each as u64;
        let total = self.add_work(work)?;
        self.take_steps(steps_between(total - work, total))
    }

    /// Whether work that failed with `error` was stopped by this budget, and by nothing that goes beyond it.
    pub fn has_stopped(&self, error: &Error) -> bool {
        let goes_beyond = error.kind() == ErrorKind::Internal
            || matches!(error.stop(), Some(Stop::Cancelled | Stop::Handover))
            || self.outer.is_spent();
        self.need().is_some() && !goes_beyond
    }

    /// Does work that the job can do without. The inner error is that of this budget or of a real limit.
    /// Every other error is passed on.
    pub fn attempt<T>(
        self: &Arc<Self>,
        work: impl FnOnce(&Arc<Self>) -> Result<T>,
    ) -> Result<Result<T>> {
        let outcome = work(self);
        self.outer.check_cancelled()?;
        match outcome {
            Ok(value) => {
                // The value may hold an engine, which is free to do more.
                self.release();
                Ok(Ok(value))
            }
            Err(error) if self.has_stopped(&error) || error.stop() == Some(Stop::Limit) => {
                Ok(Err(error))
            }
            Err(error) => Err(error),
        }
    }

    /// Lifts the limits on work and steps, and starts the count of work afresh.
    pub fn release(&self) {
        self.limits[Resource::Steps as usize].store(UNLIMITED, Relaxed);
        self.limits[Resource::Work as usize].store(UNLIMITED, Relaxed);
        self.work.store(0, Relaxed);
    }

    /// Does independent pieces of work on the host's cores, with results in the order of the pieces.
    pub fn in_parallel<P: Send, R: Send>(
        &self,
        pieces: Vec<P>,
        work: impl Fn(P) -> Result<R> + Sync,
    ) -> Result<Vec<R>> {
        if pieces.len() < 2 {
            return pieces.into_iter().map(work).collect();
        }
        let results = self.outer.in_parallel(pieces, work);
        if self.need().is_some() {
            // Which piece ran out first, and of what, depends on the cores. Nothing later may.
            self.need.store(self.limit(Resource::Work), Relaxed);
        }
        results.into_iter().collect()
    }
}

impl Account for Budget {
    fn is_watched(&self) -> bool {
        self.is_limited(Resource::Work)
            || self.is_limited(Resource::Steps)
            || self.rival.is_some()
            || self.outer.is_watched()
    }

    fn is_spent(&self) -> bool {
        self.need().is_some() || self.outer.is_spent()
    }

    fn add_work(&self, work: u64) -> Result<u64> {
        let total = self.work.fetch_add(work, Relaxed) + work;
        self.check(Resource::Work, total)?;
        let has_lost = self
            .rival
            .as_ref()
            .is_some_and(|rival| rival.takes_over(total));
        if has_lost {
            Err(Error::stopped(Stop::Handover))
        } else {
            Ok(total)
        }
    }

    fn take_steps(&self, steps: u64) -> Result<()> {
        if steps == 0 {
            return Ok(());
        } else if self.pace().is_some() {
            return self.outer.check_cancelled();
        }
        self.outer.take_steps(steps)?;
        self.check(
            Resource::Steps,
            self.steps.fetch_add(steps, Relaxed) + steps,
        )
    }
}

fn too_much_memory() -> Error {
    let megabytes = limits::STATES_BYTES / 1_000_000;
    Error::limit(format!(
        "the states and views take more than {megabytes} MB"
    ))
    .help("use fewer agents, smaller ranges or a shorter horizon")
}
