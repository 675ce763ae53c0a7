//! Gates, which are shared and have their constants folded as they are made. Each is numbered after its inputs.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::engines::states::table::{BitList, Column};
use crate::engines::symbolic::Lit;
use crate::language::model::Pick;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ColumnGate {
    False,
    /// One of [`ColumnCircuit::columns`].
    Column(usize),
    /// A binary digit of one of [`ColumnCircuit::choices`].
    Digit(usize),
    And(Lit, Lit),
    Xor(Lit, Lit),
}

/// One place at which a choice is made. Its digits give the position of the option taken.
#[derive(Clone, Debug)]
pub(super) struct ChoicePoint {
    pub pick: Pick,
    /// Where the choice is made. Elsewhere its digits are zero.
    pub guard: Lit,
    pub digits: Vec<Lit>,
    /// The digits are those of an option.
    pub is_valid: Lit,
}

/// How many gates [`ColumnCircuit::plainly_implies`] looks at.
const IMPLICATION_GATES: usize = 64;

#[derive(Clone, Debug)]
pub struct ColumnCircuit {
    pub(super) gates: Vec<ColumnGate>,
    numbers: FxHashMap<ColumnGate, Lit>,
    columns: Vec<Column>,
    /// The literal of each column, by the address of its bits, which `columns` keeps alive.
    lits: FxHashMap<usize, Lit>,
    pub(super) choices: Vec<ChoicePoint>,
}

impl Default for ColumnCircuit {
    fn default() -> ColumnCircuit {
        ColumnCircuit {
            gates: vec![ColumnGate::False],
            numbers: FxHashMap::default(),
            columns: Vec::new(),
            lits: FxHashMap::default(),
            choices: Vec::new(),
        }
    }
}

impl ColumnCircuit {
    pub fn size(&self) -> usize {
        self.gates.len()
    }

    pub fn gates(&self) -> &[ColumnGate] {
        &self.gates
    }

    /// What is chosen at each place at which a choice is made.
    pub fn picks(&self) -> impl Iterator<Item = &Pick> {
        self.choices.iter().map(|point| &point.pick)
    }

    pub(super) fn push(&mut self, gate: ColumnGate) -> Lit {
        self.gates.push(gate);
        Lit::of_gate(self.gates.len() - 1)
    }

    pub(super) fn shared(&mut self, gate: ColumnGate) -> Lit {
        let next = Lit::of_gate(self.gates.len());
        let lit = *self.numbers.entry(gate).or_insert(next);
        if lit == next { self.push(gate) } else { lit }
    }

    /// A literal that carries a column.
    pub fn read(&mut self, column: &Column) -> Lit {
        let Some(bits) = column.varying() else {
            return Lit::constant(column.any());
        };
        let address = Arc::<BitList>::as_ptr(bits).addr();
        if let Some(&lit) = self.lits.get(&address) {
            return lit;
        }
        self.columns.push(column.clone());
        let lit = self.push(ColumnGate::Column(self.columns.len() - 1));
        self.lits.insert(address, lit);
        lit
    }

    /// The literals of which this one is the conjunction, as far as its gates show.
    pub(super) fn conjuncts(&self, lit: Lit) -> impl Iterator<Item = Lit> {
        let mut pending = vec![lit];
        let mut seen = rustc_hash::FxHashSet::default();
        std::iter::from_fn(move || {
            let lit = std::iter::from_fn(|| pending.pop()).find(|&lit| seen.insert(lit))?;
            pending.extend(self.halves(lit).into_iter().flatten());
            Some(lit)
        })
    }

    /// The two literals of which this one is the conjunction, if it is one.
    pub(super) fn halves(&self, lit: Lit) -> Option<[Lit; 2]> {
        match self.gates[lit.gate()] {
            ColumnGate::And(a, b) if lit.is_positive() => Some([a, b]),
            _ => None,
        }
    }

    /// The gates that `outputs` are computed from, in order, down to those that are `given`.
    pub(super) fn cone(&self, outputs: &[Lit], is_given: impl Fn(usize) -> bool) -> Vec<usize> {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut pending = outputs.iter().map(|lit| lit.gate()).collect_vec();
        while let Some(gate) = pending.pop() {
            if !is_given(gate)
                && seen.insert(gate)
                && let ColumnGate::And(a, b) | ColumnGate::Xor(a, b) = self.gates[gate]
            {
                pending.extend([a.gate(), b.gate()]);
            }
        }
        seen.into_iter().sorted_unstable().collect()
    }

    /// The column that a gate reads, if it reads one.
    pub fn column_at(&self, gate: usize) -> Option<&Column> {
        match self.gates[gate] {
            ColumnGate::Column(at) => Some(&self.columns[at]),
            _ => None,
        }
    }

    pub fn depends_on_choice(&self, lit: Lit) -> bool {
        self.cone(&[lit], |_| false)
            .into_iter()
            .any(|gate| matches!(self.gates[gate], ColumnGate::Digit(_)))
    }

    /// True only if `conclusion` holds wherever `premise` does.
    pub fn plainly_implies(&self, premise: Lit, conclusion: Lit) -> bool {
        conclusion == Lit::TRUE
            || self
                .conjuncts(premise)
                .take(IMPLICATION_GATES)
                .any(|part| part == conclusion)
    }
}
