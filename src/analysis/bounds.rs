//! The shortest and longest run to a goal, in the model's own words.

use super::blame::Loop;
use super::vacuity::may_end_later;
use crate::base::error::Result;
use crate::engines::seam::{ChoiceTrace, ExtremeRun};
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
    /// The runs were followed only to the horizon, and one that is shown may not count: an announcement
    /// may end it later, or it may be unfair. The rounds of `shortest` are then only a lower bound, and
    /// those of `longest` an upper bound.
    pub is_provisional: bool,
    /// Why no run is the longest, where that is proved for all time.
    pub unbounded: Option<Unbounded>,
}

/// A run that goes round a loop without meeting a goal. Unless the goal is [missed](Bounds::missing),
/// the loop is not fair: a fair run may take it any number of times, but meets the goal in the end.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Unbounded {
    /// The run, to the end of its loop.
    pub run: RunRecord,
    /// The loop.
    pub repeats: Loop,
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
    let is_steady = goal.from <= horizon
        && goal.formula.steady_from(&synthesis.model(), horizon) == Some(horizon);
    // The run that misses the goal may be an unfair one.
    let is_all_fair = synthesis.model().fairness.is_empty();
    let is_final = extremes.missing.is_some() && is_all_fair && is_steady && synthesis.rests()?;
    let has_runs = extremes.shortest.is_some() || extremes.missing.is_some();
    let is_provisional = has_runs && (!is_all_fair || may_end_later(synthesis)?);
    let told = |found: ExtremeRun| {
        describe(synthesis, &found.run, found.time).map(|run| Extreme::of(goal, &found, run))
    };
    let missing = extremes
        .missing
        .map(|run| describe(synthesis, &run, horizon))
        .transpose()?;
    let at_rest = |run| Unbounded {
        run,
        repeats: Loop {
            first: horizon.0,
            last: horizon.0,
        },
    };
    Ok(Bounds {
        shortest: extremes.shortest.map(told).transpose()?,
        longest: extremes.longest.map(told).transpose()?,
        unbounded: missing
            .clone()
            .filter(|_| is_final && synthesis.model().for_all_time)
            .map(at_rest),
        missing,
        is_final,
        is_provisional,
        ..Bounds::without_runs(goal)
    })
}

impl Bounds {
    pub(super) fn without_runs(goal: &Goal) -> Bounds {
        Bounds {
            name: goal.name.clone(),
            formula: goal.span.text(),
            from: goal.from.0,
            shortest: None,
            longest: None,
            missing: None,
            is_final: false,
            is_provisional: false,
            unbounded: None,
        }
    }
}

impl Extreme {
    pub(super) fn of(goal: &Goal, found: &ExtremeRun, run: RunRecord) -> Extreme {
        Extreme {
            rounds: found.time.0 - goal.from.0,
            messages: found.messages,
            run,
        }
    }
}

fn describe(synthesis: &Synthesis, run: &ChoiceTrace, until: Time) -> Result<RunRecord> {
    Ok(records::describe_run(
        &synthesis.checked.model,
        &synthesis.follow(run, until)?,
        until,
        None,
    ))
}
