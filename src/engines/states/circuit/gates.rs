//! Gates, which are shared and have their constants folded as they are made. Each is numbered after its inputs.

use std::ops::Not;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::engines::states::table::{Bits, Column};
use crate::language::model::Pick;

/// The output of a gate, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Wire(u32);

impl Wire {
    pub const FALSE: Wire = Wire(0);
    pub const TRUE: Wire = Wire(1);

    pub fn constant(value: bool) -> Wire {
        Wire(u32::from(value))
    }

    /// This wire if `positive`, and else its negation.
    pub fn is(self, positive: bool) -> Wire {
        Wire(self.0 ^ u32::from(!positive))
    }

    pub fn is_constant(self) -> bool {
        self.gate() == 0
    }

    pub(super) fn of_gate(gate: usize) -> Wire {
        Wire(2 * gate as u32)
    }

    pub(super) fn gate(self) -> usize {
        self.0 as usize / 2
    }

    pub(super) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }
}

impl Not for Wire {
    type Output = Wire;

    fn not(self) -> Wire {
        self.is(false)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Gate {
    False,
    /// One of [`Circuit::columns`].
    Column(usize),
    /// A binary digit of one of [`Circuit::choices`].
    Digit(usize),
    And(Wire, Wire),
    Xor(Wire, Wire),
}

/// One place at which a choice is made. Its digits give the position of the option taken.
#[derive(Clone, Debug)]
pub(super) struct Choice {
    pub pick: Pick,
    /// Where the choice is made. Elsewhere its digits are zero.
    pub guard: Wire,
    pub digits: Vec<Wire>,
    /// The digits are those of an option.
    pub is_valid: Wire,
}

/// How many gates [`Circuit::plainly_implies`] looks at.
const IMPLICATION_GATES: usize = 64;

#[derive(Clone, Debug)]
pub struct Circuit {
    pub(super) gates: Vec<Gate>,
    numbers: FxHashMap<Gate, Wire>,
    columns: Vec<Column>,
    /// The wire of each column, by the address of its bits, which `columns` keeps alive.
    wires: FxHashMap<usize, Wire>,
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

    pub(super) fn push(&mut self, gate: Gate) -> Wire {
        self.gates.push(gate);
        Wire::of_gate(self.gates.len() - 1)
    }

    fn shared(&mut self, gate: Gate) -> Wire {
        let next = Wire::of_gate(self.gates.len());
        let wire = *self.numbers.entry(gate).or_insert(next);
        if wire == next { self.push(gate) } else { wire }
    }

    /// A wire that carries a column.
    pub fn read(&mut self, column: &Column) -> Wire {
        let Some(bits) = column.varying() else { return Wire::constant(column.any()) };
        let address = Arc::<Bits>::as_ptr(bits).addr();
        if let Some(&wire) = self.wires.get(&address) {
            return wire;
        }
        self.columns.push(column.clone());
        let wire = self.push(Gate::Column(self.columns.len() - 1));
        self.wires.insert(address, wire);
        wire
    }

    pub fn and(&mut self, a: Wire, b: Wire) -> Wire {
        let (a, b) = (a.min(b), a.max(b));
        match a {
            Wire::FALSE => Wire::FALSE,
            Wire::TRUE => b,
            _ if a == b => a,
            _ if a == !b => Wire::FALSE,
            _ => self.shared(Gate::And(a, b)),
        }
    }

    pub fn or(&mut self, a: Wire, b: Wire) -> Wire {
        !self.and(!a, !b)
    }

    pub fn xor(&mut self, a: Wire, b: Wire) -> Wire {
        let (low, high) = (a.gate().min(b.gate()), a.gate().max(b.gate()));
        let plain = match low {
            _ if low == high => Wire::FALSE,
            0 => Wire::of_gate(high),
            _ => self.shared(Gate::Xor(Wire::of_gate(low), Wire::of_gate(high))),
        };
        plain.is(a.is_negated() == b.is_negated())
    }

    /// `then` where `condition` holds, and `otherwise` elsewhere.
    pub fn mux(&mut self, condition: Wire, then: Wire, otherwise: Wire) -> Wire {
        match (then, otherwise) {
            _ if then == otherwise => then,
            (Wire::TRUE, _) => self.or(condition, otherwise),
            (_, Wire::TRUE) => self.or(!condition, then),
            _ => {
                let first = self.and(condition, then);
                let second = self.and(!condition, otherwise);
                self.or(first, second)
            }
        }
    }

    pub fn any(&mut self, wires: impl IntoIterator<Item = Wire>) -> Wire {
        wires.into_iter().fold(Wire::FALSE, |some, wire| self.or(some, wire))
    }

    /// The wires of which this one is the conjunction, as far as its gates show.
    pub(super) fn conjuncts(&self, wire: Wire) -> impl Iterator<Item = Wire> {
        let mut pending = vec![wire];
        let mut seen = rustc_hash::FxHashSet::default();
        std::iter::from_fn(move || {
            let wire = std::iter::from_fn(|| pending.pop()).find(|&wire| seen.insert(wire))?;
            pending.extend(self.halves(wire).into_iter().flatten());
            Some(wire)
        })
    }

    /// The two wires of which this one is the conjunction, if it is one.
    pub(super) fn halves(&self, wire: Wire) -> Option<[Wire; 2]> {
        match self.gates[wire.gate()] {
            Gate::And(a, b) if !wire.is_negated() => Some([a, b]),
            _ => None,
        }
    }

    /// The gates that `outputs` are computed from, in order, down to those that are `given`.
    pub(super) fn cone(&self, outputs: &[Wire], is_given: impl Fn(usize) -> bool) -> Vec<usize> {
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

    pub fn depends_on_choice(&self, wire: Wire) -> bool {
        self.cone(&[wire], |_| false).into_iter().any(|gate| matches!(self.gates[gate], Gate::Digit(_)))
    }

    /// True only if `conclusion` holds wherever `premise` does.
    pub fn plainly_implies(&self, premise: Wire, conclusion: Wire) -> bool {
        conclusion == Wire::TRUE
            || self.conjuncts(premise).take(IMPLICATION_GATES).any(|part| part == conclusion)
    }
}
