//! Synthesis for every number of agents.
//!
//! One size is synthesised as usual, and has its history logged. The predicates for all sizes are
//! then proved from their text alone, just as a replay proves them.

use std::sync::Arc;

use itertools::Itertools;

use super::attempt::{Attempt, ForAll, conclude, on_diagrams, refused, require_a_size};
use crate::base::error::{Error, Result};
use crate::base::tuning::sizes::LOGGED_UP_TO;
use crate::jobs::job::Job;
use crate::jobs::resume::Continuation;
use crate::jobs::synthesise::{History, SynthesisRequest, plan};
use crate::language::checker::{Checked, Settings};
use crate::proofs::sizes::{ClaimForecast, Covered, Fragment, Questions, predicates};
use crate::records::{
    AllSizes, AllSizesRequest, End, Entry, Guess, Judgement, Log, ModelRecord, TestResult, Verdict,
};
use crate::synthesis::{Journal, Synthesis};

/// Every size, synthesised and compared.
pub struct SynthesisedForAll {
    /// Its claims are those of the request.
    pub for_all: ForAll,
    /// The predicates, as the log holds them.
    pub record: AllSizes,
    /// The names of the claims that are outside the fragment.
    pub unjudged: Vec<String>,
    /// The instance whose history was told to the observer.
    pub logged: Arc<Checked>,
    /// Its history is empty unless the request kept it.
    pub log: Log,
}

/// Finds and proves a predicate for every test. `prepare` is told of the instance that will have a history.
pub fn synthesise(
    job: &Job,
    checked: &Arc<Checked>,
    request: &SynthesisRequest,
    prepare: impl FnOnce(&Arc<Checked>),
) -> Result<Attempt<SynthesisedForAll>> {
    let own = require_a_size(checked)?;
    // Mistakes in the claims are told as they are at one size.
    request.claims.rules(checked)?;
    let mut fragment = match on_diagrams(job, || Fragment::recognise(checked, &[], &job.effort)) {
        Ok(fragment) => fragment,
        Err(refusal) => return refused(job, checked, &[], refusal).map(Err),
    };
    let small = fragment.allowed().up_to(own.min(LOGGED_UP_TO)).next_back();
    let logged = fragment.instance(small.or(fragment.allowed().first()).unwrap_or(own))?;
    if let Some(log) = request
        .earlier
        .as_ref()
        .filter(|log| !log.model.is_set_as(&logged.model))
    {
        return Err(Error::input(format!(
            "the log is not where this work starts from ({})",
            log.model.title()
        ))
        .help("give `--resume` alone: it takes the model from the log"));
    }
    let plan = plan(job, &logged, request)?;
    prepare(&logged);

    let mut log = History::begin(job, &logged, request);
    let Settings {
        horizon, all_time, ..
    } = checked.settings;
    log.record(Entry::ForAllSizes(AllSizesRequest {
        derived: fragment.derived_params(),
        horizon,
        all_time,
    }));
    let mut journal = Continuation::new(&mut log, request.earlier.as_ref());
    checked.model.require_clock("`--agents all`")?;
    let mut first = job.follow(&logged, plan, &mut journal)?;
    let outcome = generalise(job, request, &mut fragment, &mut first)?;
    if let Ok(result) = &outcome {
        journal.record(Entry::AllSizes(result.record.clone()));
    }
    journal.record(Entry::End(End::exact(first.horizon)));
    match outcome {
        Ok(result) => Ok(Ok(SynthesisedForAll {
            log: log.into_log(&logged),
            ..result
        })),
        Err(refusal) => refused(job, checked, &[], refusal).map(Err),
    }
}

/// Goes from the predicates of one size to those of all, and judges the request's claims.
fn generalise(
    job: &Job,
    request: &SynthesisRequest,
    searched: &mut Fragment,
    first: &mut Synthesis,
) -> Result<Covered<SynthesisedForAll>> {
    let found = on_diagrams(job, || predicates::find(searched, first, &job.plan()))?;
    // Candidates that were dropped have left their kinds in the diagrams, and would raise the cutoff.
    let ask_afresh = |guesses: Vec<Guess>| {
        let mut fragment = searched.afresh()?;
        ask_about(&mut fragment, &guesses).map(|claims| (fragment, claims))
    };
    let (mut fragment, mut claims) = match on_diagrams(job, || found.and_then(ask_afresh)) {
        Ok(asked) => asked,
        Err(refusal) => return Ok(Err(refusal)),
    };
    if let Some(wrong) = claims
        .iter()
        .find(|claim| claim.judgement.verdict != Verdict::Equivalent)
    {
        return Err(Error::internal(format!(
            "`{}` is not exact as printed",
            wrong.judgement.predicate
        )));
    }
    let iterations = |test| {
        first
            .results_of(test)
            .iter()
            .map(|result| result.iterations)
            .sum()
    };
    let tests = first
        .model()
        .test_ids()
        .zip(&claims)
        .map(|(test, claim)| result_of(&claim.judgement, iterations(test), fragment.rests()));
    let tests = tests.collect_vec();
    let mut unjudged = Vec::new();
    for claim in request.claims.all() {
        let asked = on_diagrams(job, || fragment.ask_claim(&claim));
        match job
            .effort
            .optional(asked.map_err(|refusal| refusal.reason))?
        {
            Some(forecast) => claims.extend(forecast),
            None => unjudged.push(claim.name),
        }
    }
    let mut for_all = match conclude(
        job,
        &mut fragment,
        &Questions {
            claims,
            ..Questions::default()
        },
    )? {
        Ok(for_all) => for_all,
        Err(refusal) => return Ok(Err(refusal)),
    };
    for_all.proof.claims.drain(..tests.len());
    let record = AllSizes {
        derived: fragment.derived_params(),
        cutoff: fragment.cutoff(),
        at_rest: fragment.rests(),
        tests,
    };
    let log = Log::new(ModelRecord::of(&first.checked.model), Vec::new());
    Ok(Ok(SynthesisedForAll {
        for_all,
        record,
        unjudged,
        logged: first.checked.clone(),
        log,
    }))
}

/// What the diagrams say of each guess that is made for some size.
pub(super) fn ask_about(fragment: &mut Fragment, guesses: &[Guess]) -> Covered<Vec<ClaimForecast>> {
    guesses
        .iter()
        .map(|guess| fragment.ask_claim(guess))
        .flatten_ok()
        .collect()
}

/// A predicate that has been judged exact, as a result.
pub(super) fn result_of(judgement: &Judgement, iterations: usize, rests: bool) -> TestResult {
    let unreached = TestResult::unreached(
        &judgement.agent,
        &judgement.label,
        judgement.formula.clone(),
    );
    match judgement.times[..] {
        [] => TestResult {
            and_later: rests,
            ..unreached
        },
        _ => TestResult {
            times: judgement.times.clone(),
            predicate: judgement.predicate.clone(),
            iterations,
            ..unreached
        },
    }
}
