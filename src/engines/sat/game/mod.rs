//! Decides whether any functions of the agents' views can stand for some *free* tests.
//!
//! The model is unrolled with an input of its own for each site of a free test. A *protocol* gives a value
//! for each site and view: a default predicate, and a table of exceptions. A run on which a protocol breaks a
//! requirement teaches a *nogood*: not all of the decisions that made it do so. A SAT solver then chooses a
//! table that avoids every nogood. The views are finite, so this ends, with a protocol or with nogoods
//! that no table avoids. It is right even where decisions change what is seen later.
//!
//! | part | what it holds |
//! |---|---|
//! | `arena` | The unrolling, and the requirements as literals |
//! | `keys` | The part of each view that settles the rest |
//! | `table` | The views met so far, their nogoods, and the SAT problem over them |
//! | `lanes` | Simulation of a protocol, and the decisions that an outcome rests on |
//! | `search` | The loop. Simulation finds most runs, and the solver has the last word |
//! | `sooner` | The search for a protocol that meets a goal sooner |
//! | `proof` | The nogoods as runs, and their check |

// Each module imports only those above it.
mod arena;
mod keys;
mod table;

mod lanes;

mod search;

mod proof;
mod sooner;

pub use arena::Role;
pub use proof::Lesson;
pub use search::{Game, Outcome, Patience};
pub use table::Decision;
