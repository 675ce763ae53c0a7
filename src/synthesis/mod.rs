//! Synthesis: settles every test in order of time, then finds one predicate for each.
//!
//! `synthesise` has the phases. The runs up to a time depend only on earlier tests, so an engine goes forwards
//! and `settle` gives it an exact predicate at each site that it comes to. From then on the runs are fixed,
//! and all that follows is about wording: `merge` and `unify` look for one predicate for all of a test's sites,
//! and `generalise` for one that also suits other settings of the parameters, which `explore` solves. Whatever
//! is chosen is printed, read back and proved again.
//!
//! `standard` is the program with predicates in place of its tests. `lasting` and `automata` use its finite
//! system to reach past the horizon, and `unlisted` does so from one tick where that system is large.
//!
//! Without a clock there is no order of time. `census` then finds the runs of the implementations first, and
//! `clockless` puts one of them into words by the same steps.

mod accidents;
mod automata;
mod census;
mod clockless;
mod evidence;
mod explore;
mod extend;
mod general;
mod generalise;
#[cfg(test)]
mod growth_tests;
mod horizon;
mod journal;
mod lasting;
mod merge;
mod plan;
mod prefix;
mod reserve;
mod rule;
mod search;
mod settle;
mod sight;
mod solved;
mod standard;
mod steps;
mod synthesise;
#[cfg(test)]
mod tests;
mod tidy;
mod unify;
mod unlisted;

pub use automata::{Automata, Served};
pub use census::Census;
pub use evidence::confirmed;
pub use explore::{Explorer, Unsolvable, coincidences, coincidences_among};
pub use general::{first_failure, fit_to_all, large_numerals};
pub use generalise::{Candidate, Generaliser, Overturned, Persistence};
pub use journal::{Journal, Silent};
pub use lasting::{Finite, Lasting, LastingAttempt, within};
pub use plan::{Plan, Reach, Seeks};
pub use prefix::{Prefix, Unsolved, settle_prefix};
pub use rule::{Rule, rules_of};
pub use search::Search;
pub use solved::{Synthesis, target_at};
pub use standard::{Flaw, FlawKind, Standard};
pub use synthesise::{settle_only, synthesise};
pub use unlisted::Unlisted;
