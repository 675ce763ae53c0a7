//! Proofs for all time. `docs/internals/all-time.md` gives the argument.

mod automata;
mod fallback;
mod prove;

pub use automata::automata;
pub use prove::{prove, prove_if_at_rest, prove_if_cheap, reach_claims};
