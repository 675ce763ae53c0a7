//! The engine as synthesis, the learner and analysis see it.

mod engine;
mod goals;
mod lens;
mod prover;
mod runs;
mod specs;
mod visit;

pub use engine::StatesEngine;
