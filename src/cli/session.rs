//! The command's side of a job. It lends the clock and the cores, writes the logs, and keeps what is
//! settled, so that another thread can report that at any moment.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use itertools::Itertools;

use super::logfile::{Destination, LogFile};
use super::stats::{Stats, peak_memory_kb};
use super::terminal::page;
use crate::base::effort::{Effort, Host};
use crate::base::error::{Error, ErrorKind};
use crate::engines::choice::Preference;
use crate::engines::seam::EngineKind;
use crate::jobs::job::{About, Finding, Job, Method, Observer};
use crate::jobs::os;
use crate::language::checker::Checked;
use crate::present::{self, Answer, Unfinished};
use crate::records::{End, Entry};
use crate::synthesis::Journal;

/// One run of the command. Its clones share everything.
#[derive(Clone)]
pub struct Session {
    machine: Arc<CommandHost>,
    effort: Arc<Effort>,
    engine: Preference,
    state: Arc<Mutex<SessionState>>,
    /// When the time-out began to count, or `None` while a resumed synthesis proves again what its log
    /// had settled. It is apart from `state`, which is locked during a write to a log that may block.
    charged_from: Arc<Mutex<Option<Duration>>>,
}

/// The clock and the cores. Nothing is ever cancelled, since the process ends under stopped work.
struct CommandHost {
    started: Instant,
    threads: usize,
}

#[derive(Default)]
struct SessionState {
    /// The instances that are to have a log, until their synthesis begins.
    destinations: Vec<(Arc<Checked>, Destination)>,
    instances: Vec<Instance>,
    /// What is being worked on, or `None` while results are being printed.
    activity: Option<String>,
    stats: Stats,
}

/// A model whose synthesis has begun.
struct Instance {
    checked: Arc<Checked>,
    log: Option<LogFile>,
    known: Unfinished,
}

impl Host for CommandHost {
    fn elapsed(&self) -> Option<Duration> {
        Some(self.started.elapsed())
    }

    fn on_each_core(&self, most: usize, work: &(dyn Fn() + Sync)) {
        os::on_threads(most.min(self.threads), work);
    }

    fn on_spare_core(&self, work: Box<dyn FnOnce() + Send>) -> bool {
        os::on_spare_thread(self.threads, work)
    }
}

impl SessionState {
    fn instance(&mut self, checked: &Arc<Checked>) -> Option<&mut Instance> {
        self.instances
            .iter_mut()
            .rfind(|instance| instance.checked.is_same_instance(checked))
    }

    fn take_destination(&mut self, checked: &Arc<Checked>) -> Option<Destination> {
        let position = self
            .destinations
            .iter()
            .position(|(meant, _)| Arc::ptr_eq(meant, checked))?;
        Some(self.destinations.swap_remove(position).1)
    }
}

impl Session {
    /// Starts the clock. By default there is a thread for each core.
    pub fn new(threads: Option<usize>, engine: Preference) -> Session {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let machine = Arc::new(CommandHost {
            started: Instant::now(),
            threads: threads.unwrap_or_else(cores),
        });
        Session {
            effort: Arc::new(Effort::with_host(machine.clone())),
            machine,
            engine,
            state: Arc::default(),
            charged_from: Arc::new(Mutex::new(Some(Duration::ZERO))),
        }
    }

    fn state(&self) -> MutexGuard<'_, SessionState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn charged_from(&self) -> MutexGuard<'_, Option<Duration>> {
        self.charged_from
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    /// A job that reports here.
    pub fn job(&self, method: Method) -> Job {
        let method = Method {
            engine: self.engine,
            ..method
        };
        Job {
            effort: self.effort.clone(),
            observer: Arc::new(self.clone()),
            method,
        }
    }

    /// The time since the command began.
    pub fn elapsed(&self) -> Duration {
        self.machine.started.elapsed()
    }

    /// The time that counts towards `--timeout`. Catching up does not, or a resumed run might spend
    /// all of its time on that and never get further than the first.
    pub fn time_charged(&self) -> Duration {
        self.charged_from()
            .map_or(Duration::ZERO, |start| self.elapsed().saturating_sub(start))
    }

    /// The SAT calls and the states so far, in words.
    pub fn work_done(&self) -> String {
        match (self.effort.calls(), self.effort.states()) {
            (calls, 0) => format!("{calls} SAT calls"),
            (0, states) => format!("{states} states"),
            (calls, states) => format!("{calls} SAT calls, {states} states"),
        }
    }

    /// What the progress line should say, if there should be one.
    pub fn activity(&self) -> Option<String> {
        self.state().activity.clone()
    }

    /// Takes the progress line away, for a command that prints as it goes.
    pub fn hide_progress(&self) {
        self.state().activity = None;
    }

    /// Asks for the history of this instance to be written. The file is made when its synthesis begins.
    pub fn keep_log(&self, checked: &Arc<Checked>, destination: Destination) {
        self.state()
            .destinations
            .push((checked.clone(), destination));
    }

    /// Where the history of this instance was written.
    pub fn log_of(&self, checked: &Arc<Checked>) -> Option<String> {
        self.state().instance(checked)?.known.log.clone()
    }

    /// Ends the logs that are still open, with the reason why, and lets no other be made.
    pub fn close_logs(&self, error: &Error) {
        let end = Entry::End(End::incomplete(error.message()));
        let mut state = self.state();
        state.destinations.clear();
        for log in state
            .instances
            .iter_mut()
            .filter_map(|instance| instance.log.as_mut())
        {
            log.append(&end);
        }
    }

    /// What was settled when `error` stopped the work.
    pub fn incomplete(&self, error: &Error) -> Answer {
        let state = self.state();
        // They began in whatever order the threads came to them.
        let in_order = state.instances.iter().sorted_by_key(|instance| {
            let model = &instance.checked.model;
            (
                model.size_param(),
                model.params.iter().map(|param| param.value).collect_vec(),
            )
        });
        let known = in_order.map(|instance| &instance.known).collect_vec();
        let has_none = error.kind() == ErrorKind::NoImplementation;
        let why_not = present::no_implementation(page(), &known).filter(|_| has_none);
        why_not.unwrap_or_else(|| present::incomplete(page(), &known, error.message()))
    }

    /// The figures so far.
    pub fn stats(&self) -> Stats {
        Stats {
            sat_calls: self.effort.calls(),
            states: self.effort.states(),
            peak_memory_kb: peak_memory_kb(),
            total: self.elapsed(),
            in_solver: self.effort.time(),
            ..self.state().stats.clone()
        }
    }
}

impl Observer for Session {
    fn begin(&self, checked: &Arc<Checked>) -> Box<dyn Journal + '_> {
        let mut known = Unfinished::new(checked);
        let mut state = self.state();
        state
            .stats
            .phases
            .entry("loading")
            .or_insert_with(|| self.elapsed());
        let destination = state.take_destination(checked);
        let log = destination.and_then(|destination| LogFile::create(&destination, &known.model));
        known.log = log.as_ref().map(|log| log.path.display().to_string());
        let recorder = Recorder {
            session: self,
            position: state.instances.len(),
            has_log: log.is_some(),
        };
        state.instances.push(Instance {
            checked: checked.clone(),
            log,
            known,
        });
        Box::new(recorder)
    }

    fn working_on(&self, what: &str) {
        self.state().activity = Some(what.to_owned());
    }

    fn found(&self, checked: &Arc<Checked>, finding: Finding) {
        if let Some(instance) = self.state().instance(checked) {
            instance.known.add(finding);
        }
    }

    fn finished(&self, checked: &Arc<Checked>, about: &About) {
        if let Some(instance) = self.state().instance(checked) {
            instance.known.finished = Some(about.clone());
        }
    }

    fn answered_by(&self, engine: EngineKind) {
        self.state().stats.engines.insert(engine);
    }

    fn spent(&self, phase: &'static str, time: Duration, gates: usize) {
        let stats = &mut self.state().stats;
        *stats.phases.entry(phase).or_default() += time;
        stats.gates = stats.gates.max(Some(gates).filter(|&gates| gates > 0));
    }
}

/// The journal of one instance.
struct Recorder<'a> {
    session: &'a Session,
    position: usize,
    has_log: bool,
}

impl Journal for Recorder<'_> {
    fn wants_steps(&self) -> bool {
        self.has_log || tracing::enabled!(tracing::Level::DEBUG)
    }

    fn record(&mut self, entry: Entry) {
        let instance = &mut self.session.state().instances[self.position];
        if let Some(log) = &mut instance.log {
            log.append(&entry);
        }
        instance.known.so_far.record(&entry);
    }

    fn working_on(&mut self, what: &str) {
        self.session.working_on(what);
    }

    fn set_catching_up(&mut self, is_catching_up: bool) {
        *self.session.charged_from() = (!is_catching_up).then(|| self.session.elapsed());
    }
}
