//! What was proved, in the words that all the exports use.

use crate::language::model::{TestId, Time};
use crate::records::{ModelRecord, ranges};
use crate::synthesis::{Rule, Synthesis};

/// The protocol, its size, parameters, semantics and horizon, on one line.
pub fn instance(synthesis: &Synthesis) -> String {
    let title = ModelRecord::of(&synthesis.checked.model).title();
    on_one_line(&format!("{title}, horizon {}", synthesis.horizon))
}

/// `text` without line breaks. A file's name may hold one, which would end the comment that it stands in.
pub fn on_one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// The rules that together cover a test's sites. There are none if no run reaches it.
pub fn rules_for(synthesis: &Synthesis, test: TestId) -> Vec<&Rule> {
    synthesis.rules.iter().filter(|rule| rule.test == test).collect()
}

/// `time 3`, or `times 0..2,5`.
pub fn times_text(times: &[Time]) -> String {
    let noun = if times.len() == 1 { "time" } else { "times" };
    format!("{noun} {}", ranges(times.iter().map(|time| time.0)))
}
