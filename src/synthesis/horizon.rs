//! How far in time a synthesis goes.

use super::plan::{Plan, Reach};
use crate::base::error::Result;
use crate::base::limits;
use crate::engines::seam::{Engine, Settler, Until};
use crate::language::model::{Binding, Expr, Model, Stmt, Time, Transfer};

/// How far to go at first: to the model's horizon.
///
/// Without one, runs are followed until they rest, up to the usual time or as far as the plan's guesses speak.
pub fn first_stretch(model: &Model, plan: &Plan) -> Until {
    let asked = match (model.horizon, plan.reach) {
        (Some(last), _) => {
            return Until {
                last,
                or_rest: false,
            };
        }
        (None, Reach::Exactly(last)) => {
            return Until {
                last,
                or_rest: true,
            };
        }
        (None, Reach::AtLeast(time)) => time.max(Time(limits::AUTOMATIC_HORIZON)),
    };
    Until {
        last: latest_guessed(plan, asked),
        or_rest: true,
    }
}

/// Settles every site of the [`first_stretch`]. If no horizon is given and some test is still unreached
/// then, runs are followed for as long as the text of the model suggests that it may yet be.
pub fn settle_all(
    engine: &mut dyn Engine,
    model: &Model,
    plan: &Plan,
    settler: &mut dyn Settler,
) -> Result<()> {
    let first = first_stretch(model, plan);
    engine.settle(first, settler)?;
    if model.for_all_time && model.horizon.is_some() {
        let (Reach::AtLeast(last) | Reach::Exactly(last)) = plan.reach;
        let last = latest_guessed(plan, last).min(Time(limits::HORIZON));
        return if last > first.last {
            engine.settle(
                Until {
                    last,
                    or_rest: true,
                },
                settler,
            )
        } else {
            Ok(())
        };
    }
    if model.horizon.is_some() || matches!(plan.reach, Reach::Exactly(_)) {
        return Ok(());
    }
    for last in engine.horizon().next().through(latest_scheduled(model)) {
        let is_reached = |test| engine.answers().sites_of(test).next().is_some();
        if model.test_ids().all(is_reached) || engine.rests()? {
            break;
        }
        engine.settle(
            Until {
                last,
                or_rest: true,
            },
            settler,
        )?;
    }
    Ok(())
}

/// The latest time that a guess names, if that is after `time`.
fn latest_guessed(plan: &Plan, time: Time) -> Time {
    let guesses = plan
        .starts
        .iter()
        .chain(&plan.installed)
        .chain(&plan.proposals);
    guesses
        .flat_map(|guess| &guess.times)
        .copied()
        .fold(time, Time::max)
}

/// The latest constant that `time` is compared with, and then every wait of the longest program.
fn latest_scheduled(model: &Model) -> Time {
    let nodes = || model.agents.iter().flat_map(|agent| &agent.flow.nodes);
    let mut exprs: Vec<&Expr> = Vec::new();
    for stmt in nodes()
        .flat_map(|node| &node.body)
        .chain(&model.environment)
    {
        stmt.walk(&mut |stmt: &Stmt| exprs.extend(stmt.exprs()));
    }
    for node in nodes() {
        if let Transfer::Branch(condition, ..) = &node.transfer {
            exprs.push(condition);
        }
    }
    let named = exprs
        .into_iter()
        .map(|expr| latest_named(model, expr))
        .max()
        .unwrap_or(0);
    let waits = model
        .agents
        .iter()
        .map(|agent| agent.flow.entries.len() as u32)
        .max()
        .unwrap_or(0);
    Time((named + waits).min(limits::HORIZON))
}

fn latest_named(model: &Model, expr: &Expr) -> u32 {
    let named = match expr {
        Expr::Compare(_, a, b) if **a == Expr::Time => b.fold(model, &Binding::default()),
        Expr::Compare(_, a, b) if **b == Expr::Time => a.fold(model, &Binding::default()),
        _ => None,
    };
    let own = named.and_then(|time| u32::try_from(time).ok()).unwrap_or(0);
    expr.parts()
        .into_iter()
        .map(|part| latest_named(model, part))
        .fold(own, u32::max)
}
