//! How hard a proof for all sizes looks for short predicates, and how far an engine confirms it.

/// How many more sizes the learner is asked to fit a predicate to, before one is read off the diagrams.
pub const EXCEPTIONS: usize = 4;
/// Past this many agents it is not asked.
pub const SAMPLED_UP_TO: u32 = 12;
/// What each step along a path of a diagram counts for in the budget, since it becomes text.
pub const WORK_OF_A_PATH: usize = 10_000;
/// The steps, such as SAT calls, that the learner is given at each of those sizes.
pub const STEPS_TO_LEARN: u64 = 1_000;
/// The steps that an engine is given to confirm the answers at one size.
pub const STEPS_TO_CONFIRM: u64 = 600;
/// The steps that it is given at one size when its proofs are to be checked.
pub const STEPS_TO_CERTIFY: u64 = 20_000;
/// The steps that it is given to find the run behind a refutation.
pub const STEPS_TO_REFUTE: u64 = 4_000;
/// Outside the fragment, so many sizes are given as evidence at most.
pub const EVIDENCE: usize = 4;
/// The history that is logged is of the model's own size, or of this one if that is less.
pub const LOGGED_UP_TO: u32 = 5;
/// Where the parameters rule out a model's own size, one that they allow is sought up to this.
pub const SEARCHED_UP_TO: u32 = 32;
/// How long after a model's own horizon its runs are given to come to rest, in a proof for all time.
pub const TICKS_TO_REST: u32 = 4;
