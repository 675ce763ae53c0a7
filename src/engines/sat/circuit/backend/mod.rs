//! The SAT solvers, behind one trait. Each counts its work as it goes, and stops when a budget says so.

#[cfg(feature = "batsat")]
mod large;
mod meter;
mod small;
mod solver;

#[cfg(feature = "batsat")]
pub use large::Batsat;
pub use small::Varisat;
pub use solver::Backend;
