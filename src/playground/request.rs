//! What the page can ask for. Its fields come as the user typed them.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Deserialize;

use crate::base::error::{Error, Result, Source};
use crate::jobs::all_sizes::at_some_size;
use crate::jobs::job::Method;
use crate::jobs::load::Parsed;
use crate::language::checker::{Checked, Settings};
use crate::language::model::Semantics;

/// One request.
#[derive(Deserialize)]
#[serde(tag = "ask", rename_all = "lowercase")]
pub enum PageRequest {
    /// The built-ins, and the words to colour.
    Catalogue,
    /// The parameters, tests and specifications of a model, or else its errors.
    Outline {
        model: PageForm,
    },
    Synthesise {
        model: PageForm,
    },
    Verify {
        model: PageForm,
        test: String,
        predicate: String,
    },
    /// With no formula, all the model's specifications.
    Check {
        model: PageForm,
        formula: String,
    },
    /// The HTML report of a log, and where in it the history of a test begins.
    Report {
        log: String,
        agent: String,
        label: String,
    },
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
    clock: bool,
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
            PageRequest::Outline { model }
            | PageRequest::Synthesise { model }
            | PageRequest::Verify { model, .. }
            | PageRequest::Check { model, .. } => Some(model),
            PageRequest::Catalogue | PageRequest::Report { .. } => None,
        }
    }
}

impl PageForm {
    /// The editor's text, as a file.
    pub fn source(&self) -> Arc<Source> {
        Source::new(format!("{}.kbp", self.name), &self.text)
    }

    /// The model as the fields set it, and how to go about a job on it.
    pub fn load(&self) -> Result<(Arc<Checked>, Method)> {
        let mut params = self.params.clone();
        params.retain(|_, value| !value.trim().is_empty());
        let all_time = is_all(&self.horizon);
        let settings = Settings {
            given: None,
            agents: number(&self.agents, "the number of agents")?,
            params,
            horizon: number(&self.horizon, "the horizon")?,
            all_time,
            semantics: if self.clock {
                Semantics::Clock
            } else {
                Semantics::PerfectRecall
            },
            overrides_semantics: self.clock,
        };
        let parsed = Parsed::new(self.source())?;
        let checked = if self.is_for_all_sizes() {
            at_some_size(&parsed, &settings)?
        } else {
            parsed.check(settings)?
        };
        Ok((checked, Method::default()))
    }

    /// Whether the job is for every number of agents. The model that is loaded then stands for them all.
    pub fn is_for_all_sizes(&self) -> bool {
        is_all(&self.agents)
    }
}

fn is_all(field: &str) -> bool {
    field.trim().eq_ignore_ascii_case("all")
}

fn number(field: &str, what: &str) -> Result<Option<u32>> {
    match field.trim() {
        "" => Ok(None),
        text if is_all(text) => Ok(None),
        text => text.parse().map(Some).map_err(|_| {
            Error::input(format!(
                "{what} must be a whole number or `all`, not `{text}`"
            ))
        }),
    }
}
