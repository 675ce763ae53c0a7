//! How the proofs from the gates of one tick count and spend their work.

/// The work of making a gate, or of collecting it into a cone.
pub const GATE_VISIT_WORK: usize = 100;
/// The work of one step of an operation on decision diagrams.
pub const DIAGRAM_STEP_WORK: usize = 100;
/// With more nodes than this the tables miss the cache, and a step counts three times.
pub const CACHED_NODES: usize = 200_000;
/// A SAT call is counted with a learner's work, of which IC3 has none. So its work is divided by this.
pub const IC3_DISCOUNT: u64 = 4;
/// The work that a twin is taken to cost, once a search has come to splicing them.
pub const TWIN_WORK: u64 = 1_000_000;
/// The work of a method's first turn, and how many times as much each later turn has.
pub const FIRST_TURN: u64 = 8_000_000;
pub const TURN_GROWTH: u64 = 4;
/// The work that listing the finite system gets, and then the work of a proof without it, round by round.
/// Last, the listing has all that the limit allows.
pub const ROUNDS: [(u64, u64); 2] = [(32_000_000, 400_000_000), (1_500_000_000, 2_500_000_000)];
/// The nodes up to which the equations of a tick are joined into one diagram.
pub const CLUSTER_NODES: usize = 2_000;
/// The queries after which IC3 takes a new solver.
pub const QUERIES_PER_SOLVER: usize = 500;

/// The work that the diagrams may take for a site before any search for twins has cost anything.
#[cfg(not(test))]
pub const fn advance_for_twins() -> u64 {
    0
}

#[cfg(test)]
thread_local!(static ADVANCE: std::cell::Cell<u64> = const { std::cell::Cell::new(0) });

#[cfg(test)]
pub fn advance_for_twins() -> u64 {
    ADVANCE.get()
}

/// Runs `work` with diagrams for the twins at every site, which small programs would never call for.
#[cfg(test)]
pub fn twins_by_diagrams<T>(work: impl FnOnce() -> T) -> T {
    ADVANCE.set(FIRST_TURN);
    let result = work();
    ADVANCE.set(0);
    result
}
