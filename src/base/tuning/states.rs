//! How the engine on sets of states divides and counts its work.

/// Words of each column that are evaluated at once.
pub const BLOCK_WORDS: usize = 32;
/// Fans that are expanded together, as one piece of work for a core. A multiple of 64.
pub const SUCCESSOR_SETS_IN_PIECE: usize = 1 << 11;
/// The most that a table may grow, as a factor, between attempts to merge its rows.
pub const MOST_MERGE_DELAY: usize = 16;
/// The rows of the sample by which the work of an expansion is foreseen.
pub const PILOT_ROWS: usize = 1 << 12;
/// The factor by which such a sample is allowed to be wrong, where giving up would stop the job.
pub const SAMPLE_DOUBT: f64 = 1_000.0;
/// The most by which later ticks are foreseen to outgrow the one that is sampled.
pub const MOST_FORESEEN_GROWTH: f64 = 4.0;
/// How many more ticks are foreseen for runs that are followed until they rest.
pub const LAYERS_BEFORE_REST: u32 = 4;
/// The largest layer whose equal states are merged after a tick without choices.
pub const MERGED_WITHOUT_CHOICES: usize = 1 << 17;
/// From this many nodes on, observers' views are worked out on several cores.
pub const SHARED_FROM_NODES: usize = 1 << 13;

/// The work of looking one row up in a hash table, in operations on a word.
pub const ROW_WORK: usize = 64;
/// The work of following one edge.
pub const EDGE_WORK: usize = 8;
/// The work of compiling one expression.
pub const EXPRESSION_WORK: usize = 128;
/// Expressions that are compiled between one count of the work and the next.
pub const UNCOUNTED_EXPRESSIONS: usize = 4_096;
/// Edges that are followed between one count of the work and the next.
pub const UNCOUNTED_EDGES: usize = 4_096;
/// The memory that an element of a variable takes while the first layer is made.
pub const CELL_BYTES: usize = 512;
/// The memory that a gate takes, with its place in the table of gates.
pub const GATE_BYTES: usize = 160;
/// The predicates whose latches are kept for each test: the longest, and the two that were read last.
pub const KEPT_READINGS: usize = 3;
