//! How hard a proof for all sizes looks for short predicates, and how far an engine confirms it.
//!
//! An engine's work is counted as in [`super::choice`].

/// The history that is logged is of the model's own size, or of this one if that is less.
pub const LOGGED_UP_TO: u32 = 5;
/// Where the parameters rule out a model's own size, one that they allow is sought up to this.
pub const SEARCHED_UP_TO: u32 = 32;
/// How long after a model's own horizon its runs are given to come to rest, in a proof for all time.
pub const TICKS_TO_REST: u32 = 4;
/// Outside the fragment, so many sizes are given as evidence at most.
pub const EVIDENCE: usize = 4;

/// How many more sizes the learner is asked to fit a predicate to.
pub const EXCEPTIONS: usize = 4;
/// Past this many agents it is not asked.
pub const SAMPLED_UP_TO: u32 = 12;
/// The work that it is given to solve each of those sizes.
pub const WORK_TO_LEARN: u64 = 200_000_000;
/// Nor is it asked if the predicate that is read off the diagrams is at most this much longer than one size's.
pub const SPELLING_SLACK: usize = 40;
/// How many characters each use of the past or of `time` counts for, in choosing between the two.
pub const PRICE_OF_THE_PAST: usize = 50;
/// What each step along a path of a diagram counts for in the budget, since it becomes text.
pub const WORK_OF_A_PATH: usize = 10_000;

/// The template is compared with the model at so many of the smallest sizes.
pub const SMALL_SIZES: usize = 4;
/// It is compared past each numeral up to this, and past the greatest of the others.
pub const EACH_NUMERAL_UP_TO: u32 = 64;
/// But not past this size. Soon after it, constants over the family are no longer worked out, so equal forms look unlike.
pub const LARGEST_COMPARED: u32 = 4_000;

/// The work that an engine is given to confirm the answers at one size.
pub const WORK_TO_CONFIRM: u64 = 100_000_000;
/// The greatest size at which it does, unless there is a run to show or a proof to check.
pub const CONFIRMED_UP_TO: u32 = 64;
/// The work that it is given at a size with a run to show, or whose proofs are to be checked.
pub const WORK_TO_INSIST: u64 = 3_000_000_000;
