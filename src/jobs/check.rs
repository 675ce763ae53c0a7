//! Decides specifications, on the implementation or on the program with a user's predicates in it.

use std::sync::Arc;

use super::guesses::Guesses;
use super::job::{About, Finding, Job};
use super::select::Selection;
use crate::analysis::{self, SpecResult, SpecVerdict};
use crate::base::error::Result;
use crate::language::checker::Checked;
use crate::language::model::Spec;
use crate::proofs::time;
use crate::synthesis::Synthesis;

/// What to decide, and on which program.
#[derive(Default)]
pub struct Request {
    pub specs: Selection,
    /// Predicates that the program runs with, right or wrong, in place of their tests.
    pub installed: Guesses,
}

/// The verdicts at one instance.
pub struct Decided {
    pub about: About,
    /// The names of the predicates that the program ran with.
    pub installed: Vec<String>,
    /// Whether every run is at rest by the horizon.
    pub at_rest: bool,
    pub specs: Vec<SpecResult>,
}

impl Decided {
    /// Whether some specification fails.
    pub fn is_refuted(&self) -> bool {
        self.specs.iter().any(|spec| spec.verdict == SpecVerdict::Fails)
    }
}

/// Decides each specification at time 0 of every run.
pub fn check(job: &Job, checked: &Arc<Checked>, request: &Request) -> Result<Decided> {
    let named = request.specs.among(&checked.model.specs, "specification", |spec| &spec.name)?;
    let typed = request.specs.typed(|source| checked.formula(source))?;
    let installed = request.installed.at_most_one_each(checked)?;
    let names = installed.iter().map(|rule| rule.name.clone()).collect();
    let mut synthesis = job.implement(checked, installed)?;
    time::prove_if_at_rest(&mut synthesis)?;
    let specs = decide(job, &mut synthesis, named.into_iter().chain(&typed))?;
    Ok(Decided { about: About::of(&synthesis), installed: names, at_rest: synthesis.rests()?, specs })
}

/// Decides specifications on a finished synthesis.
pub fn decide<'a>(
    job: &Job,
    synthesis: &mut Synthesis,
    specs: impl IntoIterator<Item = &'a Spec>,
) -> Result<Vec<SpecResult>> {
    specs.into_iter().map(|spec| decide_one(job, synthesis, spec)).collect()
}

/// Decides one specification, and tells the observer.
pub fn decide_one(job: &Job, synthesis: &mut Synthesis, spec: &Spec) -> Result<SpecResult> {
    let result =
        job.phase("checking specifications", synthesis, |synthesis| analysis::check(synthesis, spec))?;
    if !matches!(result.verdict, SpecVerdict::Holds | SpecVerdict::Fails) {
        synthesis.shortfall.get_or_insert_with(|| format!("`{}` is not decided", spec.name));
    }
    job.observer.found(&synthesis.checked, Finding::Spec(&result));
    Ok(result)
}
