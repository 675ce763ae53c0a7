//! The finite system, for the questions that need one.

use super::job::{About, Job};
use crate::analysis::{self, Fairness, NoRunLeft};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::tuning::finite::CHEAP_WORK;
use crate::synthesis::{Finite, Lasting, LastingAttempt, Synthesis};

/// The finite system of a synthesis that is proved for all time, or why there is none.
///
/// A proof by rest needed none. One is then built, if the result is to be for all time or the model has
/// fairness conditions.
pub fn finite(synthesis: &Synthesis) -> Result<Result<Finite, String>> {
    let model = &synthesis.checked.model;
    match &synthesis.lasting {
        Lasting::Finite(finite) => Ok(Ok(Finite::clone(finite))),
        Lasting::Unproved(reason) => Ok(Err(reason.clone())),
        Lasting::AtRest if model.for_all_time || !model.fairness.is_empty() => {
            let work = if model.for_all_time {
                limits::ALL_TIME_WORK
            } else {
                CHEAP_WORK
            };
            match LastingAttempt::of(
                synthesis.standard(),
                synthesis.horizon,
                &synthesis.plan.effort,
                work,
            )? {
                Ok(LastingAttempt::Proved(finite)) => Ok(Ok(*finite)),
                Ok(_) => Err(Error::internal(
                    "the finite system differs from runs that are at rest",
                )),
                Err(reason) => Ok(Err(reason)),
            }
        }
        Lasting::AtRest | Lasting::Unknown => {
            Ok(Err("no proof for all time was asked for".to_owned()))
        }
    }
}

/// What the model's fairness conditions rule out, if it has any.
pub fn fairness(job: &Job, synthesis: &mut Synthesis) -> Result<Option<Fairness>> {
    if synthesis.checked.model.fairness.is_empty() {
        return Ok(None);
    }
    let examine = |synthesis: &mut Synthesis| match finite(synthesis)? {
        Ok(finite) => analysis::fairness(&finite),
        Err(_) => Ok(Fairness::Unknown),
    };
    job.phase("checking fairness", synthesis, examine).map(Some)
}

/// As [`About::of`], and whether any run is left. `fairness` is given where the result rests on it.
pub fn about(synthesis: &mut Synthesis, fairness: Option<&Fairness>) -> Result<About> {
    let no_run_left = match fairness {
        Some(Fairness::LeavesNoRun) => Some(NoRunLeft::Fairness),
        _ if analysis::is_premise_unmet(synthesis)? => Some(NoRunLeft::Given),
        _ => analysis::every_run_ends(synthesis)?.then_some(NoRunLeft::Announcements),
    };
    Ok(About {
        no_run_left,
        ..About::of(synthesis)
    })
}
