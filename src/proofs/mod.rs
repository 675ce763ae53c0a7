//! Proofs that reach further than one engine's bounded result.

pub mod time;
