//! Which earlier predicates synthesis tries before it searches.

/// From this many agents on, a small instance is solved first and its predicates are tried.
pub const WARM_FROM: i32 = 7;
/// The sizes tried for that instance, until the model accepts one.
pub const SMALL_SIZES: [u32; 3] = [4, 5, 6];
