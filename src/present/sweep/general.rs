//! Rules in the parameters: where they are proved, and how many of those settings were new to them.

use itertools::Itertools;
use serde_json::{Value, json};

use super::frame::Frame;
use super::verdicts::ClaimTally;
use crate::jobs::general::{Generalised, Space};
use crate::output::{Page, Tone, counted};
use crate::present::answer::Answer;
use crate::present::synthesis::synthesised_json;
use crate::records::GeneralRule;

/// The result of `--general`, whose history was written to `log` if anywhere.
pub fn generalised(
    mut page: Page,
    space: &Space,
    result: &Generalised,
    log: Option<&str>,
) -> Answer {
    let frame = Frame::new(&result.grid, result.each.iter().map(|one| Some(&one.about)));
    let names = space.request.varied.iter().map(|varied| &varied.name);
    frame.title(
        &mut page,
        vec![format!("rules in {}", names.format(" and "))],
    );
    page.gap();
    let (found, missed): (Vec<_>, Vec<_>) = result
        .rules
        .rules
        .iter()
        .partition(|rule| rule.except.is_empty());
    page.predicates(&found.iter().map(|rule| rule.result.clone()).collect_vec());
    page.gap();
    if !found.is_empty() {
        conclusion(&mut page, &frame, result);
    }
    for rule in missed {
        not_found(&mut page, &frame, result, rule);
    }
    let unsolved = unsolved(&mut page, &frame, space, result);
    if let Some(log) = log {
        page.line(format!(
            "History, with {} over settings: {log}",
            counted(result.steps, "step")
        ));
    }
    let claims = ClaimTally::of(result.each.iter().map(|one| &one.claims[..]));
    if !claims.is_empty() {
        page.gap();
        page.line("Claims:");
    }
    for claim in &claims {
        claim.summarise(&mut page, &frame);
    }

    let fitted = result
        .rules
        .settings
        .iter()
        .positions(|one| one.fitted)
        .collect_vec();
    let fields = json!({
        "status": "exact",
        "log": log,
        "tests": result.rules.rules.iter().flat_map(|rule| tests_json(&frame, result, rule)).collect_vec(),
        "claims": claims.iter().map(|claim| claim.json(&frame)).collect_vec(),
        "general": {
            "steps": result.steps,
            "fitted": frame.json_of(&fitted),
            "new": result.rules.new_settings(),
            "unsolved": unsolved,
        },
    });
    let each = result.each.iter().map(|one| synthesised_json(one, None));
    frame.answer(page, frame.json(fields, each))
}

fn conclusion(page: &mut Page, frame: &Frame, result: &Generalised) {
    let all = frame.all();
    let proviso = frame.about(0).model.proviso();
    let sentence = format!(
        "{}{proviso}: {}.",
        result.rules.extent(),
        frame.describe(&all)
    );
    page.hang("", &format!("Proved exact {sentence}"));
    page.hang("", &result.rules.evidence());
}

/// The settings at which a rule is exact.
fn exact_at(frame: &Frame, rule: &GeneralRule) -> Vec<usize> {
    let mut all = frame.all();
    all.retain(|position| !rule.except.contains(position));
    all
}

/// The last candidate is shown if it serves the first setting. Otherwise that setting's own predicates are.
fn not_found(page: &mut Page, frame: &Frame, result: &Generalised, rule: &GeneralRule) {
    let test = &rule.result;
    page.gap();
    page.toned(
        Tone::Doubtful,
        format!(
            "No single predicate was found for {} of {}.",
            test.label, test.agent
        ),
    );
    if rule.except.contains(&result.home) {
        page.line(format!("At {}:", frame.describe(&[result.home])));
        page.predicates(&result.own_results(rule));
    } else {
        page.predicates(std::slice::from_ref(test));
        page.hang("  exact at ", &frame.describe(&exact_at(frame, rule)));
        page.hang("  wrong at ", &frame.describe(&rule.except));
    }
    page.hang(
        "",
        "`--effort 2` or `--term` may find one, and so may a range that leaves some settings out.",
    );
    page.gap();
}

/// Names the settings that were tried in vain, and gives them as JSON.
fn unsolved(page: &mut Page, frame: &Frame, space: &Space, result: &Generalised) -> Vec<Value> {
    let mut listed = Vec::new();
    let by_reason = result
        .unsolved
        .iter()
        .sorted_by_key(|one| &one.mistake)
        .chunk_by(|one| &one.mistake);
    for (mistake, alike) in &by_reason {
        let combinations = alike
            .map(|one| space.combination(&one.checked.model))
            .sorted()
            .collect_vec();
        let reason = mistake.as_deref().unwrap_or("too much work");
        page.hang(
            "",
            &format!(
                "Not judged at {}: {reason}.",
                result.grid.describe(&combinations)
            ),
        );
        let json =
            |combination| json!({"setting": frame.combination_json(combination), "reason": reason});
        listed.extend(combinations.iter().map(json));
    }
    listed
}

fn tests_json(frame: &Frame, result: &Generalised, rule: &GeneralRule) -> Vec<Value> {
    let (tests, positions) = if rule.except.contains(&result.home) {
        (result.own_results(rule), vec![result.home])
    } else {
        (vec![rule.result.clone()], exact_at(frame, rule))
    };
    let with_settings = |test| {
        let mut test = json!(test);
        test["sizes"] = json!(frame.sizes(&positions));
        test["single"] = json!(rule.except.is_empty());
        test["sweep"] = frame.json_of(&positions);
        test
    };
    tests.iter().map(with_settings).collect()
}
