//! How the SAT engine looks for twins, shares gates, spells numbers and sorts members.

/// From this many gates on, a circuit goes to the faster solver. Below it, the two take much the same time,
/// and the command gives the same runs as the web page. Tests take both solvers through their small programs.
pub const LARGE_CIRCUIT: usize = if cfg!(test) { 40 } else { 4_000 };

/// Patches stop once they have added this many copies of the target's own gates, and this many more.
pub const PATCH_COPIES: usize = 6;
pub const PATCH_GATES: usize = 12_000;
/// Where an observer sees only totals, views are blocked one by one at first: one for so many of the target's gates.
pub const GATES_FOR_A_VIEW: usize = 64;
/// Patches flip the inputs of choices with at most this many options. They only set those of the others.
pub const FLIPPED_OPTIONS: usize = 3;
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
/// In a family of at least so many, members share what they ask of all the others. Tests share in any.
pub const SHARED_FROM: usize = if cfg!(test) { 2 } else { 8 };
/// They do so if what is their own in the question takes at most this many values together.
pub const OWN_CASES: usize = 8;
/// Lists this long are counted by sorting, since a counter grows with their length times the count.
pub const LONG_COUNT: usize = 256;
/// The `xor` gates that are opened for each term of a parity, in search of terms that cancel.
pub const OPENED_XORS: usize = 64;
/// Counters kept for sharing.
pub const KEPT_COUNTERS: usize = 16;

/// A variable, a choice or a result with more values than this is binary. So is arithmetic on more
/// pairs of values than its square.
const UNARY_VALUES: u64 = 64;

#[cfg(not(test))]
pub const fn unary_values() -> u64 {
    UNARY_VALUES
}

#[cfg(test)]
thread_local!(static IN_FORCE: std::cell::Cell<u64> = const { std::cell::Cell::new(UNARY_VALUES) });

#[cfg(test)]
pub fn unary_values() -> u64 {
    IN_FORCE.get()
}

/// Runs `work` with every number but a boolean in binary, which small programs would never be otherwise.
#[cfg(test)]
pub fn all_in_binary<T>(work: impl FnOnce() -> T) -> T {
    IN_FORCE.set(2);
    let result = work();
    IN_FORCE.set(UNARY_VALUES);
    result
}

/// Rounds in which the equalities of the initial conditions are substituted.
pub const SUBSTITUTION_ROUNDS: usize = 4;
/// From this many elements that must all differ, the solver is told of the pigeonhole principle.
pub const DIFFERING_FROM: usize = 6;
/// It is not told if there are more than this many values for each of them.
pub const DIFFERING_VALUES: usize = 3;

/// Members are compared on this many bits of their own.
pub const KEY_BITS: usize = 64;
/// Fewer members than these have too few orders to be worth sorting. Tests sort any, since their programs are small.
pub const SORTED_FROM: usize = if cfg!(test) { 2 } else { 4 };
/// Up to this many sorted runs are listed and simulated. Tests list few, so that the solver gets its share.
pub const LISTED_RUNS: usize = if cfg!(test) { 1 << 6 } else { 1 << 16 };
/// Each listed run is tried with every setting of up to so many further inputs, such as those of a twin.
pub const UNLISTED_INPUTS: usize = 4;
/// Common knowledge is found by listing the views that doubt it, until there are more than these.
pub const DOUBTING_VIEWS: usize = 4_096;
