//! How proofs for all time count and spend their work.

/// The memory that a node or a set of nodes takes, with its place in a table.
pub const NODE_BYTES: usize = 64;
/// The memory that an edge takes, with its choices.
pub const EDGE_BYTES: usize = 12;
/// How many ticks ahead nodes are compared, to find those that behave alike, before that is given up.
pub const MERGING_ROUNDS: usize = 48;
/// The most elements that a state may have, for a proof to be tried unasked.
pub const CHEAP_CELLS: usize = 200;
/// The work that a proof may take unasked.
pub const CHEAP_WORK: u64 = 2_000_000;
/// How far past the first disagreement refinement goes. It doubles with each repair.
pub const FIRST_LEAD: u32 = 2;
