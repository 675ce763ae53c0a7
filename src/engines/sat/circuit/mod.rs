//! A hash-consed Boolean circuit with constant folding, and the means to simulate and solve it.

mod cone;
mod counter;
mod inspect;
mod number;
mod sat;

use std::ops::Not;

use rustc_hash::FxHashMap;

pub use crate::base::effort::Effort;
pub use cone::Cone;
pub use number::Number;
pub use sat::{Solver, certify, dimacs};

use crate::base::error::{Error, Result};
use crate::base::limits;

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

    fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    fn node(self) -> usize {
        (self.0 >> 1) as usize
    }

    fn of_node(node: usize) -> Lit {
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
pub struct Input(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Gate {
    False,
    Input(Input),
    And(Lit, Lit),
    Xor(Lit, Lit),
    /// If the first, then the second, else the third.
    Mux(Lit, Lit, Lit),
}

impl Gate {
    fn operands(self) -> impl Iterator<Item = Lit> {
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
pub struct Assignment(Vec<bool>);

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

#[derive(Debug)]
pub struct Circuit {
    /// Each gate comes after its operands.
    gates: Vec<Gate>,
    known: FxHashMap<Gate, Lit>,
    inputs: Vec<Lit>,
    shadows: FxHashMap<Input, Lit>,
    counters: Vec<counter::Counter>,
}

impl Default for Circuit {
    fn default() -> Circuit {
        Circuit {
            gates: vec![Gate::False],
            known: FxHashMap::default(),
            inputs: Vec::new(),
            shadows: FxHashMap::default(),
            counters: Vec::new(),
        }
    }
}

impl Circuit {
    pub fn size(&self) -> usize {
        self.gates.len()
    }

    /// A full circuit takes no more gates and gives meaningless literals. Whatever reads an answer
    /// from a circuit asks this first.
    pub fn check_size(&self) -> Result<()> {
        let excess = match (self.size(), self.inputs.len()) {
            (limits::GATES.., _) => format!("{} gates", limits::GATES),
            (_, limits::CHOICES..) => format!("{} choices", limits::CHOICES),
            _ => return Ok(()),
        };
        Err(Error::limit(format!("the circuit has grown past {excess}"))
            .help("use fewer agents, smaller ranges or a shorter horizon"))
    }

    pub fn new_input(&mut self) -> Input {
        let input = Input(self.inputs.len() as u32);
        self.inputs.push(Lit::of_node(self.gates.len()));
        self.gates.push(Gate::Input(input));
        input
    }

    pub fn input(&self, input: Input) -> Lit {
        self.inputs[input.0 as usize]
    }

    /// A second input that stands for `input` in queries about two runs.
    pub fn shadow(&mut self, input: Input) -> Lit {
        if !self.shadows.contains_key(&input) {
            let shadow = self.new_input();
            self.shadows.insert(input, self.input(shadow));
        }
        self.shadows[&input]
    }

    /// The input that `lit` is, or is the negation of.
    pub fn as_input(&self, lit: Lit) -> Option<Input> {
        if let Gate::Input(input) = self.gates[lit.node()] { Some(input) } else { None }
    }

    fn gate(&mut self, gate: Gate) -> Lit {
        if self.gates.len() >= limits::GATES {
            return Lit::FALSE;
        }
        *self.known.entry(gate).or_insert_with(|| {
            self.gates.push(gate);
            Lit::of_node(self.gates.len() - 1)
        })
    }

    pub fn and(&mut self, a: Lit, b: Lit) -> Lit {
        let (a, b) = (a.min(b), a.max(b));
        if a == Lit::FALSE || a == !b {
            return Lit::FALSE;
        } else if a == Lit::TRUE || a == b {
            return b;
        }
        // One look into the operands lets guards that split at a branch join up again.
        match (self.gates[a.node()], self.gates[b.node()]) {
            (_, Gate::And(x, y)) if x == !a || y == !a => {
                if b.is_positive() {
                    Lit::FALSE
                } else {
                    a
                }
            }
            (_, Gate::And(x, y)) if (x == a || y == a) && b.is_positive() => b,
            (Gate::And(p, q), Gate::And(x, y)) if !a.is_positive() && !b.is_positive() => {
                let splits = [(p, q, x, y), (p, q, y, x), (q, p, x, y), (q, p, y, x)];
                match splits.into_iter().find(|&(p, q, x, y)| p == x && q == !y) {
                    Some((shared, ..)) => !shared,
                    None => self.gate(Gate::And(a, b)),
                }
            }
            _ => self.gate(Gate::And(a, b)),
        }
    }

    pub fn or(&mut self, a: Lit, b: Lit) -> Lit {
        !self.and(!a, !b)
    }

    pub fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        let same_sign = a.is_positive() == b.is_positive();
        let (a, b) = (a.positive().min(b.positive()), a.positive().max(b.positive()));
        let plain = match a {
            _ if a == b => Lit::FALSE,
            Lit::FALSE => b,
            _ => self.gate(Gate::Xor(a, b)),
        };
        plain.is(same_sign)
    }

    pub fn mux(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        if condition == Lit::TRUE || then == otherwise {
            then
        } else if condition == Lit::FALSE {
            otherwise
        } else if !condition.is_positive() {
            self.mux(!condition, otherwise, then)
        } else if then == Lit::TRUE || then == condition {
            self.or(condition, otherwise)
        } else if then == Lit::FALSE || then == !condition {
            self.and(!condition, otherwise)
        } else if otherwise == Lit::FALSE || otherwise == condition {
            self.and(condition, then)
        } else if otherwise == Lit::TRUE || otherwise == !condition {
            self.or(!condition, then)
        } else if then == !otherwise {
            self.xor(condition, otherwise)
        } else {
            let sign = then.is_positive();
            self.gate(Gate::Mux(condition, then.is(sign), otherwise.is(sign))).is(sign)
        }
    }

    /// A balanced tree, so that lists that differ in one position share most of their gates.
    pub fn all(&mut self, lits: &[Lit]) -> Lit {
        match lits {
            [] => Lit::TRUE,
            [only] => *only,
            _ => {
                let (left, right) = lits.split_at(lits.len() / 2);
                let (left, right) = (self.all(left), self.all(right));
                self.and(left, right)
            }
        }
    }

    pub fn any(&mut self, lits: &[Lit]) -> Lit {
        !self.all(&lits.iter().map(|&lit| !lit).collect::<Vec<_>>())
    }

    pub fn odd(&mut self, lits: &[Lit]) -> Lit {
        lits.iter().fold(Lit::FALSE, |parity, &lit| self.xor(parity, lit))
    }

    /// Whether two lists of bits agree. It is a chain, so longer lists build on the gates of shorter ones.
    pub fn same(&mut self, these: &[Lit], those: &[Lit]) -> Lit {
        these.iter().zip(those).fold(Lit::TRUE, |all, (&a, &b)| {
            let differ = self.xor(a, b);
            self.and(all, !differ)
        })
    }

    /// Whether `lit` is built from `basis` alone, and so is a function of it.
    pub fn is_built_from(&self, lit: Lit, basis: &[Lit]) -> bool {
        let mut seen: rustc_hash::FxHashSet<usize> = basis.iter().map(|lit| lit.node()).collect();
        let mut stack = vec![lit.node()];
        while let Some(node) = stack.pop() {
            match self.gates[node] {
                _ if !seen.insert(node) => {}
                Gate::Input(_) => return false,
                gate => stack.extend(gate.operands().map(Lit::node)),
            }
        }
        true
    }

    pub fn values(&self, lits: &[Lit], run: &Assignment) -> Vec<bool> {
        Cone::new(self, lits).values(run)
    }

    pub fn value(&self, lit: Lit, run: &Assignment) -> bool {
        self.values(&[lit], run)[0]
    }
}

#[cfg(test)]
mod tests;
