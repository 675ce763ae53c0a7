//! How the search for a protocol shares its work between tables and formulas.

/// The views whose other runs are tried before a new table is chosen.
pub const EXPLORED_AT_ONCE: usize = 64;
/// What a question to the solver about all runs counts as, in such views.
pub const QUERY_EXPLORATIONS: usize = 16;
/// The views that are explored before any formula is tried.
pub const FIRST_EXPLORATIONS: usize = 1_000;
/// The views that are explored to see where a wrong formula should change.
pub const LOOKAHEAD: usize = 256;
/// The same for a wrong decision table, which can take in any number of changes at once.
pub const TABLE_LOOKAHEAD: usize = 8_192;
/// The learner's work that the attempts with one set of passes may share, at the least.
pub const LEAST_WORK: u64 = 60_000_000;
/// The formulas that one attempt may have refuted.
pub const CANDIDATES: usize = 32;
/// The views that one refutation adds to the examples, where their values are forced.
pub const CORRECTIONS: usize = 24;
/// Further views with forced values that each test's formula is fitted to.
pub const FORCED_EXAMPLES: usize = 160;
/// Formulas with no more parts than this, in all, are not worth another attempt.
pub const SHORT_ENOUGH: usize = 24;
/// A formula that has grown by more parts than this only patches its examples, and ends the attempt.
pub const OVERFITTED: usize = 48;
