//! Goes through a log, entry by entry, and collects what is wrong with it.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::auditor::{Auditor, require};
use super::clockless::recount;
use super::resume::resume_plan;
use crate::base::error::{ErrorKind, Result};
use crate::base::limits;
use crate::engines::choice::Preference;
use crate::engines::seam::EngineKind;
use crate::language::checker::Checked;
use crate::language::model::{Model, Time};
use crate::records::{Entry, Log, ModelRecord, Status};
use crate::synthesis::{Plan, Prefix, Reach, Search, Silent, settle_prefix, synthesise};

/// What a replay checked, and what it found wrong.
#[derive(Debug, Default)]
pub struct Audit {
    pub steps: usize,
    pub predicates: usize,
    pub claims: usize,
    /// The proofs that the proof checker accepted, if it was asked and the engine writes any.
    pub certified: Option<usize>,
    pub engine: Option<EngineKind>,
    pub problems: Vec<String>,
}

/// Of `method`, only the engine and the effort count.
pub fn replay(checked: &Arc<Checked>, log: &Log, with_proofs: bool, method: Plan) -> Result<Audit> {
    let wants_sat = with_proofs && method.engine == Preference::Quickest;
    let plan = Plan {
        starts: Vec::new(),
        from_scratch: true,
        reach: reach(log),
        search: Search::least(),
        engine: if wants_sat {
            Preference::PROOFS
        } else {
            method.engine
        },
        effort: method.effort,
        ..resume_plan(checked, log)
    };
    let mut problems = Vec::new();
    let (mut synthesis, unsolved) = match prefix(&checked.model, log) {
        _ if checked.model.is_clockless() => {
            let Some(synthesis) = recount(checked, log, plan, &mut problems)? else {
                return Ok(Audit {
                    problems,
                    ..Audit::default()
                });
            };
            (synthesis, None)
        }
        Some(prefix) => settle_prefix(checked, &plan, prefix)?,
        None => (synthesise(checked, plan, &mut Silent)?, None),
    };
    let mut replay = Audit {
        steps: log.steps().count(),
        predicates: log
            .results()
            .filter(|result| !result.is_unreachable())
            .count(),
        claims: log.judgements().count(),
        problems,
        ..Audit::default()
    };
    let rebuilt = ModelRecord::of(&checked.model);
    let has_its_sources = rebuilt.sources.len() == log.model.sources.len();
    if !has_its_sources
        || (ModelRecord {
            sources: log.model.sources.clone(),
            ..rebuilt
        }) != log.model
    {
        replay.problems.push(
            "the model's name, size, parameters or horizon are not those of its source".to_owned(),
        );
    }
    let mut auditor = Auditor::new(&mut synthesis, unsolved);
    for (position, entry) in log.history.iter().enumerate() {
        let order = follows(
            position.checked_sub(1).map(|before| &log.history[before]),
            entry,
        );
        match audit(&mut auditor, log, entry).and(order) {
            Err(error) if error.kind() == ErrorKind::Input => {
                replay.problems.push(format!(
                    "entry {}, {}: {}",
                    position + 1,
                    name(entry),
                    error.message()
                ));
            }
            outcome => outcome?,
        }
    }
    replay.engine = Some(synthesis.engine.kind());
    if with_proofs && let Some(certificate) = synthesis.engine.certify()? {
        replay.certified = Some(certificate.accepted);
        replay.problems.extend(
            certificate
                .rejected
                .iter()
                .map(|meaning| format!("the proof checker rejects: {meaning}")),
        );
    }
    Ok(replay)
}

/// How far the work came, unless the log holds some conclusion, which would be about every site.
fn prefix(model: &Model, log: &Log) -> Option<Prefix> {
    let mut prefix = Prefix {
        settled: FxHashSet::default(),
        unfinished: None,
        last: Time(0),
    };
    for entry in &log.history {
        let at = match entry {
            Entry::Step(step) => {
                prefix.unfinished = Some(step.at.to_string());
                &step.at
            }
            Entry::Settled(settled) => {
                prefix.unfinished = None;
                prefix.settled.insert(settled.at.to_string());
                &settled.at
            }
            Entry::ForAllSizes(_) | Entry::ForSettings(_) => continue,
            Entry::End(end) if end.status != Status::Exact => continue,
            _ => return None,
        };
        prefix.last = prefix.last.max(Time(at.time));
    }
    let horizon = model
        .horizon
        .filter(|_| !model.for_all_time)
        .unwrap_or(Time(limits::HORIZON));
    Some(Prefix {
        last: prefix.last.min(horizon),
        ..prefix
    })
}

/// For a model that declares no horizon, the log says how far its synthesis went.
fn reach(log: &Log) -> Reach {
    let within_limit = |time: u32| Time(time.min(limits::HORIZON));
    match log.end().and_then(|end| end.horizon) {
        Some(horizon) => Reach::Exactly(within_limit(horizon)),
        None => Reach::AtLeast(within_limit(
            log.steps().map(|step| step.at.time).max().unwrap_or(0),
        )),
    }
}

fn audit(auditor: &mut Auditor, log: &Log, entry: &Entry) -> Result<()> {
    match entry {
        // It claims nothing.
        Entry::ForAllSizes(_) | Entry::ForSettings(_) => Ok(()),
        Entry::Step(step) => auditor.step(step),
        Entry::Settled(settled) => auditor.settled(settled),
        Entry::Result(result) => auditor.result(result),
        Entry::AllTime(proof) => auditor.all_time(log, *proof),
        Entry::Claim(claim) => auditor.claim(claim),
        // The job proves it again, on a model of its own.
        Entry::AllSizes(proof) => require(log.all_sizes() == Some(proof), "it is not the first"),
        // The job checks these too, at their own settings.
        Entry::GeneralStep(_) => Ok(()),
        Entry::General(rules) => {
            require(log.general_rules() == Some(rules), "they are not the first")
        }
        Entry::Question(_) | Entry::Attempt(_) | Entry::Finding(_) => {
            require(false, "the log does not begin with a question")
        }
        Entry::Compare(_) | Entry::Sooner(_) | Entry::Compared(_) => {
            require(false, "the log is not of a comparison")
        }
        Entry::Implementations(count) => require(
            log.implementations() == Some(count) && log.model.semantics.is_clockless(),
            "it is not the one count of a model without a clock",
        ),
        Entry::End(end) => auditor.end(log, end),
    }
}

/// Steps run on until their test is settled or the work stops, and nothing comes after the end.
fn follows(before: Option<&Entry>, entry: &Entry) -> Result<()> {
    match (before, entry) {
        (Some(Entry::End(_)), _) => require(false, "it comes after the end"),
        (Some(_), Entry::ForAllSizes(_) | Entry::ForSettings(_)) => {
            require(false, "it is not the first entry")
        }
        (Some(Entry::Step(_)), Entry::End(end)) if end.horizon.is_none() => Ok(()),
        (Some(Entry::Step(before)), Entry::Step(step)) if before.at == step.at => Ok(()),
        (Some(Entry::Step(before)), Entry::Settled(settled)) if before.at == settled.at => Ok(()),
        (Some(Entry::Step(before)), _) => require(
            false,
            format!("the steps for {} are left unfinished", before.at),
        ),
        _ => Ok(()),
    }
}

fn name(entry: &Entry) -> String {
    match entry {
        Entry::Step(step) => format!("step {} for {}", step.step, step.at),
        Entry::Settled(settled) => format!("the predicate for {}", settled.at),
        Entry::Result(result) => format!("the result for {} of {}", result.label, result.agent),
        Entry::AllTime(_) => "the proof for all time".to_owned(),
        Entry::Claim(claim) => format!("the claim {}", claim.name),
        Entry::ForAllSizes(_) => "the request for all sizes".to_owned(),
        Entry::AllSizes(_) => "the proof for all sizes".to_owned(),
        Entry::ForSettings(_) => "the request for general rules".to_owned(),
        Entry::GeneralStep(step) => format!("step {} over settings for {}", step.step, step.label),
        Entry::General(_) => "the general rules".to_owned(),
        Entry::Question(_) | Entry::Attempt(_) | Entry::Finding(_) => {
            "part of a question".to_owned()
        }
        Entry::Compare(_) | Entry::Sooner(_) | Entry::Compared(_) => "a comparison".to_owned(),
        Entry::Implementations(_) => "the count of implementations".to_owned(),
        Entry::End(_) => "the end".to_owned(),
    }
}
