//! Lists every run, with the reference and no engine.

use std::sync::Arc;

use super::job::Job;
use crate::base::error::Result;
use crate::base::limits;
use crate::language::checker::Checked;
use crate::language::model::{Model, Site, Time};
use crate::reference::{Run, Tests, all_runs};
use crate::synthesis::Plan;

/// The distinct runs up to a horizon. None has a violation, and no announcement has ended any.
pub struct Runs {
    pub runs: Vec<Run>,
    pub horizon: Time,
    /// Whether an announcement may end some of them after the horizon.
    pub may_end: bool,
}

/// The runs with the printed predicates in place of the tests, or else with knowledge `by_definition`.
pub fn runs(job: &Job, checked: &Arc<Checked>, by_definition: bool) -> Result<Runs> {
    let model = &checked.model;
    model.require_closed()?;
    if by_definition {
        model.require_clock("knowledge by its definition, time by time,")?;
    }
    let (synthesis, horizon) = match model.horizon {
        Some(horizon) if by_definition => (None, horizon),
        // Synthesis is also what finds the horizon of a model that declares none.
        _ => {
            let plan = Plan {
                spares_predicates: by_definition,
                ..job.plan_for_questions(Vec::new())
            };
            let synthesis = job.follow(checked, plan, &mut *job.observer.begin(checked))?;
            let horizon = match model.is_clockless() {
                true => model.horizon.unwrap_or(Time(limits::AUTOMATIC_HORIZON)),
                false => synthesis.horizon,
            };
            (Some(synthesis), horizon)
        }
    };
    let printed = |site: &Site| synthesis.as_ref()?.predicate(site);
    let tests = if by_definition {
        Tests::ByDefinition
    } else {
        Tests::Predicates(&printed)
    };
    job.observer.working_on("listing runs");
    let mut runs = without_violation(model, all_runs(model, tests, horizon)?)?;
    runs.retain(|run| !run.has_ended(model, horizon));
    let may_end = model.may_announce_from(horizon);
    Ok(Runs {
        runs,
        horizon,
        may_end,
    })
}

/// The runs, unless there is none or one has a violation.
fn without_violation(model: &Model, runs: Vec<Run>) -> Result<Vec<Run>> {
    if let Some(violation) = runs.iter().find_map(Run::violation) {
        let error = violation.span.error(&violation.cause);
        return Err(error.help("synthesis, with no command, shows the run"));
    }
    match model.initially.last() {
        Some((_, span)) if runs.is_empty() => {
            Err(span.error("no initial state meets the conditions up to here"))
        }
        _ => Ok(runs),
    }
}
