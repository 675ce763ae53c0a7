//! The shortest and longest run to a goal.
//!
//! Each time is asked in turn whether some run first meets the goal then. Unlike doubling and
//! bisection, that is right for a goal that does not stay true.

use itertools::Itertools;

use super::circuit::Lit;
use super::knowledge::Knowledge;
use super::ledger::{Ledger, plainest};
use super::sorting::sorted_runs;
use super::unroll::Unrolling;
use crate::base::error::{Error, Result};
use crate::engines::seam::{ExtremeRun, Extremes};
use crate::language::model::{Binding, Expr, Goal, Time};

/// The runs that first meet the goal at one time. There is at least one.
#[derive(Clone, Copy)]
struct FirstHits {
    time: Time,
    runs: Lit,
}

pub fn extremes(
    system: &mut Unrolling,
    knowledge: &mut Knowledge,
    goal: &Goal,
    horizon: Time,
) -> Result<Extremes> {
    // A goal speaks of the runs that no announcement ends.
    let has_ended = system.model().has_ended().unwrap_or(Expr::FALSE);
    let mut unmet = !system.trusted(&has_ended, &Binding::default(), horizon)?;
    let singled_out = knowledge.singled_out_with(system, &goal.formula);
    let mut arrivals = Vec::new();
    let mut sorted = Lit::TRUE;
    for time in goal.from.through(horizon) {
        let met = knowledge.checked_formula(system, &goal.formula, &Binding::default(), time)?;
        let runs = system.circuit_mut().and(unmet, met);
        unmet = system.circuit_mut().and(unmet, !met);
        sorted = sorted_runs(system, &singled_out, &[runs, unmet]);
        if knowledge
            .store
            .ledger
            .find(system, &[runs, sorted])?
            .is_some()
        {
            let runs = system.circuit_mut().and(runs, sorted);
            arrivals.push(FirstHits { time, runs });
            if knowledge
                .store
                .ledger
                .find(system, &[unmet, sorted])?
                .is_none()
            {
                break;
            }
        }
    }
    let ledger = &knowledge.store.ledger;
    let missing = ledger
        .find(system, &[unmet, sorted])?
        .map(|run| system.trace(&plainest(system, &run, &[unmet])));
    let mut extremes = Extremes {
        shortest: None,
        longest: None,
        missing,
    };
    if let Some(&soonest) = arrivals.first() {
        extremes.shortest = Some(by_messages(system, ledger, goal.from, soonest, false)?);
    }
    if let (Some(&latest), None) = (arrivals.last(), &extremes.missing) {
        extremes.longest = Some(by_messages(system, ledger, goal.from, latest, true)?);
    }
    Ok(extremes)
}

/// The run with the most messages, or the fewest. The bits of the count are fixed from the highest
/// down, each at its best.
fn by_messages(
    system: &mut Unrolling,
    ledger: &Ledger,
    from: Time,
    arrivals: FirstHits,
    most: bool,
) -> Result<ExtremeRun> {
    let ticks = from
        .through(arrivals.time)
        .filter(|&tick| tick < arrivals.time);
    let sent = ticks.flat_map(|tick| system.messages(tick)).collect_vec();
    let bits = system.circuit_mut().binary_count(sent);
    let mut solver = ledger.solver(system)?;
    let mut fixed = vec![arrivals.runs];
    let mut messages = 0;
    for &bit in bits.iter().rev() {
        let at_its_best = [&fixed[..], &[bit.is(most)]].concat();
        let value = if solver.solve(system.circuit(), &at_its_best)?.is_some() {
            most
        } else {
            !most
        };
        fixed.push(bit.is(value));
        messages = 2 * messages + u64::from(value);
    }
    let run = solver.solve(system.circuit(), &fixed)?;
    let run =
        run.ok_or_else(|| Error::internal("no run has the number of messages that was found"))?;
    Ok(ExtremeRun {
        time: arrivals.time,
        messages,
        run: system.trace(&plainest(system, &run, &fixed)),
    })
}
