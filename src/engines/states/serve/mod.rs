//! The engine as synthesis, the learner and analysis see it.

mod belief_graph;
mod clash;
mod engine;
mod goals;
mod listing;
mod prover;
mod readings;
mod runs;
mod specs;
mod visit;

pub use engine::{Installed, StatesEngine};
pub use listing::states_at;
