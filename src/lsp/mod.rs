//! The language server. It carries questions from an editor to `jobs::editor`, and the answers back.
//!
//! One thread answers every message, and never synthesises. That is done by another process, because
//! a SAT call cannot be interrupted and an edit must end the work at once.

mod abilities;
mod addresses;
mod answers;
mod files;
mod places;
mod server;
mod wire;
mod worker;

pub use server::serve;
pub use worker::work;
