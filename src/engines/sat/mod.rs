//! The engine that unrolls the model into a circuit and asks a SAT solver.
//!
//! The circuit's inputs are the choices, so one assignment is one run, and a formula without knowledge
//! is one literal. Knowledge has no such literal, since it quantifies over a second run. The engine gets
//! one by having the learner find a predicate on the view, and proving that the two are equal:
//!
//! - The predicate is *sound* if no run makes it true and the fact false. As it reads only the view,
//!   that is one query about one run.
//! - It is *complete* if every run that makes it false has a *twin*: a run with the same view on which
//!   the fact is false. That is a ∀∃ question, which `twins` decides by counterexample-guided refinement.
//!
//! A test is settled when the unrolling reaches it, and its predicate then takes its place in the
//! circuit. The same goes for each `K` inside a formula, innermost first.
//!
//! | part | what it holds |
//! |---|---|
//! | `circuit` | Gates and numbers, their simulation, and the solver |
//! | `unroll` | The gates of every state so far |
//! | `sorting` | Members in order, so that a run is given by how many there are of each kind |
//! | `target`, `twins`, `splice` | The proof that a predicate is exact |
//! | `clash` | Whether some of the observed variables settle a test |
//! | `knowledge` | Knowledge inside formulas, and that of groups |
//! | `ledger`, `store` | The unsatisfiable queries and the answers so far |
//! | `engine`, `prover`, `visit`, `sampling`, `bounds` | The engine as synthesis, the learner and analysis see it |
//! | `product` | Two programs in one circuit, for a comparison |
//! | `transition` | One tick from any state, for questions about all time |
//! | `netlist` | The circuit as an export sees it |
//! | `game` | The search among all functions of the views, for tests that are left free |

mod bounds;
pub(super) mod circuit;
mod clash;
mod engine;
mod game;
mod knowledge;
mod ledger;
mod netlist;
mod product;
mod proved;
mod prover;
mod sampling;
mod sorting;
mod splice;
mod store;
mod target;
mod transition;
mod twins;
pub(super) mod unroll;
mod visit;

pub use engine::SatEngine;
pub use game::{Decision, Game, Lesson, Outcome, Patience, Role};
pub use knowledge::knower;
pub use netlist::{Net, Netlist};
pub use product::{Factor, Product, RunPair};
pub use transition::{Method, Program, Sought, can_always_be_fair};
pub use unroll::BitMeaning;
