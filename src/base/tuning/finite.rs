//! How proofs for all time count and spend their work.

/// The memory that a node of a graph takes, with the lists that a pass over the graph keeps for it.
pub const NODE_BYTES: usize = 64;
/// The memory that a list takes besides its items, as one of many in a table that grows.
pub const LIST_BYTES: usize = 96;
/// The memory that an edge takes, with its choices.
pub const EDGE_BYTES: usize = 16;
/// The memory that a formula takes in a table of those that have been worked out, besides its columns.
pub const LABEL_BYTES: usize = 512;
/// How many ticks ahead nodes are compared, to find those that behave alike, before that is given up.
pub const MERGING_ROUNDS: usize = 48;
/// The most elements that a state may have, for a proof to be tried unasked.
pub const CHEAP_CELLS: usize = 200;
/// The work that a proof may take unasked.
pub const CHEAP_WORK: u64 = 2_000_000;
/// How far past the first disagreement refinement goes. It doubles with each repair.
pub const FIRST_LEAD: u32 = 2;
/// Rounds of guessing, or of propagation with memory, after which the search for implementations splits a case.
pub const RECALLING_ROUNDS: usize = 12;
/// The work after which it begins no more such rounds, and looks for no more implementations than it must.
pub const OPTIONAL_WORK: u64 = 200_000_000;
/// How many changes of its observation an asynchronous view may have, to be an example for the learner.
pub const RECALLED_CHANGES: u32 = 15;
