//! Finds predicates over a view: grows one from counterexamples until it is exact, then shortens it.
//!
//! The learner only proposes. It knows an engine as a prover, which alone can say "exact".

mod cover;
mod features;
mod fit;
mod grow;
mod raw;
mod refiner;
mod terms;

pub use features::Vocabulary;
pub use fit::{Instance, fit};
pub use refiner::{Refinement, Refiner};
