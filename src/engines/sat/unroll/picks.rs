//! How the choices of a run are spelt in the circuit's inputs.
//!
//! A choice among a few options has an input for each but the last, and takes the option after its
//! leading true inputs. One among many has the digits of its position, where a position past the
//! end means the first. So every assignment makes every choice, and all inputs false takes each first option.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::engines::sat::circuit::{Assignment, Circuit, Encoding, Input, Lit, Number};
use crate::engines::seam::ChoiceTrace;
use crate::language::model::{Model, Pick, Value};

/// The inputs of one choice.
pub struct ChoiceEncoding {
    pub inputs: Vec<Input>,
    pub options: usize,
    /// Which option it takes, from 0.
    pub position: Number,
}

#[derive(Default)]
pub struct ChoiceInputs {
    drawn: IndexMap<Pick, ChoiceEncoding, FxBuildHasher>,
    /// The positions of the choices that an initial condition settles. Their inputs mean nothing.
    defined: FxHashMap<Pick, Number>,
}

impl ChoiceEncoding {
    fn new(circuit: &mut Circuit, options: usize) -> ChoiceEncoding {
        let width = Encoding::for_values(options as u64).width(options as u64);
        let mut drawn = ChoiceEncoding {
            inputs: (0..width).map(|_| circuit.new_input()).collect(),
            options,
            position: Number::constant(0),
        };
        drawn.position = drawn.decoded(circuit);
        drawn
    }

    /// The plainest values of the inputs that take an option.
    pub fn spelling(&self, option: usize) -> Vec<bool> {
        let places = 0..self.inputs.len();
        places
            .map(|place| self.encoding().spells(option, place))
            .collect()
    }

    pub fn encoding(&self) -> Encoding {
        Encoding::for_values(self.options as u64)
    }

    fn decoded(&self, circuit: &mut Circuit) -> Number {
        let lits: Vec<Lit> = self
            .inputs
            .iter()
            .map(|&input| circuit.input(input))
            .collect();
        if self.encoding() == Encoding::Unary {
            let passed = lits.iter().scan(Lit::TRUE, |all, &lit| {
                *all = circuit.and(*all, lit);
                Some(*all)
            });
            return Number::new(0, passed);
        }
        let options = self.options as Value;
        let is_past_the_end = circuit.at_least(&Number::binary(0, Value::MAX, &lits), options);
        let digits: Vec<Lit> = lits
            .iter()
            .map(|&lit| circuit.and(lit, !is_past_the_end))
            .collect();
        Number::binary(0, options - 1, &digits)
    }

    fn position_on(&self, run: &Assignment) -> usize {
        match self.encoding() {
            Encoding::Unary => self
                .inputs
                .iter()
                .take_while(|&&input| run.get(input))
                .count(),
            Encoding::Binary => {
                let position = self
                    .inputs
                    .iter()
                    .rfold(0, |higher, &input| 2 * higher + usize::from(run.get(input)));
                if position < self.options { position } else { 0 }
            }
        }
    }
}

impl ChoiceInputs {
    /// Which of so many options a choice takes, from 0. It is the same however often it is asked for.
    pub fn position(&mut self, circuit: &mut Circuit, pick: Pick, options: usize) -> Number {
        match self.defined.get(&pick) {
            Some(position) => position.clone(),
            None => self
                .drawn
                .entry(pick)
                .or_insert_with(|| ChoiceEncoding::new(circuit, options))
                .position
                .clone(),
        }
    }

    /// The inputs of a choice that has been made and is still free.
    pub fn free_inputs(&self, pick: &Pick) -> Option<&[Input]> {
        self.drawn
            .get(pick)
            .filter(|_| !self.defined.contains_key(pick))
            .map(|drawn| &drawn.inputs[..])
    }

    /// From now on the choice takes this position, which must not depend on the choice's own inputs.
    pub fn define(&mut self, pick: Pick, position: Number) {
        self.defined.insert(pick, position);
    }

    /// The choices that are free, in the order in which they were first made.
    pub fn free(&self) -> impl Iterator<Item = (&Pick, &ChoiceEncoding)> {
        self.drawn
            .iter()
            .filter(|(pick, _)| self.defined.is_empty() || !self.defined.contains_key(pick))
    }

    /// The choices that an assignment makes.
    pub fn trace(&self, model: &Model, circuit: &Circuit, run: &Assignment) -> ChoiceTrace {
        let drawn = self
            .free()
            .map(|(pick, drawn)| (pick, drawn.position_on(run)));
        let defined = self.defined.iter().map(|(pick, position)| {
            let values = circuit.values(position.lits(), run);
            (pick, position.value(|place| values[place]) as usize)
        });
        let listed = drawn.chain(defined).filter(|&(_, position)| position > 0);
        listed
            .map(|(pick, position)| (pick.clone(), model[pick.choice].options[position]))
            .collect()
    }

    /// The assignment that makes these choices, if they are those of a run.
    pub fn assignment(&self, model: &Model, trace: &ChoiceTrace) -> Assignment {
        let mut run = Assignment::default();
        for (pick, value) in trace.choices() {
            let position = model[pick.choice]
                .options
                .iter()
                .position(|&option| option == value);
            let (Some(drawn), Some(position)) = (self.drawn.get(pick), position) else {
                continue;
            };
            for (place, &input) in drawn.inputs.iter().enumerate() {
                run.set(input, drawn.encoding().spells(position, place));
            }
        }
        run
    }
}
