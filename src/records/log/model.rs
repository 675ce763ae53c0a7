//! The model as a log holds it. It is enough to build the model again, with no other file.

use std::sync::Arc;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use crate::base::error::Source;
use crate::language::model::{Model, Param, Semantics};
use crate::language::syntax::{as_one_line, with_plain_line_ends};
use crate::records::run::Values;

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
    /// Whether a proof for all time was asked for. Refinement may then have gone past that horizon.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub all_time: bool,
    /// The formula of `--given`. The final predicates and the verdicts on claims are only about where it holds.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub given: Option<String>,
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

impl ModelRecord {
    pub(crate) fn of(model: &Model) -> ModelRecord {
        let params = model.params.iter().filter(|param| !param.is_size);
        ModelRecord {
            protocol: model.name().to_owned(),
            agents: model.size_param().map(|agents| agents as u32),
            params: params
                .map(|param| (param.name.clone(), value_text(param)))
                .collect(),
            semantics: model.semantics,
            horizon: model.horizon.map(|time| time.0),
            all_time: model.for_all_time,
            given: model.given.clone(),
            sources: model.sources.iter().map(SourceRecord::of).collect(),
        }
    }

    /// Whether a model has this size, these parameters, this horizon and this semantics.
    pub(crate) fn is_set_as(&self, model: &Model) -> bool {
        ModelRecord {
            sources: self.sources.clone(),
            ..ModelRecord::of(model)
        } == *self
    }

    /// The size and each parameter, as `4 agents` and `t=1`.
    pub(crate) fn settings(&self) -> Vec<String> {
        let agents = self
            .agents
            .map(|agents| format!("{agents} agent{}", if agents == 1 { "" } else { "s" }));
        let params = self
            .params
            .iter()
            .map(|(name, value)| format!("{name}={value}"));
        agents.into_iter().chain(params).collect()
    }

    /// The protocol with its size, parameters and semantics, in a few words.
    pub(crate) fn title(&self) -> String {
        let mut settings = self.settings();
        settings.push(self.semantics.to_string());
        format!(
            "{}: {}{}",
            self.protocol,
            settings.join(", "),
            self.proviso()
        )
    }

    /// The words that `--given` adds to a title or a conclusion.
    pub(crate) fn proviso(&self) -> String {
        let words = |text: &String| format!(", given {}", text.split_whitespace().join(" "));
        self.given.as_ref().map(words).unwrap_or_default()
    }
}

impl SourceRecord {
    fn of(source: &Arc<Source>) -> SourceRecord {
        let lines = with_plain_line_ends(source)
            .lines()
            .map(String::from)
            .collect();
        SourceRecord {
            name: source.name.clone(),
            lines,
        }
    }

    /// The file, with the meaning that it had when it was logged.
    pub(crate) fn source(&self) -> Arc<Source> {
        Source::new(
            &self.name,
            self.lines
                .iter()
                .map(|line| as_one_line(line) + "\n")
                .collect::<String>(),
        )
    }
}

fn value_text(param: &Param) -> String {
    if param.is_bool {
        (param.value != 0).to_string()
    } else {
        param.value.to_string()
    }
}
