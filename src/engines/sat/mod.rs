//! The engine that unrolls the model into a circuit and asks a SAT solver.

pub mod circuit;
pub mod knowledge;
pub mod unroll;
