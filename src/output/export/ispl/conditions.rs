//! The wires of a [`Relation`] as ISPL conditions on the bits of a state and the actions of the choices.
//!
//! ISPL has no definitions, so a shared gate is written out at each use. A gate is written as a tree of
//! decisions where that is shorter. One that is still too long is guessed by an agent of its own.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::basics::slug;
use crate::engines::finite::{Gate, Relation, Wire};
use crate::language::model::Model;
use crate::proofs::sizes::{Diagram, Diagrams, Variable};

/// The most variables and actions that are named in a tree of decisions, or in a gate that is not guessed.
const LONGEST: usize = 2_000;

/// How a gate is written.
#[derive(Clone, Copy)]
pub struct Spelling {
    /// How many names its text has, if nothing is guessed.
    pub length: usize,
    pub reads_choice: bool,
    /// Its function, unless that is too large.
    diagram: Option<Diagram>,
    is_tree: bool,
}

pub struct Conditions<'a> {
    model: &'a Model,
    pub relation: Relation<'a>,
    /// Its variables are the choices, and then the bits.
    diagrams: Diagrams,
    tree_lengths: FxHashMap<Diagram, usize>,
    /// One for each gate so far.
    spellings: Vec<Spelling>,
    pub guessed: BTreeSet<usize>,
}

impl<'a> Conditions<'a> {
    pub fn new(model: &'a Model, relation: Relation<'a>) -> Conditions<'a> {
        Conditions {
            model,
            relation,
            diagrams: Diagrams::new(),
            tree_lengths: FxHashMap::default(),
            spellings: Vec::new(),
            guessed: BTreeSet::new(),
        }
    }

    pub fn options(&self, choice: usize) -> usize {
        self.model[self.relation.choices[choice].choice]
            .options
            .len()
    }

    pub fn bit_name(&self, bit: usize) -> String {
        let (cell, digit) = self.relation.bits[bit];
        let width = self.relation.bits.len().to_string().len();
        format!(
            "v{bit:0width$}{}_{digit}",
            slug(&self.model.cell_name(cell))
        )
    }

    /// This must be asked of a wire before it is written.
    pub fn spelling(&mut self, wire: Wire) -> Spelling {
        for gate in self.spellings.len()..self.relation.gates.len() {
            let operands = self.operands(gate).into_iter().map(|at| self.spellings[at]);
            let (length, reads_choice) = operands.fold((0usize, false), |(length, reads), one| {
                (length.saturating_add(one.length), reads || one.reads_choice)
            });
            let diagram = self.diagram(gate).filter(|_| !self.diagrams.is_exhausted());
            let diagram = diagram.filter(|&diagram| self.tree_length(diagram) <= LONGEST);
            let tree = diagram.map(|diagram| self.tree_length(diagram));
            let is_tree = tree.is_some_and(|tree| tree <= length);
            self.spellings.push(Spelling {
                length: tree.filter(|_| is_tree).unwrap_or(length).max(1),
                reads_choice: reads_choice
                    || matches!(self.relation.gates[gate], Gate::Digit { .. }),
                diagram,
                is_tree,
            });
        }
        self.spellings[wire.gate()]
    }

    fn diagram(&mut self, gate: usize) -> Option<Diagram> {
        let truth = |holds| if holds { Diagram::TRUE } else { Diagram::FALSE };
        let (a, b) = match self.relation.gates[gate] {
            Gate::False => return Some(Diagram::FALSE),
            Gate::Bit(bit) => {
                let cases = [false, true].map(truth).into_iter().collect();
                return Some(self.diagrams.select(Variable::Count(bit), cases));
            }
            Gate::Digit { choice, digit } => {
                let cases = (0..self.options(choice)).map(|at| truth(at >> digit & 1 == 1));
                return Some(
                    self.diagrams
                        .select(Variable::Global(choice), cases.collect()),
                );
            }
            Gate::And(a, b) | Gate::Xor(a, b) => (a, b),
        };
        let mut signed = |wire: Wire| {
            let plain = self.spellings[wire.gate()].diagram?;
            Some(if wire.is_positive() {
                plain
            } else {
                self.diagrams.not(plain)
            })
        };
        let (a, b) = (signed(a)?, signed(b)?);
        Some(match self.relation.gates[gate] {
            Gate::And(..) => self.diagrams.and(a, b),
            _ => self.diagrams.differ(a, b),
        })
    }

    fn tree_length(&mut self, diagram: Diagram) -> usize {
        if let Some(&known) = self.tree_lengths.get(&diagram) {
            return known;
        }
        let children = self.diagrams.root(diagram).map(|(_, all)| all.to_vec());
        let lengths = children
            .into_iter()
            .flatten()
            .map(|child| self.tree_length(child));
        let length = lengths.fold(0, |sum: usize, one| {
            sum.saturating_add(one).saturating_add(1)
        });
        self.tree_lengths.insert(diagram, length);
        length
    }

    /// The gates that are written inside one, each as often as it is.
    fn operands(&self, gate: usize) -> Vec<usize> {
        match self.relation.gates[gate] {
            _ if self.spellings.get(gate).is_some_and(|one| one.is_tree) => Vec::new(),
            Gate::And(a, b) => vec![a.gate(), b.gate()],
            Gate::Xor(a, b) => [a.gate(), b.gate()].repeat(2),
            _ => Vec::new(),
        }
    }

    /// The gates that some wires are written with.
    pub fn cone(&self, wires: impl Iterator<Item = Wire>) -> BTreeSet<usize> {
        let mut cone = BTreeSet::new();
        let mut pending = wires.map(Wire::gate).collect_vec();
        while let Some(gate) = pending.pop() {
            if cone.insert(gate) {
                pending.extend(self.operands(gate));
            }
        }
        cone
    }

    pub fn guess_long_gates(&mut self, outputs: impl Iterator<Item = Wire>) {
        self.spelling(Wire::FALSE);
        let mut lengths = BTreeMap::new();
        for gate in self.cone(outputs) {
            let operands = self.operands(gate).into_iter().map(|at| lengths[&at]);
            let length = operands.sum1().unwrap_or(self.spellings[gate].length);
            self.guessed.extend((length > LONGEST).then_some(gate));
            lengths.insert(gate, if length > LONGEST { 1 } else { length });
        }
    }

    /// That a wire is true. `owner` goes before each variable.
    pub fn condition(&self, wire: Wire, owner: &str) -> String {
        match self.guessed.contains(&wire.gate()) {
            true => format!("Gate{}.Action=is_{}", wire.gate(), wire.is_positive()),
            false => self.definition(wire, owner),
        }
    }

    /// The same, even if it is guessed.
    pub fn definition(&self, wire: Wire, owner: &str) -> String {
        let sign = wire.is_positive();
        let pair = |a: Wire, word: &str, b: Wire| {
            format!(
                "({} {word} {})",
                self.condition(a, owner),
                self.condition(b, owner)
            )
        };
        let Spelling {
            diagram, is_tree, ..
        } = self.spellings[wire.gate()];
        match self.relation.gates[wire.gate()] {
            Gate::And(a, b) if !is_tree => {
                pair(a.is(sign), if sign { "and" } else { "or" }, b.is(sign))
            }
            Gate::Xor(a, b) if !is_tree => {
                format!(
                    "({} or {})",
                    pair(a, "and", b.is(!sign)),
                    pair(!a, "and", b.is(sign))
                )
            }
            Gate::Bit(bit) => self.is_among(Variable::Count(bit), &[sign.into()], owner),
            Gate::Digit { choice, digit } => {
                let options = (0..self.options(choice)).filter(|at| (at >> digit & 1 == 1) == sign);
                self.is_among(Variable::Global(choice), &options.collect_vec(), owner)
            }
            _ => self.tree(diagram.unwrap_or(Diagram::FALSE), sign, owner),
        }
    }

    fn tree(&self, diagram: Diagram, sign: bool, owner: &str) -> String {
        let is_wanted = |child| self.diagrams.value(child).map(|value| (value == 1) == sign);
        let Some((variable, children)) = self.diagrams.root(diagram) else {
            let word = if is_wanted(diagram) == Some(true) {
                "or"
            } else {
                "and"
            };
            return format!("({owner}stage=start {word} {owner}stage=running)");
        };
        let values = match variable {
            Variable::Global(choice) => self.options(choice),
            _ => 2,
        };
        let child = |&value: &usize| children[value.min(children.len() - 1)];
        let case = |&next: &Diagram| {
            let leading = (0..values)
                .filter(|value| child(value) == next)
                .collect_vec();
            let leads_there = self.is_among(variable, &leading, owner);
            match is_wanted(next) {
                Some(is_wanted) => is_wanted.then_some(leads_there),
                None => Some(format!(
                    "({leads_there} and {})",
                    self.tree(next, sign, owner)
                )),
            }
        };
        either(children.iter().unique().filter_map(case).collect())
    }

    fn is_among(&self, variable: Variable, values: &[usize], owner: &str) -> String {
        let is = |value: &usize| match variable {
            Variable::Count(bit) => format!("{owner}{}={}", self.bit_name(bit), *value == 1),
            Variable::Global(choice) => format!("Choice{choice}.Action=take{value}"),
            _ => unreachable!("no other variable is made"),
        };
        either(values.iter().map(is).collect())
    }
}

fn either(mut cases: Vec<String>) -> String {
    match cases.len() {
        1 => cases.remove(0),
        _ => format!("({})", cases.join(" or ")),
    }
}
