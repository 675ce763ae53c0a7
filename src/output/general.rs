//! The search for rules in the parameters, in the words that the terminal, the report and the exports share.

use itertools::Itertools;

use super::layout::{Page, Tone};
use super::wording::{counted, mismatch};
use crate::records::{GeneralRule, GeneralRules, GeneralStep, ranges, setting_text};

impl GeneralRules {
    /// At how many settings and how far, as in `at 9 settings, for all time`.
    pub(crate) fn extent(&self) -> String {
        let horizons = self.settings.iter().map(|one| one.horizon).sorted().dedup();
        let how_far = if self.settings.iter().all(|one| one.all_time) {
            "for all time".to_owned()
        } else {
            format!("each up to its horizon ({})", ranges(horizons))
        };
        format!("at {}, {how_far}", counted(self.settings.len(), "setting"))
    }

    /// How many of the settings could have refuted the rules, and what that is worth.
    pub(crate) fn evidence(&self) -> String {
        match self.new_settings() {
            0 => "Each of these helped to shape a rule, so none is a test of it. Nothing is proved of other settings.".to_owned(),
            new => format!(
                "{new} of these {} new: no rule was fitted to {}. That is evidence about other settings, not a proof.",
                if new == 1 { "was" } else { "were" },
                if new == 1 { "it" } else { "them" },
            ),
        }
    }

    /// The settings, as `n=3, t=1; n=4, t=2`.
    pub(crate) fn listed(&self) -> String {
        self.settings
            .iter()
            .map(|one| setting_text(&one.values))
            .join("; ")
    }

    /// The settings at which a rule is wrong. A log may name some that it does not have.
    pub(crate) fn exceptions(&self, rule: &GeneralRule) -> String {
        let settings = rule.except.iter().filter_map(|&at| self.settings.get(at));
        settings.map(|one| setting_text(&one.values)).join("; ")
    }
}

impl GeneralStep {
    /// Why the candidate is wrong, with no full stop.
    pub(crate) fn why(&self) -> String {
        let setting = setting_text(&self.setting);
        match &self.refutation {
            Some(refutation) => format!(
                "With {setting}, for {}, {}",
                refutation.at,
                mismatch(refutation.direction, "the candidate")
            ),
            None => format!("With {setting}, it reads something that the agent does not have"),
        }
    }
}

/// What is said of a step with no next candidate.
pub const NO_SUCCESSOR: &str =
    "No rule was found that suits this setting too, so the candidate stays.";

impl Page {
    /// One step over settings.
    pub(super) fn general_step(&mut self, step: &GeneralStep) {
        self.gap();
        self.toned(
            Tone::Strong,
            format!("{} of {}, over settings", step.label, step.agent),
        );
        self.formula_start(
            &format!("  Step {}. Try ", step.step),
            Tone::Strong,
            &step.candidate,
        );
        match &step.refutation {
            Some(refutation) => {
                self.hang("    ", &format!("{}:", step.why()));
                self.refutation(refutation);
            }
            None => self.hang("    ", &format!("{}.", step.why())),
        }
        match &step.next {
            Some(next) => _ = self.formula_start("    Fit it again: ", Tone::Plain, next),
            None => self.hang("    ", NO_SUCCESSOR),
        }
    }

    /// The final rules, and where they were judged.
    pub(super) fn general_rules(&mut self, general: &GeneralRules) {
        self.gap();
        self.toned(Tone::Strong, "General rules");
        for rule in &general.rules {
            self.predicates(std::slice::from_ref(&rule.result));
            if !rule.except.is_empty() {
                self.hang("    but wrong at ", &general.exceptions(rule));
            }
        }
        self.gap();
        self.hang(
            "",
            &format!("Judged {}: {}.", general.extent(), general.listed()),
        );
        self.hang("", &general.evidence());
    }
}
