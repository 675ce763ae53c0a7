//! Gates, which are shared and have their constants folded as they are made. Each is numbered after its inputs.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::engines::states::table::{BitList, Column};
use crate::engines::symbolic::Lit;
use crate::language::model::Pick;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Gate {
    False,
    /// One of [`Circuit::columns`].
    Column(usize),
    /// A binary digit of one of [`Circuit::choices`].
    Digit(usize),
    And(Lit, Lit),
    Xor(Lit, Lit),
}

/// One place at which a choice is made. Its digits give the position of the option taken.
#[derive(Clone, Debug)]
pub(super) struct Choice {
    pub pick: Pick,
    /// Where the choice is made. Elsewhere its digits are zero.
    pub guard: Lit,
    pub digits: Vec<Lit>,
    /// The digits are those of an option.
    pub is_valid: Lit,
}

/// How many gates [`Circuit::plainly_implies`] looks at.
const IMPLICATION_GATES: usize = 64;

#[derive(Clone, Debug)]
pub struct Circuit {
    pub(super) gates: Vec<Gate>,
    numbers: FxHashMap<Gate, Lit>,
    columns: Vec<Column>,
    /// The wire of each column, by the address of its bits, which `columns` keeps alive.
    wires: FxHashMap<usize, Lit>,
    pub(super) choices: Vec<Choice>,
}

impl Default for Circuit {
    fn default() -> Circuit {
        Circuit {
            gates: vec![Gate::False],
            numbers: FxHashMap::default(),
            columns: Vec::new(),
            wires: FxHashMap::default(),
            choices: Vec::new(),
        }
    }
}

impl Circuit {
    pub fn size(&self) -> usize {
        self.gates.len()
    }

    pub(super) fn push(&mut self, gate: Gate) -> Lit {
        self.gates.push(gate);
        Lit::of_gate(self.gates.len() - 1)
    }

    pub(super) fn shared(&mut self, gate: Gate) -> Lit {
        let next = Lit::of_gate(self.gates.len());
        let wire = *self.numbers.entry(gate).or_insert(next);
        if wire == next { self.push(gate) } else { wire }
    }

    /// A wire that carries a column.
    pub fn read(&mut self, column: &Column) -> Lit {
        let Some(bits) = column.varying() else { return Lit::constant(column.any()) };
        let address = Arc::<BitList>::as_ptr(bits).addr();
        if let Some(&wire) = self.wires.get(&address) {
            return wire;
        }
        self.columns.push(column.clone());
        let wire = self.push(Gate::Column(self.columns.len() - 1));
        self.wires.insert(address, wire);
        wire
    }

    /// The wires of which this one is the conjunction, as far as its gates show.
    pub(super) fn conjuncts(&self, wire: Lit) -> impl Iterator<Item = Lit> {
        let mut pending = vec![wire];
        let mut seen = rustc_hash::FxHashSet::default();
        std::iter::from_fn(move || {
            let wire = std::iter::from_fn(|| pending.pop()).find(|&wire| seen.insert(wire))?;
            pending.extend(self.halves(wire).into_iter().flatten());
            Some(wire)
        })
    }

    /// The two wires of which this one is the conjunction, if it is one.
    pub(super) fn halves(&self, wire: Lit) -> Option<[Lit; 2]> {
        match self.gates[wire.gate()] {
            Gate::And(a, b) if wire.is_positive() => Some([a, b]),
            _ => None,
        }
    }

    /// The gates that `outputs` are computed from, in order, down to those that are `given`.
    pub(super) fn cone(&self, outputs: &[Lit], is_given: impl Fn(usize) -> bool) -> Vec<usize> {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut pending = outputs.iter().map(|wire| wire.gate()).collect_vec();
        while let Some(gate) = pending.pop() {
            if !is_given(gate)
                && seen.insert(gate)
                && let Gate::And(a, b) | Gate::Xor(a, b) = self.gates[gate]
            {
                pending.extend([a.gate(), b.gate()]);
            }
        }
        seen.into_iter().sorted_unstable().collect()
    }

    /// The column that a gate reads, if it reads one.
    pub(super) fn column_at(&self, gate: usize) -> Option<&Column> {
        match self.gates[gate] {
            Gate::Column(at) => Some(&self.columns[at]),
            _ => None,
        }
    }

    pub fn depends_on_choice(&self, wire: Lit) -> bool {
        self.cone(&[wire], |_| false).into_iter().any(|gate| matches!(self.gates[gate], Gate::Digit(_)))
    }

    /// True only if `conclusion` holds wherever `premise` does.
    pub fn plainly_implies(&self, premise: Lit, conclusion: Lit) -> bool {
        conclusion == Lit::TRUE
            || self.conjuncts(premise).take(IMPLICATION_GATES).any(|part| part == conclusion)
    }
}
