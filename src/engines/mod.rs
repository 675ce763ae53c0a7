//! The engines, which decide knowledge.

#[allow(dead_code, unused_imports)]
pub mod finite;
#[allow(dead_code, unused_imports)]
pub mod liveness;
pub mod sat;
pub mod seam;
#[allow(dead_code, unused_imports)]
pub mod states;
