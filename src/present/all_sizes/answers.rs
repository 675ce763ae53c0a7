//! The answers of synthesis, `verify` and `check` for every number of agents.

use itertools::Itertools;
use serde_json::{Value, json};

use super::extent::{extent, grounds, heading, json_for_all};
use super::runs_left;
use super::verdicts::{claim_in_full, claim_json, claims_in_brief, spec_json, specs};
use crate::analysis::SpecVerdict;
use crate::base::error::Error;
use crate::jobs::all_sizes::{ForAll, SynthesisedForAll};
use crate::output::{Page, Tone};
use crate::present::answer::{Answer, Exit, answer_about};
use crate::present::questions::{implements, judged_on, runs_with, system};
use crate::present::synthesis::ComparedWith;
use crate::records::Verdict;

/// A synthesis, whose proof was written to `log` if anywhere.
pub fn synthesised_for_all(
    mut page: Page,
    result: &SynthesisedForAll,
    comparison: ComparedWith,
    log: Option<&str>,
) -> Answer {
    let SynthesisedForAll {
        for_all,
        record,
        unjudged,
        ..
    } = result;
    let tests = &record.tests;
    let claims = &for_all.proof.claims;
    heading(&mut page, for_all);
    page.gap();
    page.predicates(tests);
    page.gap();
    let history = log
        .map(|path| format!(" History: {path}"))
        .unwrap_or_default();
    page.line(result.conclusion() + &history);
    if !tests.is_empty() {
        grounds(&mut page, &for_all.proof);
    }
    if !claims.is_empty() || !unjudged.is_empty() {
        page.gap();
        page.line(comparison.heading("", unjudged.is_empty() && !is_refuted(for_all)));
        claims_in_brief(&mut page, claims);
    }
    if !unjudged.is_empty() {
        page.hang("  not judged for all sizes: ", &unjudged.join(", "));
    }
    let claims = claims.iter().map(claim_json).collect_vec();
    let fields = json!({"status": "exact", "log": log, "tests": tests, "claims": claims});
    answer_for_all(page, for_all, fields)
}

fn answer_for_all(mut page: Page, result: &ForAll, fields: Value) -> Answer {
    runs_left::warn(&mut page, &result.proof.runs_left);
    let mut whole = json_for_all(result, fields);
    runs_left::add_json(&mut whole, &result.proof.runs_left);
    answer_about(page, &result.about, whole)
}

fn is_refuted(result: &ForAll) -> bool {
    result
        .proof
        .claims
        .iter()
        .any(|claim| claim.judgement.verdict != Verdict::Equivalent)
}

/// Each claim with its verdict. They were put into the program if `are_installed`.
pub fn verified_for_all(mut page: Page, result: &ForAll, are_installed: bool) -> Answer {
    let proof = &result.proof;
    heading(&mut page, result);
    page.line(judged_on(are_installed));
    page.line(format!("Decided {}.", extent(result)));
    grounds(&mut page, proof);
    page.gap();
    for claim in &proof.claims {
        claim_in_full(&mut page, proof, claim);
    }
    let mut fields = json!({"system": system(are_installed), "claims": proof.claims.iter().map(claim_json).collect_vec()});
    if are_installed {
        let sizes = if is_refuted(result) {
            "At some size"
        } else {
            "At every size"
        };
        let verdict = implements(&page, is_refuted(result));
        page.gap();
        page.line(format!(
            "{sizes}, the program {verdict} the knowledge-based one."
        ));
        if !proof.specs.is_empty() {
            page.line("Its specifications:");
            specs(&mut page, proof);
        }
        fields["implements"] = json!(!is_refuted(result));
        fields["specs"] = proof.specs.iter().map(spec_json).collect();
    }
    let is_unjudged = proof.claims.iter().any(|claim| claim.judgement.is_unjudged);
    answer_for_all(page, result, fields)
        .stopped_if(is_unjudged)
        .refuted_if(is_refuted(result))
}

/// Each specification with its verdict.
pub fn decided_for_all(mut page: Page, result: &ForAll) -> Answer {
    let proof = &result.proof;
    heading(&mut page, result);
    runs_with(&mut page, &result.installed);
    page.line(format!("Decided {}.", extent(result)));
    grounds(&mut page, proof);
    page.gap();
    specs(&mut page, proof);
    let fields = json!({"specs": proof.specs.iter().map(spec_json).collect_vec()});
    let fails = proof
        .specs
        .iter()
        .any(|spec| spec.result.verdict == SpecVerdict::Fails);
    answer_for_all(page, result, fields).refuted_if(fails)
}

/// Writes the verdicts on a paper's predicates, and gives them as JSON.
pub fn conjecture(page: &mut Page, result: &ForAll) -> Value {
    claims_in_brief(page, &result.proof.claims);
    page.line(format!("Settled {}.", extent(result)));
    grounds(page, &result.proof);
    json_for_all(
        result,
        json!({"claims": result.proof.claims.iter().map(claim_json).collect_vec()}),
    )
}

/// The answer of a sweep, followed by why it is not one for all sizes. `page` is empty.
pub fn not_for_all(mut page: Page, sweep: Answer, reason: &Error) -> Answer {
    page.text = sweep.text;
    page.gap();
    page.toned(
        Tone::Doubtful,
        format!(
            "Nothing is claimed for other numbers of agents, because {}:",
            reason.message()
        ),
    );
    // The first line of a diagnostic is its message again.
    reason
        .to_string()
        .lines()
        .skip(1)
        .for_each(|line| page.line(line));
    let mut whole = sweep.json.unwrap_or_default();
    whole["horizon"] = json!(
        whole["by_size"]
            .as_array()
            .into_iter()
            .flatten()
            .filter_map(|one| one["horizon"].as_u64())
            .max()
    );
    whole["reason"] = json!(reason.message());
    whole["outside"] = json!(
        reason
            .span()
            .map(|span| json!({"file": span.source.name, "line": span.line()}))
    );
    Answer {
        exit: Exit::Stopped,
        ..Answer::new(page, whole)
    }
}

impl SynthesisedForAll {
    /// How far the predicates are proved, in one sentence.
    pub fn conclusion(&self) -> String {
        if self.record.tests.is_empty() {
            return "The program has no test to synthesise.".to_owned();
        }
        format!("Proved exact {}.", extent(&self.for_all))
    }
}
