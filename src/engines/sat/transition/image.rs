//! Sets of states as diagrams, and where a tick takes them.
//!
//! Each bit has a variable for its value before the tick, and just after it one for its next value.
//! Elements with the same indices are neighbours, as are the flag and the contents of a slot in a channel.
//! Binary numbers are compared digit by digit, so their digits are interleaved.
//! A choice comes just before the first register that depends on it.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::diagram::{Diagrams, Level, Quantified};
use super::system::{Bit, Path, Slice, TransitionSystem};
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::planted::Planted;
use crate::base::tuning::transition::{CLUSTER_NODES, GATE_VISIT_WORK};
use crate::engines::sat::circuit::{Assignment, Cone, Encoding, Input, Lit};

/// The stage of a variable that is never quantified.
const KEPT: u32 = u32::MAX;

/// A conjunction that relates the next values to the other variables.
#[derive(Default)]
struct Relation {
    /// Each with the number of its stage.
    parts: Vec<(u32, Lit)>,
    /// For each variable, the stage after which no part reads it.
    stages: Vec<u32>,
}

pub struct StateSpace {
    pub sets: Diagrams,
    /// The level of each input, and the diagram that stands for it in gates.
    inputs: FxHashMap<Input, (Level, Lit)>,
    /// For each level, whether its variable is a next value.
    is_next: Vec<bool>,
    tick: Relation,
    pub initial: Lit,
}

/// The unary numbers of a slice, and each digit of the others as one of its own.
fn in_order<'s>(system: &TransitionSystem, slice: &'s Slice) -> Vec<&'s [Bit]> {
    let model = system.start.model();
    let mut numbers = Vec::new();
    for register in &slice.registers {
        let indices = register.cell.map(|cell| model.indices(cell));
        match register.encoding {
            Encoding::Unary => numbers.push(((indices, None), &register.bits[..])),
            Encoding::Binary => {
                let digits = register.bits.chunks(1).enumerate();
                numbers
                    .extend(digits.map(|(place, digit)| ((indices.clone(), Some(place)), digit)));
            }
        }
    }
    numbers.sort_by(|a, b| a.0.cmp(&b.0));
    numbers.into_iter().map(|(_, bits)| bits).collect()
}

impl StateSpace {
    /// The space of a slice, in which the gates of `conditions` have diagrams too.
    pub fn new(
        system: &TransitionSystem,
        slice: &Slice,
        conditions: &[Lit],
        budget: &Arc<Budget>,
    ) -> Result<StateSpace> {
        let registers = in_order(system, slice);
        let mut space = StateSpace {
            sets: Diagrams::new(budget.clone()),
            inputs: FxHashMap::default(),
            is_next: Vec::new(),
            tick: Relation::default(),
            initial: Lit::FALSE,
        };
        // These are given their levels in turn, but must not be taken for choices until then.
        let unplaced = slice.bits().map(|bit| (bit.input, (0, Lit::FALSE)));
        space.inputs.extend(unplaced);
        for register in &registers {
            let values = register.iter().flat_map(|bit| [bit.first, bit.next]);
            space.place_choices(system, &values.collect_vec())?;
            space.place(register)?;
        }
        space.place_choices(system, &[conditions, &[system.start.initial()]].concat())?;

        let is_run = space.of_gates(system, &[system.start.initial()])?;
        let first = space.equations(system, &registers, |bit| bit.first)?;
        let setup = space.relation([is_run, first].concat(), 0)?;
        let next = space.equations(system, &registers, |bit| bit.next)?;
        space.tick = space.relation(next, setup.parts.len() as u32)?;
        space.initial = setup.image(&mut space.sets, Lit::TRUE)?;
        Ok(space)
    }

    fn add_level(&mut self, is_next: bool) -> Result<Level> {
        if self.is_next.len() == limits::DIAGRAM_VARIABLES {
            return Err(Error::limit(
                "the states have too many bits for decision diagrams",
            ));
        }
        self.is_next.push(is_next);
        Ok(self.is_next.len() as Level - 1)
    }

    fn place_choices(&mut self, system: &TransitionSystem, lits: &[Lit]) -> Result<()> {
        let cone = Cone::new(system.circuit(), lits);
        self.sets.budget.spend(cone.size(), GATE_VISIT_WORK)?;
        for input in cone.inputs() {
            if !self.inputs.contains_key(&input) {
                let level = self.add_level(false)?;
                self.inputs
                    .insert(input, (level, self.sets.variable(level)));
            }
        }
        Ok(())
    }

    /// Gates read a unary number as far as its bits are true. On bits that spell no number, they could
    /// otherwise have diagrams of exponential size.
    fn place(&mut self, bits: &[Bit]) -> Result<()> {
        let mut so_far = Lit::TRUE;
        for bit in bits {
            let level = self.add_level(false)?;
            self.add_level(true)?;
            let variable = self.sets.variable(level);
            so_far = self.sets.and(so_far, variable)?;
            self.inputs.insert(bit.input, (level, so_far));
        }
        Ok(())
    }

    /// The variable of a bit of the state, or of a guess.
    pub fn variable(&mut self, input: Input) -> Lit {
        self.sets.variable(self.inputs[&input].0)
    }

    /// The states and choices in which each of some gates is true.
    pub fn of_gates(&mut self, system: &TransitionSystem, lits: &[Lit]) -> Result<Vec<Lit>> {
        let cone = Cone::new(system.circuit(), lits);
        self.sets.budget.spend(cone.size(), GATE_VISIT_WORK)?;
        cone.rebuilt(
            |input| self.inputs[&input].1,
            |c, t, o| self.sets.mux(c, t, o),
        )
    }

    /// For each register, that its next value is the one that `value` gives.
    fn equations(
        &mut self,
        system: &TransitionSystem,
        registers: &[&[Bit]],
        value: fn(&Bit) -> Lit,
    ) -> Result<Vec<Lit>> {
        let bits = registers.iter().copied().flatten();
        let mut values = self
            .of_gates(system, &bits.map(value).collect_vec())?
            .into_iter();
        let mut equations = Vec::new();
        for register in registers {
            let mut equation = Lit::TRUE;
            for (bit, value) in register.iter().zip(&mut values) {
                let next = self.sets.variable(self.inputs[&bit.input].0 + 1);
                let is_equal = self.sets.mux(next, value, !value)?;
                equation = self.sets.and(equation, is_equal)?;
            }
            equations.push(equation);
        }
        Ok(equations)
    }

    /// Joins neighbours among the conjuncts while they stay small, and numbers the stages from `first`.
    fn relation(&mut self, conjuncts: Vec<Lit>, first: u32) -> Result<Relation> {
        let mut parts = vec![(first, Lit::TRUE)];
        for conjunct in conjuncts {
            let last = parts.len() - 1;
            let (stage, part) = parts[last];
            let joined = self.sets.and(part, conjunct)?;
            if self.sets.levels(joined)?.len() <= CLUSTER_NODES {
                parts[last].1 = joined;
            } else {
                parts.push((stage + 1, conjunct));
            }
        }
        let mut stages = vec![first; self.is_next.len()];
        for &(stage, part) in &parts {
            let levels = self.sets.levels(part)?.into_iter();
            levels.for_each(|level| stages[level as usize] = stage);
        }
        let next_values = self.is_next.iter().positions(|&is_next| is_next);
        next_values.for_each(|level| stages[level] = KEPT);
        Ok(Relation { parts, stages })
    }

    /// The states that a tick leads to from a set, which may also settle some guesses.
    pub fn image(&mut self, set: Lit) -> Result<Lit> {
        self.tick.image(&mut self.sets, set)
    }

    /// The states that are first reached at each time, until some meet a condition. There are none if none do.
    pub fn rings_to(&mut self, condition: Lit) -> Result<Vec<Lit>> {
        let mut reached = self.initial;
        let mut newest = self.initial;
        let mut rings = Vec::new();
        while newest != Lit::FALSE && !(Planted::ShallowImage.is_planted() && rings.len() == 2) {
            rings.push(newest);
            if self.sets.and(newest, condition)? != Lit::FALSE {
                return Ok(rings);
            }
            let next = self.image(newest)?;
            newest = self.sets.and(next, !reached)?;
            reached = self.sets.or(reached, newest)?;
        }
        Ok(Vec::new())
    }

    /// A path through [`StateSpace::rings_to`] a condition, which is found from its end.
    pub fn path(
        &mut self,
        system: &TransitionSystem,
        slice: &Slice,
        rings: &[Lit],
        condition: Lit,
    ) -> Result<Path> {
        let next = self.of_gates(system, &slice.bits().map(|bit| bit.next).collect_vec())?;
        let first = self.of_gates(system, &slice.bits().map(|bit| bit.first).collect_vec())?;
        let leading_to = |values: &[Lit], later: &Assignment| {
            let pairs = values.iter().zip(slice.bits());
            pairs
                .map(|(value, bit)| value.is(later.get(bit.input)))
                .collect_vec()
        };
        let mut ticks = Vec::new();
        for &ring in rings.iter().rev() {
            let demands = ticks
                .last()
                .map_or(vec![condition], |later| leading_to(&next, later));
            ticks.push(self.member(ring, &demands)?);
        }
        ticks.reverse();
        let is_run = self.of_gates(system, &[system.start.initial()])?[0];
        let setup = self.member(is_run, &leading_to(&first, &ticks[0]))?;
        Ok(Path { setup, ticks })
    }

    /// A state with choices, among those of a set that meet some demands. There must be one.
    fn member(&mut self, set: Lit, demands: &[Lit]) -> Result<Assignment> {
        let set = demands
            .iter()
            .try_fold(set, |set, &demand| self.sets.and(set, demand))?;
        let levels = self.sets.member(set);
        let mut run = Assignment::default();
        for (&input, (level, _)) in &self.inputs {
            run.set(input, levels.contains(level));
        }
        Ok(run)
    }
}

impl Relation {
    fn image(&self, sets: &mut Diagrams, mut set: Lit) -> Result<Lit> {
        let stages = &self.stages;
        for &(stage, part) in &self.parts {
            set = sets.product(set, part, Quantified { stages, stage })?;
        }
        sets.raised(set)
    }
}
