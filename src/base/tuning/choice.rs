//! How the engine is chosen. Work is in operations on a machine word, of which a core does some 10^9 in a second.

/// The work that SAT does before the states can win. A job this small is not worth a race.
pub const SAT_HEAD_START: u64 = 60_000_000;
/// The same, where its proofs are wanted.
pub const HEAD_START_FOR_PROOFS: u64 = 10_000_000_000;
/// The work that the states may do in any case.
pub const STATES_HEAD_START: u64 = 30_000_000;
/// SAT has no head start if a type has more values than this, or the horizon is beyond this.
pub const WIDE_TYPE: usize = 8;
pub const LONG_HORIZON: u32 = 8;
/// The operations that the states do in the time of one of SAT's, whose count leaves much out.
pub const EXCHANGE_RATE: u64 = 4;
/// The work that they may do once SAT has met one of its limits.
pub const LAST_RESORT: u64 = 200_000_000_000;

/// The work that a byte held by the states counts as in a race.
pub const BYTE_WORK: u64 = 16;
/// The work of one SAT call, with the learner's work that goes with it.
pub const CALL_WORK: u64 = 50_000;
/// The work for each unit that a search for knowledge inside a formula counts. That is more than
/// it takes, since one such search foretells more, and the states need none.
pub const SEARCH_WORK: u64 = 16;
/// The work of giving one gate to the solver.
pub const GATE_WORK: u64 = 400;
/// The work of varisat for each byte of the proof that it would write.
pub const PROOF_BYTE_WORK: u64 = 100;
/// The work of batsat for each conflict, or for each propagation if that comes to more.
#[cfg(feature = "batsat")]
pub const CONFLICT_WORK: u64 = 20_000;
#[cfg(feature = "batsat")]
pub const PROPAGATION_WORK: u64 = 40;
/// The work that counts as one step of a budget. It is about that of a small SAT call.
pub const STEP_WORK: u64 = 50_000;
