//! Tells a log as a story: each candidate, the run that refuted it, and what changed.

use itertools::Itertools;

use super::layout::{Page, Tone};
use super::rewriting::Rewriting;
use super::wording::{counted, mismatch};
use crate::records::{
    At, Attempt, Direction, Entry, Indexed, Log, Settled, Status, Step, TestResult,
};

/// Which part of a history to tell.
#[derive(Default)]
pub struct StepFilter {
    /// A label, with or without its indices, and optionally `agent.` before it.
    pub test: Option<String>,
    /// The time of the sites to tell.
    pub time: Option<u32>,
    /// The number of a step, counted from 1 at each site.
    pub step: Option<usize>,
}

impl StepFilter {
    /// Whether it lets the whole history through.
    pub fn is_open(&self) -> bool {
        self.test.is_none() && self.time.is_none() && self.step.is_none()
    }

    fn admits_test(&self, tester: &str, test: &str) -> bool {
        let covers = |written, name| Indexed::parse(written).covers(Indexed::parse(name));
        self.test
            .as_deref()
            .is_none_or(|wanted| match wanted.split_once('.') {
                Some((agent, label)) => {
                    (covers(agent, tester) || covers(tester, agent)) && covers(label, test)
                }
                None => covers(wanted, test),
            })
    }

    fn admits_site(&self, at: &At) -> bool {
        self.admits_test(&at.agent, &at.test) && self.time.is_none_or(|time| time == at.time)
    }

    /// The candidates for the answer to a question that are to be told, each with its number.
    pub fn attempts<'a>(&self, log: &'a Log) -> Vec<(usize, &'a Attempt)> {
        let admits = |&(number, attempt): &(usize, &Attempt)| {
            let is_about = |test: &TestResult| {
                self.admits_test(&test.agent, &test.label)
                    && self.time.is_none_or(|time| test.times.contains(&time))
            };
            let is_about_any = self.test.is_none() && self.time.is_none();
            let mut viewers = attempt.runs.iter().flat_map(|exhibit| &exhibit.viewer);
            let is_seen_there = attempt.tests.is_empty() && viewers.any(|at| self.admits_site(at));
            self.step.is_none_or(|step| step == number)
                && (is_about_any || is_seen_there || attempt.tests.iter().any(is_about))
        };
        (1..).zip(log.attempts()).filter(admits).collect()
    }

    /// Whether `entry` is to be told.
    pub fn admits(&self, entry: &Entry) -> bool {
        match entry {
            Entry::Step(step) => {
                self.admits_site(&step.at) && self.step.is_none_or(|number| number == step.step)
            }
            Entry::Settled(settled) => self.admits_site(&settled.at) && self.step.is_none(),
            Entry::GeneralStep(step) => {
                let time = step
                    .refutation
                    .as_ref()
                    .map(|refutation| refutation.at.time);
                self.admits_test(&step.agent, &step.label)
                    && (self.time.is_none() || self.time == time)
                    && self.step.is_none_or(|number| number == step.step)
            }
            Entry::Sooner(_) => self.test.is_none() && self.time.is_none(),
            _ => self.is_open(),
        }
    }
}

impl Page {
    /// The steps that `filter` admits, site by site, and for a whole history its results too.
    pub fn history(&mut self, log: &Log, filter: &StepFilter) {
        if let Some(request) = log.compare_request() {
            return self.comparison(log, request, filter.step);
        }
        self.toned(Tone::Strong, log.model.title());
        // The latest step at the site that is being told.
        let mut last: Option<&Step> = None;
        for entry in log.history.iter().filter(|entry| filter.admits(entry)) {
            let (Entry::Step(Step { at, .. }) | Entry::Settled(Settled { at, .. })) = entry else {
                continue;
            };
            if last.is_none_or(|last| last.at != *at) {
                last = None;
                self.site_heading(log, at);
            }
            match entry {
                Entry::Step(step) => {
                    self.step(step, filter.step.is_some());
                    last = Some(step);
                }
                Entry::Settled(settled) => self.settled(settled, last.take()),
                _ => {}
            }
        }
        if filter.time.is_none() && filter.step.is_none() {
            let is_admitted = |rewriting: &&Rewriting| {
                filter.admits_test(&rewriting.result.agent, &rewriting.result.label)
            };
            Rewriting::all_in(log)
                .iter()
                .filter(is_admitted)
                .for_each(|rewriting| self.rewriting(rewriting));
        }
        for entry in log.history.iter().filter(|entry| filter.admits(entry)) {
            if let Entry::GeneralStep(step) = entry {
                self.general_step(step);
            }
        }
        if filter.is_open() {
            self.conclusion(log);
            log.general_rules()
                .into_iter()
                .for_each(|rules| self.general_rules(rules));
        }
    }

    fn site_heading(&mut self, log: &Log, at: &At) {
        self.gap();
        let site = self.paint(Tone::Strong, at);
        match log.results_for(&at.agent, &at.test).next() {
            Some(result) => self.formula(&format!("{site}: "), Tone::Plain, &result.formula),
            None => self.line(site),
        }
    }

    /// A step that was asked for by its number is told `in_full`, however long its candidates are.
    fn step(&mut self, step: &Step, in_full: bool) {
        let candidate = |page: &mut Page, lead: &str, tone: Tone, text: &str| {
            if in_full {
                page.formula(lead, tone, text);
            } else {
                page.formula_start(lead, tone, text);
            }
        };
        candidate(
            self,
            &format!("  Step {}. Try ", step.step),
            Tone::Strong,
            &step.candidate,
        );
        let when = step
            .counterexample
            .time
            .map(|time| format!(", at time {time},"));
        self.line(format!(
            "    On this run{} {}:",
            when.unwrap_or_default(),
            mismatch(step.direction, "the candidate")
        ));
        self.counterexample(&step.counterexample, Some(&step.at.agent));
        let verb = if step.direction == Direction::Weaken {
            "Weaken"
        } else {
            "Strengthen"
        };
        candidate(self, &format!("    {verb} it to "), Tone::Plain, &step.next);
    }

    fn settled(&mut self, settled: &Settled, last: Option<&Step>) {
        let mut how = match (settled.steps, &settled.started_from) {
            (0, Some(origin)) => format!("Exact at once, as {origin}"),
            (0, None) => "Exact at once".to_owned(),
            (steps, Some(origin)) => {
                format!("Exact after {} from {origin}", counted(steps, "step"))
            }
            (steps, None) => format!("Exact after {}", counted(steps, "step")),
        };
        if last.is_some_and(|last| last.next != settled.predicate) {
            how += ", and shortened";
        }
        let lead = format!("  {}: ", self.paint(Tone::Good, how));
        self.formula_start(&lead, Tone::Strong, &settled.predicate);
    }

    fn rewriting(&mut self, rewriting: &Rewriting) {
        let result = rewriting.result;
        self.gap();
        self.toned(
            Tone::Strong,
            format!(
                "{} of {}, from its sites to its final predicate",
                result.label, result.agent
            ),
        );
        for (when, predicate) in rewriting.before() {
            self.formula_start(&format!("  At {when}: "), Tone::Plain, predicate);
        }
        self.formula_start(
            &format!("  {}: ", self.paint(Tone::Good, rewriting.how())),
            Tone::Strong,
            &result.predicate,
        );
    }

    fn conclusion(&mut self, log: &Log) {
        let results = log.results().cloned().collect_vec();
        let claims = log.judgements().cloned().collect_vec();
        self.gap();
        if !results.is_empty() {
            self.toned(Tone::Strong, "Results");
            self.predicates(&results);
        }
        if !claims.is_empty() {
            self.toned(Tone::Strong, "Claims");
            self.claims_in_brief(&claims);
        }
        self.gap();
        if let Some(count) = log.implementations() {
            self.implementations(count, "");
        }
        match log.end() {
            Some(end) if end.status == Status::NoImplementation => {}
            Some(end) if end.status == Status::Exact && log.all_time().is_some() => {
                self.line("Exact at this size, for all time.")
            }
            Some(end) if end.status == Status::Exact => self.line(format!(
                "Exact at this size, up to time {}.",
                end.horizon.unwrap_or(0)
            )),
            Some(end) => {
                let reason = end.reason.as_deref().unwrap_or("stopped");
                self.line(format!(
                    "Incomplete: {reason}. `--resume` goes on from here."
                ))
            }
            None => self
                .line("The log was cut short here. `--resume` goes on from its last whole step."),
        }
        if let Some(proof) = log.all_sizes() {
            self.gap();
            self.toned(
                Tone::Strong,
                format!(
                    "For every number of agents, with the cutoff {}",
                    proof.cutoff
                ),
            );
            self.predicates(&proof.tests);
        }
    }
}
