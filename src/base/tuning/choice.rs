//! How the engine is chosen. Work is in operations on a machine word, of which a core does some 10^9 in a second.

/// What SAT does before the first trial of the states, on a model that does not suit them.
pub const FIRST_SAT_WORK: u64 = 60_000_000;
/// What it does before that trial where its proofs are wanted.
pub const SAT_WORK_FOR_PROOFS: u64 = 10_000_000_000;
/// What the states may do in their first trial, on a model that suits them.
pub const FIRST_STATES_WORK: u64 = 50_000_000;
/// If the states seem to need more than this, SAT goes on to the end.
pub const MOST_STATES_WORK: u64 = 200_000_000_000;
/// Each trial is allowed this many times as much as the one before.
pub const GROWTH: u64 = 4;
/// And at least this many times the need that the one before foresaw.
pub const MARGIN: u64 = 2;
/// What a trial is allowed, in percent of SAT's work so far.
pub const SHARE: u64 = 33;
/// The same on a model that suits the states.
pub const SUITED_SHARE: u64 = 300;

/// A type with more values than this suits the states.
pub const WIDE_TYPE: usize = 8;
/// So does a horizon beyond this.
pub const LONG_HORIZON: u32 = 8;

/// The work of one SAT call, with the learner's work that goes with it.
pub const CALL_WORK: u64 = 50_000;
/// The work of one search for a predicate for knowledge inside a formula, which only SAT needs.
pub const INNER_SEARCH_WORK: u64 = 30_000_000;
/// The work of giving one gate to the solver.
pub const GATE_WORK: u64 = 400;
/// The work of the solver for each byte of the proof that it would write.
pub const PROOF_BYTE_WORK: u64 = 100;
