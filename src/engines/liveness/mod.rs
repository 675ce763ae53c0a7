//! Decides formulas about the future on a finite system.
//!
//! A specification fails just if some run meets its negation. The negation becomes a tableau, which
//! reads a run and keeps track of its obligations. A run meets it just if its path through
//! the product of the system and the tableau puts off no promise for ever. If any path does, then so
//! does one that ends in a loop, and that loop lies in a strongly connected component.
//!
//! Each part uses only those above it:
//!
//! | part | what it holds |
//! |---|---|
//! | `graph` | Plain graphs, with shortest paths and strongly connected components |
//! | `loops` | The fair loops of a plain graph |
//! | `nnf` | Forms: formulas in negation normal form, whose atoms are sets of nodes |
//! | `tableau` | The obligations that such a formula leaves after each node |
//! | `product` | The system and a tableau together, as a plain graph |
//! | `ground` | A formula of the model as a form, with knowledge of the future as a fact |
//! | `out_of_range` | Indices that leave their range at some later time |
//! | `specs`, `goals` | The questions that `check` and `bounds` ask |

mod graph;

mod loops;

mod nnf;

mod tableau;

mod product;

mod ground;

mod out_of_range;

mod specs;

mod goals;

pub use goals::{Latest, extremes};
pub use out_of_range::{Asked, first_out_of_range};
pub use specs::{CutOff, Failure, LassoRun, cut_off, falsify};
