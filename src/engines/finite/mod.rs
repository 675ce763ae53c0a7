//! The program with predicates in place of its tests, as a finite graph of all its runs for all time.
//!
//! A node is a state together with the memory of each latch that the predicates read. To label the nodes
//! with a formula, the graph is multiplied by a deterministic automaton for each operator in it: a monitor
//! for the past, and for knowledge under perfect recall the subset automaton of the observer's views. The
//! product has the same runs, and in it the operator's value depends on the node alone. Whatever cannot be
//! done in finite memory, or within the budget, fails with a limit that says why.

// Each module imports only those above it.
mod counters;

mod monitor;

mod distinct;

mod graph;

mod bisimulation;

mod machine;

mod announced;

mod formula;

mod program;

mod layer;

mod relation;

mod explore;

mod system;

mod views;

mod glances;

mod groups;

mod label;

mod build;

mod paths;

mod clockless;

pub use super::states::structure::LiveVariables;
pub use super::states::table::Column;
pub use build::Built;
pub use clockless::{DeadEnd, FiniteEngine, FixedPoints, Supposition};
pub use counters::{Counters, Cycle};
pub use formula::GroundFormula;
pub use graph::Node;
pub use layer::Question;
pub use program::{PredicateLookup, counters_of};
pub use relation::{Gate, Relation, Transition, Wire};
pub use system::System;
