//! Turns an engine's counterexample to a predicate into one that the reference has confirmed.

use crate::base::error::{Error, Result};
use crate::engines::seam::{Answers, Evidence};
use crate::language::model::{Expr, Model, Site};
use crate::records::{self, Counterexample};

/// Runs the evidence again. The run must reach `site`, each of `expected` must have the value given
/// there, and a twin must give the same view.
pub fn confirmed(
    model: &Model,
    answers: &Answers,
    site: &Site,
    evidence: &Evidence,
    expected: &[(&Expr, bool)],
) -> Result<Counterexample> {
    let site = &evidence.run.asking(site);
    let member = model.tester(site);
    let run = answers.follow(model, &evidence.run, site.time.next())?;
    let twin = evidence
        .twin
        .as_ref()
        .map(|twin| answers.follow(model, twin, twin.asking(site).time))
        .transpose()?;
    let is_as_expected = expected
        .iter()
        .all(|&(predicate, value)| run.satisfies_at(model, predicate, site) == value);
    let view = run.view(model, member, site.time);
    let looks_same = twin
        .iter()
        .all(|twin| twin.view(model, member, twin.now()) == view);
    if !(run.reaches(site) && is_as_expected && looks_same) {
        let name = model.site_name(site);
        return Err(Error::internal(format!(
            "the interpreter does not confirm a counterexample for {name}"
        )));
    }
    Ok(records::counterexample(
        model,
        &run,
        twin.as_ref(),
        site.time,
        Some((member, site.time)),
    ))
}
