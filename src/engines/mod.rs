//! The engines, which decide knowledge.
//!
//! An agent knows φ on a run if φ holds on every run that gives it the same view. Where time is in every view,
//! the runs up to a time depend only on the tests before it. So knowledge at a time is a question
//! about a finite set of runs that is already fixed, and a program has just one implementation. The
//! engines differ in how they hold that set.
//!
//! | part | what it is |
//! |---|---|
//! | `seam` | What the rest of the crate sees of an engine: predicates, runs and views |
//! | `symbolic` | Expressions, statements and ticks as gates. All the others build on it |
//! | `sat` | Bounded model checking: the runs to a horizon are the assignments of one circuit. Its `transition` looks past any horizon |
//! | `states` | Explicit states: the runs to a horizon are the paths through a layer of states for each time |
//! | `choice` | A race between those two |
//! | `finite` | The runs for all time as one finite graph, once predicates stand in place of the tests. Without a clock, it also finds the implementations |
//! | `liveness` | LTL with fairness on that graph |

pub mod choice;
pub mod finite;
pub mod liveness;
pub mod sat;
pub mod seam;
pub mod states;
mod symbolic;

#[cfg(test)]
mod gate_counts;
