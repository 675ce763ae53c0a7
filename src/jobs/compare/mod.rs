//! Which of two models meets a goal sooner, at one instance or at each of a sweep.

mod matches;
mod race;
mod replay;

pub use matches::Matches;
pub use race::{Compared, compare};
pub use replay::replay;
