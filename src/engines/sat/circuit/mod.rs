//! A hash-consed Boolean circuit with constant folding, and the means to simulate and solve it.

mod absorb;
mod arithmetic;
mod backend;
mod comparison;
mod cone;
mod counter;
mod encoder;
mod exhaust;
mod gate;
mod gates;
mod listing;
mod number;
mod parity;
mod reasons;
mod sat;
mod signs;
mod sorter;
mod stages;
mod symbolic;
#[cfg(test)]
mod tests;
mod words;

pub use crate::engines::symbolic::Lit;
pub use absorb::Copies;
pub use cone::Cone;
pub use exhaust::Searched;
pub use gate::{Assignment, Input};
pub use gates::Circuit;
pub use listing::Listing;
pub use number::{Encoding, Number};
pub use sat::{Solver, certify, dimacs};
pub use stages::{Probe, Simulator};
