//! The engines, which decide knowledge.

pub mod choice;
pub mod finite;
pub mod liveness;
pub mod sat;
pub mod seam;
pub mod states;
mod symbolic;

#[cfg(test)]
mod gate_counts;
