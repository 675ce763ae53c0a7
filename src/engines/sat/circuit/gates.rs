//! The circuit itself: gates, each made once, with constants folded as they are built.

use rustc_hash::{FxHashMap, FxHashSet};

use super::gate::{Gate, Input};
use super::listing::Listing;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::engines::symbolic::Lit;

/// A sequential counter, built only as high as it has been asked.
#[derive(Debug)]
pub(super) struct Counter {
    pub lits: Vec<Lit>,
    /// `totals[k]` says that at least k are true.
    pub totals: Vec<Lit>,
    /// For the highest k so far, whether at least k of each prefix are true.
    pub prefixes: Vec<Lit>,
}

#[derive(Debug)]
pub struct Circuit {
    /// Each gate comes after its operands.
    pub(super) gates: Vec<Gate>,
    /// For each gate, how many others have it as an operand, as far as a byte counts.
    uses: Vec<u8>,
    known: FxHashMap<Gate, Lit>,
    inputs: Vec<Lit>,
    shadows: FxHashMap<Input, Lit>,
    /// For some parities, an equal literal that is easier on the solver.
    pub(super) shorter_forms: FxHashMap<Lit, Lit>,
    /// The latest first.
    pub(super) counters: Vec<Counter>,
    /// The outputs of all the counters so far, from 2 upwards.
    pub(super) thresholds: FxHashSet<Lit>,
    /// The solutions of some literals that have few.
    pub(super) listings: FxHashMap<Lit, Listing>,
}

impl Default for Circuit {
    fn default() -> Circuit {
        Circuit {
            gates: vec![Gate::False],
            uses: vec![0],
            known: FxHashMap::default(),
            inputs: Vec::new(),
            shadows: FxHashMap::default(),
            shorter_forms: FxHashMap::default(),
            counters: Vec::new(),
            thresholds: FxHashSet::default(),
            listings: FxHashMap::default(),
        }
    }
}

impl Circuit {
    pub fn size(&self) -> usize {
        self.gates.len()
    }

    /// Fails once the circuit has outgrown its limits. Whatever adds gates in a loop asks this as it
    /// goes. Gates past the limit are as real as any, so forgetting to ask costs memory, not truth.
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
        self.inputs.push(Lit::of_gate(self.gates.len()));
        self.gates.push(Gate::Input(input));
        self.uses.push(0);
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
        if let Gate::Input(input) = self.gates[lit.gate()] {
            Some(input)
        } else {
            None
        }
    }

    /// The gate under `lit`, whatever its sign, as a disjunction of pairs. An input or a constant has none.
    pub fn terms(&self, lit: Lit) -> Vec<[Lit; 2]> {
        match self.gates[lit.gate()] {
            Gate::False | Gate::Input(_) => Vec::new(),
            Gate::And(a, b) => vec![[a, b]],
            Gate::Xor(a, b) => vec![[a, !b], [!a, b]],
            Gate::Mux(condition, then, otherwise) => {
                vec![[condition, then], [!condition, otherwise]]
            }
        }
    }

    pub(super) fn has_one_use(&self, lit: Lit) -> bool {
        self.uses[lit.gate()] == 1
    }

    fn gate(&mut self, gate: Gate) -> Lit {
        *self.known.entry(gate).or_insert_with(|| {
            for operand in gate.operands() {
                self.uses[operand.gate()] = self.uses[operand.gate()].saturating_add(1);
            }
            self.gates.push(gate);
            self.uses.push(0);
            Lit::of_gate(self.gates.len() - 1)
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
        match (self.gates[a.gate()], self.gates[b.gate()]) {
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
        let (a, b) = (
            a.positive().min(b.positive()),
            a.positive().max(b.positive()),
        );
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
            self.gate(Gate::Mux(condition, then.is(sign), otherwise.is(sign)))
                .is(sign)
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

    /// Whether two lists of bits agree. It is a chain, so longer lists build on the gates of shorter ones.
    pub fn same(&mut self, these: &[Lit], those: &[Lit]) -> Lit {
        these.iter().zip(those).fold(Lit::TRUE, |all, (&a, &b)| {
            let differ = self.xor(a, b);
            self.and(all, !differ)
        })
    }

    /// Whether `bits` spell the end of one of `words`, which are in order and agree in all before that.
    pub fn is_among(&mut self, bits: &[Lit], words: &[&[bool]]) -> Lit {
        let (Some(first), Some((&bit, later))) = (words.first(), bits.split_first()) else {
            return Lit::constant(!words.is_empty());
        };
        let position = first.len() - bits.len();
        let (without, with) = words.split_at(words.partition_point(|word| !word[position]));
        let if_set = self.is_among(later, with);
        let if_clear = self.is_among(later, without);
        self.mux(bit, if_set, if_clear)
    }

    /// Whether `lits` are built from `basis` alone, and so are functions of it.
    pub fn is_built_from(&self, lits: &[Lit], basis: &[Lit]) -> bool {
        let mut seen: FxHashSet<usize> = basis.iter().map(|lit| lit.gate()).collect();
        let mut stack = lits.iter().map(|lit| lit.gate()).collect::<Vec<_>>();
        while let Some(node) = stack.pop() {
            match self.gates[node] {
                _ if !seen.insert(node) => {}
                Gate::Input(_) => return false,
                gate => stack.extend(gate.operands().map(Lit::gate)),
            }
        }
        true
    }
}
