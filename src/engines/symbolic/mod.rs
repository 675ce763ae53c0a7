//! Symbolic evaluation: the meaning of expressions, statements and ticks as gates, for all runs at once.
//!
//! An interpreter follows one run, and takes one side of each branch. The [`Evaluator`] takes both,
//! each under a *guard*: a literal that is true of the runs that get there. A write under a guard
//! becomes a multiplexer between the new value and the old. Loops and quantifiers have finite ranges,
//! so they are unrolled, and their indices are constants that the gates fold away.
//!
//! Both engines build their circuits here. They differ in two traits:
//!
//! | trait | `sat` | `states` and `finite` |
//! |---|---|---|
//! | [`Gates`]: how numbers are encoded | Unary if narrow; balanced trees | Two's complement; chains |
//! | [`Backend`]: what the circuit reads | The gates of earlier ticks | The columns of a table of states |

mod gates;
mod lit;

mod frame;

mod evaluator;

mod choices;
mod expressions;
mod places;
mod quantifiers;
mod statements;

pub use evaluator::{Backend, Checks, Evaluator, RuntimeCheck};
pub use gates::{Gates, Integer};
pub use lit::Lit;
