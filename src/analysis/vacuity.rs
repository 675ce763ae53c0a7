//! Whether any run is left for a verdict to speak of.
//!
//! An announcement ends the runs on which it is false, and fairness rules out others. With no run left, every
//! specification holds and says nothing, so the user must be told.

use crate::base::error::Result;
use crate::engines::liveness;
use crate::language::model::{Beyond, Expr, Future};
use crate::synthesis::{Synthesis, target_at};

/// Why no run is left, so that every specification holds and no goal is met.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum NoRunLeft {
    /// Every run is ended by an announcement.
    Announcements,
    /// No run that goes on for ever meets the fairness conditions.
    Fairness,
    /// Some test is reached, but on no run that meets the formula of `--given`.
    Given,
}

/// Whether runs reach some test, and none of them meets its premise.
pub fn is_premise_unmet(synthesis: &mut Synthesis) -> Result<bool> {
    let model = synthesis.model();
    for test in model
        .test_ids()
        .filter(|&test| model[test].premise != Expr::TRUE)
    {
        let sites = synthesis.sites(test);
        let mut prover = synthesis.engine.prover();
        let mut is_met = sites.is_empty();
        for site in &sites {
            let target = target_at(&*prover, site)?;
            is_met = is_met || prover.find_run(target, &Expr::TRUE, None)?.is_some();
        }
        if !is_met {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Whether every run is known to end: by the horizon, or at any time if there is a finite system.
pub fn every_run_ends(synthesis: &mut Synthesis) -> Result<bool> {
    let model = synthesis.model();
    let Some(has_ended) = model.has_ended() else {
        return Ok(false);
    };
    let ends = |when| Expr::Future(when, Beyond::Same, Box::new(has_ended.clone()));
    let horizon = synthesis.horizon;
    synthesis.engine.set_end(horizon);
    if !model.is_clockless()
        && synthesis
            .engine
            .falsify(&ends(Future::Next(horizon.0)), "that every run ends")?
            .is_none()
    {
        return Ok(true);
    }
    let Some(finite) = synthesis
        .lasting
        .finite()
        .filter(|_| model.may_announce_from(horizon))
    else {
        return Ok(false);
    };
    let ends = ends(Future::Eventually);
    let endless_run = finite.ask(&ends, false, |system| {
        liveness::falsify(system, &ends, horizon)
    })?;
    Ok(matches!(endless_run, Ok(None)))
}

/// Whether an announcement may still end a run that has lasted to the horizon.
pub fn may_end_later(synthesis: &mut Synthesis) -> Result<bool> {
    let model = &synthesis.checked.model;
    Ok(
        !model.is_clockless()
            && model.may_announce_from(synthesis.horizon)
            && !synthesis.rests()?,
    )
}
