//! Which earlier predicates synthesis tries before it searches.

/// With more agents than these, the first of them that the model accepts is solved first, and its predicates are tried.
pub const SMALL_SIZES: std::ops::RangeInclusive<u32> = 4..=6;
/// The other sites of a test that a new site's predicate is fitted to, or whose predicates are tried everywhere.
pub const COMPARED_SITES: usize = 8;
/// What one formula may cost beyond the list that it replaces, for each entry of the list.
pub const MERGING_SLACK: u32 = 48;
/// Predicates of single times are joined into one, with a case for each, if that takes at most so many characters.
pub const JOINED_TIMES: usize = 400;
/// The settings of the parameters that one predicate is fitted to at first.
pub const FITTED_WORLDS: usize = 5;
/// The predicates of single sites that each of them gives the search to build on.
pub const SEEDS_OF_A_SETTING: usize = 3;
/// The neighbouring settings that are solved to tell a rule from an accident.
pub const NEIGHBOURS: usize = 4;
/// They are solved if the engine holds at most so many bytes: for a predicate that looks like an
/// accident, and for one that only might be.
pub const NEIGHBOURS_IF_DOUBTFUL: usize = 1_000_000;
pub const NEIGHBOURS_IF_PLAUSIBLE: usize = 120_000;
/// The steps of a budget that one of them may take.
pub const NEIGHBOUR_STEPS: u64 = 3_000;
/// The passes of the search for a rule.
pub const NEIGHBOUR_PASSES: usize = 2;
/// A rule may cost twice as much as the accident that it replaces, and this much more.
pub const RULE_SLACK: u32 = 100;
/// The characters that it may add to write a predicate's numbers in terms of the parameters.
pub const PARAMETER_SLACK: usize = 10;
/// How far past the horizon a formula about `time` or `prev` is followed on runs at rest.
pub const OVERTIME: u32 = 1_000;
