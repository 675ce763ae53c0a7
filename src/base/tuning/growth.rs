//! How much is spent on each case while a predicate grows from its counterexamples.

/// Proposals for one case in one pass.
pub const TRIES: usize = 12;
/// Proposals at one site in each of the first two passes. Past them, cases are spelt out value by value.
pub const PROPOSALS: [usize; 2] = [120, 5];
/// After this many cases, and twice as many, and so on, one case is sought for all that is left.
pub const PATIENCE: usize = 4;
/// For each case so far, the parts that a decision table may have.
pub const TABLE_PARTS: usize = 64;
/// The work on cases after which a table of any size is taken.
pub const WORK_BEFORE_TABLE: u64 = 10_000_000;
/// The same, after a site that had no short form.
pub const SCANT_WORK_BEFORE_TABLE: u64 = 1_000_000;
