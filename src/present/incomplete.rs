//! What was settled when a job was stopped. All of it is proved, as far as it says.

use serde_json::{Value, json};

use super::answer::{Answer, Exit};
use crate::jobs::job::Finding;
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
    verdicts: Vec<Shown>,
}

/// A verdict in both formats.
struct Shown {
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
            verdicts: Vec::new(),
        }
    }

    /// Keeps a verdict.
    pub fn add(&mut self, finding: Finding) {
        self.verdicts.push(match finding {
            Finding::Claim(claim) => Shown {
                line: format!("{}: {}", claim.name, claim.outcome()),
                list: "claims",
                json: json::claim(claim),
            },
            Finding::Spec(spec) => Shown {
                line: format!("{}: {}", spec.name, spec.verdict),
                list: "specs",
                json: json::spec(spec),
            },
            Finding::Goal(bounds) => {
                let json = json::bounds(bounds);
                let line =
                    format!("{}: shortest {}, longest {}", bounds.name, json["shortest"], json["longest"]);
                Shown { line, list: "goals", json }
            }
        });
    }

    fn tell(&self, page: &mut Page) {
        page.gap();
        page.toned(Tone::Strong, self.model.title());
        page.line(if self.so_far.tests().is_empty() {
            "Incomplete: no test is settled."
        } else {
            "Incomplete. These are proved exact, at the times given:"
        });
        page.predicates(self.so_far.tests());
        if let Some(log) = &self.log {
            page.line(format!("To go on: kbp-synth --resume {log}"));
        }
        for verdict in &self.verdicts {
            page.line(format!("  {}", verdict.line));
        }
    }

    fn json(&self, reason: &str) -> Value {
        let mut fields = nothing(reason);
        fields["log"] = json!(self.log);
        fields["tests"] = json!(self.so_far.tests());
        for verdict in &self.verdicts {
            if let Some(list) = fields[verdict.list].as_array_mut() {
                list.push(verdict.json.clone());
            }
        }
        json::about(&self.model, self.model.horizon, fields)
    }
}

fn nothing(reason: &str) -> Value {
    json!({"status": "incomplete", "reason": reason, "log": null, "tests": [], "claims": [], "specs": [], "goals": []})
}

/// Tells each instance that was begun. The JSON is that of the last, with all of several under `by_size`.
pub fn incomplete(mut page: Page, instances: &[&Unfinished], reason: &str) -> Answer {
    for instance in instances {
        instance.tell(&mut page);
    }
    let mut json = instances.last().map_or_else(|| nothing(reason), |last| last.json(reason));
    if instances.len() > 1 {
        json["by_size"] = instances.iter().map(|instance| instance.json(reason)).collect();
    }
    Answer { exit: Exit::Stopped, ..Answer::new(page, json) }
}
