//! What a tick or a formula computes, as gates over the columns of a table and the digits of choices.
//!
//! [`Kernel`] evaluates gates on whole columns, and [`expand`] goes through the choices.

mod branches;
mod expand;
mod gates;
mod kernel;
mod number;
mod schedule;

pub use expand::{Expansion, Witnesses, expand};
pub use gates::{ColumnCircuit, ColumnGate};
pub use kernel::Kernel;
pub use number::BitVector;
