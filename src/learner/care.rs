//! How much work one site gets.

use crate::base::tuning::search::{PASSES, Pass, THOROUGH_SEARCHES};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Care {
    /// Only the first pass.
    Quick,
    /// The second pass too.
    Thorough,
}

impl Care {
    /// For the search with this number, from 1, among those of one subject.
    pub fn of_search(number: usize) -> Care {
        if number <= THOROUGH_SEARCHES || number.is_power_of_two() { Care::Thorough } else { Care::Quick }
    }

    pub fn passes(self) -> &'static [Pass] {
        match self {
            Care::Quick => &PASSES[..1],
            Care::Thorough => &PASSES[..2],
        }
    }
}
