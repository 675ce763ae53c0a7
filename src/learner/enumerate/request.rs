//! What an enumeration is asked for, and how its work is shared among the kinds of terms.

use crate::base::effort::Effort;
use crate::base::tuning::costs::STEP;
use crate::base::tuning::search::Pass;
use crate::learner::seeds::Seed;

/// The kinds of terms, each with its own quota.
#[derive(Clone, Copy, Debug)]
pub enum Production {
    Leaf,
    Pattern,
    Threshold,
    Comparison,
    Sum,
    Scaled,
    Product,
    Connective,
    Exists,
    Count,
    Aggregate,
    Once,
    Window,
    Since,
    Last,
}

impl Production {
    pub const ALL: [Production; 15] = [
        Production::Leaf,
        Production::Pattern,
        Production::Threshold,
        Production::Comparison,
        Production::Sum,
        Production::Scaled,
        Production::Product,
        Production::Connective,
        Production::Exists,
        Production::Count,
        Production::Aggregate,
        Production::Once,
        Production::Window,
        Production::Since,
        Production::Last,
    ];

    /// How many quarters of a pass's quota it gets. A kind that takes one term at a time must keep up with
    /// all the kinds that feed it.
    pub fn share(self) -> u64 {
        match self {
            Production::Leaf => 32,
            Production::Exists => 16,
            Production::Threshold | Production::Pattern => 8,
            Production::Comparison
            | Production::Connective
            | Production::Once
            | Production::Count
            | Production::Sum => 4,
            Production::Scaled | Production::Window | Production::Since => 2,
            Production::Product | Production::Aggregate | Production::Last => 1,
        }
    }
}

/// What to enumerate.
pub struct TermRequest<'a> {
    pub pass: Pass,
    /// Terms that cost this much are of no use.
    pub bound: u32,
    /// Terms that earlier work has shown to be of use.
    pub seeds: &'a [Seed],
    /// Whether `time` may be named even if it is the same in all examples.
    pub may_name_time: bool,
    /// Whether to leave out `xor`, remainders and equations that single out a value in the middle of a range.
    pub is_monotone: bool,
    /// It lends the cores.
    pub effort: &'a Effort,
}

impl<'a> TermRequest<'a> {
    /// All that a pass can find, without seeds.
    pub fn new(pass: Pass, effort: &'a Effort) -> TermRequest<'a> {
        TermRequest {
            pass,
            bound: pass.ceiling,
            seeds: &[],
            may_name_time: false,
            is_monotone: false,
            effort,
        }
    }
}

/// A cost in the steps by which terms are enumerated.
pub fn steps(cost: u32) -> usize {
    (cost / STEP) as usize
}
