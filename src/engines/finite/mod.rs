//! The program with predicates in place of its tests, as a finite graph of all its runs for all time.
//!
//! A node is a state together with what the predicates remember of the past. Labelling the nodes with
//! a formula splits them as far as the formula tells their pasts apart. Whatever cannot be done in
//! finite memory, or within the budget, fails with a limit that says why.

// Each module imports only those above it.
mod counters;

mod monitor;

mod distinct;

mod graph;

mod partition;

mod machine;

mod announced;

mod formula;

mod program;

mod layer;

mod explore;

mod system;

mod views;

mod groups;

mod label;

mod build;

mod paths;

pub use super::states::budget::{Budget, Reservation, list_bytes};
pub use super::states::structure::Kept;
pub use super::states::table::Column;
pub use build::Built;
pub use graph::Node;
pub use layer::Question;
pub use system::System;
