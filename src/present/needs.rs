//! The answer of `needs` at one instance.

use itertools::Itertools;
use serde_json::{Value, json};

use super::answer::{Answer, answer_about, json_about};
use crate::jobs::needs::{Needed, TestNeeds};
use crate::output::needs::MEANING;
use crate::output::{Page, Tone, counted, reach};
use crate::records::Needs;

/// The pairs of runs that the command prints. Its history has them all.
const MOST_REASONS: usize = 12;

impl Needed {
    pub(super) fn answers(&self) -> Vec<Needs> {
        self.tests.iter().map(|test| test.needs.clone()).collect()
    }
}

/// The sets, and the runs that show why. `log` is where the history was written.
pub fn needed(mut page: Page, result: &Needed, log: Option<&str>) -> Answer {
    let model = &result.about.model;
    page.toned(Tone::Strong, model.title());
    page.gap();
    page.needs(&result.answers());
    page.gap();
    if !result.tests.is_empty() {
        let size = model
            .agents
            .map(|agents| format!(" for {}", counted(agents, "agent")));
        let how_far = reach(result.about.proved.time);
        let extent = format!(
            "{} {how_far}, under {}",
            size.unwrap_or_default(),
            model.semantics
        );
        page.hang("", &format!("Proved{extent}{}: {MEANING}", model.proviso()));
    }
    let reasons = result
        .tests
        .iter()
        .flat_map(|test| &test.reasons)
        .collect_vec();
    for reason in reasons.iter().take(MOST_REASONS) {
        page.gap();
        page.exhibit("  ", reason);
    }
    page.gap();
    if reasons.len() > MOST_REASONS {
        let rest = counted(reasons.len() - MOST_REASONS, "more pair");
        page.line(format!(
            "`history`, `report` and `--format json` show {rest} of runs."
        ));
    }
    if let Some(error) = &result.stopped_by {
        page.hang(
            &page.paint(Tone::Doubtful, "Incomplete: "),
            &format!("{}.", error.message()),
        );
    }
    if let Some(log) = log {
        page.line(format!("History: {log}"));
    }
    page.text.truncate(page.text.trim_end().len() + 1);
    answer_about(page, &result.about, needed_json(result, log))
        .stopped_if(result.stopped_by.is_some())
}

pub(super) fn needed_json(result: &Needed, log: Option<&str>) -> Value {
    let test = |TestNeeds { needs, reasons }: &TestNeeds| {
        let why = reasons.iter().map(|reason| {
            json!({
                "one_of": reason.told_apart_by,
                "at": reason.viewer,
                "true_on": reason.example.run,
                "false_on": reason.example.twin,
            })
        });
        let mut fields = json!(needs);
        fields["why"] = why.collect();
        fields
    };
    let fields = json!({
        "status": if result.stopped_by.is_some() { "incomplete" } else { "exact" },
        "tests": result.tests.iter().map(test).collect_vec(),
        "log": log,
    });
    let mut whole = json_about(&result.about, fields);
    if let Some(error) = &result.stopped_by {
        whole["reason"] = json!(error.message());
        whole["proved"] = Value::Null;
    }
    whole
}
