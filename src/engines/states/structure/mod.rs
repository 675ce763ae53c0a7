//! The runs of a program, with the value of any formula at each node: a Kripke structure over time.
//!
//! Evaluating a formula may split nodes, so a column is good for the layer as it was then. Every
//! column that is returned has the layer's present length; after another call, [`Structure::fit`] it.

mod formula;
mod future;
mod kept;
mod knowledge;
mod known;
mod kripke;
mod observers;
mod past;
mod paths;
mod rest;
mod sight;
mod step;

pub use kept::Kept;
pub use kripke::Structure;
pub use paths::Path;
pub use step::{Reach, Ways};
