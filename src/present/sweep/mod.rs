//! The results of a sweep: what holds at every instance first, and then where the instances differ.
//!
//! In the JSON, `by_size` holds each instance's own result, and `sweep` says which instance that is.

mod design;
mod frame;
mod general;
mod needs;
mod predicates;
mod verdicts;

pub use design::designed_at_each;
pub(super) use frame::Frame;
pub use general::generalised;
pub use needs::needed_at_each;
pub use predicates::swept;
pub use verdicts::{decided_at_each, verified_at_each};
