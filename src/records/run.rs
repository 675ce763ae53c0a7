//! Runs and counterexamples as they are stored and shown.

use indexmap::IndexMap;
use itertools::Itertools;
use serde::{Deserialize, Serialize};

/// Names with their values, in the model's own words.
pub type Values = IndexMap<String, String>;

/// A run: how it starts and what happens in each tick.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct RunRecord {
    /// The variables whose initial value is not the same on every run.
    pub start: Values,
    /// The initial choices that `start` does not show as they are.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub chose: Values,
    /// The ticks in which something happens.
    pub ticks: Vec<Tick>,
}

/// What happens between one time and the next.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Tick {
    /// The time at which the tick starts.
    pub time: u32,
    /// The choices made.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub chose: Values,
    /// The messages sent. Those not lost have arrived at the next time.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub sent: Vec<Message>,
    /// The variables that have a new value at the next time.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub set: Values,
}

/// One message, to one receiver or several.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Message {
    /// The sender, such as `p[2]`.
    pub from: String,
    /// An agent, or members of one family, such as `p[2..4,7]`.
    pub to: String,
    /// Its name and content, such as `decision(abort)`.
    pub message: String,
    /// Whether the environment dropped it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub lost: bool,
}

/// A run that refutes a claim at some time.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Counterexample {
    /// The run.
    pub run: RunRecord,
    /// Where an agent fails to know: a run that looks the same to it, on which the fact goes the other way.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub twin: Option<RunRecord>,
    /// Without a clock, the time of the run that it is about.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub time: Option<u32>,
    /// Without a clock, the time at which the twin gives the same view.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub twin_time: Option<u32>,
    /// The agent's view.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub saw: Vec<Sight>,
    /// Where the twin first differs from the run, for each variable that does.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unseen: Vec<Difference>,
}

/// What an agent newly observes at one time.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Sight {
    /// When.
    pub time: u32,
    /// The variables that changed, and the inboxes that a message reached.
    pub values: Values,
}

/// A variable that tells a run from its twin.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Difference {
    /// The first time at which it does.
    pub time: u32,
    /// The variable.
    pub name: String,
    /// Its value on the run.
    pub run: String,
    /// Its value on the twin.
    pub twin: String,
}

/// Ascending numbers as `2..4,7`.
pub fn ranges<N: Into<i64>>(numbers: impl IntoIterator<Item = N>) -> String {
    let spans = numbers.into_iter().map(Into::into).map(|n| (n, n));
    let spans = spans.coalesce(|a, b| {
        if a.1.checked_add(1) == Some(b.0) {
            Ok((a.0, b.1))
        } else {
            Err((a, b))
        }
    });
    spans
        .map(|(first, last)| {
            if first == last {
                first.to_string()
            } else {
                format!("{first}..{last}")
            }
        })
        .join(",")
}
