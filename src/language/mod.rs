//! From text to a checked model. Nothing here knows about runs.

pub mod checker;
pub mod model;
pub mod syntax;
