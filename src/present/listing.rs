//! The built-in protocols.

use itertools::Itertools;
use serde_json::{Value, json};

use super::answer::Answer;
use crate::base::error::{Error, Result};
use crate::jobs::load::{self, BUILT_INS, BuiltIn, LIBRARIES};
use crate::language::checker::Settings;
use crate::language::model::Model;
use crate::output::{Page, Tone, json, table};
use crate::records::ModelRecord;

/// All that ships in the binary, or the source of what has this name.
pub fn list(page: Page, name: Option<&str>) -> Result<Answer> {
    name.map_or_else(|| built_ins(page), built_in)
}

/// The source of one built-in or library.
fn built_in(name: &str) -> Result<Answer> {
    let protocols = BUILT_INS
        .iter()
        .map(|built_in| (built_in.name, built_in.text));
    let shipped = protocols.chain(LIBRARIES.iter().map(|library| (library.name, library.text)));
    match shipped.clone().find(|(known, _)| *known == name) {
        Some((_, text)) => Ok(Answer::plain(text.to_owned())),
        None => Err(
            Error::input(format!("there is no built-in protocol `{name}`"))
                .suggest(name, shipped.map(|(known, _)| known)),
        ),
    }
}

/// A line for each built-in, by subject, and then one for each library.
fn built_ins(mut page: Page) -> Result<Answer> {
    let mut headings = Vec::new();
    let mut rows = Vec::new();
    let mut entries = Vec::new();
    for built_in in BUILT_INS {
        let checked = load::protocol(built_in.name, Settings::default())?;
        let record = ModelRecord::of(&checked.model);
        headings.push(built_in.subject);
        rows.push(vec![
            page.paint(Tone::Strong, built_in.name),
            built_in.summary().to_owned(),
            page.paint(Tone::Faint, record.settings().join(", ")),
        ]);
        entries.push(json::about(
            &record,
            record.horizon,
            contents(built_in, &checked.model),
        ));
    }
    for library in LIBRARIES {
        headings.push("Failures, for a model to `use`");
        rows.push(vec![
            page.paint(Tone::Strong, library.name),
            library.summary().to_owned(),
        ]);
    }
    for (heading, lines) in &headings
        .iter()
        .zip(table(&rows))
        .chunk_by(|(heading, _)| *heading)
    {
        page.line(*heading);
        lines.for_each(|(_, line)| page.line(format!("  {line}")));
        page.gap();
    }
    page.line(
        "`kbp-synth --protocol NAME` synthesises one, and `kbp-synth list NAME` prints its source.",
    );
    let libraries = LIBRARIES
        .iter()
        .map(|library| json!({"name": library.name, "summary": library.summary()}));
    Ok(Answer::new(
        page,
        json!({"protocols": entries, "libraries": libraries.collect_vec()}),
    ))
}

fn contents(built_in: &BuiltIn, model: &Model) -> Value {
    json!({
        "name": built_in.name,
        "subject": built_in.subject,
        "summary": built_in.summary(),
        "tests": model.tests.iter().map(|test| &test.label).collect_vec(),
        "specs": model.specs.iter().map(|spec| &spec.name).collect_vec(),
        "goals": model.goals.iter().map(|goal| &goal.name).collect_vec(),
    })
}
