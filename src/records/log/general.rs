//! The entries of a search for rules in the parameters. They follow the history of its first setting.

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::entries::{Refutation, TestResult};
use crate::records::run::Values;

/// How the other settings come from the one whose history is logged.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct GeneralRequest {
    /// The parameters that vary.
    pub varied: Vec<Varied>,
    /// The parameters that follow from others, and so have no one value.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub derived: Vec<String>,
    /// The horizon that was asked for, if one was.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub horizon: Option<u32>,
}

/// A parameter that varies.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Varied {
    /// Its name.
    pub name: String,
    /// Its first and last value, if the user gave a range.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub within: Option<(i32, i32)>,
}

/// A candidate rule, the setting and the run that refute it, and the next candidate.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct GeneralStep {
    /// The agent or the family.
    pub agent: String,
    /// The test's label.
    pub label: String,
    /// The step's number for that test, from 1.
    pub step: usize,
    /// The rule tried.
    pub candidate: String,
    /// The value of each parameter that varies.
    pub setting: Values,
    /// There is no run if the rule is no predicate at that setting, as when it names an element that is not there.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub refutation: Option<Refutation>,
    /// The rule to try next. If none was found, the candidate stays, with this setting as an exception.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub next: Option<String>,
}

/// The final rules, and where they are proved. Of other settings nothing is proved.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct GeneralRules {
    /// The settings at which every rule was judged.
    pub settings: Vec<JudgedSetting>,
    /// One for each test.
    pub rules: Vec<GeneralRule>,
}

/// A setting at which the rules were judged.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct JudgedSetting {
    /// The value of each parameter that varies.
    pub values: Values,
    /// The last time looked at.
    pub horizon: u32,
    /// Whether the rules that are exact there are proved for all time.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub all_time: bool,
    /// Whether some rule was fitted to it. Otherwise it was new to them all.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub fitted: bool,
}

/// The last candidate for one test.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct GeneralRule {
    /// The rule, with the times of all the settings at which it is exact.
    pub result: TestResult,
    /// The positions of the settings at which it is not.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub except: Vec<usize>,
}

impl GeneralRequest {
    pub(crate) fn varies(&self, name: &str) -> bool {
        self.varied.iter().any(|varied| varied.name == name)
    }

    /// Whether a parameter varies, or follows from others.
    pub(crate) fn is_free(&self, name: &str) -> bool {
        self.varies(name) || self.derived.iter().any(|derived| derived == name)
    }
}

impl GeneralRules {
    /// How many of the settings no rule was fitted to.
    pub(crate) fn new_settings(&self) -> usize {
        self.settings.iter().filter(|one| !one.fitted).count()
    }
}

/// A setting as `n=4, t=2`.
pub fn setting_text(values: &Values) -> String {
    let each = values.iter().map(|(name, value)| format!("{name}={value}"));
    each.format(", ").to_string()
}
