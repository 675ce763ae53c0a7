//! Read access to the bits of states and choices, for writing a system in another language.

use super::System;
use crate::engines::sat::circuit::{Input, Lit};
use crate::language::model::{Cell, Pick, Time, Value};

impl System {
    /// For each value of a cell but the lowest, whether the cell holds at least that.
    pub fn thresholds(&self, cell: Cell, time: Time) -> impl Iterator<Item = (Value, Lit)> {
        let above_lowest = self.model.values(self.model[cell.var].ty).skip(1);
        above_lowest.zip(self.state(time).bits(&self.model, cell).iter().copied())
    }

    /// The inputs of each choice, in the order of its options.
    pub fn choice_inputs(&self) -> impl Iterator<Item = &[Input]> {
        self.picks.values().map(Vec::as_slice)
    }

    /// Each input, with its choice and the option that it passes over when it is true.
    pub fn inputs(&self) -> impl Iterator<Item = (Lit, &Pick, Value)> {
        self.picks.iter().flat_map(move |(pick, inputs)| {
            let options = inputs.iter().zip(&self.model[pick.choice].options);
            options.map(move |(&input, &option)| (self.circuit.input(input), pick, option))
        })
    }
}
