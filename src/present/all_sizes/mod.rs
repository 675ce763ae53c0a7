//! Results for every number of agents, and the note on a sweep that stands in for one.

mod answers;
mod extent;
mod runs_left;
mod verdicts;

pub use answers::{
    conjecture, decided_for_all, not_for_all, synthesised_for_all, verified_for_all,
};
