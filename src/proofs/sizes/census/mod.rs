//! Functions of a run at every size at once.
//!
//! A run is its global choices and each member's local choices. The members are sorted by their
//! local choices into *kinds*, and a diagram asks only how many there are of each, so it has no size.

mod diagram;
mod kinds;
mod number;
mod size_set;
mod spread;
#[cfg(test)]
mod tests;

pub use diagram::{Children, Diagram, Diagrams, MemberRole, Variable};
pub use kinds::Census;
pub use number::{LinearNumber, Uncountable};
pub use size_set::SizeSet;
