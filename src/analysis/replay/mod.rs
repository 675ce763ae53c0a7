//! Checks a history without trusting the search that wrote it, and picks one up where it stopped.
//!
//! The model is synthesised again. The logged predicates are only first candidates for that, so each
//! is kept only if it is proved. Then every field of every entry is held against the outcome.
//! For a log that was stopped before its results, that goes only as far as the log does.

mod all_time;
mod audit;
mod auditor;
mod clockless;
mod results;
mod resume;
mod runs;
mod steps;

pub use audit::{Audit, replay};
pub use auditor::require;
pub use results::check_refutation;
pub use resume::resume_plan;
pub use runs::logged_choice;
