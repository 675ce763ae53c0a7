//! Chooses between the engines, by counts and never by the clock, and changes over if the choice was wrong.

mod changing;
mod heirs;
mod makings;
mod scout;

pub use changing::engine;
#[cfg(test)]
pub use makings::Trial;
pub use makings::{Makings, Preference};
