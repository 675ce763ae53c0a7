//! The state of all runs at one time: the bits of every variable.

use std::sync::Arc;

use crate::engines::sat::circuit::{Circuit, Lit, Number};
use crate::language::model::{Cell, Model, VarId};

/// A variable that a tick leaves alone is shared with the state before.
#[derive(Clone, Debug)]
pub struct State(Vec<Arc<Vec<Lit>>>);

fn width(model: &Model, var: VarId) -> usize {
    model.size(model[var].ty) - 1
}

impl State {
    pub fn empty(model: &Model) -> State {
        let bits = |var: VarId| {
            let above_lowest = model.values(model[var].ty).skip(1);
            let one: Vec<Lit> = above_lowest.map(|value| Lit::constant(model[var].empty >= value)).collect();
            Arc::new(one.repeat(model.cell_count(var)))
        };
        State(model.var_ids().map(bits).collect())
    }

    /// Takes one variable over from another state.
    pub fn adopt(&mut self, var: VarId, other: &State) {
        self.0[var.0] = other.0[var.0].clone();
    }

    /// The bits held here and not shared with `other`.
    pub fn bits_beyond(&self, other: &State) -> usize {
        self.0.iter().zip(&other.0).filter(|(a, b)| !Arc::ptr_eq(a, b)).map(|(a, _)| a.len()).sum()
    }

    pub fn all_bits(&self, var: VarId) -> &[Lit] {
        &self.0[var.0]
    }

    pub fn bits(&self, model: &Model, cell: Cell) -> &[Lit] {
        let width = width(model, cell.var);
        &self.0[cell.var.0][cell.offset * width..][..width]
    }

    pub fn get(&self, model: &Model, cell: Cell) -> Number {
        Number::new(model.bounds(model[cell.var].ty).0, self.bits(model, cell).iter().copied())
    }

    /// Writes `value`, held to the variable's range, on the runs where `when` is true.
    pub fn set(&mut self, model: &Model, circuit: &mut Circuit, cell: Cell, when: Lit, value: &Number) {
        let start = cell.offset * width(model, cell.var);
        for (at, threshold) in (start..).zip(model.values(model[cell.var].ty).skip(1)) {
            let old = self.0[cell.var.0][at];
            let new = circuit.mux(when, value.at_least(threshold), old);
            if new != old {
                Arc::make_mut(&mut self.0[cell.var.0])[at] = new;
            }
        }
    }
}
