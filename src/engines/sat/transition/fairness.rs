//! A quick proof that fairness cuts off no run: each condition can be met in one tick, from any state at all.
//!
//! That is a 2QBF. One solver proposes a state, and another finds choices that meet the condition from there.
//! Every state that those choices serve is then ruled out.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::questions::Program;
use super::system::TransitionSystem;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::planted::Planted;
use crate::base::tuning::transition::GATE_VISIT_WORK;
use crate::engines::sat::circuit::{Cone, Input, Lit, Solver};
use crate::language::model::{Binding, Expr, Future, Model, Quantifier};

/// Whether it is shown that every run can go on fairly, however it has begun.
pub fn can_always_be_fair(program: Program, budget: &Arc<Budget>) -> Result<bool> {
    let model = program.model;
    let mut recurring = Vec::new();
    let mut conditions = model.fairness.iter();
    let is_plain =
        conditions.all(|one| add_recurring(model, one, &Binding::default(), &mut recurring));
    if !is_plain || model.ended.is_some() {
        return Ok(false);
    }
    let watched = recurring
        .iter()
        .map(|(formula, binding)| (*formula, binding));
    let mut system =
        TransitionSystem::new(model, program.predicates, &watched.collect_vec(), budget)?;
    if !system.guesses.is_empty() {
        return Ok(false);
    }
    for watched in system.watched.clone() {
        if !can_be_met_next(&mut system, watched.holds, budget)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Adds formulas such that a run meets the condition if each holds again and again. Says whether there are any such.
fn add_recurring<'e>(
    model: &Model,
    condition: &'e Expr,
    binding: &Binding,
    recurring: &mut Vec<(&'e Expr, Binding)>,
) -> bool {
    match condition {
        Expr::Over {
            quantifier: Quantifier::Forall,
            binder,
            body,
            ..
        } => model
            .values(binder.ty)
            .all(|value| add_recurring(model, body, &binding.with(binder.slot, value), recurring)),
        Expr::Or(parts) => parts
            .last()
            .is_some_and(|last| add_recurring(model, last, binding, recurring)),
        Expr::Future(Future::Always, _, inner) => match &**inner {
            Expr::Future(Future::Eventually, _, formula) if !formula.has_future() => {
                recurring.push((formula, binding.clone()));
                true
            }
            _ => false,
        },
        _ => false,
    }
}

fn can_be_met_next(
    system: &mut TransitionSystem,
    holds: Lit,
    budget: &Arc<Budget>,
) -> Result<bool> {
    let registers = system.registers.clone();
    let circuit = system.circuit_mut();
    let bits = registers.iter().flat_map(|register| &register.bits);
    let next: FxHashMap<Input, Lit> = bits.map(|bit| (bit.input, bit.next)).collect();
    let holds_next = Cone::new(circuit, &[holds]).substitute(circuit, &next)[0];
    let cone = Cone::new(circuit, &[holds_next]);
    let (state, choices): (Vec<Input>, Vec<Input>) =
        cone.inputs().partition(|input| next.contains_key(input));

    let mut unserved = Solver::new(&budget.effort());
    for register in &registers {
        unserved.require(circuit, register.is_valid)?;
    }
    let mut chooser = Solver::new(&budget.effort());
    chooser.require(circuit, holds_next)?;
    while let Some(start) = unserved.solve(circuit, &[])? {
        budget.spend(cone.size(), GATE_VISIT_WORK)?;
        let fixed = state
            .iter()
            .map(|&input| circuit.input(input).is(start.get(input)));
        let Some(run) = chooser.solve(circuit, &fixed.collect_vec())? else {
            return Ok(Planted::AssumedFairness.is_planted());
        };
        let chosen = choices
            .iter()
            .map(|&input| (input, Lit::constant(run.get(input))));
        let is_served = cone.substitute(circuit, &chosen.collect())[0];
        unserved.require(circuit, !is_served)?;
    }
    Ok(true)
}
