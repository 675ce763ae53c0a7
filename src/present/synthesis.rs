//! The predicates of one instance, and how they compare with claims.

use itertools::Itertools;
use serde_json::{Value, json};

use super::answer::{Answer, answer_about, json_about};
use crate::jobs::advice::Advice;
use crate::jobs::synthesise::Synthesised;
use crate::output::{Page, Tone, counted, json, reach};
use crate::records::Verdict;

/// Whose claims a result was compared with.
#[derive(Clone, Copy)]
pub enum ComparedWith {
    KnownAnswers,
    OwnClaims,
}

impl ComparedWith {
    /// The line above the verdicts.
    pub(super) fn heading(self, how_far: &str, all_agree: bool) -> String {
        let heading = match self {
            ComparedWith::KnownAnswers => "Compared with the known answers",
            ComparedWith::OwnClaims => "Claims",
        };
        let advice = if all_agree {
            ""
        } else {
            " (`verify` says more)"
        };
        format!("{heading}{how_far}{advice}:")
    }
}

/// A synthesis, whose history was written to `log` if anywhere.
pub fn synthesised(
    mut page: Page,
    result: &Synthesised,
    comparison: ComparedWith,
    log: Option<&str>,
) -> Answer {
    page.toned(Tone::Strong, result.about.model.title());
    page.gap();
    page.predicates(&result.tests);
    page.gap();
    let history = log
        .map(|path| format!(" History: {path}"))
        .unwrap_or_default();
    page.line(result.conclusion() + &history);
    let count = result.about.implementations.as_ref();
    if let Some(count) = count.filter(|_| !result.tests.is_empty()) {
        let has_unlisted = count.found > 1 + count.others.len();
        let advice = has_unlisted.then_some("`--implementations` lists the others.");
        page.implementations(count, advice.unwrap_or_default());
    }
    if let Some(flaw) = result
        .later_flaw
        .as_ref()
        .filter(|_| result.about.shortfall.is_none())
    {
        let past = page.paint(Tone::Doubtful, "Past the horizon,");
        page.hang(
            "",
            &format!("{past} {flaw}. `--horizon all` refines further."),
        );
    }
    for Advice { label, premise } in &result.advice {
        let advice = format!(
            "`{label}` also covers the views of members that are outside its group. \
             `--given '{premise}'` leaves those out, and gives a shorter predicate."
        );
        page.hang("", &advice);
    }
    if !result.overturned.is_empty() {
        page.gap();
        page.line("Refuted past the first horizon, and repaired:");
        page.overturned(&result.overturned);
    }
    if !result.claims.is_empty() {
        let all_agree = result
            .claims
            .iter()
            .all(|claim| claim.verdict == Verdict::Equivalent);
        let how_far = if result.claims_are_bounded {
            format!(" up to time {}", result.about.horizon)
        } else {
            String::new()
        };
        page.gap();
        page.line(comparison.heading(&how_far, all_agree));
        page.claims_in_brief(&result.claims);
    }
    if result.counts_ticks {
        page.point_to_clockless();
    }
    answer_about(page, &result.about, synthesised_json(result, log))
        .stopped_if(result.about.is_undecided())
}

impl Synthesised {
    /// What was proved, in one sentence.
    pub fn conclusion(&self) -> String {
        if self.tests.is_empty() {
            return "The program has no test to synthesise.".to_owned();
        }
        let about = &self.about;
        let size = about
            .model
            .agents
            .map(|agents| format!(" for {}", counted(agents, "agent")))
            .unwrap_or_default();
        let steps = counted(self.steps, "refinement step");
        format!(
            "Proved exact{size} {}{}, in {steps}.",
            reach(about.proved.time),
            about.model.proviso()
        )
    }
}

pub(super) fn synthesised_json(result: &Synthesised, log: Option<&str>) -> Value {
    let claims = result.claims.iter().map(json::claim).collect_vec();
    let mut fields = json!({"status": "exact", "log": log, "tests": json::tests(&result.tests), "claims": claims});
    if !result.overturned.is_empty() {
        fields["repaired"] = result.overturned.iter().map(json::claim).collect();
    }
    json_about(&result.about, fields)
}
