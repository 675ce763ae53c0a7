//! The engines, which decide knowledge.

pub mod choice;
#[allow(dead_code, unused_imports)]
pub mod finite;
pub mod liveness;
pub mod sat;
pub mod seam;
pub mod states;
