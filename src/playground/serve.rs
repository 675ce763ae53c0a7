//! Calls the job that a request asks for. The answers are the command's own text and JSON.

use std::sync::Arc;

use serde_json::{Value, json};

use super::events::{Listener, Sender, Shown};
use super::request::{PageForm, PageRequest};
use crate::base::error::{Result, Source};
use crate::jobs::all_sizes::{self, Attempt};
use crate::jobs::guesses::Guesses;
use crate::jobs::job::Job;
use crate::jobs::load::{BUILT_INS, BuiltIn};
use crate::jobs::select::Selection;
use crate::jobs::{check, logs, synthesise, verify};
use crate::language::checker::Checked;
use crate::language::syntax::{CONTEXTUAL_WORDS, KEYWORDS};
use crate::output::{Page, report};
use crate::present::{self, Answer, ComparedWith};
use crate::records::{Log, ModelRecord};

/// Sends the events of one request, of which the last is `done` or `failed`.
pub fn serve(request: &str, send: Sender) {
    let request = PageRequest::parse(request);
    let predicates = match &request {
        Ok(PageRequest::Synthesise { model }) if model.is_for_all_sizes() => Shown::AllSizes,
        Ok(PageRequest::Synthesise { .. }) => Shown::OneSize,
        _ => Shown::Nothing,
    };
    let listener = Arc::new(Listener::new(send, predicates));
    let edited = request
        .as_ref()
        .ok()
        .and_then(PageRequest::form)
        .map(PageForm::source);
    match request.and_then(|request| answer(request, &listener)) {
        Ok(result) => listener.done(result),
        Err(error) => listener.failed(&error, edited.as_deref()),
    }
}

fn answer(request: PageRequest, listener: &Arc<Listener>) -> Result<Value> {
    let start = |form: &PageForm| -> Result<(Job, Arc<Checked>)> {
        let (checked, method) = form.load()?;
        Ok((
            Job {
                observer: listener.clone(),
                method,
                ..Job::default()
            },
            checked,
        ))
    };
    let page = Page::new(false);
    match request {
        PageRequest::Catalogue => Ok(catalogue()),
        PageRequest::Outline { model } => Ok(outline(&model.load()?.0)),
        PageRequest::Synthesise { model } => {
            let (job, checked) = start(&model)?;
            let claims = Guesses::known(BuiltIn::matching(&checked))?;
            let request = synthesise::SynthesisRequest {
                claims,
                ..synthesise::SynthesisRequest::default()
            };
            let known = ComparedWith::KnownAnswers;
            let (answer, conclusion) = if model.is_for_all_sizes() {
                let result = proved(all_sizes::synthesise(&job, &checked, &request, |_| {})?)?;
                (
                    present::synthesised_for_all(page, &result, known, None),
                    result.conclusion(),
                )
            } else {
                let (result, _) = synthesise::synthesise(&job, &checked, &request)?;
                (
                    present::synthesised(page, &result, known, None),
                    result.conclusion(),
                )
            };
            let mut shown = shown(answer);
            shown["conclusion"] = json!(conclusion);
            Ok(shown)
        }
        PageRequest::Verify {
            model,
            test,
            predicate,
        } => {
            let (job, checked) = start(&model)?;
            let mut claims = Guesses::default();
            claims.add("the guess", &test, &predicate);
            let request = verify::VerifyRequest {
                claims,
                implements: false,
            };
            Ok(shown(if model.is_for_all_sizes() {
                present::verified_for_all(
                    page,
                    &proved(all_sizes::verify(&job, &checked, &request)?)?,
                    false,
                )
            } else {
                present::verified(page, &verify::verify(&job, &checked, &request)?)
            }))
        }
        PageRequest::Check { model, formula } => {
            let (job, checked) = start(&model)?;
            let formulas = if formula.trim().is_empty() {
                Vec::new()
            } else {
                vec![formula]
            };
            let specs = Selection {
                names: Vec::new(),
                formulas,
            };
            let request = check::CheckRequest {
                specs,
                installed: Guesses::default(),
            };
            Ok(shown(if model.is_for_all_sizes() {
                present::decided_for_all(
                    page,
                    &proved(all_sizes::check(&job, &checked, &request)?)?,
                )
            } else {
                present::decided(page, &check::check(&job, &checked, &request)?)
            }))
        }
        PageRequest::Report { log, agent, label } => {
            let log = Log::parse(&Source::new("the log", log))?;
            Ok(
                json!({"html": logs::report(&log), "address": report::address(&log, &agent, &label)}),
            )
        }
    }
}

/// The page runs no sweep, so without a proof for all sizes it shows the reason as an error.
fn proved<T>(attempt: Attempt<T>) -> Result<T> {
    attempt.map_err(|refused| {
        refused
            .reason
            .noting("so there is no proof for all numbers of agents; give one".to_owned())
    })
}

fn shown(answer: Answer) -> Value {
    json!({"text": answer.text, "json": answer.json, "exit": answer.exit as u8})
}

fn catalogue() -> Value {
    let built_in =
        |one: &BuiltIn| json!({"name": one.name, "summary": one.summary(), "text": one.text});
    json!({"builtIns": BUILT_INS.iter().map(built_in).collect::<Value>(), "keywords": KEYWORDS, "words": CONTEXTUAL_WORDS})
}

fn outline(checked: &Checked) -> Value {
    let model = &checked.model;
    let record = ModelRecord::of(model);
    let tests = model
        .tests
        .iter()
        .map(|test| format!("{}.{}", model[test.agent].name, test.label));
    json!({
        "agents": record.agents,
        "params": record.params,
        "horizon": if record.all_time { json!("all") } else { json!(record.horizon) },
        "tests": tests.collect::<Value>(),
        "specs": model.specs.len(),
    })
}
