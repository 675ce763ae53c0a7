//! The refinement history. It is one RON value, written as a head, then entries, then a tail,
//! so that a log cut short still opens up to its last whole entry.

mod compare;
mod design;
mod entries;
mod entry;
mod general;
mod implementations;
mod model;

use std::sync::Arc;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

pub use compare::{CompareRequest, Contestant, Dominance, Sooner};
pub use design::{
    Asked, Attempt, Decided, Demand, Exhibit, Finding, Lead, Needs, Question, Ruling,
};
pub use entries::{
    AllSizes, AllSizesRequest, AllTime, At, Direction, End, Judgement, Refutation, Settled, Status,
    Step, TestResult, Verdict,
};
pub use entry::Entry;
pub use general::{
    GeneralRequest, GeneralRule, GeneralRules, GeneralStep, JudgedSetting, Varied, setting_text,
};
pub use implementations::{Contradiction, Implementations, Supposed};
pub use model::{ModelRecord, SourceRecord};

use super::ron_text;
use super::version::Format;
use crate::base::error::{Result, Source};

const VERSION: u32 = 3;
const FORMAT: Format = Format {
    kind: "log",
    newest: VERSION,
};
const HISTORY_OPENS: &str = "\nhistory: [\n";

/// The history of one synthesis.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Log {
    /// The version of the format.
    pub version: u32,
    /// What was synthesised.
    pub model: ModelRecord,
    /// What happened, in order. A log that was cut short has no [`Entry::End`].
    pub history: Vec<Entry>,
}

impl Entry {
    pub(crate) fn to_ron(&self) -> String {
        format!("{},\n", ron_text::write(self, 6))
    }
}

impl Log {
    /// What follows the last entry.
    pub(crate) const TAIL: &str = "],\n)\n";

    pub(crate) fn new(model: ModelRecord, history: Vec<Entry>) -> Log {
        Log {
            version: VERSION,
            model,
            history,
        }
    }

    /// What comes before the first entry.
    pub(crate) fn head(model: &ModelRecord) -> String {
        let intro = "// A refinement history. `kbp-synth history` tells it, and `kbp-synth replay` checks it.";
        format!(
            "{}\n{intro}\n(\nversion: {VERSION},\nmodel: {},{HISTORY_OPENS}",
            ron_text::EXTENSIONS,
            ron_text::write(model, 4)
        )
    }

    /// The log as RON text, as the command line writes it.
    pub fn to_ron(&self) -> String {
        format!(
            "{}{}{}",
            Log::head(&self.model),
            self.history.iter().map(Entry::to_ron).format(""),
            Log::TAIL
        )
    }

    /// Reads a log of any version so far. One that was cut short is read up to its last whole entry.
    pub(crate) fn parse(source: &Arc<Source>) -> Result<Log> {
        FORMAT.admit(source, Log::parse_whole_entries(source), |log| log.version)
    }

    fn parse_whole_entries(source: &Arc<Source>) -> Result<Log> {
        ron_text::read(source, FORMAT.kind).or_else(|error| {
            let whole = whole_entries(&source.text).ok_or(error)?;
            ron_text::read(
                &Source::new(&source.name, format!("{whole}{}", Log::TAIL)),
                FORMAT.kind,
            )
        })
    }

    /// The final predicates.
    pub fn results(&self) -> impl Iterator<Item = &TestResult> {
        self.history.iter().filter_map(|entry| match entry {
            Entry::Result(result) => Some(result),
            _ => None,
        })
    }

    /// The refinement steps.
    pub fn steps(&self) -> impl Iterator<Item = &Step> {
        self.history.iter().filter_map(|entry| match entry {
            Entry::Step(step) => Some(step),
            _ => None,
        })
    }

    /// The proof that the final predicates are exact for all time, if there is one.
    pub fn all_time(&self) -> Option<AllTime> {
        self.history.iter().find_map(|entry| match entry {
            Entry::AllTime(proof) => Some(*proof),
            _ => None,
        })
    }

    /// How many implementations there are, if there is no clock.
    pub fn implementations(&self) -> Option<&Implementations> {
        self.history.iter().find_map(|entry| match entry {
            Entry::Implementations(count) => Some(count),
            _ => None,
        })
    }

    /// The proof for every number of agents, if there is one.
    pub fn all_sizes(&self) -> Option<&AllSizes> {
        self.history.iter().find_map(|entry| match entry {
            Entry::AllSizes(proof) => Some(proof),
            _ => None,
        })
    }

    /// The request for every number of agents that the work began with. Logs before version 3 do not hold it.
    pub(crate) fn all_sizes_request(&self) -> Option<&AllSizesRequest> {
        if let Entry::ForAllSizes(request) = self.history.first()? {
            Some(request)
        } else {
            None
        }
    }

    /// The request for rules in the parameters that the work began with, if it did.
    pub(crate) fn general_request(&self) -> Option<&GeneralRequest> {
        match self.history.first()? {
            Entry::ForSettings(request) => Some(request),
            _ => None,
        }
    }

    /// The steps over settings of the parameters.
    pub(crate) fn general_steps(&self) -> impl Iterator<Item = &GeneralStep> {
        self.history.iter().filter_map(|entry| match entry {
            Entry::GeneralStep(step) => Some(step),
            _ => None,
        })
    }

    /// The rules in the parameters, if the work was for such rules and came to its end.
    pub fn general_rules(&self) -> Option<&GeneralRules> {
        self.history.iter().find_map(|entry| match entry {
            Entry::General(rules) => Some(rules),
            _ => None,
        })
    }

    /// The designer's question that the work began with, if it did.
    pub fn question(&self) -> Option<&Question> {
        match self.history.first()? {
            Entry::Question(question) => Some(question),
            _ => None,
        }
    }

    /// The candidates for the answer to that question that were refuted.
    pub(crate) fn attempts(&self) -> impl Iterator<Item = &Attempt> {
        self.history.iter().filter_map(|entry| match entry {
            Entry::Attempt(attempt) => Some(attempt),
            _ => None,
        })
    }

    /// The answer to that question, if the work came to one.
    pub fn finding(&self) -> Option<&Finding> {
        self.history.iter().find_map(|entry| match entry {
            Entry::Finding(finding) => Some(finding),
            _ => None,
        })
    }

    /// What the model is compared with, if the log is of a comparison.
    pub(crate) fn compare_request(&self) -> Option<&CompareRequest> {
        match self.history.first()? {
            Entry::Compare(request) => Some(request),
            _ => None,
        }
    }

    /// The steps of a comparison.
    pub(crate) fn witnesses(&self) -> impl Iterator<Item = &Sooner> {
        self.history.iter().filter_map(|entry| match entry {
            Entry::Sooner(witness) => Some(witness),
            _ => None,
        })
    }

    /// The verdict of a comparison, if it came to one.
    pub(crate) fn dominance(&self) -> Option<Dominance> {
        self.history.iter().find_map(|entry| match entry {
            Entry::Compared(verdict) => Some(*verdict),
            _ => None,
        })
    }

    /// How the work ended, unless the log was cut short.
    pub fn end(&self) -> Option<&End> {
        self.history.iter().rev().find_map(|entry| match entry {
            Entry::End(end) => Some(end),
            _ => None,
        })
    }
}

/// A log that was cut short, up to its last whole entry.
fn whole_entries(text: &str) -> Option<&str> {
    // A file that has its tail is damaged, not cut short, and must not lose entries quietly.
    if text
        .trim_end()
        .ends_with(&format!("\n{}", Log::TAIL.trim_end()))
    {
        return None;
    }
    let after_head = text.find(HISTORY_OPENS)? + HISTORY_OPENS.len();
    let mut whole = after_head;
    let mut read = after_head;
    for line in text[after_head..].split_inclusive('\n') {
        read += line.len();
        // The inside of an entry is indented, and no text in a log holds a line break.
        if line.ends_with("),\n") && !line.starts_with(' ') {
            whole = read;
        }
    }
    Some(&text[..whole])
}
