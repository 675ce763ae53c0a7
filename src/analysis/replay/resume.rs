//! Reads the predicates of a log as guesses for a new synthesis.

use crate::base::error::Result;
use crate::language::checker::Checked;
use crate::records::{At, Entry, Guess, Log, TestResult};
use crate::synthesis::{Plan, Rule};

/// A predicate as a log gives it.
pub struct Logged<'a> {
    pub name: &'a str,
    pub agent: &'a str,
    pub label: &'a str,
    /// Empty for all times.
    pub times: &'a [u32],
    pub predicate: &'a str,
}

impl<'a> Logged<'a> {
    /// A final predicate. That of a test which no run reaches is read as `false`.
    pub fn of_result(result: &'a TestResult) -> Logged<'a> {
        let TestResult {
            agent,
            label,
            times,
            ..
        } = result;
        let predicate = if result.is_unreachable() {
            "false"
        } else {
            &result.predicate
        };
        Logged {
            name: "",
            agent,
            label,
            times,
            predicate,
        }
    }

    pub fn rule(&self, checked: &Checked) -> Result<Rule> {
        let guess = Guess {
            name: self.name.into(),
            agent: Some(self.agent.into()),
            test: self.label.into(),
            predicate: self.predicate.into(),
            times: self.times.into(),
            ..Guess::default()
        };
        Rule::of(checked, &guess, "the log")
    }
}

/// A predicate that cannot be read is no use as a guess, and is left out.
fn guess_at(checked: &Checked, at: &At, predicate: &str) -> Option<Rule> {
    let logged = Logged {
        name: Plan::RESUMED,
        agent: &at.agent,
        label: &at.test,
        times: &[at.time],
        predicate,
    };
    logged.rule(checked).ok()
}

/// Proposes what the log had settled, and goes on from its last candidate where it stopped in mid-test.
pub fn resume_plan(checked: &Checked, log: &Log) -> Plan {
    let settled = log.history.iter().filter_map(|entry| match entry {
        Entry::Settled(settled) => guess_at(checked, &settled.at, &settled.predicate),
        _ => None,
    });
    let unfinished = match log
        .history
        .iter()
        .rfind(|entry| !matches!(entry, Entry::End(_)))
    {
        Some(Entry::Step(step)) => guess_at(checked, &step.at, &step.next),
        _ => None,
    };
    Plan {
        proposals: settled.collect(),
        starts: unfinished.into_iter().collect(),
        ..Plan::default()
    }
}
