//! The engine that works on sets of states.
//!
//! Each part uses only those above it:
//!
//! | part | what it holds |
//! |---|---|
//! | `budget` | Counts of work and memory |
//! | `table` | Tables stored by column, 64 rows to a word |
//! | `circuit` | Gates over columns and choices, and the outcomes of all the choices |
//! | `compile` | A formula or a tick as such a circuit |
//! | `groups` | Distributed and common knowledge, from that of single observers |
//! | `graph` | The runs as paths through layers of states, and an observer's views as sets of nodes |
//! | `structure` | Ticks, and the value of any formula at each node |
//! | `serve` | The engine as synthesis, the learner and analysis see it |

pub mod budget;

pub mod table;

pub mod circuit;

pub mod compile;

pub mod groups;

pub mod graph;

pub mod structure;

mod serve;

pub use budget::{Budget, ENDLESS};
pub use serve::{Installed, StatesEngine, states_at};
