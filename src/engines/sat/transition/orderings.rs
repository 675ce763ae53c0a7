//! Invariants of the form `a <= b`, which clauses over single bits are slow to express.
//!
//! The candidates are the two orders of each pair of terms that the model compares. Those that a tick can break
//! are dropped until it breaks none of the rest (Houdini; Flanagan and Leino, 2001).

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::system::{Slice, TransitionSystem};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::planted::Planted;
use crate::base::tuning::transition::GATE_VISIT_WORK;
use crate::engines::sat::circuit::{Circuit, Cone, Input, Lit, Solver};
use crate::language::model::{Binding, Comparison, Expr, Model, Stmt, Transfer};

/// The candidates from the program and from some formulas.
pub fn candidates(model: &Model, formulas: &[(&Expr, &Binding)]) -> Vec<(Expr, Binding)> {
    let mut found = Vec::new();
    add_block(&model.environment, &Binding::default(), &mut found);
    for member in model.everyone() {
        for node in &model[member.agent].flow.nodes {
            let binding = model.own_binding(member).and(&node.binding);
            add_block(&node.body, &binding, &mut found);
            if let Transfer::Branch(condition, ..) = &node.transfer {
                add_expr(condition, &binding, &mut found);
            }
        }
    }
    formulas
        .iter()
        .for_each(|(formula, binding)| add_expr(formula, binding, &mut found));
    found
}

fn add_block(block: &[Stmt], binding: &Binding, found: &mut Vec<(Expr, Binding)>) {
    for stmt in block {
        stmt.walk(&mut |inner| {
            inner
                .exprs()
                .into_iter()
                .for_each(|expr| add_expr(expr, binding, found))
        });
    }
}

fn add_expr(expr: &Expr, binding: &Binding, found: &mut Vec<(Expr, Binding)>) {
    let reads = |side: &Expr| side.reads_state();
    let is_no_state = |part: &Expr| match part {
        Expr::Bound(slot) => binding.find(*slot).is_none(),
        Expr::Time | Expr::Old(_) => true,
        _ => part.is_modal() || part.has_test_or_choice(),
    };
    if let Expr::Compare(_, a, b) = expr
        && reads(a)
        && reads(b)
        && !expr.contains(&is_no_state)
    {
        let ordered = |order| (Expr::Compare(order, a.clone(), b.clone()), binding.clone());
        found.extend([Comparison::Le, Comparison::Ge].map(ordered));
    }
    expr.parts()
        .into_iter()
        .for_each(|part| add_expr(part, binding, found));
}

/// Those of the system's candidates that lie in a slice, and hold at all times.
pub fn invariants(
    system: &mut TransitionSystem,
    slice: &Slice,
    budget: &Arc<Budget>,
) -> Result<Vec<Lit>> {
    let first: FxHashMap<Input, Lit> = slice.bits().map(|bit| (bit.input, bit.first)).collect();
    let next: FxHashMap<Input, Lit> = slice.bits().map(|bit| (bit.input, bit.next)).collect();
    let is_run = system.start.initial();
    let mut kept = Vec::new();
    for &candidate in &system.orderings {
        let cone = Cone::new(system.circuit(), &[candidate]);
        budget.spend(cone.size(), GATE_VISIT_WORK)?;
        let is_in_slice = cone.inputs().all(|input| next.contains_key(&input));
        kept.extend(is_in_slice.then_some(candidate));
    }
    let circuit = system.circuit_mut();
    let kept = unbroken(circuit, kept, &first, budget, |_| vec![is_run])?;
    if Planted::UntestedOrdering.is_planted() {
        return Ok(kept);
    }
    let valid = slice
        .registers
        .iter()
        .map(|register| register.is_valid)
        .collect_vec();
    unbroken(circuit, kept, &next, budget, |kept| [kept, &valid].concat())
}

/// The most candidates that are true of some values of the bits, wherever their premises hold.
fn unbroken(
    circuit: &mut Circuit,
    mut kept: Vec<Lit>,
    values: &FxHashMap<Input, Lit>,
    budget: &Arc<Budget>,
    premises: impl Fn(&[Lit]) -> Vec<Lit>,
) -> Result<Vec<Lit>> {
    let mut solver = Solver::new(&budget.effort());
    loop {
        let then = Cone::new(circuit, &kept).substitute(circuit, values);
        let is_broken = !circuit.all(&then);
        let assumptions = [premises(&kept), vec![is_broken]].concat();
        let Some(run) = solver.solve(circuit, &assumptions)? else {
            return Ok(kept);
        };
        let cone = Cone::new(circuit, &then);
        budget.spend(cone.size(), GATE_VISIT_WORK)?;
        let mut holds = cone.values(&run).into_iter();
        kept.retain(|_| holds.next() == Some(true));
    }
}
