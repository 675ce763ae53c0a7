//! The designer's questions: is there a protocol, and can this one be beaten?
//!
//! Both leave some tests *free*, and ask about all functions of the agents' views. The engine's `Game` decides
//! that with tables. This module turns a table into short predicates, and a proof into runs that a person can read.
//!
//! | part | what it holds |
//! |---|---|
//! | `protocol` | A predicate for each free site, and those as rules |
//! | `problem` | What is asked, and what cannot be |
//! | `exhibits` | Runs in the model's words: a failure, a lead, a chain |
//! | `wording` | The loop of candidate formulas and runs that refute them |
//! | `solve`, `improve` | The two questions |
//! | `replay` | The check of their logs |

// Each module imports only those above it.
mod protocol;

mod problem;

mod exhibits;

mod wording;

mod improve;
mod solve;

mod replay;

pub use improve::improve;
pub use problem::{Problem, Reply};
pub use replay::replay;
pub use solve::solve;
