//! Finds the shortest and the longest run to each goal.

use std::sync::Arc;

use super::endless;
use super::job::{About, Finding, Job};
use super::select::Selection;
use crate::analysis::{self, Bounds, Fairness};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::language::checker::Checked;
use crate::language::model::{Goal, Time};
use crate::proofs::time;
use crate::synthesis::{Plan, Synthesis};

/// The bounds at one instance.
pub struct Bounded {
    pub about: About,
    pub goals: Vec<Bounds>,
    /// If the model has fairness conditions.
    pub fairness: Option<Fairness>,
    /// Whether an announcement may end a run after the horizon.
    pub may_end: bool,
}

/// Bounds the goals. Those given as formulas count their rounds and messages `from` this time.
pub fn bounds(job: &Job, checked: &Arc<Checked>, goals: &Selection, from: Time) -> Result<Bounded> {
    checked.model.require_few_elements("`bounds`")?;
    let named = goals.goals_of(&checked.model)?;
    let typed = goals.typed(|source| checked.goal(source, from))?;
    // Only a proof for all time tells which runs a late announcement spares.
    let horizon = checked
        .model
        .horizon
        .unwrap_or(Time(limits::AUTOMATIC_HORIZON));
    let may_end = checked.model.may_announce_from(horizon);
    let plan = Plan {
        tries_all_time: may_end,
        spares_predicates: !may_end || checked.model.is_clockless(),
        ..job.plan_for_questions(Vec::new())
    };
    let mut synthesis = job.follow(checked, plan, &mut *job.observer.begin(checked))?;
    time::prove_if_at_rest(&mut synthesis)?;
    let goals = named.into_iter().chain(&typed);
    let goals = goals
        .map(|goal| bound(job, &mut synthesis, goal))
        .collect::<Result<_>>()?;
    let fairness = endless::fairness(job, &mut synthesis)?;
    let about = endless::about(&mut synthesis, fairness.as_ref())?;
    Ok(Bounded {
        about,
        goals,
        fairness,
        may_end: analysis::may_end_later(&mut synthesis)?,
    })
}

/// Bounds one goal on a finished synthesis, and tells the observer.
pub fn bound(job: &Job, synthesis: &mut Synthesis, goal: &Goal) -> Result<Bounds> {
    let bounds = job.phase("finding bounds", synthesis, |synthesis| {
        furthest(synthesis, goal)
    })?;
    job.observer
        .found(&synthesis.checked, Finding::Goal(&bounds));
    Ok(bounds)
}

/// The bounds for all time if they can be had. Otherwise those up to the horizon, and the synthesis notes why.
fn furthest(synthesis: &mut Synthesis, goal: &Goal) -> Result<Bounds> {
    if let Some(finite) = synthesis.lasting.finite()
        && synthesis.checked.model.is_clockless()
    {
        let unsettled = |why| Error::limit(format!("`{}` is not settled, since {why}", goal.name));
        return analysis::bounds_for_ever(finite, goal)?.map_err(unsettled);
    }
    let bounded = analysis::bounds(synthesis, goal)?;
    if !bounded.is_provisional && (bounded.missing.is_none() || bounded.is_final) {
        return Ok(bounded);
    }
    let for_ever = match endless::finite(synthesis)? {
        Ok(finite) => analysis::bounds_for_ever(&finite, goal)?,
        Err(reason) => Err(reason),
    };
    Ok(for_ever.unwrap_or_else(|reason| {
        synthesis
            .shortfall
            .get_or_insert_with(|| format!("`{}` is not settled, since {reason}", goal.name));
        bounded
    }))
}
