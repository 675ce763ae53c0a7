//! How the SAT engine looks for twins and shares gates.

/// Patches stop once they have added this many copies of the target's own gates, and this many more.
pub const PATCH_COPIES: usize = 6;
pub const PATCH_GATES: usize = 2_000;
/// Patches that are carried from one time to the next.
pub const CARRIED_PATCHES: usize = 2;
/// From this twin on, twins are spliced.
pub const SPLICING_FROM: usize = 3;
/// A twin that the solver did not ask for is spliced in only if it adds at most this many nodes.
pub const NEW_NODES: usize = 1;
/// Inputs flipped one at a time in looking for a twin without the solver.
pub const SINGLE_FLIPS: usize = 256;
/// Tests and members whose solvers are kept between times.
pub const KEPT_LEMMAS: usize = 64;
/// Rounds of 64 random runs after which sampling gives up on runs that matter.
pub const SAMPLING_ROUNDS: usize = 12;
/// About how many of its choices a run makes anew, in a round that stays near it.
pub const CHANGED_CHOICES: usize = 3;
/// Passes taken in moving one run towards another. The result only has to be near, not nearest.
pub const APPROACH_PASSES: usize = 96;
/// Lists shorter than this get a counter of their own.
pub const COUNTER_SHARING_FROM: usize = 6;
/// Counters kept for sharing.
pub const KEPT_COUNTERS: usize = 16;
