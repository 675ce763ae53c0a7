//! Proofs that reach further than one engine's bounded result.

pub mod sizes;
pub mod time;
