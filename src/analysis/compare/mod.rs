//! Which of two models meets a goal sooner, on runs with the same inputs and the same failures.
//!
//! `adversary` says which choices of the two correspond, and the engine makes those one. `pairs` holds the
//! pairs of runs that this gives, and `failures` proves that each pair does meet the same failures. `race` then
//! looks for a pair on which one model is sooner.

mod adversary;
mod failures;
mod pairs;
mod race;

pub use adversary::Adversary;
pub use race::Race;
