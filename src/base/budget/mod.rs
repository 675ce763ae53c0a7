//! Counts work, steps and memory, and stops the work at a limit. `Budget::check` alone decides that.
//!
//! The counts depend on the model alone: never on the clock, on the number of cores, or on how often
//! someone asks whether the job is cancelled.

mod counts;
mod forecast;
mod memory;
mod pace;
#[cfg(test)]
mod tests;

pub use counts::{Budget, Resource, Rival, steps_between};
pub use memory::{Reservation, list_bytes, table_bytes};
pub use pace::Pace;
