//! Read access to the gates, for writing a circuit in another language.

use super::gate::Gate;
use super::gates::Circuit;
use crate::engines::symbolic::Lit;

impl Circuit {
    /// The gate under `lit`, whatever its sign, as a disjunction of pairs. An input or a constant has none.
    pub fn terms(&self, lit: Lit) -> Vec<[Lit; 2]> {
        match self.gates[lit.gate()] {
            Gate::False | Gate::Input(_) => Vec::new(),
            Gate::And(a, b) => vec![[a, b]],
            Gate::Xor(a, b) => vec![[a, !b], [!a, b]],
            Gate::Mux(condition, then, otherwise) => vec![[condition, then], [!condition, otherwise]],
        }
    }
}
