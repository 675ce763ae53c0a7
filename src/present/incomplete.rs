//! What was settled when a job was stopped. All of it is proved, as far as it says.

use serde_json::{Value, json};

use super::answer::{Answer, Exit, json_about, tell_shortfall};
use crate::jobs::job::{About, Finding};
use crate::jobs::so_far::SoFar;
use crate::language::checker::Checked;
use crate::output::{Page, Tone, json};
use crate::records::ModelRecord;

/// What is known so far about one instance.
pub struct Unfinished {
    pub model: ModelRecord,
    pub so_far: SoFar,
    /// Where its history is being written.
    pub log: Option<String>,
    /// How far its results reach, once a sweep is done with it.
    pub finished: Option<About>,
    verdicts: Vec<ShownVerdict>,
}

/// A verdict in both formats.
struct ShownVerdict {
    line: String,
    /// The list in the JSON that it belongs to.
    list: &'static str,
    json: Value,
}

impl Unfinished {
    /// Nothing is known yet.
    pub fn new(checked: &Checked) -> Unfinished {
        Unfinished {
            model: ModelRecord::of(&checked.model),
            so_far: SoFar::new(checked.model.clone()),
            log: None,
            finished: None,
            verdicts: Vec::new(),
        }
    }

    /// Keeps a verdict.
    pub fn add(&mut self, finding: Finding) {
        self.verdicts.push(match finding {
            Finding::Claim(claim) => ShownVerdict {
                line: format!("{}: {}", claim.name, claim.outcome()),
                list: "claims",
                json: json::claim(claim),
            },
            Finding::Spec(spec) => ShownVerdict {
                line: format!("{}: {}", spec.name, spec.verdict),
                list: "specs",
                json: json::spec(spec),
            },
            Finding::Goal(bounds) => {
                let json = json::bounds(bounds);
                let line = format!(
                    "{}: shortest {}, longest {}",
                    bounds.name, json["shortest"], json["longest"]
                );
                ShownVerdict {
                    line,
                    list: "goals",
                    json,
                }
            }
        });
    }

    fn tell(&self, page: &mut Page) {
        page.gap();
        page.toned(Tone::Strong, self.model.title());
        page.line(match (&self.finished, self.so_far.tests()) {
            (None, _) if self.so_far.is_question => "Incomplete: there is no verdict.",
            (None, []) => "Incomplete: no test is settled.",
            (None, _) => "Incomplete. These are proved exact, at the times given:",
            (Some(_), []) => "Finished.",
            (Some(_), _) => "Finished. These are proved exact:",
        });
        page.predicates(self.so_far.tests());
        match (&self.log, &self.finished) {
            (Some(log), None) if !self.so_far.is_question => {
                page.line(format!("To go on: kbp-synth --resume {log}"))
            }
            (Some(log), _) => page.line(format!("History: {log}")),
            (None, _) => {}
        }
        for verdict in &self.verdicts {
            page.line(format!("  {}", verdict.line));
        }
        if let Some(about) = &self.finished {
            tell_shortfall(page, about);
        }
    }

    /// As one instance of a sweep, which may be finished though the sweep is not.
    fn json_in_sweep(&self, reason: &str) -> Value {
        let Some(about) = &self.finished else {
            return self.json(reason);
        };
        json_about(about, self.with_results(json!({"status": "exact"})))
    }

    fn json(&self, reason: &str) -> Value {
        json::about(
            &self.model,
            self.model.horizon,
            self.with_results(stopped(reason)),
        )
    }

    fn with_results(&self, status: Value) -> Value {
        let mut fields = with_no_results(status);
        fields["log"] = json!(self.log);
        fields["tests"] = json!(self.so_far.tests());
        for verdict in &self.verdicts {
            if let Some(list) = fields[verdict.list].as_array_mut() {
                list.push(verdict.json.clone());
            }
        }
        fields
    }
}

fn stopped(reason: &str) -> Value {
    json!({"status": "incomplete", "reason": reason})
}

fn with_no_results(mut status: Value) -> Value {
    status["log"] = Value::Null;
    for list in ["tests", "claims", "specs", "goals"] {
        status[list] = json!([]);
    }
    status
}

/// Tells why the first instance that has no implementation has none.
pub fn no_implementation(mut page: Page, instances: &[&Unfinished]) -> Option<Answer> {
    let (instance, count) = instances.iter().find_map(|&instance| {
        let count = instance.so_far.implementations.as_ref()?;
        (count.found == 0).then_some((instance, count))
    })?;
    page.toned(Tone::Strong, instance.model.title());
    page.gap();
    page.implementations(count, "");
    if let Some(log) = &instance.log {
        page.gap();
        page.line(format!("History: {log}"));
    }
    let status = json!({"status": "none", "unique": false, "implementations": count});
    let json = json::about(&instance.model, None, instance.with_results(status));
    Some(Answer::new(page, json).refuted_if(true))
}

/// Tells each instance that was begun. The JSON is that of the last, with all of several under `by_size`.
pub fn incomplete(mut page: Page, instances: &[&Unfinished], reason: &str) -> Answer {
    for instance in instances {
        instance.tell(&mut page);
    }
    let mut json = instances.last().map_or_else(
        || with_no_results(stopped(reason)),
        |last| last.json(reason),
    );
    if instances.len() > 1 || instances.iter().any(|instance| instance.finished.is_some()) {
        json["by_size"] = instances
            .iter()
            .map(|instance| instance.json_in_sweep(reason))
            .collect();
    }
    Answer {
        exit: Exit::Stopped,
        ..Answer::new(page, json)
    }
}
