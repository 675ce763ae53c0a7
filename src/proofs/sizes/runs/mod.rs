//! All the runs of a program, at every size at once, up to a horizon.
//!
//! Each element of each state is a diagram. Tests are replaced by their exact truth as time reaches
//! them, so no predicate is needed to go on. Invariant: on every initial run of every size, each
//! diagram has the value that the reference gives, or else the model has been refused.

mod access;
mod eval;
mod follow;
mod knowledge;
mod members;
mod observing;
mod passes;
mod phrases;
mod quantifiers;
mod spell;
mod state;
mod step;
mod system;
mod temporal;
mod view;

pub use system::DiagramRuns;
