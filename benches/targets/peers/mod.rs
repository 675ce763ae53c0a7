//! The benchmark's problems in the languages of MCMAS 1.3.0 and SMCDEL 1.3.0, at any size.
//!
//! Neither tool finds a predicate, so each model holds the known answer and asks the tool to verify it.

mod commit;
mod dining;
mod exported;
mod ispl;
mod model;
mod muddy;
mod robot;
mod sum_product;

pub use model::{Model, Tool};
use muddy::History;

/// A problem in one encoding, with its number of agents or other size.
#[derive(Clone, Copy)]
pub enum Problem {
    /// Two-phase commit with a Byzantine coordinator, for MCMAS.
    Commit(usize),
    /// Muddy children for MCMAS, with every answer of every round kept.
    MuddyWithHistory(usize),
    /// Muddy children for MCMAS, with only what this puzzle needs of the history.
    MuddyCompact(usize),
    /// Dining cryptographers for MCMAS.
    Dining(usize),
    /// Dining cryptographers for SMCDEL.
    DiningInSmcdel(usize),
    /// The robot without a clock or recall, for MCMAS.
    Robot,
    /// A built-in without a clock for MCMAS, as kbp-synth exports it.
    Exported(&'static str, Option<u32>),
    /// Sum and Product for SMCDEL, with the largest sum.
    SumAndProduct(usize),
}

/// Each encoding at sizes that a peer does at once.
pub const SMALL: &[Problem] = &[
    Problem::Commit(3),
    Problem::Commit(5),
    Problem::MuddyWithHistory(3),
    Problem::MuddyWithHistory(5),
    Problem::MuddyCompact(3),
    Problem::MuddyCompact(6),
    Problem::Dining(3),
    Problem::Dining(6),
    Problem::DiningInSmcdel(3),
    Problem::DiningInSmcdel(8),
    Problem::Robot,
    Problem::Exported("peterson", None),
    Problem::Exported("termination-detection", Some(3)),
    Problem::Exported("chang-roberts", Some(2)),
    Problem::SumAndProduct(65),
];

impl Problem {
    /// Generates the model.
    pub fn model(self) -> Model {
        match self {
            Problem::Commit(agents) => commit::mcmas(agents),
            Problem::MuddyWithHistory(children) => muddy::mcmas(children, History::Whole),
            Problem::MuddyCompact(children) => muddy::mcmas(children, History::Compact),
            Problem::Dining(diners) => dining::mcmas(diners),
            Problem::DiningInSmcdel(diners) => dining::smcdel(diners),
            Problem::Robot => robot::mcmas(),
            Problem::Exported(name, agents) => exported::mcmas(name, agents),
            Problem::SumAndProduct(limit) => sum_product::smcdel(limit),
        }
    }
}
