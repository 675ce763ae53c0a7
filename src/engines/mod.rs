//! The engines, which decide knowledge.

pub mod sat;
pub mod seam;
