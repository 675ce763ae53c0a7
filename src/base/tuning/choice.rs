//! How the engine is chosen. Work is in operations on a machine word, of which a core does some 10^9 in a second.

/// When the states are tried, on one kind of model.
#[derive(Clone, Copy)]
pub struct TrialSchedule {
    /// What SAT does before the first trial, and what the states may do in it.
    pub first_due: u64,
    pub first_allowance: u64,
    /// A later trial is due once SAT has done this many times its allowance,
    pub sat_multiple: u64,
    /// or else its head start and the allowance divided by this.
    pub later_divisor: u64,
}

/// For a model that suits the states, and for any other.
pub const SUITED: TrialSchedule = TrialSchedule {
    first_due: 0,
    first_allowance: 30_000_000,
    sat_multiple: 1,
    later_divisor: 4,
};
pub const OTHER: TrialSchedule = TrialSchedule {
    first_due: 60_000_000,
    first_allowance: 20_000_000,
    sat_multiple: 3,
    later_divisor: 1,
};
/// For any other whose state has more than so many elements. Even a short trial of it is costly.
pub const BULKY: TrialSchedule = TrialSchedule {
    first_due: 10_000_000_000,
    ..OTHER
};
pub const MANY_ELEMENTS: usize = 20_000;
/// Most of the jobs that SAT is good at take it less work than this.
pub const HEAD_START: u64 = 400_000_000;
/// What SAT does before the first trial where its proofs are wanted.
pub const SAT_WORK_FOR_PROOFS: u64 = 10_000_000_000;
/// If the states seem to need more than this, SAT goes on to the end.
pub const MOST_STATES_WORK: u64 = 200_000_000_000;
/// Each trial is allowed this many times as much as the one before.
pub const GROWTH: u64 = 4;
/// And at least this many times the need that the one before foresaw.
pub const MARGIN: u64 = 2;

/// A type with more values than this suits the states.
pub const WIDE_TYPE: usize = 8;
/// So does a horizon beyond this.
pub const LONG_HORIZON: u32 = 8;

/// The work of one SAT call, with the learner's work that goes with it.
pub const CALL_WORK: u64 = 50_000;
/// The work for each unit that a search for knowledge inside a formula counts. That is four times what
/// it takes, since one such search foretells more, and the states need none.
pub const SEARCH_WORK: u64 = 24;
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
