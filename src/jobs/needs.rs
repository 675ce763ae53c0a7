//! `needs`: the least sets of variables for each test, at one instance or at each of a sweep, and again from a log.

use std::sync::Arc;

use itertools::Itertools;

use super::endless;
use super::job::{About, Job};
use super::sweep;
use crate::analysis::{Audit, find_needs, minimal_hitting_sets, replay_needs};
use crate::base::error::{Error, Result, Stop};
use crate::base::limits;
use crate::engines::choice::Preference;
use crate::language::checker::Checked;
use crate::language::model::Time;
use crate::proofs::time::prove_if_at_rest;
use crate::records::{Asked, End, Entry, Exhibit, Finding, Log, Needs, Question, Ruling};
use crate::synthesis::{Plan, Reach, Silent, synthesise};

/// The answer at one instance.
pub struct Needed {
    pub about: About,
    /// One for each test, or for those that were done when a limit came.
    pub tests: Vec<TestNeeds>,
    /// The limit that stopped the work, if one did.
    pub stopped_by: Option<Error>,
}

/// The answer for one test.
pub struct TestNeeds {
    pub needs: Needs,
    /// Two runs for each least set of variables that every answer must meet.
    pub reasons: Vec<Exhibit>,
}

/// The answers of a sweep.
pub struct NeededAtEach {
    pub each: Vec<Needed>,
    /// For each test, the least sets that are enough at every instance. There are none if a limit came.
    pub shared: Vec<Needs>,
}

/// Asks at one instance. A limit on the sets is no error, so that a sweep goes on past it.
pub fn needs(job: &Job, checked: &Arc<Checked>, budget: usize) -> Result<Needed> {
    let model = &checked.model;
    model.require_closed()?;
    model.require_clock("`needs`")?;
    if model.tests.is_empty() {
        return Err(Error::input("the model has no test"));
    }
    let mut journal = job.observer.begin(checked);
    journal.record(Entry::Question(Question::new(Asked::Needs)));
    journal.working_on("the runs");
    let mut synthesis = synthesise(checked, job.plan_for_questions(Vec::new()), &mut Silent)?;
    let mut tests = Vec::new();
    let mut stopped_by = None;
    for test in model.test_ids() {
        let mut reasons = Vec::new();
        let found = job.phase("looking for the least sets", &mut synthesis, |synthesis| {
            find_needs(synthesis, test, budget, &mut |attempt| {
                reasons.extend(attempt.runs.iter().cloned());
                journal.record(Entry::Attempt(attempt));
            })
        });
        match found {
            Ok(needs) => tests.push(TestNeeds { needs, reasons }),
            Err(error) if error.stop() == Some(Stop::Limit) => {
                stopped_by = Some(error);
                break;
            }
            Err(error) => return Err(error),
        }
    }
    let rests = prove_if_at_rest(&mut synthesis)?;
    let mut about = endless::about(&mut synthesis, None)?;
    if !rests {
        about.fall_short("`needs` looks past the horizon only where the runs are at rest");
    }
    match &stopped_by {
        Some(error) => journal.record(Entry::End(End::incomplete(error.message()))),
        None => {
            journal.record(Entry::Finding(Finding {
                needs: tests.iter().map(|test| test.needs.clone()).collect(),
                ..Finding::new(Ruling::Minimal, about.horizon.0)
            }));
            journal.record(Entry::End(End::exact(about.horizon)));
        }
    }
    Ok(Needed {
        about,
        tests,
        stopped_by,
    })
}

/// Asks at each instance.
pub fn at_each(job: &Job, instances: &[Arc<Checked>], budget: usize) -> Result<NeededAtEach> {
    sweep::check_alike(instances)?;
    let each = sweep::at_each(job, instances, |checked| needs(job, checked, budget))?;
    let mut shared = Vec::new();
    let is_whole = each.iter().all(|one| one.stopped_by.is_none());
    for position in (0..each[0].tests.len()).filter(|_| is_whole) {
        let own = || each.iter().map(|one| &one.tests[position]);
        let differences = own()
            .flat_map(|test| &test.reasons)
            .map(|reason| &reason.told_apart_by);
        let needs = minimal_hitting_sets(differences, budget)?;
        let unneeded = own().flat_map(|test| &test.needs.unneeded);
        let unneeded = unneeded.filter(|name| !needs.iter().flatten().contains(name));
        shared.push(Needs {
            times: own()
                .flat_map(|test| test.needs.times.clone())
                .sorted()
                .dedup()
                .collect(),
            unneeded: unneeded.sorted().dedup().cloned().collect(),
            needs,
            ..each[0].tests[position].needs.clone()
        });
    }
    Ok(NeededAtEach { each, shared })
}

/// Checks the log of `needs`.
pub fn replay(job: &Job, checked: &Arc<Checked>, log: &Log, certify: bool) -> Result<Audit> {
    let mut plan = Plan {
        spares_predicates: false,
        ..job.plan_for_questions(Vec::new())
    };
    if let Some(finding) = log.finding() {
        plan.reach = Reach::Exactly(Time(finding.horizon.min(limits::HORIZON)));
    }
    if certify && plan.engine == Preference::Quickest {
        plan.engine = Preference::PROOFS;
    }
    let mut audit = replay_needs(&mut synthesise(checked, plan, &mut Silent)?, log, certify)?;
    if !log.model.is_set_as(&checked.model) || log.question() != Some(&Question::new(Asked::Needs))
    {
        audit.problems.push(
            "the question, or the model's name, size, parameters or horizon, is misreported"
                .to_owned(),
        );
    }
    Ok(audit)
}
