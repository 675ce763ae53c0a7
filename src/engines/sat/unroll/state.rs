//! The state of all runs at one time: the bits of every variable.

use std::sync::Arc;

use crate::engines::sat::circuit::{Circuit, Encoding, Lit, Number};
use crate::engines::symbolic::Gates;
use crate::language::model::{Broadcasts, Cell, Model, Value, VarId};

/// A variable that a tick leaves alone is shared with the state before.
#[derive(Clone, Debug, Default)]
pub struct SymbolicState {
    vars: Vec<Arc<Vec<Lit>>>,
    /// The variables of which one copy is held for all receivers.
    broadcasts: Arc<Broadcasts>,
}

/// How every element of a variable spells its value.
pub fn encoding(model: &Model, var: VarId) -> Encoding {
    Encoding::for_values(model.size(model[var].ty) as u64)
}

fn width(model: &Model, var: VarId) -> usize {
    encoding(model, var).width(model.size(model[var].ty) as u64)
}

impl SymbolicState {
    pub fn empty(model: &Model, broadcasts: &Arc<Broadcasts>) -> SymbolicState {
        let bits = |var: VarId| {
            let distance = model[var].empty.abs_diff(model.bounds(model[var].ty).0) as usize;
            let spelt = (0..width(model, var))
                .map(|position| encoding(model, var).spells(distance, position));
            let one: Vec<Lit> = spelt.map(Lit::constant).collect();
            Arc::new(one.repeat(broadcasts.held(model, var)))
        };
        SymbolicState {
            vars: model.var_ids().map(bits).collect(),
            broadcasts: broadcasts.clone(),
        }
    }

    /// Takes one variable over from another state.
    pub fn adopt(&mut self, var: VarId, other: &SymbolicState) {
        self.vars[var.0] = other.vars[var.0].clone();
    }

    /// The bits held here and not shared with `other`.
    pub fn bits_beyond(&self, other: &SymbolicState) -> usize {
        self.vars
            .iter()
            .zip(&other.vars)
            .filter(|(a, b)| !Arc::ptr_eq(a, b))
            .map(|(a, _)| a.len())
            .sum()
    }

    /// The bits that are held of a variable, which for a broadcast are fewer than those of its elements.
    pub fn all_bits(&self, var: VarId) -> &[Lit] {
        &self.vars[var.0]
    }

    pub fn bits(&self, model: &Model, cell: Cell) -> &[Lit] {
        let width = width(model, cell.var);
        &self.vars[cell.var.0][self.broadcasts.position(model, cell) * width..][..width]
    }

    pub fn get(&self, model: &Model, cell: Cell) -> Number {
        let (lo, hi) = model.bounds(model[cell.var].ty);
        match encoding(model, cell.var) {
            Encoding::Unary => Number::new(lo, self.bits(model, cell).iter().copied()),
            Encoding::Binary => Number::binary(lo, hi, self.bits(model, cell)),
        }
    }

    /// Writes `value`, held to the variable's range, on the runs where `when` is true.
    pub fn set(
        &mut self,
        model: &Model,
        circuit: &mut Circuit,
        cell: Cell,
        when: Lit,
        value: &Number,
    ) {
        if when == Lit::FALSE {
            return;
        }
        let (lo, hi) = model.bounds(model[cell.var].ty);
        let width = width(model, cell.var);
        let digits = (encoding(model, cell.var) == Encoding::Binary).then(|| {
            let held = circuit.clamp(value, lo, hi);
            circuit.word(&held, lo.into(), width)
        });
        let first = self.broadcasts.position(model, cell) * width;
        for position in 0..width {
            let bit = match &digits {
                Some(digits) => digits[position],
                None => circuit.at_least(value, lo + 1 + position as Value),
            };
            let at = first + position;
            let old = self.vars[cell.var.0][at];
            let new = circuit.mux(when, bit, old);
            if new != old {
                Arc::make_mut(&mut self.vars[cell.var.0])[at] = new;
            }
        }
    }
}
