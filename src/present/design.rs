//! The answers of `solve` and `improve` at one instance.

use serde_json::{Value, json};

use super::answer::{Answer, json_about};
use crate::jobs::design::Designed;
use crate::output::{Page, Tone, counted, json};
use crate::records::Ruling;

impl Designed {
    pub(super) fn verdict(&self) -> Option<Ruling> {
        self.finding.as_ref().map(|finding| finding.verdict)
    }
}

/// The verdict, with its protocol or its runs. `log` is where the history was written.
pub fn designed(mut page: Page, result: &Designed, log: Option<&str>) -> Answer {
    let model = &result.about.model;
    page.toned(Tone::Strong, model.title());
    if let Some(finding) = &result.finding {
        page.finding(model, &result.question, finding, false);
    }
    page.gap();
    if let Some(error) = &result.stopped_by {
        page.hang(
            &page.paint(Tone::Doubtful, "Incomplete: "),
            &format!("{}.", error.message()),
        );
    }
    if let Some(proofs) = result.certified {
        page.line(format!(
            "The proof checker accepts {}.",
            counted(proofs, "UNSAT proof")
        ));
    }
    if let Some(log) = log {
        page.line(format!("History: {log}"));
    }
    page.text.truncate(page.text.trim_end().len() + 1);
    Answer::new(page, designed_json(result, log))
        .refuted_if(result.verdict() == Some(Ruling::Impossible))
        .stopped_if(result.stopped_by.is_some())
}

pub(super) fn designed_json(result: &Designed, log: Option<&str>) -> Value {
    let finding = result.finding.as_ref();
    let fields = json!({
        "status": if result.stopped_by.is_some() { "incomplete" } else { "exact" },
        "verdict": result.verdict().map(|verdict| verdict.to_string()),
        "unbeatable": finding.is_some_and(|finding| finding.is_unbeatable),
        "tests": json::tests(finding.map_or(&[], |finding| &finding.tests)),
        "runs": finding.map_or(&[][..], |finding| &finding.runs),
        "runs_used": result.runs_used,
        "certified": result.certified,
        "log": log,
    });
    let mut whole = json_about(&result.about, fields);
    if let Some(error) = &result.stopped_by {
        whole["reason"] = json!(error.message());
    }
    if finding.is_none() {
        whole["proved"] = Value::Null;
    }
    whole
}
