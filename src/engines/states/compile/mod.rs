//! Compiles a formula or a tick into a circuit over the columns of one set of states.
//!
//! Indices, parameters, the time and every value that all the states share are folded away. What one
//! state cannot settle (tests, knowledge, other times) is asked of a [`Context`], which gives a column.

mod choices;
mod compiler;
mod expr;
mod frame;
mod places;
mod tick;

pub use compiler::{Compiler, Context, Hazard};
pub use tick::Tick;
