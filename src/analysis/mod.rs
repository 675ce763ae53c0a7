//! Questions put to a finished synthesis.
//!
//! Synthesis gives each knowledge test a predicate, and so fixes one set of runs. This module asks about
//! those runs, and makes each answer a verdict with a run that shows it. It has two sources of answers:
//!
//! - The synthesis's engine knows the runs up to the *horizon*. Its verdict stands for all time only if
//!   later ticks cannot change it: a failure has already shown, or every run is *at rest* and stays as it is.
//! - The *finite system* is a graph of all the runs, however long. There is one only once the predicates are
//!   proved for all time. A counterexample there is a *lasso*: a stem, and then a loop that repeats for ever.
//!
//! | question | up to the horizon | on the finite system |
//! |---|---|---|
//! | Does a specification hold? | `specs`, and `blame` for why not | `liveness`, and `safety` where the finite system is large |
//! | How soon and how late is a goal met? | `bounds` | `liveness` |
//! | Does a user's predicate, a *claim*, equal its test? | `claims` | `for_ever` |
//! | Which variables does a test need? | `needs` | |
//! | Is any run left for a verdict to speak of? | `vacuity` | `vacuity`, and `liveness` for fairness |
//!
//! `sweep` looks for one predicate for the syntheses of several sizes, `compare` races two models, and `replay`
//! checks a log.
//!
//! An engine gives a run as its choices alone. The reference interpreter makes the run that is shown from those.

mod blame;
mod bounds;
mod claims;
mod compare;
mod for_ever;
mod liveness;
mod needs;
mod replay;
mod safety;
mod specs;
mod sweep;
mod vacuity;

pub use blame::{Considered, Loop, Witness};
pub use bounds::{Bounds, Extreme, Unbounded, bounds};
pub use claims::judge;
pub use compare::{Adversary, Race};
pub use for_ever::judge_for_ever;
pub use liveness::{Fairness, bounds_for_ever, check_for_ever, fairness};
pub use needs::{find_needs, minimal_hitting_sets, replay_needs};
pub use replay::{Audit, check_refutation, logged_choice, replay, require, resume_plan};
#[cfg(test)]
pub use safety::check_safety;
pub use safety::check_without_predicates;
pub use specs::{SpecResult, SpecVerdict, check};
pub use sweep::{General, generalise};
pub use vacuity::{NoRunLeft, every_run_ends, is_premise_unmet, may_end_later};
