//! Specifications and goals on the finite system, where a verdict is for all time.
//!
//! `engines::liveness` searches the graph for a fair lasso. This module makes that a verdict, and shortens
//! the lasso for the reader.
//!
//! Where a question cannot be answered there, the inner error of its result says why.

use itertools::Either;

use super::blame::{Considered, Loop, Witness, explain};
use super::bounds::{Bounds, Extreme, Unbounded};
use super::safety::check_safety;
use super::specs::{SpecResult, SpecVerdict};
use crate::base::error::{Error, Result, Span};
use crate::base::tuning::transition::ROUNDS;
use crate::engines::finite::System;
use crate::engines::liveness::{self, Asked, CutOff, Failure, LassoRun, Latest};
use crate::engines::seam::{ChoiceTrace, ExtremeRun};
use crate::language::model::{Binding, Expr, Goal, Member, Reading, Spec, Time};
use crate::records::{self, Counterexample, RunRecord, Tick};
use crate::synthesis::{Finite, Synthesis, Unlisted};

/// What the fairness conditions of a model rule out.
#[derive(Clone, Debug)]
pub enum Fairness {
    /// There is no finite system to tell that by.
    Unknown,
    /// However a run has begun, it can go on fairly.
    CutsOffNothing,
    /// No fair run begins as this one does, up to this time.
    CutsOff { time: u32, run: RunRecord },
    /// No run is fair, so every specification holds.
    LeavesNoRun,
}

/// Whether a specification holds at time 0 of every run. `finite` is the synthesis's own.
pub fn check_for_ever(
    synthesis: &mut Synthesis,
    finite: &Finite,
    spec: &Spec,
) -> Result<Result<SpecResult, String>> {
    let horizon = synthesis.horizon;
    let listed = |system: &System| {
        let at_start = Asked {
            first: Time(0),
            is_onward: false,
        };
        require_in_range(finite, system, &spec.formula, at_start, &spec.span)?;
        liveness::falsify(system, &spec.formula, horizon).map(Either::Left)
    };
    let unlisted = |program: &Unlisted| check_safety(program, spec).map(Either::Right);
    let failure = match finite.ask_either(&spec.formula, listed, unlisted)? {
        Ok(Either::Left(failure)) => failure,
        Ok(Either::Right(result)) => return Ok(Ok(result)),
        Err(reason) => return Ok(Err(reason)),
    };
    Ok(Ok(SpecResult {
        name: spec.name.clone(),
        formula: spec.span.text(),
        verdict: if failure.is_some() {
            SpecVerdict::Fails
        } else {
            SpecVerdict::Holds
        },
        witness: failure
            .map(|failure| witness(synthesis, finite, spec, &failure))
            .transpose()?,
    }))
}

fn witness(
    synthesis: &mut Synthesis,
    finite: &Finite,
    spec: &Spec,
    failure: &Failure,
) -> Result<Witness> {
    // A failure that shows by the horizon needs no loop, and can be given a twin.
    let horizon = synthesis.horizon;
    let thinks_ahead = spec
        .written
        .contains(&|part| matches!(part, Expr::Knows(_) | Expr::Group(_)) && part.has_future());
    if let Some(time) = failure.settled_by.filter(|_| !thinks_ahead) {
        let run = &failure.run.trace;
        if spec.written.has_possibility() {
            let example = Counterexample {
                run: describe(finite, run, time)?,
                ..Counterexample::default()
            };
            return Ok(Witness::finite(time.0, None, example));
        } else if synthesis.checked.model.is_clockless() {
            let hopeful = spec.written.read_as(Reading::Hopeful);
            let engine = &mut synthesis.engine;
            engine.set_end(time);
            if !engine.holds_on(&hopeful, &Binding::default(), Time(0), run)? {
                return explain(synthesis, &hopeful, run, time);
            }
        }
    }
    if !thinks_ahead && failure.settled_by.is_some_and(|time| time <= horizon) {
        let hopeful = spec.written.read_as(Reading::Hopeful);
        synthesis.engine.set_end(horizon);
        if !synthesis
            .engine
            .holds_on(&hopeful, &Binding::default(), Time(0), &failure.beginning)?
        {
            return explain(synthesis, &hopeful, &failure.beginning, horizon);
        }
    }
    let (run, repeats) = stem_and_loop(finite, &failure.run)?;
    let considered = |(member, time, twin): &(Member, Time, LassoRun)| {
        let agent = synthesis.checked.model.member_name(*member);
        stem_and_loop(finite, twin).map(|(run, repeats)| {
            Box::new(Considered {
                agent,
                time: time.0,
                run,
                repeats,
            })
        })
    };
    let shows_late = failure.settled_by.filter(|&time| time > horizon);
    Ok(Witness {
        time: shows_late.map_or(repeats.first, |time| time.0),
        agent: None,
        counterexample: Counterexample {
            run,
            ..Counterexample::default()
        },
        repeats: Some(repeats),
        shows_in_time: shows_late.is_some(),
        considered: failure.twin.as_ref().map(considered).transpose()?,
    })
}

/// How soon and how late the fair runs meet a goal.
pub fn bounds_for_ever(finite: &Finite, goal: &Goal) -> Result<Result<Bounds, String>> {
    let told = |found: ExtremeRun| {
        Ok(Extreme::of(
            goal,
            &found,
            describe(finite, &found.run, found.time)?,
        ))
    };
    let unbounded =
        |lasso| stem_and_loop(finite, &lasso).map(|(run, repeats)| Unbounded { run, repeats });
    finite.ask(&goal.formula, true, |system| {
        require_in_range(
            finite,
            system,
            &goal.formula,
            Asked {
                first: goal.from,
                is_onward: true,
            },
            &goal.span,
        )?;
        let (soonest, latest) = liveness::extremes(system, goal)?;
        let mut bounds = Bounds {
            shortest: soonest.map(told).transpose()?,
            ..Bounds::without_runs(goal)
        };
        match latest {
            None => {}
            Some(Latest::Bounded(run)) => bounds.longest = Some(told(run)?),
            Some(Latest::Delayed(lasso)) => bounds.unbounded = Some(unbounded(lasso)?),
            Some(Latest::Never(lasso)) => {
                let missing = unbounded(lasso)?;
                bounds.missing = Some(missing.run.clone());
                bounds.is_final = true;
                bounds.unbounded = Some(missing);
            }
        }
        Ok(bounds)
    })
}

/// What the model's fairness conditions rule out.
pub fn fairness(finite: &Finite) -> Result<Fairness> {
    let listed = |system: &System| {
        Ok(match liveness::cut_off(system)? {
            None => Fairness::CutsOffNothing,
            Some(CutOff::Prefix(script, time)) => Fairness::CutsOff {
                time: time.0,
                run: describe(finite, &script, time)?,
            },
            Some(CutOff::Everything) => Fairness::LeavesNoRun,
        })
    };
    let unlisted = |program: &Unlisted| match program.can_always_be_fair()? {
        true => Ok(Fairness::CutsOffNothing),
        false => Err(Error::limit("some condition is more than a tick away")),
    };
    // If no verdict has needed the finite system, then none rests on fairness.
    let work = if finite.is_listed() {
        u64::MAX
    } else {
        ROUNDS[1].0
    };
    let found = finite
        .with_work_up_to(work)
        .ask_either(&Expr::TRUE, listed, unlisted)?;
    Ok(found.unwrap_or(Fairness::Unknown))
}

fn require_in_range(
    finite: &Finite,
    system: &System,
    formula: &Expr,
    asked: Asked,
    span: &Span,
) -> Result<()> {
    let Some((script, time)) = liveness::first_out_of_range(system, formula, asked)? else {
        return Ok(());
    };
    let error = span.error(format!(
        "at time {time}, an index in this formula leaves its range"
    ));
    Err(match &describe(finite, &script, time)?.timeline()[..] {
        [] => error,
        lines => error.followed_by(format!("on this run:\n  {}\n", lines.join("\n  "))),
    })
}

fn describe(finite: &Finite, script: &ChoiceTrace, until: Time) -> Result<RunRecord> {
    let standard = finite.standard();
    Ok(records::describe_run(
        standard.model(),
        &standard.follow(script, until)?,
        until,
        None,
    ))
}

/// A lasso with the shortest loop and then the shortest stem that tell it.
///
/// Its second time round is taken for the loop. The first may differ in a variable that nothing reads.
fn stem_and_loop(finite: &Finite, lasso: &LassoRun) -> Result<(RunRecord, Loop)> {
    let second_round = lasso.first.0 + lasso.ticks;
    let end = second_round + 2 * lasso.ticks;
    let mut run = describe(finite, &lasso.trace, Time(end))?;
    let mut ticks = vec![Tick::default(); end as usize];
    for tick in &run.ticks {
        ticks[tick.time as usize] = Tick {
            time: 0,
            ..tick.clone()
        };
    }
    let comes_again =
        |time: u32, period: u32| ticks[time as usize] == ticks[(time + period) as usize];
    let is_period =
        |&period: &u32| (second_round..end - period).all(|time| comes_again(time, period));
    let mut periods = (1..=lasso.ticks).filter(|&period| lasso.ticks.is_multiple_of(period));
    let period = periods
        .find(is_period)
        .ok_or_else(|| Error::internal("the reference does not go round the loop"))?;
    let first = (0..second_round)
        .rfind(|&time| !comes_again(time, period))
        .map_or(0, |time| time + 1);
    run.ticks.retain(|tick| tick.time < first + period);
    Ok((
        run,
        Loop {
            first,
            last: first + period - 1,
        },
    ))
}
