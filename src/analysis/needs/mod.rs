//! The least sets of variables over which a test has an exact predicate.
//!
//! A *clash* is a run on which the test is true and one on which it is false, at one site. Its *difference* is the
//! variables by which the agent tells them apart. A set is enough just if it meets every difference. So the answer is
//! the minimal hitting sets, and those of the differences so far are the candidates: each is either enough, or has a
//! clash whose difference is new.

mod hitting;
mod question;
mod replay;
mod search;

pub use hitting::minimal_hitting_sets;
pub use replay::replay_needs;
pub use search::find_needs;
