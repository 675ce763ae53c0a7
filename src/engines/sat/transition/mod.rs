//! Questions about all time that are answered from the gates of one tick, without listing any state.
//!
//! The state before the tick is made of inputs, so the one circuit serves at every time. Predicates stand in
//! place of the tests, and each operator of the past adds a few bits to the state, as in `engines::finite`.
//!
//! Each part uses only those above it:
//!
//! | part | what it holds |
//! |---|---|
//! | `system` | The bits of the state, each with its first and its next value |
//! | `orderings` | Invariants that are guessed from the comparisons in the model |
//! | `builder` | The evaluator's backend, which makes the system |
//! | `ic3` | Whether a condition is ever met, by a search for an inductive invariant |
//! | `diagram`, `image` | Sets of states as binary decision diagrams, and where a tick takes them |
//! | `beliefs` | The sets that an agent's views allow, and so what it knows |
//! | `questions`, `fairness` | What the rest of the crate asks |
//! | `twinned` | The views that have twins, for the bounded proof that a predicate is complete |

mod system;

mod orderings;

mod builder;

mod ic3;

mod diagram;

mod image;

mod beliefs;

mod fairness;
mod questions;
mod twinned;

pub use fairness::can_always_be_fair;
pub use questions::{Method, Program, Sought};
pub(super) use twinned::Twinned;
