//! What a command shares with its watcher: open logs, what is settled so far, and figures for `--stats`.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indexmap::IndexMap;
use itertools::Itertools;
use serde_json::{Value, json};

use super::answer::{Answer, Exit};
use super::args::{General, ModelArgs};
use super::logfile::{Destination, LogFile};
use super::terminal::has_colour;
use crate::base::error::{Error, Result};
use crate::engines::sat::circuit::Effort;
use crate::language::checker::Checked;
use crate::output::{Page, Tone, json};
use crate::records::{Candidates, End, Entry, ModelRecord, Status, TestResult};
use crate::synthesis::{self, Journal, Plan, Synthesis};

pub struct Session {
    pub general: General,
    pub effort: Arc<Effort>,
    started: Instant,
    progress: Mutex<Progress>,
    /// Each candidates file is read once, since it may be a pipe.
    candidates: Mutex<IndexMap<PathBuf, Result<Candidates>>>,
}

#[derive(Default)]
struct Progress {
    jobs: Vec<Job>,
    /// What is being worked on, or `None` while results are being printed.
    activity: Option<String>,
    /// Verdicts so far: a line each, and the JSON under its field.
    verdicts: Vec<(&'static str, String, Value)>,
    phases: IndexMap<&'static str, Duration>,
    gates: usize,
}

/// One synthesis.
struct Job {
    model: ModelRecord,
    log: Option<LogFile>,
    settled: Vec<TestResult>,
    has_results: bool,
}

/// The journal of one job.
pub struct Recorder<'a> {
    session: &'a Session,
    job: usize,
    checked: Arc<Checked>,
    has_log: bool,
}

impl Session {
    pub fn new(general: General) -> Session {
        Session {
            general,
            effort: Arc::default(),
            started: Instant::now(),
            progress: Mutex::default(),
            candidates: Mutex::default(),
        }
    }

    pub fn candidates(&self, file: &Path) -> Result<Candidates> {
        let mut read = self.candidates.lock().unwrap_or_else(PoisonError::into_inner);
        read.entry(file.to_owned()).or_insert_with(|| crate::jobs::load::candidates(file)).clone()
    }

    fn progress(&self) -> MutexGuard<'_, Progress> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    pub fn page(&self) -> Page {
        Page::new(has_colour(&std::io::stdout()))
    }

    pub fn threads(&self) -> usize {
        self.general
            .threads
            .map_or_else(|| std::thread::available_parallelism().map_or(1, usize::from), usize::from)
    }

    pub fn activity(&self) -> Option<String> {
        self.progress().activity.clone()
    }

    pub fn set_activity(&self, activity: Option<&str>) {
        self.progress().activity = activity.map(str::to_owned);
    }

    pub fn plan(&self, model: &ModelArgs) -> Plan {
        Plan { from_scratch: model.from_scratch, effort: self.effort.clone(), ..Plan::default() }
    }

    pub fn recorder(&self, checked: &Arc<Checked>, destination: Option<&Destination>) -> Recorder<'_> {
        let model = ModelRecord::of(&checked.model);
        let mut progress = self.progress();
        let log = destination.and_then(|destination| LogFile::create(destination, &model));
        let has_log = log.is_some();
        progress.jobs.push(Job { model, log, settled: Vec::new(), has_results: false });
        Recorder { session: self, job: progress.jobs.len() - 1, checked: checked.clone(), has_log }
    }

    /// Synthesises without a log.
    pub fn synthesise(&self, checked: &Arc<Checked>, plan: Plan) -> Result<Synthesis> {
        self.synthesise_into(checked, plan, &mut self.recorder(checked, None))
    }

    pub fn synthesise_into(
        &self,
        checked: &Arc<Checked>,
        plan: Plan,
        journal: &mut dyn Journal,
    ) -> Result<Synthesis> {
        self.progress().phases.entry("loading").or_insert_with(|| self.started.elapsed());
        let synthesis = synthesis::synthesise(checked, plan, journal)?;
        synthesis.phases.iter().for_each(|&(phase, time)| self.tally(phase, time, &synthesis));
        Ok(synthesis)
    }

    /// Does further work on a synthesis, under this name in the progress line and the statistics.
    pub fn phase<T>(
        &self,
        name: &'static str,
        synthesis: &mut Synthesis,
        work: impl FnOnce(&mut Synthesis) -> Result<T>,
    ) -> Result<T> {
        self.set_activity(Some(name));
        let start = Instant::now();
        let result = work(synthesis);
        self.tally(name, start.elapsed(), synthesis);
        result
    }

    fn tally(&self, phase: &'static str, time: Duration, synthesis: &Synthesis) {
        let mut progress = self.progress();
        *progress.phases.entry(phase).or_default() += time;
        progress.gates = progress.gates.max(synthesis.system.circuit.size());
    }

    /// Keeps a verdict, to be reported if the command is stopped.
    pub fn keep(&self, field: &'static str, line: String, json: Value) {
        self.progress().verdicts.push((field, line, json));
    }

    /// Closes the logs that are still open. Nothing is printed on standard output.
    pub fn abandon(&self, error: &Error) {
        let end = End { status: Status::Incomplete, horizon: None, reason: Some(error.message().to_owned()) };
        self.progress()
            .jobs
            .iter_mut()
            .filter_map(|job| job.log.as_mut())
            .for_each(|log| log.finish(end.clone()));
    }

    /// What was settled when the work was stopped.
    pub fn stop(&self, error: &Error) -> Answer {
        let (mut page, progress) = (self.page(), self.progress());
        let jobs = progress.jobs.iter().sorted_by_key(|job| job.model.agents).collect_vec();
        for job in &jobs {
            page.gap();
            page.toned(Tone::Strong, job.model.title());
            page.line(if job.settled.is_empty() {
                "Incomplete: no test is settled."
            } else {
                "Incomplete. These are proved exact, at the times given:"
            });
            page.predicates(&job.settled);
            job.log
                .iter()
                .for_each(|log| page.line(format!("To go on: kbp-synth --resume {}", log.path.display())));
        }
        let (log, tests) = jobs
            .last()
            .map(|job| (job.log.as_ref().map(|log| log.path.display().to_string()), &job.settled[..]))
            .unwrap_or_default();
        let mut fields = json!({"status": "incomplete", "reason": error.message(), "log": log, "tests": tests, "claims": [], "specs": [], "goals": []});
        for (field, line, verdict) in &progress.verdicts {
            page.line(format!("  {line}"));
            fields[field].as_array_mut().into_iter().for_each(|verdicts| verdicts.push(verdict.clone()));
        }
        let json =
            jobs.last().map_or(fields.clone(), |job| json::about(&job.model, job.model.horizon, fields));
        Answer { exit: Exit::Stopped, ..Answer::new(page, json) }
    }

    /// The figures for `--stats`, as text and as JSON.
    pub fn stats(&self) -> (String, Value) {
        let (progress, peak, calls) = (self.progress(), peak_memory_kb(), self.effort.calls());
        let (total, solving) = (self.started.elapsed().as_secs_f64(), self.effort.time().as_secs_f64());
        let phases: IndexMap<_, _> =
            progress.phases.iter().map(|(phase, time)| (phase, time.as_secs_f64())).collect();
        let mut page = Page::new(false);
        // A synthesis that was stopped has not told its size.
        let gates = Some(progress.gates).filter(|&gates| gates > 0);
        page.line(format!("SAT calls: {calls}"));
        gates.iter().for_each(|gates| page.line(format!("gates: {gates}")));
        peak.iter().for_each(|peak| page.line(format!("peak memory: {} MB", peak / 1000)));
        page.line(format!("time: {total:.3} s, with {solving:.3} s in the solver"));
        phases.iter().for_each(|(phase, time)| page.line(format!("  {time:>8.3} s  {phase}")));
        let json = json!({
            "sat_calls": calls, "gates": gates, "peak_memory_kb": peak,
            "seconds": total, "solver_seconds": solving, "phases": phases,
        });
        (page.text, json)
    }
}

/// Where the system tells it.
fn peak_memory_kb() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.split_whitespace().next()?.parse().ok()
}

impl Recorder<'_> {
    /// Ends the log, and says where it is.
    pub fn finish(self, end: End) -> Option<PathBuf> {
        let mut progress = self.session.progress();
        let log = progress.jobs[self.job].log.as_mut()?;
        log.finish(end);
        Some(log.path.clone())
    }
}

impl Journal for Recorder<'_> {
    fn wants_steps(&self) -> bool {
        self.has_log || tracing::enabled!(tracing::Level::DEBUG)
    }

    fn record(&mut self, entry: Entry) {
        let mut progress = self.session.progress();
        let job = &mut progress.jobs[self.job];
        job.log.iter_mut().for_each(|log| log.append(&entry));
        match entry {
            Entry::Settled(settled) => {
                let (model, at) = (&self.checked.model, settled.at);
                let is_same = |r: &&mut TestResult| {
                    (&r.agent, &r.label, &r.predicate) == (&at.agent, &at.test, &settled.predicate)
                };
                if let Some(earlier) = job.settled.iter_mut().find(is_same) {
                    earlier.times.extend(Some(at.time).filter(|time| earlier.times.last() != Some(time)));
                    earlier.iterations += settled.steps + 1;
                    return;
                }
                let test = model.tests.iter().find(|test| {
                    test.label == at.test && at.agent.split('[').next() == Some(&model[test.agent].name)
                });
                let (formula, iterations) =
                    (test.map(|test| test.span.text()).unwrap_or_default(), settled.steps + 1);
                job.settled.push(TestResult {
                    agent: at.agent,
                    label: at.test,
                    times: vec![at.time],
                    formula,
                    predicate: settled.predicate,
                    iterations,
                });
            }
            Entry::Result(result) => {
                if !std::mem::replace(&mut job.has_results, true) {
                    job.settled.clear();
                }
                job.settled.push(result);
            }
            _ => {}
        }
    }

    fn working_on(&mut self, what: &str) {
        self.session.set_activity(Some(what));
    }
}
