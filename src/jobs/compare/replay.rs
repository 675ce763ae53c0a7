//! Checks the history of a comparison, by making the comparison again.

use itertools::Itertools;

use super::race::implement_both;
use crate::analysis::{Audit, Race, require};
use crate::base::error::{ErrorKind, Result};
use crate::engines::choice::Preference;
use crate::engines::seam::Certificate;
use crate::jobs::job::Job;
use crate::jobs::load;
use crate::records::{CompareRequest, Contestant, Dominance, Entry, Log, ModelRecord, Status};

/// To `certify` is to check the proofs too, if every engine writes some.
pub fn replay(job: &Job, log: &Log, request: &CompareRequest, certify: bool) -> Result<Audit> {
    let (mut problems, certificate) = match check(job, log, request, certify) {
        Err(error) if error.kind() == ErrorKind::Input => (
            vec![error.message().to_owned()],
            certify.then(Certificate::default),
        ),
        outcome => outcome?,
    };
    let rejected = certificate
        .iter()
        .flat_map(|certificate| &certificate.rejected);
    problems.extend(rejected.map(|meaning| format!("the proof checker rejects: {meaning}")));
    Ok(Audit {
        steps: log.witnesses().count(),
        certified: certificate.map(|certificate| certificate.accepted),
        problems,
        ..Audit::default()
    })
}

fn check(
    job: &Job,
    log: &Log,
    request: &CompareRequest,
    certify: bool,
) -> Result<(Vec<String>, Option<Certificate>)> {
    let records = [&log.model, &request.against];
    let models = [
        load::logged_protocol(records[0])?,
        load::logged_protocol(records[1])?,
    ];
    let is_as_logged = |side: usize| {
        let rebuilt = ModelRecord::of(&models[side].model);
        rebuilt.sources.len() == records[side].sources.len()
            && records[side].is_set_as(&models[side].model)
    };
    require(
        is_as_logged(0) && is_as_logged(1),
        "a model's name, size, parameters or horizon are not those of its source",
    )?;
    check_outline(log, request)?;
    models
        .iter()
        .try_for_each(|checked| checked.model.require_closed())?;
    if log.witnesses().next().is_none() && log.dominance().is_none() {
        return Ok((Vec::new(), certify.then(Certificate::default)));
    }

    let mut job = job.clone();
    if certify && job.method.engine == Preference::Quickest {
        job.method.engine = Preference::PROOFS;
    }
    let syntheses = implement_both(&job, &models)?;
    let mut problems = Vec::new();
    let mut race = Race::new(&syntheses, &request.goal)?;
    for (number, witness) in log.witnesses().enumerate() {
        match race.check(witness) {
            Err(error) if error.kind() == ErrorKind::Input => {
                problems.push(format!("step {}: {}", number + 1, error.message()))
            }
            outcome => outcome?,
        }
    }
    for by in [Contestant::Protocol, Contestant::Against] {
        let is_denied =
            log.dominance().is_some() && log.witnesses().all(|witness| witness.by != by);
        if is_denied && race.sooner(by)?.is_some() {
            let name = &records[by as usize].protocol;
            problems.push(format!(
                "the verdict: {name} is sooner on a run that the log leaves out"
            ));
        }
    }
    if !certify {
        return Ok((problems, None));
    }
    let mut whole = race.certify()?;
    for synthesis in &syntheses {
        let Some(own) = synthesis.engine.certify()? else {
            return Ok((problems, None));
        };
        whole.accepted += own.accepted;
        whole.rejected.extend(own.rejected);
    }
    Ok((problems, Some(whole)))
}

/// The request comes first, then a step for each model that is sooner, then the verdict that they lead to.
fn check_outline(log: &Log, request: &CompareRequest) -> Result<()> {
    let [own, other] = [&log.model, &request.against]
        .map(|model| (model.horizon, model.semantics, model.all_time));
    require(
        own == other && own.0.is_some() && !own.2,
        "the models do not share a horizon and a semantics",
    )?;
    let rank = |entry: &Entry| match entry {
        Entry::Compare(_) => Some(0),
        Entry::Sooner(witness) => Some(1 + witness.by as usize),
        Entry::Compared(_) => Some(3),
        Entry::End(_) => Some(4),
        _ => None,
    };
    let ranks: Option<Vec<usize>> = log.history.iter().map(rank).collect();
    let is_in_order = ranks.is_some_and(|ranks| ranks.iter().tuple_windows().all(|(a, b)| a < b));
    require(
        is_in_order,
        "the entries are not those of a comparison, in order",
    )?;
    let shown = Dominance::of(log.witnesses());
    require(
        log.dominance().is_none_or(|verdict| verdict == shown),
        format!("the steps lead to the verdict `{shown}`"),
    )?;
    let has_finished = log.end().filter(|end| end.status == Status::Exact);
    require(
        has_finished.is_none_or(|end| {
            log.dominance().is_some() && end.horizon == log.model.horizon && end.reason.is_none()
        }),
        "the end lacks a verdict, or has another horizon",
    )
}
