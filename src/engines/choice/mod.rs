//! Chooses between the engines, by counts and never by the clock, and changes over if the choice was wrong.

mod changing;
mod config;
mod handover;
mod portfolio;

pub use changing::engine;
#[cfg(test)]
pub use config::StatesTrial;
pub use config::{EngineConfig, Preference};
