//! What was proved, in the words that all the exports use.

use crate::language::model::{Expr, TestId, Time};
use crate::records::{ModelRecord, ranges};
use crate::synthesis::{Rule, Synthesis};

/// The protocol, its size, parameters, semantics and horizon, on one line.
pub fn instance(synthesis: &Synthesis) -> String {
    let title = ModelRecord::of(&synthesis.checked.model).title();
    on_one_line(&format!("{title}, horizon {}", synthesis.horizon))
}

/// Whether the standard program is to be for all time: that was asked for and proved, and its variables
/// can hold what the predicates remember. That for `times` stops counting at the last horizon.
pub fn program_lasts(synthesis: &Synthesis) -> bool {
    let counts = |rule: &Rule| {
        rule.predicate
            .contains(&|part| matches!(part, Expr::Times(_)))
    };
    let is_asked = synthesis.checked.model.for_all_time;
    is_asked && synthesis.lasting.record().is_some() && !synthesis.rules.iter().any(counts)
}

/// The time after which a rule serves for ever in the standard program, if it does.
pub fn serves_after(synthesis: &Synthesis, rule: &Rule) -> Option<Time> {
    let position = synthesis
        .rules
        .iter()
        .position(|other| std::ptr::eq(other, rule))?;
    (program_lasts(synthesis) && synthesis.lasting.finite()?.goes_on(position))
        .then_some(synthesis.horizon)
}

/// `text` without line breaks. A file's name may hold one, which would end the comment that it stands in.
pub fn on_one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// The rules that together cover a test's sites. There are none if no run reaches it.
pub fn rules_for(synthesis: &Synthesis, test: TestId) -> Vec<&Rule> {
    synthesis
        .rules
        .iter()
        .filter(|rule| rule.test == test)
        .collect()
}

/// `time 3`, or `times 0..2,5`.
pub fn times_text(times: &[Time]) -> String {
    let noun = if times.len() == 1 { "time" } else { "times" };
    format!("{noun} {}", ranges(times.iter().map(|time| time.0)))
}
