//! The shortest and longest run to a goal.
//!
//! Each time is asked in turn whether some run first meets the goal then. Unlike doubling and
//! bisection, that is right for a goal that does not stay true.

use itertools::Itertools;

use crate::base::error::Result;
use crate::engines::sat::circuit::{Assignment, Lit};
use crate::language::model::{Binding, Goal, Time};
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
    let (model, horizon) = (synthesis.model(), synthesis.horizon);
    let (mut unmet, mut firsts) = (Lit::TRUE, Vec::new());
    for time in goal.from.through(horizon) {
        let met = synthesis.formula(&goal.formula, &Binding::default(), time)?;
        let first = synthesis.system.circuit.and(unmet, met);
        unmet = synthesis.system.circuit.and(unmet, !met);
        if synthesis.system.find(&[first])?.is_some() {
            firsts.push((time, first));
            if synthesis.system.find(&[unmet])?.is_none() {
                break;
            }
        }
    }
    let missing = synthesis
        .system
        .find(&[unmet])?
        .map(|run| describe(synthesis, &run, &[unmet], horizon))
        .transpose()?;
    let mut extreme = |first: Option<&(Time, Lit)>, most| {
        first.map(|&first| extreme(synthesis, goal.from, first, most)).transpose()
    };
    let (shortest, longest) =
        (extreme(firsts.first(), false)?, extreme(firsts.last().filter(|_| missing.is_none()), true)?);
    let is_steady = goal.from <= horizon && goal.formula.steady_from(&model, horizon) == Some(horizon);
    let is_final = missing.is_some() && is_steady && synthesis.rests()?;
    Ok(Bounds {
        name: goal.name.clone(),
        formula: goal.span.text(),
        from: goal.from,
        shortest,
        longest,
        missing,
        is_final,
    })
}

fn describe(synthesis: &Synthesis, run: &Assignment, kept: &[Lit], until: Time) -> Result<RunRecord> {
    let run = synthesis.follow(&synthesis.system.plainest(run, kept), until)?;
    Ok(records::describe_run(&synthesis.model(), &run, until, None))
}

/// Fixes the bits of the message count from the highest down, each at its best.
fn extreme(synthesis: &mut Synthesis, from: Time, (time, first): (Time, Lit), most: bool) -> Result<Extreme> {
    let system = &mut synthesis.system;
    let ticks = from.through(time).filter(|&tick| tick < time);
    let sent = ticks.flat_map(|tick| system.messages(tick)).collect_vec();
    let (bits, mut solver) = (system.circuit.binary_count(sent), system.solver()?);
    let (mut fixed, mut messages) = (vec![first], 0);
    for &bit in bits.iter().rev() {
        fixed.push(bit.is(most));
        let is_possible = solver.solve(&system.circuit, &fixed)?.is_some();
        fixed.pop();
        fixed.push(bit.is(most == is_possible));
        messages = 2 * messages + u64::from(most == is_possible);
    }
    let run = solver.solve(&system.circuit, &fixed)?.unwrap_or_default();
    Ok(Extreme { rounds: time.0 - from.0, messages, run: describe(synthesis, &run, &fixed, time)? })
}
