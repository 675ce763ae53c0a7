//! How many implementations a program has when there is no clock, and why if there is none.

use serde::{Deserialize, Serialize};

use super::entries::{At, TestResult};
use crate::records::run::Counterexample;

/// What the search for implementations came to.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Implementations {
    /// How many were found. No two have the same runs.
    pub found: usize,
    /// Whether it is proved that there is no other.
    pub complete: bool,
    /// Why the search stopped before it had as many as were wanted, or all.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub undecided: Option<String>,
    /// The predicates of each but the first, if they were asked for.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub others: Vec<Vec<TestResult>>,
    /// If there is none, the first few cases of the proof.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cases: Vec<Contradiction>,
    /// How many more cases the proof has.
    #[serde(default)]
    pub further_cases: usize,
}

/// Values for tests that no implementation has.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Contradiction {
    /// The values.
    pub supposed: Vec<Supposed>,
    /// The one of them whose test then has the other value. It has a twin if the agent then fails to know.
    pub contradicted: Supposed,
}

/// A value for a test on one view.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Supposed {
    /// The test.
    pub at: At,
    /// The value.
    pub value: bool,
    /// A run that gives the view.
    pub example: Counterexample,
}

impl Implementations {
    /// Whether there is exactly one, if that is decided.
    pub fn unique(&self) -> Option<bool> {
        (self.complete || self.found > 1).then_some(self.found == 1)
    }
}
