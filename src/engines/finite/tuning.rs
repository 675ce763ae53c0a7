//! How proofs for all time count and spend their work.

/// The memory that a node or a set of nodes takes, with its place in a table.
pub const NODE_BYTES: usize = 64;
/// The memory that an edge takes, with its choices.
pub const EDGE_BYTES: usize = 12;
/// How many ticks ahead nodes are compared, to find those that behave alike, before that is given up.
pub const MERGING_ROUNDS: usize = 48;
/// Levels of "everybody knows" that are tried for common knowledge under perfect recall.
pub const COMMON_LEVELS: usize = 12;
