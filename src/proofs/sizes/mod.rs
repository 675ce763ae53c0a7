//! Proofs for every number of agents. `docs/internals/all-sizes.md` has the theorem and its proof.
//!
//! - [`template`] checks the file with its size left open.
//! - [`instances`] requires that template to be the model at several sizes, part by part of its [`outline`].
//! - [`census`] has decision diagrams that count members up to thresholds, and so have no size.
//! - [`runs`] evaluates the program on them, knowledge included, or refuses it.
//! - [`fragment`] decides each question at all sizes, and gives its cutoff.
//! - [`predicates`] finds one predicate for each test that serves every size.
//! - [`confirm`] has an engine answer the same questions at the sizes up to the cutoff.

mod census;
mod confirm;
mod forecast;
mod fragment;
mod instances;
mod outline;
mod places;
pub mod predicates;
mod refusal;
mod runs;
mod template;

pub use census::{Diagram, Diagrams, SizeSet, Variable};
pub use confirm::{Proof, SpecForAll, confirm, look_into};
pub use forecast::{ClaimForecast, Questions, RunsLeft};
pub use fragment::Fragment;
pub use refusal::{Covered, Refusal};
