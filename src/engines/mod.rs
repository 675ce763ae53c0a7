//! The engines, which decide knowledge.

pub mod sat;
pub mod seam;
#[allow(dead_code, unused_imports)]
pub mod states;
