//! Cancels the terms that occur twice in a parity, which a solver is very slow to do.

use std::collections::BTreeSet;

use super::gate::Gate;
use super::gates::Circuit;
use crate::base::planted::Planted;
use crate::base::tuning::sat::OPENED_XORS;
use crate::engines::symbolic::Lit;

impl Circuit {
    /// Whether an odd number of `lits` are true.
    ///
    /// The gate is built from `lits`, so it still shows what it depends on. A shorter form is for the solver alone.
    pub fn odd(&mut self, lits: &[Lit]) -> Lit {
        let known_gates = self.size();
        let parity = self.xor_chain(lits);
        if parity.gate() >= known_gates
            && let Some(terms) = self.uncancelled_terms(lits)
        {
            let shorter = self.xor_chain(&terms);
            if shorter != parity {
                let shorter = shorter.is(parity.is_positive());
                self.shorter_forms.insert(parity.positive(), shorter);
            }
        }
        parity
    }

    /// The gate under `lit`, as the solver is to have it.
    pub(super) fn to_encode(&self, lit: Lit) -> Gate {
        let gate = self.gates[lit.gate()];
        if matches!(gate, Gate::Xor(..))
            && let Some(&shorter) = self.shorter_forms.get(&lit.positive())
        {
            return Gate::And(shorter, shorter);
        }
        gate
    }

    fn xor_chain(&mut self, lits: &[Lit]) -> Lit {
        lits.iter()
            .fold(Lit::FALSE, |parity, &lit| self.xor(parity, lit))
    }

    /// Terms with the parity of `lits`, none of them an `xor`, if some cancel and leave no more than there were.
    fn uncancelled_terms(&self, lits: &[Lit]) -> Option<Vec<Lit>> {
        let mut pending = BTreeSet::new();
        let mut is_negated = false;
        let mut has_cancelled = false;
        let mut toggle = |pending: &mut BTreeSet<usize>, lit: Lit| {
            is_negated ^= lit != Lit::of_gate(lit.gate()) && !Planted::UnsignedTerm.is_planted();
            if !pending.insert(lit.gate()) {
                has_cancelled |= pending.remove(&lit.gate()) && !lit.is_constant();
            }
        };
        lits.iter().for_each(|&lit| toggle(&mut pending, lit));
        let mut terms = Vec::new();
        let mut may_open = OPENED_XORS * lits.len();
        // A gate comes after its operands, so the last one pending will not turn up again.
        while let Some(gate) = pending.pop_last() {
            if let Gate::Xor(a, b) = self.gates[gate] {
                may_open = may_open.checked_sub(1)?;
                toggle(&mut pending, a);
                toggle(&mut pending, b);
            } else {
                terms.push(Lit::of_gate(gate));
            }
        }
        let is_shorter = has_cancelled && terms.len() <= lits.len();
        terms.push(Lit::constant(is_negated));
        terms.reverse();
        is_shorter.then_some(terms)
    }
}
