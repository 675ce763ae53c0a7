//! What was proved, in the words that all the exports use.

use itertools::Itertools;

use crate::language::model::{Expr, Model, TestId, Time};
use crate::output::layout::{WIDTH, wrap};
use crate::records::{GeneralRequest, GeneralRules, ModelRecord, ranges};
use crate::synthesis::{Rule, Synthesis};

/// Rules in the parameters, and where they are proved.
pub struct Generality<'a> {
    pub rules: &'a GeneralRules,
    pub request: &'a GeneralRequest,
    /// The model at one of the settings.
    pub home: &'a Model,
}

impl Generality<'_> {
    /// Whether a parameter has other values at other settings.
    pub fn is_free(&self, name: &str) -> bool {
        self.request.is_free(name)
    }

    /// The protocol, with what all settings share.
    pub fn title(&self) -> String {
        let mut shared = ModelRecord::of(self.home);
        shared.params.retain(|name, _| !self.is_free(name));
        let mut params = self.home.params.iter();
        if params.any(|param| param.is_size && self.is_free(&param.name)) {
            shared.agents = None;
        }
        on_one_line(&shared.title())
    }

    /// That and the settings, on one line.
    pub fn extent(&self) -> String {
        let rules = self.rules;
        on_one_line(&format!(
            "{}, {}: {}",
            self.title(),
            rules.extent(),
            rules.listed()
        ))
    }

    /// [`Generality::extent`] and what it is worth, as lines of a comment.
    pub fn comment(&self, marker: &str) -> String {
        let prose = format!("Proved for {}. {}", self.extent(), self.rules.evidence());
        let lines = wrap(prose.split(' '), " ", WIDTH - marker.len() - 1);
        lines
            .iter()
            .map(|line| format!("{marker} {line}"))
            .join("\n")
    }
}

/// The protocol, its size, parameters, semantics and horizon, on one line.
pub fn instance(synthesis: &Synthesis) -> String {
    let title = ModelRecord::of(&synthesis.checked.model).title();
    if synthesis.checked.model.is_clockless() {
        return on_one_line(&format!("{title}, for all time"));
    }
    on_one_line(&format!("{title}, horizon {}", synthesis.horizon))
}

/// Whether the standard program is to be for all time: that was asked for and proved, and its variables
/// can hold what the predicates remember. That for `times` stops counting at the last horizon.
pub fn program_lasts(synthesis: &Synthesis) -> bool {
    let is_asked = synthesis.checked.model.for_all_time;
    is_asked && synthesis.lasting.record().is_some() && !counts_times(synthesis)
}

/// Whether some predicate has `times`.
pub fn counts_times(synthesis: &Synthesis) -> bool {
    let is_count = |part: &Expr| matches!(part, Expr::Times(_));
    synthesis
        .rules
        .iter()
        .any(|rule| rule.predicate.contains(&is_count))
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

/// When a test's rules serve in the standard program, as in `at times 0..2 and later`.
pub fn when_served(synthesis: &Synthesis, rules: &[&Rule]) -> String {
    let times = rules.iter().flat_map(|rule| &rule.times);
    let times = times.copied().sorted().dedup().collect_vec();
    if times.is_empty() {
        return "which no run reaches by the horizon".to_owned();
    }
    if synthesis.checked.model.is_clockless() {
        return "at all times".to_owned();
    }
    let goes_on = rules
        .iter()
        .any(|rule| serves_after(synthesis, rule).is_some());
    let later = if goes_on { " and later" } else { "" };
    format!("at {}{later}", times_text(&times))
}

/// `time 3`, or `times 0..2,5`.
pub fn times_text(times: &[Time]) -> String {
    let noun = if times.len() == 1 { "time" } else { "times" };
    format!("{noun} {}", ranges(times.iter().map(|time| time.0)))
}
