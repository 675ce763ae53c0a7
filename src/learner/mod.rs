//! Finds predicates over a view, by counterexample-guided inductive synthesis.
//!
//! A *target* is a condition that an agent's view settles, such as `K[i](ψ)` at one site. The learner cannot
//! see inside it. It can only ask a prover for labelled views, and for a run on which a candidate is wrong.
//! So the learner only proposes, and the prover alone can say "exact".
//!
//! `refiner` is the way in, and works in two phases.
//!
//! 1. `grow` starts from `false`, and adds a case for each run that is missed. Each case is sound, so this
//!    ends in an exact predicate, however long. `cases` finds them: a short condition if it can, and
//!    failing that a decision table (`tabulate`) or the view's own values (`features`).
//! 2. `shorten` looks for a cheaper predicate that equals the grown one. That is `fit`, which synthesis also
//!    calls to find one predicate for many sites or sizes. It may fail, and then the grown one stands.
//!
//! Both phases, and the guards of `automata`, get their formulas from `propose`. That knows only examples.
//! `grammar` takes its words from the model, `columns` evaluates a term on all the examples at once,
//! `enumerate` lists the terms by cost, and `combine` joins them with `and`, `or` and `xor`.

pub mod automata;
mod cases;
mod columns;
mod combine;
mod enumerate;
mod examples;
mod factor;
mod features;
mod fit;
mod grammar;
mod grow;
mod labelled;
mod level;
mod monotone;
mod naming;
mod order;
mod propose;
mod prune;
mod refiner;
mod regroup;
mod restrict;
mod seeds;
mod shorten;
mod tabulate;
#[cfg(test)]
mod tests;

pub use fit::{Agreement, Constraint, Fitter};
#[cfg(test)]
pub use grammar::SURVEYS;
pub use grammar::{Grammar, Hints, Operator, variables};
pub use labelled::{formula_for, table_for};
pub use naming::with_names;
pub use prune::prunings;
pub use refiner::{Refinement, Refiner};
pub use restrict::restricted_table;
pub use shorten::Reuse;
