//! The implementation in the formats of other tools.
//!
//! Each format is text, and files are the caller's business. Every export names the size and the
//! horizon that were proved, and the same synthesis gives the same bytes.

mod claims;
pub mod dimacs;
mod dot;
mod ispl;
mod latex;
mod observable;
mod parametric;
mod program;
mod proved;
mod python;

pub use claims::{claims, general_claims};
pub use dot::dot;
pub use ispl::{endless_ispl, ispl};
pub use latex::{algorithm, general_latex, latex};
pub use parametric::general_program;
pub use program::program;
pub use proved::Generality;
pub use python::{general_python, python};
