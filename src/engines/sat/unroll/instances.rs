//! A condition's value for each member of a family, kept for all the members who ask it of the others.

use crate::engines::sat::circuit::{Circuit, Lit};
use crate::language::model::{Binder, Expr, Time};

/// A condition on the members of a family that mentions nothing else, and the time at which it is asked.
pub type Question = (Binder, Expr, Time);

pub struct Instances {
    pub lits: Vec<Lit>,
    any: Option<Lit>,
    /// For each position, whether one before it is true, and whether one from it on is. They are built on first use.
    before: Vec<Lit>,
    onwards: Vec<Lit>,
}

impl Instances {
    pub fn new(lits: Vec<Lit>) -> Instances {
        Instances {
            lits,
            any: None,
            before: Vec::new(),
            onwards: Vec::new(),
        }
    }

    /// Whether one of them is true, with that at one position left out.
    pub fn any_without(&mut self, circuit: &mut Circuit, position: Option<usize>) -> Lit {
        let Some(position) = position else {
            return *self.any.get_or_insert_with(|| circuit.any(&self.lits));
        };
        if self.before.is_empty() {
            self.before = running_disjunctions(circuit, self.lits.iter());
            self.onwards = running_disjunctions(circuit, self.lits.iter().rev());
            self.onwards.reverse();
        }
        circuit.or(self.before[position], self.onwards[position + 1])
    }
}

/// The disjunction of each prefix, from the empty one on.
fn running_disjunctions<'a>(
    circuit: &mut Circuit,
    lits: impl Iterator<Item = &'a Lit>,
) -> Vec<Lit> {
    let mut so_far = vec![Lit::FALSE];
    for (at, &lit) in lits.enumerate() {
        so_far.push(circuit.or(so_far[at], lit));
    }
    so_far
}
