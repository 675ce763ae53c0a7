//! The engines, which decide knowledge.

pub mod sat;
#[allow(dead_code, unused_imports)]
pub mod seam;
