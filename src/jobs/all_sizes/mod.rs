//! The jobs for every number of agents. Each gives a proof, or else the reason why there is none and
//! a few sizes to sweep as evidence.

mod attempt;
mod predicates;
mod questions;
mod replay;
mod resume;

pub use attempt::{Attempt, ForAll, Refused, at_some_size};
pub use predicates::{SynthesisedForAll, synthesise};
pub use questions::{check, verify};
pub use replay::replay;
pub use resume::first_asked;
