//! A program as a symbolic transition system, and the part of it that some conditions depend on.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::tuning::transition::GATE_VISIT_WORK;
use crate::engines::finite::Question;
use crate::engines::sat::circuit::{Assignment, Circuit, Cone, Encoding, Input, Lit};
use crate::engines::sat::unroll::{ChoiceInputs, Unrolling};
use crate::engines::seam::ChoiceTrace;
use crate::language::model::{Cell, Member, Pick, Time};

/// One bit of the state.
#[derive(Clone, Copy)]
pub struct Bit {
    /// Its value before the tick.
    pub input: Input,
    /// Its value at time 0, which depends on the choices of the setup.
    pub first: Lit,
    pub next: Lit,
}

/// The bits of one number in the state.
#[derive(Clone)]
pub struct Register {
    /// Unless it is the memory of `time` or of an operator of the past.
    pub cell: Option<Cell>,
    pub encoding: Encoding,
    pub bits: Vec<Bit>,
    /// True where its bits spell one of its values before the tick, as they do on every run.
    pub is_valid: Lit,
}

/// An operator of knowledge, whose value no state settles. An input stands for it.
#[derive(Clone, Copy)]
pub struct Guess {
    pub input: Input,
    /// What it asks, if that is what one member knows of a formula.
    pub asked: Option<Asked>,
}

#[derive(Clone, Copy)]
pub struct Asked {
    pub knower: Member,
    pub fact: Lit,
    /// Whether to know that the fact is false will do too.
    pub is_two_sided: bool,
}

/// Each run of the program is a path of this system. Without guesses, each path is a run too.
pub struct TransitionSystem {
    /// The system at time 0, in whose circuit the tick is built.
    pub start: Unrolling,
    /// The choices of the tick.
    pub picks: ChoiceInputs,
    pub registers: Vec<Register>,
    /// Each comes after those inside its fact.
    pub guesses: Vec<Guess>,
    /// The states and choices with which the tick commits a violation.
    pub goes_wrong: Lit,
    /// Those with which it comes to each test.
    pub reached: BTreeMap<Question, Lit>,
    pub watched: Vec<Watched>,
    /// Conditions on the state that might hold at all times.
    pub orderings: Vec<Lit>,
}

/// A formula in the state before the tick.
#[derive(Clone, Copy)]
pub struct Watched {
    pub holds: Lit,
    /// One of its indices leaves its range.
    pub strays: Lit,
}

/// A way through the system, from time 0.
pub struct Path {
    /// The choices of the setup.
    pub setup: Assignment,
    /// Those of each tick, including the one at the time at which it ends.
    pub ticks: Vec<Assignment>,
}

impl Path {
    pub fn end(&self) -> Time {
        Time(self.ticks.len() as u32 - 1)
    }
}

/// A cone of influence.
pub struct Slice {
    pub registers: Vec<Register>,
    pub guesses: Vec<Guess>,
}

impl Slice {
    pub fn bits(&self) -> impl Iterator<Item = &Bit> {
        self.registers.iter().flat_map(|register| &register.bits)
    }
}

impl TransitionSystem {
    pub fn circuit(&self) -> &Circuit {
        self.start.circuit()
    }

    pub fn circuit_mut(&mut self) -> &mut Circuit {
        self.start.circuit_mut()
    }

    /// The choices that make a path.
    pub fn trace(&self, path: &Path) -> ChoiceTrace {
        let setup = self.start.trace(&path.setup);
        let mut choices = setup
            .choices()
            .map(|(pick, value)| (pick.clone(), value))
            .collect_vec();
        for (time, run) in path.end().history().zip(&path.ticks) {
            let made = self.picks.trace(self.start.model(), self.circuit(), run);
            let at_time = |pick: &Pick| Pick {
                tick: Some(time),
                ..pick.clone()
            };
            choices.extend(made.choices().map(|(pick, value)| (at_time(pick), value)));
        }
        choices.into_iter().collect()
    }

    /// The bits of the state that a member observes.
    pub fn observed_by(&self, member: Member) -> Vec<Input> {
        let cells: FxHashSet<Cell> = self
            .start
            .model()
            .observed_cells(member)
            .into_iter()
            .collect();
        let is_observed =
            |register: &&Register| register.cell.is_some_and(|cell| cells.contains(&cell));
        let observed = self.registers.iter().filter(is_observed);
        observed
            .flat_map(|register| &register.bits)
            .map(|bit| bit.input)
            .collect()
    }

    /// All that can bear on `roots`, at any later time.
    pub fn slice(&self, roots: &[Lit], budget: &Budget) -> Result<Slice> {
        let mut register_of = FxHashMap::default();
        for (position, register) in self.registers.iter().enumerate() {
            register_of.extend(register.bits.iter().map(|bit| (bit.input, position)));
        }
        let fact_of: FxHashMap<Input, Lit> = self
            .guesses
            .iter()
            .filter_map(|guess| Some((guess.input, guess.asked?.fact)))
            .collect();
        let mut is_needed = vec![false; self.registers.len()];
        let mut read = FxHashSet::default();
        let mut pending = roots.to_vec();
        while !pending.is_empty() {
            let cone = Cone::new(self.circuit(), &std::mem::take(&mut pending));
            budget.spend(cone.size(), GATE_VISIT_WORK)?;
            for input in cone.inputs().filter(|&input| read.insert(input)) {
                pending.extend(fact_of.get(&input));
                if let Some(&position) = register_of.get(&input)
                    && !std::mem::replace(&mut is_needed[position], true)
                {
                    pending.extend(self.registers[position].bits.iter().map(|bit| bit.next));
                }
            }
        }
        let needed = is_needed.into_iter().positions(|is_needed| is_needed);
        let guesses = self
            .guesses
            .iter()
            .filter(|guess| read.contains(&guess.input));
        Ok(Slice {
            registers: needed
                .map(|position| self.registers[position].clone())
                .collect(),
            guesses: guesses.copied().collect(),
        })
    }
}
