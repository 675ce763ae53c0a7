//! Turns a machine over an agent's observations into a small automaton with readable guards.
//!
//! `minimise` makes the machine small, by `merge` and `fewest`. `guards` then puts its edges into
//! words. Like the rest of the learner this only proposes: the result is proved as any predicate is.

mod automaton;
mod fewest;
mod guards;
mod machine;
mod merge;
mod minimise;
mod observed;
#[cfg(test)]
mod tests;

pub use automaton::Automaton;
pub use machine::MooreMachine;
pub use observed::{Alphabet, Observed};
