//! The main job: find each test's predicate, from nothing, from guesses or from a log that was cut
//! short, and compare the result with claims. A history that it finishes ends with [`Entry::End`].

use std::sync::Arc;

use itertools::Itertools;

use super::advice::Advice;
use super::clockless::has_scheduled_clocks;
use super::endless;
use super::guesses::Guesses;
use super::job::{About, Job};
use super::resume::Continuation;
use super::verify::verdict;
use crate::analysis::resume_plan;
use crate::base::error::Result;
use crate::language::checker::Checked;
use crate::records::{End, Entry, Judgement, Log, ModelRecord, TestResult};
use crate::synthesis::{Journal, Lasting, Plan, Rule, Synthesis};

/// What to start from, and what to compare with. By default, nothing.
#[derive(Clone, Default)]
pub struct SynthesisRequest {
    /// Guesses to repair.
    pub starts: Guesses,
    /// A log to go on from, at the instance that it is of.
    pub earlier: Option<Log>,
    /// Predicates to judge afterwards.
    pub claims: Guesses,
    /// Whether the result is to hold the log, besides what the observer makes of it.
    pub keeps_log: bool,
}

impl SynthesisRequest {
    /// The earlier log, unless it is of another instance of the same sweep.
    fn earlier_at(&self, checked: &Checked) -> Option<&Log> {
        self.earlier
            .as_ref()
            .filter(|log| log.model.is_set_as(&checked.model))
    }
}

/// One instance, synthesised and compared.
pub struct Synthesised {
    pub about: About,
    pub tests: Vec<TestResult>,
    pub claims: Vec<Judgement>,
    /// Whether the verdict on some claim reaches only to the horizon, though the predicates reach further.
    pub claims_are_bounded: bool,
    /// The predicates that were exact up to an earlier horizon, and were refuted later and repaired.
    pub overturned: Vec<Judgement>,
    /// Why the predicates are not proved for all time, if that is known.
    pub later_flaw: Option<String>,
    /// Where `--given` would shorten a predicate. It is looked for only if there is one instance.
    pub advice: Vec<Advice>,
    /// Whether the environment schedules agents that have a clock, and the predicates make use of it.
    pub counts_ticks: bool,
    /// The refinement steps that this job took.
    pub steps: usize,
    /// Its history is empty unless the request kept it.
    pub log: Log,
}

/// Finds and proves a predicate for every test. The synthesis is there for further questions.
pub fn synthesise(
    job: &Job,
    checked: &Arc<Checked>,
    request: &SynthesisRequest,
) -> Result<(Synthesised, Synthesis)> {
    let (result, synthesis, mut history) = synthesise_into(job, checked, request, None)?;
    history.record(Entry::End(End::exact(synthesis.horizon)));
    let log = history.into_log(checked);
    Ok((Synthesised { log, ..result }, synthesis))
}

/// As [`synthesise`], with a history that begins with `opening` and has not ended. The result holds none of it.
pub(super) fn synthesise_into<'a>(
    job: &'a Job,
    checked: &Arc<Checked>,
    request: &SynthesisRequest,
    opening: Option<Entry>,
) -> Result<(Synthesised, Synthesis, History<'a>)> {
    // Bad guesses, terms and claims are refused before the observer opens a log.
    checked.model.require_closed()?;
    let plan = plan(job, checked, request)?;
    plan.search.hints(checked)?;
    let claims = request.claims.rules(checked)?;

    let mut history = History::begin(job, checked, request);
    opening.into_iter().for_each(|entry| history.record(entry));
    let mut journal = Continuation::new(&mut history, request.earlier_at(checked));
    let plan = Plan {
        tries_all_time: true,
        ..plan
    }
    .reaching(&claims);
    let mut synthesis = job.follow(checked, plan, &mut journal)?;
    let about = endless::about(&mut synthesis, None)?;
    let mut judgements = Vec::new();
    for claim in &claims {
        let judgement = job.phase("judging claims", &mut synthesis, |synthesis| {
            verdict(synthesis, claim)
        })?;
        // A log keeps only the times at which a claim was judged, so one with none could not be checked.
        if !judgement.times.is_empty() {
            journal.record(Entry::Claim(judgement.clone()));
        }
        judgements.push(judgement);
    }

    let result = Synthesised {
        about,
        tests: synthesis.results(),
        claims: judgements,
        claims_are_bounded: synthesis.shortfall.is_some(),
        overturned: synthesis.overturned.clone(),
        later_flaw: if let Lasting::Unproved(flaw) = &synthesis.lasting {
            Some(flaw.clone())
        } else {
            None
        },
        advice: Vec::new(),
        counts_ticks: has_scheduled_clocks(&checked.model) && depends_on_time(&synthesis),
        steps: synthesis.steps(),
        log: Log::new(ModelRecord::of(&checked.model), Vec::new()),
    };
    Ok((result, synthesis, history))
}

fn depends_on_time(synthesis: &Synthesis) -> bool {
    let rules = &synthesis.rules;
    let is_timed = |rule: &Rule| rule.predicate.counts_ticks() || rule.predicate.has_track();
    rules.iter().any(is_timed)
        || !rules
            .iter()
            .map(|rule| (rule.test, rule.member))
            .all_unique()
}

/// How a request is carried out at one instance.
pub(super) fn plan(job: &Job, checked: &Checked, request: &SynthesisRequest) -> Result<Plan> {
    let mut starts = request.starts.at_most_one_each(checked)?;
    for start in &mut starts {
        start.name = format!("the guess `{}`", start.name);
    }
    let earlier = request
        .earlier_at(checked)
        .map(|log| resume_plan(checked, log))
        .unwrap_or_default();
    Ok(Plan {
        starts: [earlier.starts, starts].concat(),
        proposals: earlier.proposals,
        ..job.plan()
    })
}

/// Passes the history to the observer, and may keep a copy.
pub(super) struct History<'a> {
    observer: Box<dyn Journal + 'a>,
    kept: Option<Vec<Entry>>,
}

impl<'a> History<'a> {
    /// Tells the observer that the synthesis of this instance begins.
    pub fn begin(job: &'a Job, checked: &Arc<Checked>, request: &SynthesisRequest) -> History<'a> {
        History {
            observer: job.observer.begin(checked),
            kept: request.keeps_log.then(Vec::new),
        }
    }

    /// The log, whose history is empty unless the request kept it.
    pub fn into_log(self, checked: &Checked) -> Log {
        Log::new(
            ModelRecord::of(&checked.model),
            self.kept.unwrap_or_default(),
        )
    }
}

impl Journal for History<'_> {
    fn wants_steps(&self) -> bool {
        self.kept.is_some() || self.observer.wants_steps()
    }

    fn record(&mut self, entry: Entry) {
        if let Some(kept) = &mut self.kept {
            kept.push(entry.clone());
        }
        self.observer.record(entry);
    }

    fn working_on(&mut self, what: &str) {
        self.observer.working_on(what);
    }

    fn set_catching_up(&mut self, is_catching_up: bool) {
        self.observer.set_catching_up(is_catching_up);
    }
}
