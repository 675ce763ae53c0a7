//! The engine that unrolls the model into a circuit and asks a SAT solver.
//!
//! The circuit's inputs are the choices, so one assignment is one run. A test is settled when the
//! unrolling reaches it, and its predicate then takes its place in the circuit. The same goes for
//! each `K` inside a formula, innermost first.

mod bounds;
pub(super) mod circuit;
mod engine;
mod knowledge;
mod ledger;
mod netlist;
mod prover;
mod sampling;
mod sorting;
mod splice;
mod store;
mod target;
mod twins;
pub(super) mod unroll;
mod visit;

pub use engine::SatEngine;
pub use knowledge::knower;
pub use netlist::{Net, Netlist};
pub use unroll::Bit;
