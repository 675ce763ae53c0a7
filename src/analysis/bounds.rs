//! The shortest and longest run to a goal, in the model's own words.

use crate::base::error::Result;
use crate::engines::seam::{ExtremeRun, Script};
use crate::language::model::{Goal, Time};
use crate::records::{self, RunRecord};
use crate::synthesis::Synthesis;

pub struct Bounds {
    pub name: String,
    pub formula: String,
    /// The time from which rounds and messages are counted.
    pub from: Time,
    /// Of the runs with the fewest rounds, one with the fewest messages. `None` if no run meets the goal.
    pub shortest: Option<Extreme>,
    /// Of the runs with the most rounds, one with the most messages. `None` if some run misses the goal.
    pub longest: Option<Extreme>,
    /// A run that has not met the goal by the horizon.
    pub missing: Option<RunRecord>,
    /// Such a run never will.
    pub is_final: bool,
}

pub struct Extreme {
    pub rounds: u32,
    pub messages: u64,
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
        from: goal.from,
        shortest: extremes.shortest.map(told).transpose()?,
        longest: extremes.longest.map(told).transpose()?,
        missing: extremes.missing.map(|run| describe(synthesis, &run, horizon)).transpose()?,
        is_final,
    })
}

fn describe(synthesis: &Synthesis, run: &Script, until: Time) -> Result<RunRecord> {
    Ok(records::describe_run(&synthesis.checked.model, &synthesis.follow(run, until)?, until, None))
}
