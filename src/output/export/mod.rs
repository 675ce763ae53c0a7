//! The implementation in the formats of other tools. Each format is text; files are the caller's business.

mod claims;
pub mod dimacs;
mod ispl;
mod latex;
mod observable;
mod program;

use itertools::Itertools;

pub use claims::claims;
pub use ispl::ispl;
pub use latex::latex;
pub use program::program;

use crate::language::model::{TestId, Time};
use crate::records::{ModelRecord, ranges};
use crate::synthesis::{Rule, Synthesis};

/// What was proved: the protocol, its size, parameters, semantics and horizon.
fn instance(synthesis: &Synthesis) -> String {
    on_one_line(&format!(
        "{}, horizon {}",
        ModelRecord::of(&synthesis.checked.model).title(),
        synthesis.horizon
    ))
}

/// A file's name may hold a line break, which would end the comment that it stands in.
fn on_one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

fn rules_for(synthesis: &Synthesis, test: TestId) -> Vec<&Rule> {
    synthesis.rules.iter().filter(|rule| rule.test == test).collect_vec()
}

/// `time 3`, or `times 0..2,5`.
fn times_text(times: &[Time]) -> String {
    format!("time{} {}", if times.len() == 1 { "" } else { "s" }, ranges(times.iter().map(|time| time.0)))
}
