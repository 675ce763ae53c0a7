//! Proofs for all time. `docs/trust.md` gives the argument.

mod prove;

pub use prove::{prove, prove_if_at_rest, prove_if_cheap, reach_claims};
