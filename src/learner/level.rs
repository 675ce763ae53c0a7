//! How much work one site gets.

use crate::base::tuning::growth::{SCANT_WORK_BEFORE_TABLE, WORK_BEFORE_TABLE};
use crate::base::tuning::search::{PASSES, Pass};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SearchLevel {
    /// A table is taken soon, since the last site had no short form.
    Minimal,
    /// Only the first pass.
    Quick,
    /// The second pass too.
    Thorough,
}

/// How the searches for one subject have gone.
#[derive(Clone, Copy, Default)]
pub struct SearchHistory {
    pub searches: usize,
    /// Whether the last one ended with no short form.
    pub was_fruitless: bool,
}

impl SearchLevel {
    /// For the next search of a subject. The first, second, fourth, eighth and so on are thorough, so where there
    /// is no short form, the sites together cost little more than one.
    pub fn after(record: SearchHistory) -> SearchLevel {
        let number = record.searches + 1;
        if record.was_fruitless {
            SearchLevel::Minimal
        } else if number.is_power_of_two() {
            SearchLevel::Thorough
        } else {
            SearchLevel::Quick
        }
    }

    pub fn passes(self) -> &'static [Pass] {
        match self {
            SearchLevel::Minimal | SearchLevel::Quick => &PASSES[..1],
            SearchLevel::Thorough => &PASSES[..2],
        }
    }

    /// The work on cases after which a table of the views is taken, if they are few enough to list.
    pub fn work_before_table(self) -> u64 {
        match self {
            SearchLevel::Minimal => SCANT_WORK_BEFORE_TABLE,
            SearchLevel::Quick | SearchLevel::Thorough => WORK_BEFORE_TABLE,
        }
    }
}
