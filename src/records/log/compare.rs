//! The entries of a comparison. The log's own model is the first of the two.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::model::ModelRecord;
use crate::records::run::RunRecord;

/// What the log's model is compared with.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct CompareRequest {
    /// The name of the goal.
    pub goal: String,
    /// The second model.
    pub against: ModelRecord,
}

/// One of the two models of a comparison.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Contestant {
    /// The first, which `--protocol` names.
    Protocol,
    /// The second, which `--against` names.
    Against,
}

/// Corresponding runs, on which one model meets the goal first. They are listed until both have met it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Sooner {
    /// The model that is sooner.
    pub by: Contestant,
    /// The instance of the goal, such as `decided[2]`.
    pub goal: String,
    /// When that model meets it.
    pub time: u32,
    /// When the other does, if it does by the horizon.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub other_time: Option<u32>,
    /// The run of the first model.
    pub run: RunRecord,
    /// The run of the second.
    pub against_run: RunRecord,
}

/// How the first model compares with the second, up to the horizon.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Dominance {
    /// It is sooner on some run, and later on none.
    Dominates,
    /// It is later on some run, and sooner on none.
    Dominated,
    /// It is neither sooner nor later on any.
    Equal,
    /// It is sooner on one run, and later on another.
    Incomparable,
}

impl Sooner {
    /// When the first model meets the goal, and when the second does.
    pub(crate) fn times(&self) -> [Option<u32>; 2] {
        match self.by {
            Contestant::Protocol => [Some(self.time), self.other_time],
            Contestant::Against => [self.other_time, Some(self.time)],
        }
    }
}

impl Dominance {
    /// The verdict, if a model is sooner somewhere just when one of these says so.
    pub(crate) fn of<'a>(witnesses: impl IntoIterator<Item = &'a Sooner>) -> Dominance {
        let mut is_sooner = [false; 2];
        for witness in witnesses {
            is_sooner[witness.by as usize] = true;
        }
        match is_sooner {
            [true, false] => Dominance::Dominates,
            [false, true] => Dominance::Dominated,
            [false, false] => Dominance::Equal,
            [true, true] => Dominance::Incomparable,
        }
    }
}

impl fmt::Display for Dominance {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Dominance::Dominates => "dominates",
            Dominance::Dominated => "dominated",
            Dominance::Equal => "equal",
            Dominance::Incomparable => "incomparable",
        })
    }
}
