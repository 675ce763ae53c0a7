//! What happens to messages between one tick and the next, written out as moves of the environment.
//!
//! In order: the model's own `environment` drops, forges and halts; delayed messages move on; views are
//! merged; and each agent takes its steps on receipt. The state at the next time holds the result of all that.

mod delays;
mod graphs;
mod links;
mod parts;
mod receipt;
mod views;
mod wiring;

pub use delays::declare_delay;
pub use wiring::{Network, Receipts};
