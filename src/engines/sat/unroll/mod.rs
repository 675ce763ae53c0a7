//! The model unrolled in time as a circuit. Its inputs are the choices, so an assignment is a run.

// Each module imports only those above it.
mod conjuncts;
mod instances;
mod picks;
mod state;
mod view;

mod system;

mod inspect;
mod unroller;

mod others;

mod formulas;
mod tick;

mod initially;

#[cfg(test)]
mod tests;

pub use inspect::BitMeaning;
pub use picks::{ChoiceEncoding, ChoiceInputs};
pub use system::{Oracle, Unrolling};
pub use view::ViewBits;
