//! Which earlier predicates synthesis tries before it searches.

/// From this many agents on, a small instance is solved first and its predicates are tried.
pub const WARM_FROM: i32 = 7;
/// The sizes tried for that instance, until the model accepts one.
pub const SMALL_SIZES: [u32; 3] = [4, 5, 6];
/// Earlier predicates of a test that are tried at its next site.
pub const REMEMBERED: usize = 2;
/// Predicates of single sites that are tried on all the sites of their test.
pub const TRIED_EVERYWHERE: usize = 8;
/// How much larger than the list that it replaces one formula may be.
pub const MERGING_SLACK: usize = 12;
/// How far past the horizon a formula about `time` or `prev` is followed on runs at rest.
pub const OVERTIME: u32 = 1_000;
