//! The refinement history. It is one RON value, written as a head, then entries, then a tail,
//! so that a log cut short still opens up to its last whole entry.

use std::fmt;
use std::sync::Arc;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::ron_text;
use super::run::{Counterexample, Values};
use super::version::Format;
use crate::base::error::{Result, Source};
use crate::language::model::{Model, Semantics, Site, Time};

const VERSION: u32 = 1;
const FORMAT: Format = Format { kind: "log", newest: VERSION };
const HISTORY_OPENS: &str = "\nhistory: [\n";
/// Only an entry's last line starts with a bracket, and no text in a log holds a line break.
const ENTRY_ENDS: &str = "\n),\n";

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

/// All that is needed to build the model again.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct ModelRecord {
    /// The protocol's name.
    pub protocol: String,
    /// The number of agents, where the model lets it be set.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub agents: Option<u32>,
    /// The other parameters.
    pub params: Values,
    /// What an agent's view is.
    pub semantics: Semantics,
    /// The last time, unless runs were followed until they rested.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub horizon: Option<u32>,
    /// The file, and then the files that it extends.
    pub sources: Vec<SourceRecord>,
}

/// A `.kbp` file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct SourceRecord {
    /// Its name or path.
    pub name: String,
    /// Its text.
    pub lines: Vec<String>,
}

/// One event in a history.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
#[expect(clippy::large_enum_variant, reason = "most entries are steps, so boxing them saves nothing")]
pub enum Entry {
    /// A candidate was refuted and changed.
    Step(Step),
    /// A test was settled at one time.
    Settled(Settled),
    /// A final predicate.
    Result(TestResult),
    /// A published claim was judged.
    Claim(Judgement),
    /// The work ended.
    End(End),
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
    /// The test, as written in the program.
    pub formula: String,
    /// The predicate claimed.
    pub predicate: String,
    /// The verdict.
    pub verdict: Verdict,
    /// One for each direction that fails.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub refutations: Vec<Refutation>,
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

/// Whether every test was settled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Status {
    /// Every predicate is proved, at this size and up to the horizon.
    Exact,
    /// The work stopped early.
    Incomplete,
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
        f.write_str(["equivalent", "too-strong", "too-weak", "incomparable"][*self as usize])
    }
}

impl fmt::Display for At {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} of {} at time {}", self.test, self.agent, self.time)?;
        let indices = self.indices.iter().map(|(name, value)| format!("{name} = {value}")).join(", ");
        if indices.is_empty() { Ok(()) } else { write!(f, " ({indices})") }
    }
}

impl At {
    pub(crate) fn of(model: &Model, site: &Site) -> At {
        let test = &model[site.test];
        let loops = test.scope.iter().zip(&site.indices).skip(usize::from(model[test.agent].me.is_some()));
        At {
            agent: model.member_name(model.tester(site)),
            test: test.label.clone(),
            time: site.time.0,
            indices: loops
                .map(|(binder, &value)| (binder.name.clone(), model.value_name(binder.ty, value)))
                .collect(),
        }
    }
}

impl End {
    pub(crate) fn exact(horizon: Time) -> End {
        End { status: Status::Exact, horizon: Some(horizon.0), reason: None }
    }
}

impl ModelRecord {
    /// The protocol with its size, parameters and semantics, in a few words.
    pub(crate) fn title(&self) -> String {
        let agents =
            self.agents.map(|agents| format!("{agents} agent{}", if agents == 1 { "" } else { "s" }));
        let params = self.params.iter().map(|(name, value)| format!("{name}={value}"));
        format!(
            "{}: {}",
            self.protocol,
            agents.into_iter().chain(params).chain([self.semantics.to_string()]).join(", ")
        )
    }

    pub(crate) fn of(model: &Model) -> ModelRecord {
        let shown = |param: &crate::language::model::Param| {
            if param.is_bool { (param.value != 0).to_string() } else { param.value.to_string() }
        };
        let source = |source: &Arc<Source>| SourceRecord {
            name: source.name.clone(),
            lines: source.text.lines().map(String::from).collect(),
        };
        ModelRecord {
            protocol: model.name().to_owned(),
            agents: model.size_param().map(|agents| agents as u32),
            params: model
                .params
                .iter()
                .filter(|param| !param.is_size)
                .map(|param| (param.name.clone(), shown(param)))
                .collect(),
            semantics: model.semantics,
            horizon: model.horizon.map(|time| time.0),
            sources: model.sources.iter().map(source).collect(),
        }
    }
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
        Log { version: VERSION, model, history }
    }

    /// What comes before the first entry.
    pub(crate) fn head(model: &ModelRecord) -> String {
        let intro =
            "// A refinement history. `kbp-synth history` tells it, and `kbp-synth replay` checks it.";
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

    pub(crate) fn parse(source: &Arc<Source>) -> Result<Log> {
        FORMAT.admit(source, Log::parse_whole_entries(source), |log| log.version)
    }

    fn parse_whole_entries(source: &Arc<Source>) -> Result<Log> {
        ron_text::read(source, "log").or_else(|error| {
            // A file that has its tail is damaged, not cut short, and must not lose entries quietly.
            let text = source.text.trim_end();
            let opened = source
                .text
                .find(HISTORY_OPENS)
                .filter(|_| !text.ends_with(&format!("\n{}", Log::TAIL.trim_end())));
            let Some(opened) = opened.map(|at| at + HISTORY_OPENS.len()) else { return Err(error) };
            let whole = source.text.rfind(ENTRY_ENDS).map_or(opened, |at| opened.max(at + ENTRY_ENDS.len()));
            ron_text::read(
                &Source::new(&source.name, format!("{}{}", &source.text[..whole], Log::TAIL)),
                "log",
            )
        })
    }

    /// The final predicates.
    pub fn results(&self) -> impl Iterator<Item = &TestResult> {
        self.history
            .iter()
            .filter_map(|entry| if let Entry::Result(result) = entry { Some(result) } else { None })
    }

    /// The refinement steps.
    pub fn steps(&self) -> impl Iterator<Item = &Step> {
        self.history.iter().filter_map(|entry| if let Entry::Step(step) = entry { Some(step) } else { None })
    }

    /// How the work ended, unless the log was cut short.
    pub fn end(&self) -> Option<&End> {
        self.history.iter().rev().find_map(|entry| if let Entry::End(end) = entry { Some(end) } else { None })
    }
}
