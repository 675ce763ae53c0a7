//! One comparison, with its history.
//!
//! The first candidate is that the models are equal. Each pair of runs on which one is sooner refutes a
//! candidate, and the verdict is the one that no pair refutes.

use std::sync::Arc;

use crate::analysis::{Adversary, NoRunLeft, Race};
use crate::base::error::{Error, Result};
use crate::jobs::job::{About, Job};
use crate::language::checker::{Checked, Settings};
use crate::language::model::Time;
use crate::records::{CompareRequest, Contestant, Dominance, End, Entry, ModelRecord, Sooner};
use crate::synthesis::{Plan, Search, Synthesis, settle_only};

/// Two models at one instance, compared up to the horizon.
pub struct Compared {
    /// The first model, at the horizon that both were given. Its history is known by this.
    pub checked: Arc<Checked>,
    pub about: About,
    pub request: CompareRequest,
    /// One for each model that is sooner somewhere.
    pub witnesses: Vec<Sooner>,
    /// Whether either model meets the goal on any run.
    pub is_ever_met: bool,
    /// Whether either has fairness conditions, which a horizon cannot take account of.
    pub has_fairness: bool,
}

impl Compared {
    pub fn verdict(&self) -> Dominance {
        Dominance::of(&self.witnesses)
    }
}

/// Compares up to the later of the two horizons. `prepare` is told of the model that will have the history.
pub fn compare(
    job: &Job,
    models: [&Arc<Checked>; 2],
    goal: &str,
    prepare: &dyn Fn(&Arc<Checked>),
) -> Result<Compared> {
    // What is plain from the text is refused before any work, and before there is a log.
    models
        .iter()
        .try_for_each(|checked| checked.model.require_closed())?;
    for checked in models {
        checked.model.require_clock("`compare`")?;
    }
    let horizon = horizon_of(job, models[0])?.max(horizon_of(job, models[1])?);
    let models = [until(models[0], horizon)?, until(models[1], horizon)?];
    Adversary::of(models.each_ref().map(|checked| checked.model.clone()))?;
    for goals in Race::goals(models.each_ref().map(|checked| &*checked.model), goal)? {
        if let Some(late) = goals.iter().find(|goal| goal.from > horizon) {
            let error = late.span.error(format!(
                "the goal counts from time {}, which is past the horizon",
                late.from
            ));
            return Err(error.help("raise it with `--horizon`"));
        }
    }

    prepare(&models[0]);
    let mut journal = job.observer.begin(&models[0]);
    let request = CompareRequest {
        goal: goal.to_owned(),
        against: ModelRecord::of(&models[1].model),
    };
    journal.record(Entry::Compare(request.clone()));
    let syntheses = implement_both(job, &models)?;
    job.observer.working_on("pairs of corresponding runs");
    let mut race = Race::new(&syntheses, goal)?;
    let mut witnesses = Vec::new();
    for by in [Contestant::Protocol, Contestant::Against] {
        if let Some(witness) = race.sooner(by)? {
            journal.record(Entry::Sooner(witness.clone()));
            witnesses.push(witness);
        }
    }
    let compared = Compared {
        about: About {
            no_run_left: (!race.has_runs()?).then_some(NoRunLeft::Announcements),
            ..About::of(&syntheses[0])
        },
        is_ever_met: !witnesses.is_empty() || race.is_ever_met()?,
        has_fairness: models
            .iter()
            .any(|checked| !checked.model.fairness.is_empty()),
        checked: models[0].clone(),
        request,
        witnesses,
    };
    journal.record(Entry::Compared(compared.verdict()));
    journal.record(Entry::End(End::exact(horizon)));
    Ok(compared)
}

/// Without a declared horizon, a model is followed as far as synthesis would go.
fn horizon_of(job: &Job, checked: &Arc<Checked>) -> Result<Time> {
    match checked.model.horizon {
        Some(horizon) => Ok(horizon),
        None => Ok(settle_only(checked, job.plan_for_questions(Vec::new()))?.horizon),
    }
}

fn until(checked: &Checked, horizon: Time) -> Result<Arc<Checked>> {
    let settings = Settings {
        horizon: Some(horizon.0),
        all_time: false,
        ..checked.settings.clone()
    };
    checked.with_settings(settings).map(Arc::new)
}

/// Finds a predicate for each site of both models.
pub(super) fn implement_both(job: &Job, models: &[Arc<Checked>; 2]) -> Result<[Synthesis; 2]> {
    let implement = |checked: &Arc<Checked>| {
        job.observer
            .working_on(&format!("the tests of {}", checked.model.name()));
        let plan = Plan {
            search: Search::least(),
            ..job.plan()
        };
        let named =
            |error: Error| error.noting(format!("in {}", ModelRecord::of(&checked.model).title()));
        let synthesis = settle_only(checked, plan).map_err(named)?;
        job.observer.answered_by(synthesis.engine.kind());
        Ok(synthesis)
    };
    Ok([implement(&models[0])?, implement(&models[1])?])
}
