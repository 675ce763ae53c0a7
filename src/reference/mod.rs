//! The reference: a plain interpreter of the checked model, one run at a time.
//!
//! It shares nothing with the engines, and does everything by its definition. It confirms
//! counterexamples, lists runs, and is the judge of the engines in tests.

// Each module imports only those above it.
mod run;

mod moving;

mod eval;

mod step;

mod follow;

mod knowledge;

mod explore;

pub use eval::OtherRuns;
pub use explore::{Tests, all_runs};
#[cfg(test)]
pub use knowledge::Universe;
pub use run::{Run, State};
