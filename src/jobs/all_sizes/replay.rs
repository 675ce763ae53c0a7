//! Checks the proof for all sizes that a log records. Nothing is taken from it but the text of the predicates.

use std::sync::Arc;

use itertools::Itertools;

use super::attempt::{ForAll, conclude, on_diagrams};
use super::predicates::{ask_about, result_of};
use crate::base::error::Result;
use crate::jobs::job::Job;
use crate::language::checker::Checked;
use crate::proofs::sizes::{ClaimForecast, Fragment, Questions};
use crate::records::{AllSizes, Guess, TestResult};

/// Proves a logged result for all sizes again. The inner error says what is wrong with it.
pub fn replay(
    job: &Job,
    logged: &Checked,
    record: &AllSizes,
    certify: bool,
) -> Result<Result<ForAll, String>> {
    let mut settings = logged.settings.clone();
    settings
        .params
        .retain(|name, _| !record.derived.contains(name));
    let checked = match Checked::new(logged.decls.clone(), logged.model.sources.clone(), settings) {
        Ok(checked) => Arc::new(checked),
        Err(error) => return Ok(Err(error.message().to_owned())),
    };
    let named = checked
        .model
        .tests
        .iter()
        .map(|test| (&checked.model[test.agent].name, &test.label));
    if !named.eq(record
        .tests
        .iter()
        .map(|result| (&result.agent, &result.label)))
    {
        return Ok(Err("it has not one result for each test".to_owned()));
    }
    let guesses = record.tests.iter().map(as_guess).collect_vec();
    let asked = on_diagrams(job, || {
        Fragment::asked(&checked, &[], &job.effort, |fragment| {
            ask_about(fragment, &guesses)
        })
    });
    job.effort.check_cancelled()?;
    let (mut fragment, claims) = match asked {
        Ok(asked) => asked,
        Err(refusal) if !refusal.reason.is_recoverable() => return Err(refusal.reason),
        Err(refusal) => return Ok(Err(refusal.reason.message().to_owned())),
    };
    if let Some(problem) = problem(record, logged, &mut fragment, &claims) {
        return Ok(Err(problem));
    }
    let outcome = conclude(
        job,
        &mut fragment,
        &Questions {
            claims,
            certify,
            ..Questions::default()
        },
    )?;
    job.effort.check_cancelled()?;
    Ok(outcome.map_err(|refusal| refusal.reason.message().to_owned()))
}

fn as_guess(result: &TestResult) -> Guess {
    let predicate = if result.is_unreachable() {
        "false"
    } else {
        &result.predicate
    };
    Guess::for_test(&format!("{}.{}", result.agent, result.label), predicate)
}

/// The first thing that the record says and the diagrams do not.
fn problem(
    record: &AllSizes,
    logged: &Checked,
    fragment: &mut Fragment,
    claims: &[ClaimForecast],
) -> Option<String> {
    let first_error = |claim: &ClaimForecast| {
        Some((
            claim.judgement.predicate.clone(),
            claim.errors.either().first()?,
        ))
    };
    let is_misstated = |(result, claim): (&TestResult, &ClaimForecast)| {
        *result != result_of(&claim.judgement, result.iterations, record.at_rest)
    };
    let values = |checked: &Checked| {
        checked
            .model
            .params
            .iter()
            .map(|param| param.value)
            .collect_vec()
    };
    if let Some((predicate, size)) = claims.iter().find_map(first_error) {
        Some(format!("`{predicate}` is not exact with {size} agent(s)"))
    } else if record.tests.iter().zip(claims).any(is_misstated) {
        Some("a test is not the model's, or is not reached at just those times".to_owned())
    } else if record.derived != fragment.derived_params()
        || values(fragment.original()) != values(logged)
    {
        Some("those are not the parameters that follow from the number of agents".to_owned())
    } else if record.at_rest != fragment.rests() || logged.model.horizon != Some(fragment.horizon())
    {
        Some("that is not when the runs come to rest".to_owned())
    } else if record.cutoff < fragment.steady_from() {
        Some(format!(
            "the cutoff is too low: there is something new with {} agent(s)",
            fragment.steady_from()
        ))
    } else {
        None
    }
}
