//! The entries of a designer's question: what was asked, each candidate with the runs against it, and the answer.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::entries::{At, TestResult};
use super::model::ModelRecord;
use crate::records::run::Counterexample;

/// The command that asks a question.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Asked {
    /// Can the open tests be filled?
    Solve,
    /// Can the protocol be beaten?
    Improve,
    /// Which variables does each test need?
    Needs,
}

/// What was asked about the log's model. It is the first entry.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Question {
    /// The kind of question.
    pub asked: Asked,
    /// The names of the specifications that must hold.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub specs: Vec<String>,
    /// Further formulas that must hold.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub formulas: Vec<String>,
    /// The names of the goals by which protocols are compared.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub goals: Vec<String>,
    /// The user's predicates, which the program has in place of its tests. One with no times is for all.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub given: Vec<TestResult>,
    /// A second model, where the question is about two.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub against: Option<ModelRecord>,
}

/// A candidate answer, and the runs that refute it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Attempt {
    /// The candidate, where it is a protocol.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub tests: Vec<TestResult>,
    /// The candidate in words, where it is something else.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub claim: Option<String>,
    /// The candidate, where it is a set of variables.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub variables: Vec<String>,
    /// What refutes it.
    pub runs: Vec<Exhibit>,
    /// A protocol that beats it on those runs.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub better: Vec<TestResult>,
}

/// The answer to a question, in a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Ruling {
    /// Some predicates for the open tests meet the specifications.
    Solved,
    /// No functions of the views do.
    Impossible,
    /// Another protocol is never later, and sooner on some run.
    Beaten,
    /// None is.
    Unbeatable,
    /// These are all the least sets of variables.
    Minimal,
}

/// The answer to a question, with what shows it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Finding {
    /// The verdict.
    pub verdict: Ruling,
    /// The last time looked at.
    pub horizon: u32,
    /// The protocol that was found, or found unbeatable.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub tests: Vec<TestResult>,
    /// Whether that protocol is proved unbeatable.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_unbeatable: bool,
    /// For each test, the variables that it needs.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub needs: Vec<Needs>,
    /// The runs that show the verdict, in the order in which they are told.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub runs: Vec<Exhibit>,
}

/// The variables that one test needs, by the names that `--using` has for them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Needs {
    /// The agent or the family.
    pub agent: String,
    /// The test's label.
    pub label: String,
    /// The times at which some run reaches the test.
    pub times: Vec<u32>,
    /// Each least set over which an exact predicate exists, smallest first.
    pub needs: Vec<Vec<String>>,
    /// The observed variables that are in none of them.
    pub unneeded: Vec<String>,
}

/// What a protocol must do on every run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Demand {
    /// Keep every value and index in range, and make no conflicting writes.
    NoViolation,
    /// Meet the specification with this name.
    Spec(String),
    /// Meet the goal with this name no later than the protocol to beat.
    NoLater(String),
}

/// A run, or two side by side, and what that shows.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Exhibit {
    /// The demand that the run fails.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fails: Option<Demand>,
    /// How the first run is sooner than the second.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lead: Option<Lead>,
    /// What else it shows, as a sentence.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
    /// The agent whose view is shown, and when.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub viewer: Option<At>,
    /// The number of an earlier run in the list, from 1, that the viewer cannot tell from this one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub same_as: Option<usize>,
    /// The variables by which the viewer tells the two runs apart.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub told_apart_by: Vec<String>,
    /// The value of each test that the run reaches, where no predicates give them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub decisions: Vec<Decided>,
    /// What the two runs are called, unless they are a run and its twin.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sides: Option<(String, String)>,
    /// The last time shown.
    pub until: u32,
    /// The runs. The second stands as the twin.
    pub example: Counterexample,
}

/// The times at which two corresponding runs first meet a goal.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Lead {
    /// The goal, with its index.
    pub goal: String,
    /// When the first run meets it.
    pub sooner: u32,
    /// When the second does, if that is by the horizon.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub later: Option<u32>,
}

/// The value of a test on one run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Decided {
    /// The test.
    pub at: At,
    /// Its value.
    pub value: bool,
    /// If the run's failure rests on it, a number for the agent's view. It is the same on each run with that view.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub view: Option<usize>,
}

impl Question {
    /// A question about the whole model, with nothing selected yet.
    pub(crate) fn new(asked: Asked) -> Question {
        Question {
            asked,
            specs: Vec::new(),
            formulas: Vec::new(),
            goals: Vec::new(),
            given: Vec::new(),
            against: None,
        }
    }
}

impl Finding {
    /// A verdict with nothing yet to show it.
    pub(crate) fn new(verdict: Ruling, horizon: u32) -> Finding {
        Finding {
            verdict,
            horizon,
            tests: Vec::new(),
            is_unbeatable: false,
            needs: Vec::new(),
            runs: Vec::new(),
        }
    }
}

impl fmt::Display for Asked {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

impl fmt::Display for Ruling {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

impl fmt::Display for Demand {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Demand::NoViolation => f.write_str("the run-time checks"),
            Demand::Spec(name) | Demand::NoLater(name) => write!(f, "`{name}`"),
        }
    }
}
