//! Candidates files: people's guesses and published predicates.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::log::TestResult;
use super::ron_text;
use super::run::ranges;
use super::version::Format;
use crate::base::error::{Result, Source};
use crate::language::model::Semantics;

const FORMAT: Format = Format {
    kind: "candidates",
    newest: 1,
};

/// What a candidates file holds.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Candidates {
    version: u32,
    /// Where the claims come from.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub source: Option<String>,
    pub claims: Vec<Guess>,
}

/// A predicate proposed for a test.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Guess {
    pub name: String,
    /// An agent, a family or one member. It may be left out where only one agent has the label.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub agent: Option<String>,
    pub test: String,
    pub predicate: String,
    /// The times that the claim is about; all if empty.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub times: Vec<u32>,
    /// A condition on the parameters, outside which the claim is not made.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub when: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub semantics: Option<Semantics>,
}

impl Guess {
    /// A printed predicate as a guess, named after its sites.
    pub fn of_result(result: &TestResult) -> Guess {
        let TestResult {
            agent,
            label,
            times,
            ..
        } = result;
        Guess {
            name: format!("{agent}.{label} at {}", ranges(times.iter().copied())),
            agent: Some(agent.clone()),
            test: label.clone(),
            predicate: result.predicate.clone(),
            times: times.clone(),
            ..Guess::default()
        }
    }

    /// A guess for `label` or `agent.label`, named after it.
    pub fn for_test(test: &str, predicate: &str) -> Guess {
        let (agent, label) = match test.split_once('.') {
            Some((agent, label)) => (Some(agent.to_owned()), label),
            None => (None, test),
        };
        Guess {
            name: test.trim().to_owned(),
            agent,
            test: label.to_owned(),
            predicate: predicate.trim().to_owned(),
            ..Guess::default()
        }
    }
}

impl Candidates {
    /// A file of the newest version.
    pub fn new(source: Option<String>, claims: Vec<Guess>) -> Candidates {
        Candidates {
            version: FORMAT.newest,
            source,
            claims,
        }
    }

    /// Reads a file of any version so far.
    pub fn parse(source: &Arc<Source>) -> Result<Candidates> {
        FORMAT.admit(source, ron_text::read(source, FORMAT.kind), |file| {
            file.version
        })
    }

    /// The file's text.
    pub fn to_ron(&self) -> String {
        format!("{}\n{}\n", ron_text::EXTENSIONS, ron_text::write(self, 3))
    }
}
