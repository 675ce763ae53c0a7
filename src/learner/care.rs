//! How much work one site gets.

use crate::base::tuning::growth::{SCANT_WORK_BEFORE_TABLE, WORK_BEFORE_TABLE};
use crate::base::tuning::search::{PASSES, Pass};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Care {
    /// A table is taken soon, since the last site had no short form.
    Scant,
    /// Only the first pass.
    Quick,
    /// The second pass too.
    Thorough,
}

/// How the searches for one subject have gone.
#[derive(Clone, Copy, Default)]
pub struct Record {
    pub searches: usize,
    /// Whether the last one ended with no short form.
    pub was_fruitless: bool,
}

impl Care {
    /// For the next search of a subject. The first, second, fourth, eighth and so on are thorough, so where there
    /// is no short form, the sites together cost little more than one.
    pub fn after(record: Record) -> Care {
        let number = record.searches + 1;
        if record.was_fruitless {
            Care::Scant
        } else if number.is_power_of_two() {
            Care::Thorough
        } else {
            Care::Quick
        }
    }

    pub fn passes(self) -> &'static [Pass] {
        match self {
            Care::Scant | Care::Quick => &PASSES[..1],
            Care::Thorough => &PASSES[..2],
        }
    }

    /// The work on cases after which a table of the views is taken, if they are few enough to list.
    pub fn work_before_table(self) -> u64 {
        match self {
            Care::Scant => SCANT_WORK_BEFORE_TABLE,
            Care::Quick | Care::Thorough => WORK_BEFORE_TABLE,
        }
    }
}
