//! Tells a log as a story: each candidate, the run that refuted it, and what changed.

use itertools::Itertools;

use super::layout::{Page, Tone};
use super::wording::{counted, mismatch};
use crate::records::{At, Direction, Entry, Indexed, Log, Settled, Status, Step};

/// Which part of a history to tell.
#[derive(Default)]
pub struct Filter {
    /// A label, with or without its indices, and optionally `agent.` before it.
    pub test: Option<String>,
    /// The time of the sites to tell.
    pub time: Option<u32>,
    /// The number of a step, counted from 1 at each site.
    pub step: Option<usize>,
}

impl Filter {
    /// Whether it lets the whole history through.
    pub fn is_open(&self) -> bool {
        self.test.is_none() && self.time.is_none() && self.step.is_none()
    }

    fn admits_site(&self, at: &At) -> bool {
        let covers = |written, name| Indexed::parse(written).covers(Indexed::parse(name));
        let is_test = self.test.as_deref().is_none_or(|test| match test.split_once('.') {
            Some((agent, label)) => covers(agent, &at.agent) && covers(label, &at.test),
            None => covers(test, &at.test),
        });
        is_test && self.time.is_none_or(|time| time == at.time)
    }

    /// Whether `entry` is to be told.
    pub fn admits(&self, entry: &Entry) -> bool {
        match entry {
            Entry::Step(step) => {
                self.admits_site(&step.at) && self.step.is_none_or(|number| number == step.step)
            }
            Entry::Settled(settled) => self.admits_site(&settled.at) && self.step.is_none(),
            _ => self.is_open(),
        }
    }
}

impl Page {
    /// The steps that `filter` admits, site by site, and for a whole history its results too.
    pub fn history(&mut self, log: &Log, filter: &Filter) {
        self.toned(Tone::Strong, log.model.title());
        // The latest step at the site that is being told.
        let mut last: Option<&Step> = None;
        for entry in log.history.iter().filter(|entry| filter.admits(entry)) {
            let (Entry::Step(Step { at, .. }) | Entry::Settled(Settled { at, .. })) = entry else { continue };
            if last.is_none_or(|last| last.at != *at) {
                last = None;
                self.site_heading(log, at);
            }
            match entry {
                Entry::Step(step) => {
                    self.step(step);
                    last = Some(step);
                }
                Entry::Settled(settled) => self.settled(settled, last.take()),
                _ => {}
            }
        }
        if filter.is_open() {
            self.conclusion(log);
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

    fn step(&mut self, step: &Step) {
        self.formula(&format!("  Step {}. Try ", step.step), Tone::Strong, &step.candidate);
        self.line(format!("    On this run {}:", mismatch(step.direction, "the candidate")));
        self.counterexample(&step.counterexample, Some(&step.at.agent));
        let verb = if step.direction == Direction::Weaken { "Weaken" } else { "Strengthen" };
        self.formula(&format!("    {verb} it to "), Tone::Plain, &step.next);
    }

    fn settled(&mut self, settled: &Settled, last: Option<&Step>) {
        let mut how = match (settled.steps, &settled.started_from) {
            (0, Some(origin)) => format!("Exact at once, as {origin}"),
            (0, None) => "Exact at once".to_owned(),
            (steps, Some(origin)) => format!("Exact after {} from {origin}", counted(steps, "step")),
            (steps, None) => format!("Exact after {}", counted(steps, "step")),
        };
        if last.is_some_and(|last| last.next != settled.predicate) {
            how += ", and shortened";
        }
        let lead = format!("  {}: ", self.paint(Tone::Good, how));
        self.formula(&lead, Tone::Strong, &settled.predicate);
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
        match log.end() {
            Some(end) if end.status == Status::Exact => {
                self.line(format!("Exact at this size, up to time {}.", end.horizon.unwrap_or(0)))
            }
            Some(end) => {
                let reason = end.reason.as_deref().unwrap_or("stopped");
                self.line(format!("Incomplete: {reason}. `--resume` goes on from here."))
            }
            None => self.line("The log was cut short here. `--resume` goes on from its last whole step."),
        }
    }
}
