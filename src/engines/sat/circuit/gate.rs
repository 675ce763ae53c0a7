//! Gates, inputs and their values.

use crate::engines::symbolic::Lit;

/// A free bit of the circuit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Input(pub(super) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Gate {
    False,
    Input(Input),
    And(Lit, Lit),
    Xor(Lit, Lit),
    /// If the first, then the second, else the third.
    Mux(Lit, Lit, Lit),
}

impl Gate {
    pub(super) fn operands(self) -> impl Iterator<Item = Lit> {
        let (operands, count) = match self {
            Gate::False | Gate::Input(_) => ([Lit::FALSE; 3], 0),
            Gate::And(a, b) | Gate::Xor(a, b) => ([a, b, b], 2),
            Gate::Mux(a, b, c) => ([a, b, c], 3),
        };
        operands.into_iter().take(count)
    }
}

/// A value for every input, and so one run. Inputs never set are false.
#[derive(Clone, Debug, Default)]
pub struct Assignment(pub(super) Vec<bool>);

impl Assignment {
    pub fn get(&self, input: Input) -> bool {
        self.0.get(input.0 as usize).copied().unwrap_or(false)
    }

    pub fn set(&mut self, input: Input, value: bool) {
        let at = input.0 as usize;
        if at >= self.0.len() {
            self.0.resize(at + 1, false);
        }
        self.0[at] = value;
    }

    /// The input's value in all 64 lanes of a simulation.
    pub fn lanes(&self, input: Input) -> u64 {
        if self.get(input) { !0 } else { 0 }
    }
}
