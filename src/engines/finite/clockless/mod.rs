//! Knowledge without a clock.
//!
//! A view then recurs at different times, so what is known at one time depends on runs of every length, and
//! those depend on what is known. An *implementation* is a fixed point: a value for each test on each view, such
//! that the runs which follow from those values give the tests just those values. There may be any number.
//!
//! | part | what it holds |
//! |---|---|
//! | `policy` | The value of one test as a function of the view, as far as it is decided |
//! | `arena` | The runs with every test free, and those of them that some policies allow |
//! | `estimate` | What must be known and what may be, whichever way the rest is decided |
//! | `search` | The search for fixed points, by propagation and case splits |
//! | `prover`, `engine` | One implementation as an engine, so that the learner can put it into words |

// Each module imports only those above it.
mod policy;

mod arena;

mod estimate;

mod search;

mod prover;

mod engine;

pub use engine::FiniteEngine;
pub use search::{DeadEnd, FixedPoints, Supposition};
