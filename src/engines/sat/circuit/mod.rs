//! A hash-consed Boolean circuit with constant folding, and the means to simulate and solve it.

mod arithmetic;
mod comparison;
mod cone;
mod counter;
mod encoder;
mod gates;
mod inspect;
mod lit;
mod meter;
mod number;
mod sat;
#[cfg(test)]
mod tests;
mod words;

pub use cone::Cone;
pub use gates::Circuit;
pub use lit::{Assignment, Input, Lit};
pub use number::{Form, Number};
pub use sat::{Solver, certify, dimacs};
