//! The constants that trade time against the length of an answer, a file for each part.
//!
//! None of them bears on what is proved. All are counts and never times, so results repeat.
//! `docs/internals/heuristics.md` says what the search's heuristics buy.
//! The limits that a user can meet are in [`super::limits`].

pub mod automata;
pub mod choice;
pub mod costs;
pub mod design;
pub mod finite;
pub mod growth;
pub mod sat;
pub mod search;
pub mod sizes;
pub mod states;
pub mod synthesis;
pub mod transition;
