//! Finds predicates over a view: grows one from counterexamples until it is exact, then shortens it.
//!
//! Both rest on one search by example. `grammar` takes its words from the model, `columns` evaluates
//! terms on many views at once, `bank` enumerates them by cost, and `combine` joins them.
//!
//! The learner only proposes. It knows an engine as a prover, which alone can say "exact".

pub mod automata;
mod bank;
mod care;
mod cases;
mod columns;
mod combine;
mod examples;
mod fit;
mod grammar;
mod grow;
mod naming;
mod propose;
mod readings;
mod refiner;
mod regroup;
mod restrict;
mod shorten;
mod tabulate;
#[cfg(test)]
mod tests;

pub use fit::{Aim, Duty, Fitter};
pub use grammar::{Grammar, Operator, Wishes};
pub use naming::with_names;
pub use refiner::{Refinement, Refiner};
pub use restrict::restricted_table;
pub use shorten::Kin;
