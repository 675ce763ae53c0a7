//! The engines, which decide knowledge.

pub mod sat;
