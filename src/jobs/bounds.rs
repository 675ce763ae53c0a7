//! Finds the shortest and the longest run to each goal.

use std::sync::Arc;

use super::job::{About, Finding, Job};
use super::select::Selection;
use crate::analysis::{self, Bounds};
use crate::base::error::Result;
use crate::language::checker::Checked;
use crate::language::model::{Goal, Time};
use crate::proofs::time;
use crate::synthesis::Synthesis;

/// The bounds at one instance.
pub struct Bounded {
    pub about: About,
    pub goals: Vec<Bounds>,
}

/// Bounds the goals. Those given as formulas count their rounds and messages `from` this time.
pub fn bounds(job: &Job, checked: &Arc<Checked>, goals: &Selection, from: Time) -> Result<Bounded> {
    let named = goals.among(&checked.model.goals, "goal", |goal| &goal.name)?;
    let typed = goals.typed(|source| checked.goal(source, from))?;
    let mut synthesis = job.implement(checked, Vec::new())?;
    time::prove_if_at_rest(&mut synthesis)?;
    let goals = named.into_iter().chain(&typed);
    let goals = goals.map(|goal| bound(job, &mut synthesis, goal)).collect::<Result<_>>()?;
    Ok(Bounded { about: About::of(&synthesis), goals })
}

/// Bounds one goal on a finished synthesis, and tells the observer.
pub fn bound(job: &Job, synthesis: &mut Synthesis, goal: &Goal) -> Result<Bounds> {
    let bounds = job.phase("finding bounds", synthesis, |synthesis| analysis::bounds(synthesis, goal))?;
    if bounds.missing.is_some() && !bounds.is_final {
        synthesis.shortfall.get_or_insert_with(|| format!("a run may meet `{}` later", goal.name));
    }
    job.observer.found(&synthesis.checked, Finding::Goal(&bounds));
    Ok(bounds)
}
