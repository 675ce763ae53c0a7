//! An interpreter of the manual: what a model means, read straight off its syntax tree.
//!
//! The engines and the reference all start from the checked model, so they would agree on a wrong meaning.
//! This shares nothing with them after the parser. A set is a set, a view is a nested value, a delayed
//! message is in a queue, and knowledge is what holds on every run that looks the same.
//!
//! It takes only models that the checker accepts, and panics on any other.

mod eval;
mod expressions;
mod full_information;
mod knowledge;
mod model;
mod names;
mod network;
mod observation;
mod places;
mod runs;
mod scope;
mod state;
mod statements;
mod states;
mod temporal;
mod value;

pub use model::{Model, Recall};
pub use runs::System;
pub use state::{Outcome, Violation};
pub use states::{Unlisted, implementations};
