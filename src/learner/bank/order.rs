//! What a bank is asked for, and how its work is shared among the kinds of terms.

use crate::base::effort::Effort;
use crate::base::tuning::costs::STEP;
use crate::base::tuning::search::Pass;
use crate::learner::grammar::Leaf;

/// The kinds of terms, each with its own quota.
#[derive(Clone, Copy, Debug)]
pub enum Kind {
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

impl Kind {
    pub const ALL: [Kind; 15] = [
        Kind::Leaf,
        Kind::Pattern,
        Kind::Threshold,
        Kind::Comparison,
        Kind::Sum,
        Kind::Scaled,
        Kind::Product,
        Kind::Connective,
        Kind::Exists,
        Kind::Count,
        Kind::Aggregate,
        Kind::Once,
        Kind::Window,
        Kind::Since,
        Kind::Last,
    ];

    /// How many quarters of a pass's quota it gets. A kind that takes one term at a time must keep up with
    /// all the kinds that feed it.
    pub fn share(self) -> u64 {
        match self {
            Kind::Leaf => 32,
            Kind::Exists => 16,
            Kind::Threshold | Kind::Pattern => 8,
            Kind::Comparison | Kind::Connective | Kind::Once | Kind::Count | Kind::Sum => 4,
            Kind::Scaled | Kind::Window | Kind::Since => 2,
            Kind::Product | Kind::Aggregate | Kind::Last => 1,
        }
    }
}

/// What to enumerate.
pub struct Order<'a> {
    pub pass: Pass,
    /// Terms that cost this much are of no use.
    pub bound: u32,
    /// Closed terms that earlier work has shown to be of use.
    pub seeds: &'a [Leaf],
    /// Whether `time` may be named even if it is the same in all examples.
    pub may_name_time: bool,
    /// It lends the cores.
    pub effort: &'a Effort,
}

impl<'a> Order<'a> {
    /// All that a pass can find, without seeds.
    pub fn new(pass: Pass, effort: &'a Effort) -> Order<'a> {
        Order { pass, bound: pass.ceiling, seeds: &[], may_name_time: false, effort }
    }
}

/// A cost in the steps by which terms are enumerated.
pub fn steps(cost: u32) -> usize {
    (cost / STEP) as usize
}
