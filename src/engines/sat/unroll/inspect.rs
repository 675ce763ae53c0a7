//! Read access to the bits of states and choices, for sampling and for writing a system in another language.

use super::picks::ChoiceEncoding;
use super::{Unrolling, state};
use crate::base::tuning::sat::FLIPPED_OPTIONS;
use crate::engines::sat::circuit::{Encoding, Input, Lit};
use crate::language::model::{Cell, Pick, Time, Value};

/// What one bit says of a value.
#[derive(Clone, Copy)]
pub enum BitMeaning {
    /// It comes after this one.
    Past(Value),
    /// Its distance from the first has this binary digit, counted from 0.
    Digit(usize),
}

impl Unrolling {
    pub fn meanings(&self, cell: Cell, time: Time) -> impl Iterator<Item = (Lit, BitMeaning)> {
        let (lowest, _) = self.model.bounds(self.model[cell.var].ty);
        let encoding = state::encoding(&self.model, cell.var);
        let bits = self.state(time).bits(&self.model, cell).iter().enumerate();
        bits.map(move |(position, &lit)| match encoding {
            Encoding::Unary => (lit, BitMeaning::Past(lowest + position as Value)),
            Encoding::Binary => (lit, BitMeaning::Digit(position)),
        })
    }

    /// The inputs of each choice that is free.
    pub fn choices(&self) -> impl Iterator<Item = &ChoiceEncoding> {
        self.picks.free().map(|(_, drawn)| drawn)
    }

    /// Each choice that is free, with its inputs.
    pub fn picks(&self) -> impl Iterator<Item = (&Pick, &ChoiceEncoding)> {
        self.picks.free()
    }

    /// Whether one of the inputs belongs to a choice with many options.
    pub fn has_many_options(&self, inputs: &[Input]) -> bool {
        let wide = self
            .choices()
            .filter(|drawn| drawn.options > FLIPPED_OPTIONS);
        wide.flat_map(|drawn| &drawn.inputs)
            .any(|input| inputs.contains(input))
    }

    /// Each input, with its choice and what it says of the option taken.
    pub fn inputs(&self) -> impl Iterator<Item = (Lit, &Pick, BitMeaning)> {
        self.picks.free().flat_map(move |(pick, drawn)| {
            drawn
                .inputs
                .iter()
                .enumerate()
                .map(move |(position, &input)| {
                    let bit = match drawn.encoding() {
                        Encoding::Unary => {
                            BitMeaning::Past(self.model[pick.choice].options[position])
                        }
                        Encoding::Binary => BitMeaning::Digit(position),
                    };
                    (self.circuit.input(input), pick, bit)
                })
        })
    }
}
