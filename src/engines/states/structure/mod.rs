//! The runs of a program, with the value of any formula at each node: a Kripke structure over time.
//!
//! Evaluating a formula may split nodes, so a column is good for the layer as it was then. Every
//! column that is returned has the layer's present length; after another call, [`Structure::fit`] it.

mod formula;
mod future;
mod knowledge;
mod known;
mod kripke;
mod live;
mod observers;
mod past;
mod paths;
mod rest;
mod step;
mod view_cache;

pub use kripke::Structure;
pub use live::LiveVariables;
pub use paths::NodePath;
pub use step::{TestGuard, Ways};
pub use view_cache::ObservedLayer;
