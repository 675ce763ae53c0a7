//! Results as text for a terminal, and as JSON.

pub mod export;
pub mod history;
pub mod json;
mod layout;
pub mod report;
pub mod results;
pub mod runs;

pub use layout::{Page, Tone, counted, table};
