//! How a program that uses the crate steers a job, follows it and stops it.

use std::sync::Arc;

use crate::analysis::{Bounds, SpecResult};
use crate::base::effort::{Effort, Host};
use crate::engines::choice::Preference;
use crate::engines::seam::EngineKind;
use crate::jobs::job::{Finding, Job, Method, Observer};
#[cfg(feature = "os")]
pub(super) use crate::jobs::os::with_deep_stack;
use crate::language::checker::Checked;
use crate::records::{Entry, Judgement};
use crate::synthesis::Journal;

/// With no threads, the depth of the stack is the caller's business.
#[cfg(not(feature = "os"))]
pub(super) fn with_deep_stack<T>(work: impl FnOnce() -> T) -> T {
    work()
}

/// What a job tells while it runs.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Progress<'a> {
    /// What it turns to now, in a few words for a status line.
    WorkingOn(&'a str),
    /// An entry of the history, as soon as it is made.
    Entry(&'a Entry),
    /// A verdict of `verify` at one instance. Like the next two, it stands even if the job is stopped later.
    Claim(&'a Judgement),
    /// The verdict on a specification at one instance.
    Spec(&'a SpecResult),
    /// The bounds on a goal.
    Goal(&'a Bounds),
}

/// How to decide knowledge. The verdicts are the same; the time is not.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum EngineChoice {
    /// Whichever seems to have less to do.
    #[default]
    Auto,
    /// SAT on the unrolled runs: for many agents and few ticks.
    Sat,
    /// Sets of states: for long horizons, arithmetic and common knowledge.
    States,
}

type ProgressListener = dyn Fn(Progress) + Send + Sync;

/// Follows a job, and may cancel it. By default the job runs to its end, unseen and on one core.
///
/// ```
/// use std::sync::Arc;
/// use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
///
/// use kbp_synth::{Control, ErrorKind, Options, Progress, Protocol, log::Entry};
///
/// // Stops once the first test is settled.
/// let stop = Arc::new(AtomicBool::new(false));
/// let flag = stop.clone();
/// let control = Control::new().cancel_when(move || flag.load(Relaxed)).on_progress(move |progress| {
///     if let Progress::Entry(Entry::Settled(settled)) = progress {
///         println!("{}: {}", settled.at, settled.predicate);
///         stop.store(true, Relaxed);
///     }
/// });
/// let outcome = Protocol::load("2pc-byz", &Options::new())?.synthesise_with(&control);
/// assert!(outcome.is_err_and(|error| error.kind() == ErrorKind::Limit));
/// # Ok::<(), kbp_synth::Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Control {
    listener: Option<Arc<ProgressListener>>,
    is_cancelled: Option<Arc<dyn Fn() -> bool + Send + Sync>>,
    method: Method,
    #[cfg(feature = "os")]
    threads: usize,
}

impl Control {
    /// No progress and no cancellation.
    pub fn new() -> Control {
        Control::default()
    }

    /// Calls `listener` as the job goes on, from whichever thread does the work.
    pub fn on_progress(mut self, listener: impl Fn(Progress) + Send + Sync + 'static) -> Control {
        self.listener = Some(Arc::new(listener));
        self
    }

    /// Ends the job with an [`ErrorKind::Limit`](crate::ErrorKind::Limit) once `is_cancelled` says so.
    ///
    /// It is asked often, but not in the middle of a SAT call.
    pub fn cancel_when(
        mut self,
        is_cancelled: impl Fn() -> bool + Send + Sync + 'static,
    ) -> Control {
        self.is_cancelled = Some(Arc::new(is_cancelled));
        self
    }

    /// Chooses how knowledge is decided.
    pub fn engine(mut self, engine: EngineChoice) -> Control {
        self.method.engine = match engine {
            EngineChoice::Auto => Preference::Quickest,
            EngineChoice::Sat => Preference::Only(EngineKind::Sat),
            EngineChoice::States => Preference::Only(EngineKind::States),
        };
        self
    }

    /// Refines at the size given, without first guesses from a small instance.
    pub fn without_warm_start(mut self) -> Control {
        self.method.from_scratch = true;
        self
    }

    /// Without a clock, gives the predicates of every implementation, as far as the limit on them.
    pub fn list_implementations(mut self) -> Control {
        self.method.lists_implementations = true;
        self
    }

    /// How long to look for short predicates, from 0 to 5. The default is 1.
    pub fn effort(mut self, level: u8) -> Control {
        self.method.search.effort = level.min(crate::base::limits::EFFORT);
        self
    }

    /// Offers a condition or a number for predicates to be built from.
    pub fn offer_term(mut self, term: &str) -> Control {
        self.method.search.terms.push(term.to_owned());
        self
    }

    /// Lets the predicates of an agent that observes any of these variables read no others.
    pub fn using(mut self, variables: &[&str]) -> Control {
        self.method
            .search
            .using
            .extend(variables.iter().map(|&name| name.to_owned()));
        self
    }

    /// Lets independent work, such as the instances of a sweep, use this many threads. No result depends on it.
    #[cfg(feature = "os")]
    pub fn threads(mut self, threads: usize) -> Control {
        self.threads = threads;
        self
    }

    pub(super) fn job(&self) -> Job {
        let lent = Arc::new(Lent(self.clone()));
        Job {
            effort: Arc::new(Effort::with_host(lent.clone())),
            observer: lent,
            method: self.method.clone(),
        }
    }
}

/// A [`Control`] as a job sees it.
struct Lent(Control);

impl Lent {
    fn tell(&self, progress: Progress) {
        if let Some(listener) = &self.0.listener {
            listener(progress);
        }
    }
}

impl Host for Lent {
    fn is_cancelled(&self) -> bool {
        self.0
            .is_cancelled
            .as_ref()
            .is_some_and(|is_cancelled| is_cancelled())
    }

    #[cfg(feature = "os")]
    fn on_each_core(&self, most: usize, work: &(dyn Fn() + Sync)) {
        crate::jobs::os::on_threads(most.min(self.0.threads), work);
    }

    #[cfg(feature = "os")]
    fn on_spare_core(&self, work: Box<dyn FnOnce() + Send>) -> bool {
        crate::jobs::os::on_spare_thread(self.0.threads, work)
    }
}

impl Observer for Lent {
    fn begin(&self, _: &Arc<Checked>) -> Box<dyn Journal + '_> {
        Box::new(self)
    }

    fn working_on(&self, what: &str) {
        self.tell(Progress::WorkingOn(what));
    }

    fn found(&self, _: &Arc<Checked>, finding: Finding) {
        self.tell(match finding {
            Finding::Claim(claim) => Progress::Claim(claim),
            Finding::Spec(spec) => Progress::Spec(spec),
            Finding::Goal(bounds) => Progress::Goal(bounds),
        });
    }
}

impl Journal for &Lent {
    fn wants_steps(&self) -> bool {
        self.0.listener.is_some()
    }

    fn record(&mut self, entry: Entry) {
        self.tell(Progress::Entry(&entry));
    }

    fn working_on(&mut self, what: &str) {
        self.tell(Progress::WorkingOn(what));
    }
}
