//! How much goes into making an automaton small. *Work* is counted in edges and words looked at.

/// The work of one stage for one machine: merging states greedily, or searching for the fewest.
pub const STAGE_WORK: u64 = 40_000_000;
/// That search is made only on machines with at most so many states.
pub const SEARCHED_STATES: usize = 2_048;
/// An observation is ignored only if that makes the machine at most so many times as large on the way.
pub const GROWTH: usize = 4;
/// What a guard that serves several states may cost beyond the one for a single state.
pub const SHARED_GUARD_SLACK: u32 = 30;

/// What minimising counts for in the work of a proof, for each state and edge of the machine.
pub const MINIMISING_WORK: usize = 2_000;
/// Once a predicate about the past has more characters than this, automata are looked for.
pub const UNWIELDY: usize = 120;
/// The work that this may take, where no proof for all time is asked for.
pub const UNASKED_WORK: u64 = 40_000_000;
