//! Decides specifications, on the implementation or on the program with a user's predicates in it.

use std::sync::Arc;

use super::endless;
use super::guesses::Guesses;
use super::job::{About, Finding, Job};
use super::open;
use super::select::Selection;
use crate::analysis::{self, Fairness, SpecResult, SpecVerdict};
use crate::base::error::{Error, Result};
use crate::language::checker::Checked;
use crate::language::model::{Model, Spec};
use crate::output::report::{self, Verdicts};
use crate::proofs::time;
use crate::records::ProvedTime;
use crate::synthesis::{Lasting, Plan, Seeks, Silent, Synthesis};

/// What to decide, and on which program.
#[derive(Default)]
pub struct CheckRequest {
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
    /// Whether an announcement may end a run after the horizon.
    pub may_end: bool,
    pub specs: Vec<SpecResult>,
    /// If the model has fairness conditions.
    pub fairness: Option<Fairness>,
}

impl Decided {
    /// Whether some specification fails.
    pub fn is_refuted(&self) -> bool {
        self.specs
            .iter()
            .any(|spec| spec.verdict == SpecVerdict::Fails)
    }

    /// The verdicts as one HTML page. `model` is the one that they are about.
    pub fn to_html(&self, model: &Model) -> String {
        let About {
            horizon, shortfall, ..
        } = &self.about;
        let reach = match shortfall {
            _ if self.about.is_for_all_time() => {
                "Each verdict is for all time, at this size.".to_owned()
            }
            Some(reason) => {
                format!("Not proved for all time: {reason}. This result reaches to time {horizon}.")
            }
            None => format!("The runs were followed up to time {horizon}, at this size."),
        };
        let verdicts = Verdicts {
            model: &self.about.model,
            horizon: horizon.0,
            reach: &reach,
            installed: &self.installed,
            specs: &self.specs,
            fairness: self.fairness.as_ref(),
            no_run_left: self.about.no_run_left,
        };
        report::verdicts_page(model, &verdicts)
    }
}

/// Decides each specification at time 0 of every run.
pub fn check(job: &Job, checked: &Arc<Checked>, request: &CheckRequest) -> Result<Decided> {
    let named = request
        .specs
        .among(&checked.model.specs, "specification", |spec| &spec.name)?;
    let typed = request.specs.typed(|source| checked.formula(source))?;
    let installed = request.installed.at_most_one_each(checked)?;
    let names = installed.iter().map(|rule| rule.name.clone()).collect();
    let plan = job.plan_for_questions(installed);
    let asked = named.into_iter().chain(&typed).collect::<Vec<_>>();
    let (mut synthesis, specs) = if checked.model.is_clockless() {
        decide_on_each(job, checked, plan, &asked)?
    } else {
        let checked = &checked.without_idle_tests()?;
        let mut synthesis = open::follow(job, checked, plan, &mut *job.observer.begin(checked))?;
        time::prove_if_at_rest(&mut synthesis)?;
        let specs = decide(job, &mut synthesis, asked)?;
        (synthesis, specs)
    };
    let fairness = endless::fairness(job, &mut synthesis)?;
    let mut about = endless::about(&mut synthesis, fairness.as_ref())?;
    // Such verdicts need no predicate that is proved for all time.
    let all_hold = !specs.is_empty() && specs.iter().all(|spec| spec.verdict == SpecVerdict::Holds);
    if all_hold && about.shortfall.take().is_some() {
        about.proved.time = ProvedTime::All;
    }
    Ok(Decided {
        about,
        installed: names,
        at_rest: synthesis.rests()?,
        may_end: analysis::may_end_later(&mut synthesis)?,
        specs,
        fairness,
    })
}

/// Without a clock, a specification holds only if it does in every implementation. Gives the first of those too.
fn decide_on_each(
    job: &Job,
    checked: &Arc<Checked>,
    mut plan: Plan,
    specs: &[&Spec],
) -> Result<(Synthesis, Vec<SpecResult>)> {
    plan.seeks = Seeks::All;
    let filled = open::fill(checked, &mut plan)?;
    let journal = &mut *job.observer.begin(checked);
    let census = job.census(&filled, plan, journal)?;
    let mut first = job.first_implementation(&census, journal)?;
    open::require_covered(&checked.model, &first)?;
    let decide = |synthesis: &mut Synthesis, spec: &Spec| {
        job.phase("checking specifications", synthesis, |synthesis| {
            verdict(synthesis, spec)
        })
    };
    let results = specs.iter().map(|spec| decide(&mut first, spec));
    let mut results = results.collect::<Result<Vec<_>>>()?;
    for position in 1..census.record.found {
        let mut other = census.implementation(position, &mut Silent)?;
        open::require_covered(&checked.model, &other)?;
        for (spec, result) in specs.iter().zip(&mut results) {
            if result.verdict == SpecVerdict::Holds {
                *result = decide(&mut other, spec)?;
            }
        }
    }
    for result in &results {
        job.observer.found(checked, Finding::Spec(result));
    }
    Ok((first, results))
}

/// Decides specifications on a finished synthesis.
pub fn decide<'a>(
    job: &Job,
    synthesis: &mut Synthesis,
    specs: impl IntoIterator<Item = &'a Spec>,
) -> Result<Vec<SpecResult>> {
    specs
        .into_iter()
        .map(|spec| decide_one(job, synthesis, spec))
        .collect()
}

/// Decides one specification, and tells the observer.
pub fn decide_one(job: &Job, synthesis: &mut Synthesis, spec: &Spec) -> Result<SpecResult> {
    let result = job.phase("checking specifications", synthesis, |synthesis| {
        verdict(synthesis, spec)
    })?;
    job.observer
        .found(&synthesis.checked, Finding::Spec(&result));
    Ok(result)
}

/// The verdict for all time if there is one. Otherwise the bounded one, and the synthesis notes why.
fn verdict(synthesis: &mut Synthesis, spec: &Spec) -> Result<SpecResult> {
    // On runs at rest the bounded verdict is nearly always final, and costs less.
    let bounded = match synthesis.lasting {
        Lasting::Finite(_) => None,
        _ => Some(analysis::check(synthesis, spec)?),
    };
    if let Some(result) = bounded.as_ref().filter(|result| result.verdict.is_final()) {
        return Ok(result.clone());
    }
    if synthesis.checked.model.for_all_time
        && matches!(synthesis.lasting, Lasting::Unproved(_))
        && let Some(result) = analysis::check_without_predicates(synthesis, spec)?
    {
        return Ok(result);
    }
    let for_ever = match endless::finite(synthesis)? {
        Ok(finite) => analysis::check_for_ever(synthesis, &finite, spec)?,
        Err(reason) => Err(reason),
    };
    for_ever.or_else(|reason| {
        if synthesis.checked.model.is_clockless() {
            return Err(Error::limit(format!(
                "`{}` is not decided, since {reason}",
                spec.name
            )));
        }
        let result = bounded.map_or_else(|| analysis::check(synthesis, spec), Ok)?;
        if !result.verdict.is_final() {
            synthesis
                .shortfall
                .get_or_insert_with(|| format!("`{}` is not decided, since {reason}", spec.name));
        }
        Ok(result)
    })
}
