//! The state of all runs at one time: the bits of every variable.

use std::sync::Arc;

use crate::engines::sat::circuit::{Circuit, Encoding, Lit, Number};
use crate::engines::symbolic::Gates;
use crate::language::model::{Cell, Model, Value, VarId};

/// A variable that a tick leaves alone is shared with the state before.
#[derive(Clone, Debug, Default)]
pub struct SymbolicState(Vec<Arc<Vec<Lit>>>);

/// How every element of a variable spells its value.
pub fn encoding(model: &Model, var: VarId) -> Encoding {
    Encoding::for_values(model.size(model[var].ty) as u64)
}

fn width(model: &Model, var: VarId) -> usize {
    encoding(model, var).width(model.size(model[var].ty) as u64)
}

impl SymbolicState {
    pub fn empty(model: &Model) -> SymbolicState {
        let bits = |var: VarId| {
            let distance = model[var].empty.abs_diff(model.bounds(model[var].ty).0) as usize;
            let spelt = (0..width(model, var))
                .map(|position| encoding(model, var).spells(distance, position));
            let one: Vec<Lit> = spelt.map(Lit::constant).collect();
            Arc::new(one.repeat(model.cell_count(var)))
        };
        SymbolicState(model.var_ids().map(bits).collect())
    }

    /// Takes one variable over from another state.
    pub fn adopt(&mut self, var: VarId, other: &SymbolicState) {
        self.0[var.0] = other.0[var.0].clone();
    }

    /// The bits held here and not shared with `other`.
    pub fn bits_beyond(&self, other: &SymbolicState) -> usize {
        self.0
            .iter()
            .zip(&other.0)
            .filter(|(a, b)| !Arc::ptr_eq(a, b))
            .map(|(a, _)| a.len())
            .sum()
    }

    pub fn all_bits(&self, var: VarId) -> &[Lit] {
        &self.0[var.0]
    }

    pub fn bits(&self, model: &Model, cell: Cell) -> &[Lit] {
        let width = width(model, cell.var);
        &self.0[cell.var.0][cell.offset * width..][..width]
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
        for position in 0..width {
            let bit = match &digits {
                Some(digits) => digits[position],
                None => circuit.at_least(value, lo + 1 + position as Value),
            };
            let at = cell.offset * width + position;
            let old = self.0[cell.var.0][at];
            let new = circuit.mux(when, bit, old);
            if new != old {
                Arc::make_mut(&mut self.0[cell.var.0])[at] = new;
            }
        }
    }
}
