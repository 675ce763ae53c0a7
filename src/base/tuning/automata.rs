//! How much goes into making an automaton small. *Work* is counted in edges and words looked at.

/// The work of merging states greedily, for one machine.
pub const MERGING: u64 = 40_000_000;
/// The work of the search for the fewest states, for one machine.
pub const SEARCHING: u64 = 40_000_000;
/// That search is made only on machines with at most so many states.
pub const SEARCHED_STATES: usize = 2_048;
/// The work of finding which observations an automaton can ignore.
pub const IGNORING: u64 = 80_000_000;
/// An observation is ignored only if that makes the machine at most so many times as large on the way.
pub const GROWTH: usize = 4;
/// The last pass of the search for a guard.
pub const LAST_PASS_FOR_A_GUARD: usize = 1;
/// What a guard that serves several states may cost beyond the one for a single state.
pub const SHARED_GUARD_SLACK: u32 = 30;

/// What minimising counts for in the work of a proof, for each state and edge of the machine.
pub const MINIMISING_WORK: usize = 2_000;
/// Once a predicate about the past has more characters than this, automata are looked for.
pub const UNWIELDY: usize = 120;
/// The work that this may take, where no proof for all time is asked for.
pub const UNASKED_WORK: u64 = 40_000_000;
