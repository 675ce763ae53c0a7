//! Decides formulas about the future on a finite system.
//!
//! A specification fails just if some run meets its negation. The negation becomes a tableau, which
//! reads a run and keeps track of what the run still owes. A run meets it just if its path through
//! the product of the system and the tableau puts off no promise for ever. If any path does, then so
//! does one that ends in a loop, and that loop lies in a strongly connected component.
//!
//! Each part uses only those above it:
//!
//! | part | what it holds |
//! |---|---|
//! | `graph` | Plain graphs, with shortest paths and strongly connected components |
//! | `loops` | The fair loops of a plain graph |
//! | `forms` | Formulas with no index and no negation, over facts about single nodes |
//! | `tableau` | What such a formula leaves owing after each node |
//! | `product` | The system and a tableau together, as a plain graph |
//! | `ground` | A formula of the model as a form, with knowledge of the future as a fact |
//! | `strays` | Indices that leave their range at some later time |
//! | `specs`, `goals` | The questions that `check` and `bounds` ask |

mod graph;

mod loops;

mod forms;

mod tableau;

mod product;

mod ground;

mod strays;

mod specs;

mod goals;

pub use goals::{Latest, extremes};
pub use specs::{CutOff, Endless, Failure, cut_off, falsify};
pub use strays::{Asked, first_stray};
