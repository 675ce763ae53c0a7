//! Literals, gates, inputs and their values.

use std::ops::Not;

/// A gate's output or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Lit(u32);

impl Lit {
    pub const FALSE: Lit = Lit(0);
    pub const TRUE: Lit = Lit(1);

    pub fn constant(value: bool) -> Lit {
        Lit(u32::from(value))
    }

    pub fn is_constant(self) -> bool {
        self.0 < 2
    }

    /// This literal if `value` is true, and else its negation.
    pub fn is(self, value: bool) -> Lit {
        Lit(self.0 ^ u32::from(!value))
    }

    pub fn positive(self) -> Lit {
        Lit(self.0 & !1)
    }

    pub(super) fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    pub(super) fn node(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub(super) fn of_node(node: usize) -> Lit {
        Lit((node as u32) << 1)
    }
}

impl Not for Lit {
    type Output = Lit;

    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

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
