//! Results as text for a terminal, as JSON, as an HTML page, and in other tools' formats.
//!
//! Everything here returns text. Nothing writes a file or looks at the terminal, so the same result
//! gives the same bytes everywhere.

mod automaton;
mod breaking;
pub mod compare;
pub mod design;
pub mod export;
mod general;
pub mod history;
mod implementations;
pub mod json;
mod lasso;
mod layout;
pub mod needs;
pub mod outline;
pub mod report;
pub mod results;
mod rewriting;
pub mod runs;
mod wording;

pub use implementations::how_many;
pub use lasso::{fairness_warning, no_run_warning};
pub use layout::{Page, Tone, table};
pub use wording::mismatch;
pub use wording::times;
pub use wording::{counted, reach};
#[cfg(any(feature = "playground", test))]
pub use wording::{not_reached, times_and_later};
