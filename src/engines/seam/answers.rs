//! What the program does at each settled site, and the runs that follow from that.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;

use super::exact::Exact;
use super::target::ChoiceTrace;
use crate::base::error::{Error, Result, Span};
use crate::language::model::{Expr, Model, Site, TestId, Time};
use crate::records;
use crate::reference::Run;

/// A test settled at a site that some run reaches.
#[derive(Clone, Debug)]
pub struct SiteAnswer {
    pub exact: Exact,
    /// A guess that the program runs with in place of the test, right or wrong.
    pub installed: Option<Arc<Expr>>,
}

impl SiteAnswer {
    /// The predicate that the program acts on.
    pub fn used(&self) -> &Expr {
        self.installed.as_ref().unwrap_or(self.exact.predicate())
    }

    /// Whether there is no predicate to evaluate, so that a choice trace must give the test's value.
    pub fn needs_trace(&self) -> bool {
        self.installed.is_none() && self.exact.is_by_definition()
    }
}

/// A run on which a value or an index leaves its range, or two writes conflict.
pub struct ViolatingRun {
    pub run: ChoiceTrace,
    /// The tick, or `None` while the initial state is built.
    pub tick: Option<Time>,
    pub span: Span,
    pub cause: &'static str,
    /// In a program, where the reference can say more of it, and not in a formula.
    pub in_program: bool,
}

/// The answer at every site that some run reaches, up to the time that is settled.
#[derive(Debug, Default)]
pub struct Answers(BTreeMap<Site, SiteAnswer>);

impl Answers {
    pub(in crate::engines) fn insert(&mut self, site: Site, answer: SiteAnswer) {
        self.0.insert(site, answer);
    }

    pub(in crate::engines) fn extend(&mut self, other: &Answers) {
        self.0.extend(other.0.clone());
    }

    pub fn get(&self, site: &Site) -> Option<&SiteAnswer> {
        self.0.get(site)
    }

    /// In order of time.
    pub fn sites(&self) -> impl Iterator<Item = &Site> {
        self.0.keys()
    }

    /// The sites of one test, in order of time.
    pub fn sites_of(&self, test: TestId) -> impl Iterator<Item = &Site> {
        Site::of_test(&self.0, test).map(|(site, _)| site)
    }

    /// The run that a choice trace stands for, up to `last`, as the reference makes it.
    pub fn follow(&self, model: &Model, trace: &ChoiceTrace, last: Time) -> Result<Run> {
        let used = |site: &Site| {
            let answer = self.get(&model.serving_site(site))?;
            Some(if answer.needs_trace() {
                trace.test(site)
            } else {
                answer.used()
            })
        };
        let run = Run::follow(model, &used, last, |pick| trace.value(model, pick));
        if !run.is_initial(model) {
            return Err(Error::internal(
                "a counterexample does not start in an initial state",
            ));
        }
        Ok(run)
    }

    /// The error that tells the user of a violation, with its run.
    pub fn report(&self, model: &Model, violation: &ViolatingRun) -> Error {
        let run = match self.follow(
            model,
            &violation.run,
            violation.tick.map_or(Time(0), Time::next),
        ) {
            Ok(run) => run,
            Err(error) => return error,
        };
        let seen = run.violation();
        let (span, cause) = match seen {
            Some(seen) if violation.in_program => (&seen.span, seen.cause.as_str()),
            _ => (&violation.span, violation.cause),
        };
        let when = violation
            .tick
            .map_or("at the start".to_owned(), |time| format!("at time {time}"));
        let error = span.error(format!("{when}, {cause}"));
        let described =
            records::describe_run(model, &run, violation.tick.unwrap_or_default(), None);
        let timeline = described
            .timeline()
            .iter()
            .map(|line| format!("  {line}\n"))
            .join("");
        if timeline.is_empty() {
            error
        } else {
            error.followed_by(format!("on this run:\n{timeline}"))
        }
    }
}
