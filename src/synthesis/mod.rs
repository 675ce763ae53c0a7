//! Synthesis: settles every test in order of time, then finds one predicate for each.

mod automata;
mod evidence;
mod extend;
mod general;
mod horizon;
mod journal;
mod lasting;
mod merge;
mod neighbours;
mod plan;
mod prefix;
mod reserve;
mod rule;
mod settle;
mod solved;
mod standard;
mod steps;
mod synthesise;
#[cfg(test)]
mod tests;
mod unify;
mod wishes;

pub use automata::{Automata, Served};
pub use evidence::confirmed;
pub use general::{first_failure, fit_to_all, large_numerals};
pub use journal::{Journal, Silent};
pub use lasting::{Finite, Lasting, LastingAttempt};
pub use plan::{Plan, Reach};
pub use prefix::{Prefix, Unsolved, settle_prefix};
pub use rule::{Rule, rules_of};
pub use solved::{Synthesis, target_at};
pub use standard::{Flaw, FlawKind, Standard};
pub use synthesise::synthesise;
pub use wishes::Search;
