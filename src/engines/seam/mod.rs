//! What every engine offers, in terms of predicates and runs alone.
//!
//! Synthesis drives an [`Engine`] forwards in time. At each site that it comes to, the engine calls
//! a [`Settler`] back, whose learner questions a [`Prover`] until a candidate is [`Exact`]. Nothing
//! outside the engines can make an [`Exact`], and nothing outside them sees a gate or a set of states.

mod answers;
mod engine;
mod exact;
mod orbits;
mod prover;
mod target;

pub use answers::{Answers, SiteAnswer, ViolatingRun};
pub use engine::{
    Certificate, Engine, EngineKind, Evidence, ExtremeRun, Extremes, Footprint, Opened, Settler,
    Until, Visit,
};
pub use exact::{Exact, Stage, with_sign};
pub use orbits::Orbits;
pub use prover::{Learner, Prover, too_many_steps};
pub use target::{
    ChoiceTrace, FactId, Point, SiteTargets, Subject, Target, View, knowledge_tested,
};
