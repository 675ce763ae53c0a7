//! Lists every run, with the reference and no engine.

use std::sync::Arc;

use super::job::Job;
use crate::base::error::Result;
use crate::language::checker::Checked;
use crate::language::model::{Site, Time};
use crate::reference::{Run, Tests, all_runs};

/// The distinct runs up to a horizon. None of them has a violation.
pub struct Runs {
    pub runs: Vec<Run>,
    pub horizon: Time,
}

/// The runs with the printed predicates in place of the tests, or else with knowledge `by_definition`.
pub fn runs(job: &Job, checked: &Arc<Checked>, by_definition: bool) -> Result<Runs> {
    let model = &checked.model;
    let (synthesis, horizon) = match model.horizon {
        Some(horizon) if by_definition => (None, horizon),
        // Synthesis is also what finds the horizon of a model that declares none.
        _ => {
            let synthesis = job.implement(checked, Vec::new())?;
            let horizon = synthesis.horizon;
            (Some(synthesis), horizon)
        }
    };
    let printed = |site: &Site| synthesis.as_ref()?.predicate(site);
    let tests = if by_definition { Tests::ByDefinition } else { Tests::Predicates(&printed) };
    job.observer.working_on("listing runs");
    let runs = all_runs(model, tests, horizon)?;
    let mut moments = runs.iter().flat_map(|run| &run.moments[..=horizon.index()]);
    if let Some(fault) = moments.find_map(|moment| moment.fault.as_ref()) {
        return Err(fault.span.error(&fault.cause).help("without `--by-definition`, the run is shown"));
    }
    Ok(Runs { runs, horizon })
}
