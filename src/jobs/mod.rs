//! The library: what a front end or another program can ask for.

pub mod api;
pub mod load;
