//! The entries of a history. They are flat, and their fields keep their spelling for ever.

use std::fmt;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use crate::language::model::{Model, Site, Time};
use crate::records::run::{Counterexample, Values};

/// Why the final predicates are exact after the horizon too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum AllTime {
    /// Every run is at rest by the horizon.
    AtRest,
    /// With them in place the program is a finite system, at each node of which they equal their tests.
    FiniteMemory,
}

/// One evaluation of a test.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct At {
    /// One agent, such as `p[2]`.
    pub agent: String,
    /// The test's label, such as `stop[i]`.
    pub test: String,
    /// When.
    pub time: u32,
    /// There is no clock, and this stands for the test at all times. Its time is then 0.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub any_time: bool,
    /// The indices of the loops and quantifiers round the test.
    #[serde(default, skip_serializing_if = "indexmap::IndexMap::is_empty")]
    pub indices: Values,
}

/// Which way a candidate moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Direction {
    /// It was false on a run where the test is true.
    Weaken,
    /// It was true on a run where the test is false.
    Strengthen,
}

/// A candidate, the run that refutes it, and the next candidate.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Step {
    /// The test.
    pub at: At,
    /// The step's number there, from 1.
    pub step: usize,
    /// The predicate tried.
    pub candidate: String,
    /// Which way it had to move.
    pub direction: Direction,
    /// Why.
    pub counterexample: Counterexample,
    /// The predicate to try next.
    pub next: String,
}

/// A predicate proved exact at one time.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Settled {
    /// The test.
    pub at: At,
    /// Where the first candidate came from, if it was not a constant.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub started_from: Option<String>,
    /// The number of steps taken.
    pub steps: usize,
    /// The last candidate, shortened.
    pub predicate: String,
}

/// The predicate that implements a test.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct TestResult {
    /// An agent, a family where one predicate serves all its members, or one member.
    pub agent: String,
    /// The test's label.
    pub label: String,
    /// The times at which the predicate is proved. None if no run reaches the test.
    pub times: Vec<u32>,
    /// Whether it is also used and proved after the horizon. With no times, whether no run ever reaches the test.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub and_later: bool,
    /// The test, as written in the program.
    pub formula: String,
    /// The predicate, or `unreachable`.
    pub predicate: String,
    /// The candidates checked, the exact ones included.
    pub iterations: usize,
}

/// How a predicate compares with a test.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Verdict {
    /// They agree wherever the test is reached.
    Equivalent,
    /// The predicate misses cases of the test.
    TooStrong,
    /// The predicate holds where the test does not.
    TooWeak,
    /// It does both.
    Incomparable,
}

/// A claim with its verdict.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Judgement {
    /// The claim's name.
    pub name: String,
    /// An agent, a family or one member.
    pub agent: String,
    /// The test's label.
    pub label: String,
    /// The times at which it was judged. None if no run reaches the test then.
    pub times: Vec<u32>,
    /// Whether the test is also reached after the horizon, and the verdict stands for all those times.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub and_later: bool,
    /// The test, as written in the program.
    pub formula: String,
    /// The predicate claimed.
    pub predicate: String,
    /// The verdict.
    pub verdict: Verdict,
    /// One for each direction that fails.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub refutations: Vec<Refutation>,
    /// The claim is about all times, and runs may first reach its test after the horizon. Such a
    /// judgement says nothing, so it is never stored or handed to a user of the library.
    #[serde(skip)]
    pub(crate) is_unjudged: bool,
}

impl Judgement {
    /// The verdict as the JSON spells it.
    pub(crate) fn outcome(&self) -> String {
        if self.is_unjudged {
            "not-judged".to_owned()
        } else {
            self.verdict.to_string()
        }
    }
}

/// A run on which a predicate and a test differ.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Refutation {
    /// Where they differ.
    pub at: At,
    /// Which way the predicate would have to move.
    pub direction: Direction,
    /// The run.
    pub counterexample: Counterexample,
}

/// How a request for every number of agents differs from the one size whose history is logged.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct AllSizesRequest {
    /// The parameters that follow from the number of agents.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub derived: Vec<String>,
    /// The horizon that was asked for, if one was.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub horizon: Option<u32>,
    /// Whether a proof for all time was asked for.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub all_time: bool,
}

/// Predicates that are exact at every size that the model allows, up to the log's horizon.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct AllSizes {
    /// The parameters that follow from the number of agents, and so have no one value.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub derived: Vec<String>,
    /// No size past this one shows anything new.
    pub cutoff: u32,
    /// Whether the runs of every size are at rest by the horizon, so that the result is for all time.
    pub at_rest: bool,
    /// One for each test.
    pub tests: Vec<TestResult>,
}

/// Whether every test was settled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Status {
    /// Every predicate is proved, at this size and up to the horizon.
    Exact,
    /// The work stopped early.
    Incomplete,
    /// There is no clock, and the program is proved to have no implementation.
    NoImplementation,
}

/// The last entry.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct End {
    /// Whether every test was settled.
    pub status: Status,
    /// The last time looked at, if the work finished.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub horizon: Option<u32>,
    /// Why the work stopped, if it did not finish.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Verdict::Equivalent => "equivalent",
            Verdict::TooStrong => "too-strong",
            Verdict::TooWeak => "too-weak",
            Verdict::Incomparable => "incomparable",
        })
    }
}

impl fmt::Display for At {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} of {}", self.test, self.agent)?;
        if !self.any_time {
            write!(f, " at time {}", self.time)?;
        }
        let indices = self
            .indices
            .iter()
            .map(|(name, value)| format!("{name} = {value}"))
            .join(", ");
        if indices.is_empty() {
            Ok(())
        } else {
            write!(f, " ({indices})")
        }
    }
}

impl At {
    /// The evaluation of this test that a counterexample is about.
    pub(crate) fn on(&self, example: &Counterexample) -> At {
        At {
            time: example.time.unwrap_or(self.time),
            any_time: false,
            ..self.clone()
        }
    }

    pub(crate) fn of(model: &Model, site: &Site) -> At {
        let test = &model[site.test];
        // A family's own index comes first, and is already in the member's name.
        let own_indices = usize::from(model[test.agent].me.is_some());
        let loops = test.scope.iter().zip(&site.indices).skip(own_indices);
        At {
            agent: model.member_name(model.tester(site)),
            test: test.label.clone(),
            time: site.time.0,
            any_time: model.is_clockless(),
            indices: loops
                .map(|(binder, &value)| (binder.name.clone(), model.value_name(binder.ty, value)))
                .collect(),
        }
    }
}

impl End {
    pub(crate) fn exact(horizon: Time) -> End {
        End {
            status: Status::Exact,
            horizon: Some(horizon.0),
            reason: None,
        }
    }

    pub(crate) fn no_implementation() -> End {
        End {
            status: Status::NoImplementation,
            horizon: None,
            reason: None,
        }
    }

    pub(crate) fn incomplete(reason: &str) -> End {
        End {
            status: Status::Incomplete,
            horizon: None,
            reason: Some(reason.to_owned()),
        }
    }
}
