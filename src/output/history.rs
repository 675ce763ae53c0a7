//! Tells a log as a story: each candidate, the run that refuted it, and what changed.

use itertools::Itertools;

use super::layout::{Page, Tone, counted};
use super::results::mismatch;
use crate::records::{At, Direction, Entry, Log, Settled, Status, Step};

/// Which part of a history to tell.
#[derive(Default)]
pub struct Filter {
    /// A label, with or without its indices, and optionally `agent.` before it.
    pub test: Option<String>,
    pub time: Option<u32>,
    pub step: Option<usize>,
}

impl Filter {
    pub fn is_open(&self) -> bool {
        self.test.is_none() && self.time.is_none() && self.step.is_none()
    }

    fn admits_site(&self, at: &At) -> bool {
        let is_named = |written: &str, full: &str| written == full || Some(written) == full.split('[').next();
        let is_test = self.test.as_deref().is_none_or(|test| match test.split_once('.') {
            Some((agent, label)) => is_named(agent, &at.agent) && is_named(label, &at.test),
            None => is_named(test, &at.test),
        });
        is_test && self.time.is_none_or(|time| time == at.time)
    }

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
    pub fn history(&mut self, log: &Log, filter: &Filter) {
        self.toned(Tone::Strong, log.model.title());
        let mut last: Option<&Step> = None;
        for entry in log.history.iter().filter(|entry| filter.admits(entry)) {
            let (Entry::Step(Step { at, .. }) | Entry::Settled(Settled { at, .. })) = entry else { continue };
            if last.is_none_or(|last| last.at != *at) {
                last = None;
                let is_its = |result: &&crate::records::TestResult| {
                    result.label == at.test && result.agent.split('[').next() == at.agent.split('[').next()
                };
                let formula = log.results().find(is_its).map(|result| format!(": {}", result.formula));
                self.gap();
                self.line(format!("{}{}", self.paint(Tone::Strong, at), formula.unwrap_or_default()));
            }
            match entry {
                Entry::Step(step) => self.step(last.insert(step)),
                Entry::Settled(settled) => self.settled(settled, last.take()),
                _ => {}
            }
        }
        if filter.is_open() {
            self.conclusion(log);
        }
    }

    fn step(&mut self, step: &Step) {
        self.hang(&format!("  Step {}. Try ", step.step), &self.paint(Tone::Strong, &step.candidate));
        self.line(format!("    On this run {}:", mismatch(step.direction, "the candidate")));
        self.counterexample(&step.counterexample, Some(&step.at.agent));
        let verb = if step.direction == Direction::Weaken { "Weaken" } else { "Strengthen" };
        self.hang(&format!("    {verb} it to "), &step.next);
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
        self.hang(
            &format!("  {}: ", self.paint(Tone::Good, how)),
            &self.paint(Tone::Strong, &settled.predicate),
        );
    }

    fn conclusion(&mut self, log: &Log) {
        let results = log.results().cloned().collect_vec();
        let claims = log
            .history
            .iter()
            .filter_map(|e| if let Entry::Claim(claim) = e { Some(claim.clone()) } else { None })
            .collect_vec();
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
            Some(end) => self.line(format!(
                "Incomplete: {}. `--resume` goes on from here.",
                end.reason.as_deref().unwrap_or("stopped")
            )),
            None => self.line("The log was cut short here. `--resume` goes on from its last whole step."),
        }
    }
}
