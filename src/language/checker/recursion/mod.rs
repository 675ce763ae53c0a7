//! Definitions that call themselves.
//!
//! The arguments that such a definition *counts down* are made constants, case by case. Its conditions on them
//! then have values, so only the branch that is taken is written out, and that ends the recursion.
//!
//! Written out in place, a definition that calls itself twice doubles with each level. So where that grows large
//! it is `shared` instead: each call is worked out once, and named by a `let`.

mod counting;
mod shared;
mod unrolling;

pub use unrolling::Call;
