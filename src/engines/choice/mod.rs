//! Chooses between the engines, by counts and never by the clock, and changes over if the choice was wrong.

mod attempt;
mod changing;
mod config;
mod handover;
mod race;

pub use changing::engine;
#[cfg(test)]
pub use config::Opening;
pub use config::{EngineConfig, Preference};
