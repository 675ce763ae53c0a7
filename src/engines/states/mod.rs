//! The engine that works on sets of states.
//!
//! It lists the reachable states at each time, so that runs which meet in a state share a node, and the
//! value of a formula is a column with a bit for each node. A view under perfect recall is a whole
//! history, but all that matters of it is the set of nodes that it allows: its belief state. Those
//! follow from layer to layer by the subset construction, and a fact is known if it holds throughout one.
//!
//! A formula about the past, or about what is known, may differ between runs that share a node. The
//! node is then split, only as far as that formula needs.
//!
//! Each part uses only those above it:
//!
//! | part | what it holds |
//! |---|---|
//! | `table` | Tables stored by column, 64 rows to a word |
//! | `circuit` | Gates over columns and choices, and the outcomes of all the choices |
//! | `compile` | A formula or a tick as such a circuit |
//! | `groups` | Distributed and common knowledge, from that of single observers |
//! | `graph` | The runs as paths through layers of states, and an observer's views as sets of nodes |
//! | `structure` | Ticks, and the value of any formula at each node |
//! | `serve` | The engine as synthesis, the learner and analysis see it |

pub mod table;

pub mod circuit;

pub mod compile;

pub mod groups;
mod implied;

pub mod graph;

pub mod structure;

mod serve;

pub use serve::{Installed, StatesEngine, states_at};
