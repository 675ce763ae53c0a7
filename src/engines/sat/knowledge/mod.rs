//! Knowledge inside formulas: each `K` is replaced by an exact predicate, from the innermost outwards.

mod common;
mod distributed;
mod doubts;
mod inner;
mod oracle;
#[cfg(test)]
mod tests;

pub use oracle::{Knowledge, knower};
