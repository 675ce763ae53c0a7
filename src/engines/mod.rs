//! The engines, which decide knowledge.

#[allow(dead_code, unused_imports)]
pub mod finite;
pub mod sat;
pub mod seam;
#[allow(dead_code, unused_imports)]
pub mod states;
