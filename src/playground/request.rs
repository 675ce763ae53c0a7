//! What the page can ask for. Its fields come as the user typed them.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Deserialize;

use crate::base::error::{Error, Result, Source};
use crate::jobs::load::Parsed;
use crate::jobs::setup::{Agents, Given, Horizon, Setup};
use crate::language::model::Semantics;
use crate::language::syntax::ast::Decl;

/// One request.
#[derive(Deserialize)]
#[serde(tag = "ask", rename_all = "lowercase")]
pub enum PageRequest {
    /// The built-ins, and the words to colour.
    Catalogue,
    /// The parameters, tests, specifications and goals of a model, or else its errors.
    Outline { model: PageForm },
    /// A job on a model.
    Run { model: PageForm, job: PageJob },
    /// The HTML report of a log, and where in it the history of a test begins.
    Report {
        log: String,
        #[serde(default)]
        agent: String,
        #[serde(default)]
        label: String,
    },
}

/// What is to be found out about a model. Each is the command of that name.
#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum PageJob {
    Synthesise,
    /// Synthesis with `--general`.
    General,
    Verify {
        test: String,
        predicate: String,
    },
    /// With no formula, all the model's specifications.
    Check {
        formula: String,
    },
    Solve,
    Improve {
        goal: String,
    },
    Compare {
        goal: String,
        against: PageForm,
    },
    Needs,
}

/// The editor's text and the fields beside it. An empty field keeps the model's default.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct PageForm {
    name: String,
    text: String,
    agents: String,
    params: BTreeMap<String, String>,
    horizon: String,
    semantics: String,
}

impl PageRequest {
    /// Reads a request.
    pub fn parse(text: &str) -> Result<PageRequest> {
        serde_json::from_str(text)
            .map_err(|error| Error::input(format!("the request is not valid: {error}")))
    }

    /// The form, if the request is about a model.
    pub fn form(&self) -> Option<&PageForm> {
        match self {
            PageRequest::Outline { model } | PageRequest::Run { model, .. } => Some(model),
            PageRequest::Catalogue | PageRequest::Report { .. } => None,
        }
    }
}

impl PageForm {
    /// The editor's text, as a file.
    pub fn source(&self) -> Arc<Source> {
        Source::new(format!("{}.kbp", self.name), &self.text)
    }

    /// What the fields set. One that is left over from another text, and that this does not declare, sets nothing.
    pub fn setup(&self, parsed: &Parsed) -> Result<Setup> {
        let declared = || {
            parsed.decls.iter().filter_map(|decl| match decl {
                Decl::Param { name, is_size, .. } => Some((&name.text, *is_size)),
                _ => None,
            })
        };
        let is_set = |&(name, value): &(&String, &String)| {
            !value.trim().is_empty() && declared().any(|(declared, _)| declared == name)
        };
        let params = self.params.iter().filter(is_set);
        let agents = size(
            &self.agents,
            "the number of agents",
            Agents::One,
            Agents::All,
        )?;
        Ok(Setup {
            agents: agents.filter(|_| declared().any(|(_, is_size)| is_size)),
            params: params
                .map(|(name, value)| (name.clone(), Given::Value(value.clone())))
                .collect(),
            horizon: size(&self.horizon, "the horizon", Horizon::Last, Horizon::All)?,
            semantics: self.semantics()?,
            premise: None,
        })
    }

    fn semantics(&self) -> Result<Option<Semantics>> {
        Ok(Some(match self.semantics.as_str() {
            "" => return Ok(None),
            "perfect-recall" => Semantics::PerfectRecall,
            "clock" => Semantics::Clock,
            "observational" => Semantics::Observational,
            "asynchronous" => Semantics::Asynchronous,
            other => return Err(Error::input(format!("there is no semantics `{other}`"))),
        }))
    }

    /// Whether the job is for every number of agents. The model that is loaded then stands for them all.
    pub fn is_for_all_sizes(&self) -> bool {
        is_all(&self.agents)
    }
}

fn is_all(field: &str) -> bool {
    field.trim().eq_ignore_ascii_case("all")
}

/// A field that holds a number, `all` or nothing.
fn size<T>(field: &str, what: &str, one: fn(u32) -> T, all: T) -> Result<Option<T>> {
    match field.trim() {
        "" => Ok(None),
        text if is_all(text) => Ok(Some(all)),
        text => text.parse().map(one).map(Some).map_err(|_| {
            Error::input(format!(
                "{what} must be a whole number or `all`, not `{text}`"
            ))
        }),
    }
}
