//! Which earlier predicates synthesis tries before it searches.

/// From this many agents on, a small instance is solved first and its predicates are tried.
pub const WARM_FROM: i32 = 7;
/// The sizes tried for that instance, until the model accepts one.
pub const SMALL_SIZES: [u32; 3] = [4, 5, 6];
/// Earlier predicates of a test that are tried at its next site.
pub const REMEMBERED: usize = 2;
/// Predicates of single sites that are tried on all the sites of their test.
pub const TRIED_EVERYWHERE: usize = 8;
/// Earlier sites of a test that the predicate at a new site is also fitted to.
pub const KIN_SITES: usize = 8;
/// What one formula may cost beyond the list that it replaces, for each entry of the list.
pub const MERGING_SLACK: u32 = 48;
/// Predicates of single times are joined into one, with a case for each, if that takes at most so many characters.
pub const JOINED_TIMES: usize = 400;
/// The settings of the parameters that one predicate is fitted to at first, and at most.
pub const FITTED_WORLDS: usize = 5;
pub const MOST_FITTED_WORLDS: usize = 8;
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
