//! The shortest and longest run to a goal, in the model's own words.

use crate::base::error::Result;
use crate::engines::seam::{ExtremeRun, Script};
use crate::language::model::{Goal, Time};
use crate::records::{self, RunRecord};
use crate::synthesis::Synthesis;

/// How soon and how late a goal is met.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Bounds {
    /// The goal's name.
    pub name: String,
    /// Its text.
    pub formula: String,
    /// The time from which rounds and messages are counted.
    pub from: u32,
    /// Of the runs with the fewest rounds, one with the fewest messages. `None` if no run meets the goal.
    pub shortest: Option<Extreme>,
    /// Of the runs with the most rounds, one with the most messages. `None` if some run misses the goal.
    pub longest: Option<Extreme>,
    /// A run that has not met the goal by the horizon.
    pub missing: Option<RunRecord>,
    /// Such a run never will.
    pub is_final: bool,
}

/// A run that meets a goal soonest or latest.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Extreme {
    /// The ticks until it first meets the goal.
    pub rounds: u32,
    /// The messages sent in those ticks, lost ones included.
    pub messages: u64,
    /// The run.
    pub run: RunRecord,
}

pub fn bounds(synthesis: &mut Synthesis, goal: &Goal) -> Result<Bounds> {
    let horizon = synthesis.horizon;
    let extremes = synthesis.engine.extremes(goal)?;
    let is_steady =
        goal.from <= horizon && goal.formula.steady_from(&synthesis.model(), horizon) == Some(horizon);
    let is_final = extremes.missing.is_some() && is_steady && synthesis.rests()?;
    let told = |ExtremeRun { time, messages, run }| -> Result<Extreme> {
        Ok(Extreme { rounds: time.0 - goal.from.0, messages, run: describe(synthesis, &run, time)? })
    };
    Ok(Bounds {
        name: goal.name.clone(),
        formula: goal.span.text(),
        from: goal.from.0,
        shortest: extremes.shortest.map(told).transpose()?,
        longest: extremes.longest.map(told).transpose()?,
        missing: extremes.missing.map(|run| describe(synthesis, &run, horizon)).transpose()?,
        is_final,
    })
}

fn describe(synthesis: &Synthesis, run: &Script, until: Time) -> Result<RunRecord> {
    Ok(records::describe_run(&synthesis.checked.model, &synthesis.follow(run, until)?, until, None))
}
