//! Answers one request of the page.

use std::sync::Arc;

use itertools::Itertools;
use serde_json::{Value, json};

use super::events::{Followed, Listener, Sender};
use super::request::{PageForm, PageJob, PageRequest};
use super::wording::error_for_the_page;
use super::{jobs, shown};
use crate::base::error::{Result, Source};
use crate::jobs::job::Job;
use crate::jobs::load::{BUILT_INS, BuiltIn, Parsed};
use crate::jobs::logs;
use crate::language::checker::Checked;
use crate::language::syntax::{CONTEXTUAL_WORDS, KEYWORDS};
use crate::output::report;
use crate::records::{Log, ModelRecord};

/// Sends the events of one request, of which the last is `done` or `failed`.
pub fn serve(request: &str, send: Sender) {
    let request = PageRequest::parse(request);
    let followed = request.as_ref().map_or(Followed::Nothing, followed);
    let listener = Arc::new(Listener::new(send, followed));
    let form = request.as_ref().ok().and_then(PageRequest::form);
    let edited = form.map(PageForm::source);
    match request.and_then(|request| answer(request, &listener)) {
        Ok(result) => listener.done(result),
        Err(error) => listener.failed(&error, edited.as_deref()),
    }
}

fn followed(request: &PageRequest) -> Followed {
    let PageRequest::Run { model, job } = request else {
        return Followed::Nothing;
    };
    match job {
        PageJob::Verify { .. } | PageJob::Check { .. } => Followed::Nothing,
        PageJob::Synthesise if !model.is_for_all_sizes() => Followed::Predicates,
        _ => Followed::Log,
    }
}

fn answer(request: PageRequest, listener: &Arc<Listener>) -> Result<Value> {
    match request {
        PageRequest::Catalogue => Ok(catalogue()),
        PageRequest::Outline { model } => Ok(outline(&*load(&model)?, &model.source())),
        PageRequest::Run { model, job: asked } => {
            let job = Job {
                observer: listener.clone(),
                ..Job::default()
            };
            let outcome = jobs::run(&job, &model, asked)?;
            let checked = outcome.instance.clone().map_or_else(|| load(&model), Ok)?;
            Ok(shown::answer(&outcome, &checked.model))
        }
        PageRequest::Report { log, agent, label } => {
            let log = Log::parse(&Source::new("the log", log))?;
            Ok(
                json!({"html": logs::report(&log), "address": report::address(&log, &agent, &label)}),
            )
        }
    }
}

/// The model as the fields set it.
fn load(form: &PageForm) -> Result<Arc<Checked>> {
    let parsed = Parsed::new(form.source())?;
    Ok(form.setup(&parsed)?.instances(&parsed)?.first().clone())
}

fn catalogue() -> Value {
    let built_in =
        |one: &BuiltIn| json!({"name": one.name, "summary": one.summary(), "text": one.text});
    json!({"builtIns": BUILT_INS.iter().map(built_in).collect::<Value>(), "keywords": KEYWORDS, "words": CONTEXTUAL_WORDS})
}

fn outline(checked: &Checked, edited: &Source) -> Value {
    let model = &checked.model;
    let record = ModelRecord::of(model);
    let tests = model
        .tests
        .iter()
        .map(|test| format!("{}.{}", model[test.agent].name, test.label));
    let warnings = checked.warnings.iter();
    let text = warnings
        .clone()
        .map(|warning| warning.render_as_warning(false))
        .join("\n");
    json!({
        "agents": record.agents,
        "params": record.params,
        "horizon": if record.all_time { json!("all") } else { json!(record.horizon) },
        "tests": tests.collect::<Value>(),
        "specs": model.specs.len(),
        "goals": model.goals.iter().map(|goal| &*goal.declared).unique().collect::<Value>(),
        "warnings": {
            "text": error_for_the_page(&text),
            "marks": warnings.flat_map(|warning| shown::marks(warning, "warning", edited)).collect::<Value>(),
        },
    })
}
