//! Copies one circuit into another, so that two systems can share their inputs.

use super::gate::{Gate, Input};
use super::gates::Circuit;
use crate::engines::symbolic::Lit;

/// The copy of each gate of a circuit, as far as it has been copied.
#[derive(Default)]
pub struct Copies(Vec<Lit>);

impl Copies {
    /// The copy of `lit` in `into`. `input` gives the input there that stands for one of the `original`.
    pub fn of(
        &mut self,
        lit: Lit,
        original: &Circuit,
        into: &mut Circuit,
        input: impl Fn(Input) -> Option<Input>,
    ) -> Lit {
        while self.0.len() <= lit.gate() {
            let copy = match original.gates[self.0.len()] {
                Gate::False => Lit::FALSE,
                Gate::Input(own) => {
                    let shared = input(own).unwrap_or_else(|| into.new_input());
                    into.input(shared)
                }
                Gate::And(a, b) => into.and(self.known(a), self.known(b)),
                Gate::Xor(a, b) => into.xor(self.known(a), self.known(b)),
                Gate::Mux(c, a, b) => into.mux(self.known(c), self.known(a), self.known(b)),
            };
            self.0.push(copy);
        }
        self.known(lit)
    }

    fn known(&self, lit: Lit) -> Lit {
        self.0[lit.gate()].is(lit.is_positive())
    }
}
