//! The built-in protocols.

use itertools::Itertools;
use serde_json::{Value, json};

use super::answer::Answer;
use crate::base::error::{Error, Result};
use crate::jobs::load::{self, BUILT_INS, BuiltIn};
use crate::language::checker::Settings;
use crate::language::model::Model;
use crate::output::{Page, Tone, json, table};
use crate::records::ModelRecord;

/// The source of one built-in.
pub fn built_in(name: &str) -> Result<Answer> {
    match BuiltIn::named(name) {
        Some(built_in) => Ok(Answer::plain(built_in.text.to_owned())),
        None => Err(Error::input(format!("there is no built-in protocol `{name}`"))
            .suggest(name, BUILT_INS.iter().map(|built_in| built_in.name))),
    }
}

/// A line for each built-in.
pub fn built_ins(mut page: Page) -> Result<Answer> {
    let mut rows = Vec::new();
    let mut entries = Vec::new();
    for built_in in BUILT_INS {
        let checked = load::protocol(built_in.name, Settings::default())?;
        let record = ModelRecord::of(&checked.model);
        rows.push(vec![
            page.paint(Tone::Strong, built_in.name),
            built_in.summary().to_owned(),
            page.paint(Tone::Faint, record.settings().join(", ")),
        ]);
        entries.push(json::about(&record, record.horizon, contents(built_in, &checked.model)));
    }
    for line in table(&rows) {
        page.line(line);
    }
    page.gap();
    page.line("`kbp-synth --protocol NAME` synthesises one, and `kbp-synth list NAME` prints its source.");
    Ok(Answer::new(page, json!({"protocols": entries})))
}

fn contents(built_in: &BuiltIn, model: &Model) -> Value {
    json!({
        "name": built_in.name,
        "summary": built_in.summary(),
        "tests": model.tests.iter().map(|test| &test.label).collect_vec(),
        "specs": model.specs.iter().map(|spec| &spec.name).collect_vec(),
        "goals": model.goals.iter().map(|goal| &goal.name).collect_vec(),
    })
}
