//! The result of each job as an [`Answer`]: text for people, and JSON for scripts.
//!
//! Every front end shows results through here, so they agree. JSON fields may be added, but never
//! removed or renamed.

mod all_sizes;
mod answer;
mod compare;
mod design;
mod incomplete;
mod instances;
mod listing;
mod logs;
mod needs;
mod questions;
mod states;
mod sweep;
mod synthesis;
mod tables;

pub use all_sizes::{decided_for_all, synthesised_for_all, verified_for_all};
pub use answer::{Answer, Exit};
pub use compare::compared;
pub use design::designed;
pub use incomplete::{Unfinished, incomplete, no_implementation};
pub use instances::{claim_verdicts, spec_verdicts, syntheses};
pub use listing::list;
pub use logs::{history, replay};
pub use needs::needed;
pub use questions::{bounded, decided, verified};
pub use states::{listed_states, run_lines, runs_warning};
pub use sweep::designed_at_each;
pub use sweep::generalised;
pub use sweep::needed_at_each;
pub use synthesis::{ComparedWith, synthesised};
pub use tables::tables;
