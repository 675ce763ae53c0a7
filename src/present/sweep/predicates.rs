//! A sweep's predicates: one for all instances where one was found, and otherwise each instance's own.

use itertools::Itertools;
use serde_json::{Value, json};

use super::frame::Frame;
use super::verdicts::ClaimTally;
use crate::analysis::General;
use crate::jobs::general::FailureOutside;
use crate::jobs::grid::Grid;
use crate::jobs::sweep::Swept;
use crate::output::{Page, Tone, mismatch};
use crate::present::answer::Answer;
use crate::present::synthesis::synthesised_json;
use crate::records::{Direction, Refutation, TestResult, ranges};

/// A sweep of syntheses. `logs` says for each instance where its history was written.
pub fn swept(mut page: Page, grid: &Grid, swept: &Swept, logs: &[Option<String>]) -> Answer {
    let frame = Frame::new(grid, swept.each.iter().map(|result| Some(&result.about)));
    frame.heading(&mut page);
    page.gap();
    let singles = swept
        .generals
        .iter()
        .filter_map(|general| general.single.clone())
        .collect_vec();
    page.predicates(&singles);
    for general in swept
        .generals
        .iter()
        .filter(|general| general.single.is_none())
    {
        one_by_one(&mut page, &frame, general);
    }
    page.gap();
    page.hang("", &conclusion(&frame));
    let written = logs.iter().flatten().collect_vec();
    if let (Some(first), Some(last)) = (written.first(), written.last()) {
        page.line(format!("Histories: {first} to {last}"));
    }
    swept
        .outside
        .iter()
        .for_each(|failure| outside(&mut page, grid, failure));
    let claims = ClaimTally::of(swept.each.iter().map(|result| &result.claims[..]));
    if !claims.is_empty() {
        page.gap();
        page.line("Claims:");
    }
    for claim in &claims {
        claim.summarise(&mut page, &frame);
    }

    let fields = json!({
        "status": "exact",
        "log": written.last(),
        "tests": swept.generals.iter().flat_map(|general| tests_json(&frame, general)).collect_vec(),
        "claims": claims.iter().map(|claim| claim.json(&frame)).collect_vec(),
        "fails_outside": swept.outside.iter().map(|failure| outside_json(&frame, failure)).collect_vec(),
    });
    let each = swept
        .each
        .iter()
        .zip(logs)
        .map(|(result, log)| synthesised_json(result, log.as_deref()));
    frame.answer(page, frame.json(fields, each))
}

fn conclusion(frame: &Frame) -> String {
    let all = frame.all();
    let (instances, others) = if frame.is_of_sizes() {
        (format!("the sizes {}", ranges(frame.sizes(&all))), "sizes")
    } else {
        (format!("these {} instances", all.len()), "values")
    };
    let how_far = if frame.is_for_all_time() {
        "for all time".to_owned()
    } else {
        format!("up to its horizon ({})", frame.horizons())
    };
    let proviso = frame.about(0).model.proviso();
    format!(
        "Proved exact at each of {instances}, {how_far}{proviso}. That is evidence about other {others}, not a proof."
    )
}

fn outside(page: &mut Page, grid: &Grid, failure: &FailureOutside) {
    let Refutation {
        at,
        direction,
        counterexample,
    } = &failure.refutation;
    let place = grid.describe([&failure.combination]);
    let label = &failure.rule.label;
    page.gap();
    page.toned(
        Tone::Doubtful,
        format!("The predicate for {label} fails just outside the sweep, at {place}."),
    );
    let why = mismatch(*direction, "the predicate");
    page.hang(
        "",
        &format!(
            "`--general` looks for one that does not. For {} at time {} {why}:",
            at.agent, at.time
        ),
    );
    page.run(&counterexample.run);
}

fn outside_json(frame: &Frame, failure: &FailureOutside) -> Value {
    let Refutation {
        at,
        direction,
        counterexample,
    } = &failure.refutation;
    json!({
        "agent": failure.rule.agent,
        "label": failure.rule.label,
        "setting": frame.combination_json(&failure.combination),
        "at": at,
        "test_is": *direction == Direction::Weaken,
        "counterexample": counterexample,
    })
}

/// Lists a test's predicates, with neighbouring instances together where they have the same ones.
fn one_by_one(page: &mut Page, frame: &Frame, general: &General) {
    let TestResult { label, agent, .. } = &general.by_size[0][0];
    let how = if frame.is_of_sizes() {
        "Size by size"
    } else {
        "One by one"
    };
    page.gap();
    page.toned(
        Tone::Doubtful,
        format!("No single predicate was found for {label} of {agent}. {how}:"),
    );
    let shown = |position: usize| {
        general.by_size[position]
            .iter()
            .map(|result| (&result.agent, &result.times, &result.predicate))
    };
    for alike in frame.all().chunk_by(|&a, &b| shown(a).eq(shown(b))) {
        page.line(format!("{}:", frame.describe(alike)));
        page.predicates(&general.by_size[alike[0]]);
    }
}

fn tests_json(frame: &Frame, general: &General) -> Vec<Value> {
    let proved_at = |positions: &[usize], result: &TestResult| {
        let mut test = json!(result);
        test["sizes"] = json!(frame.sizes(positions));
        test["single"] = json!(general.single.is_some());
        test["sweep"] = frame.json_of(positions);
        test
    };
    if let Some(single) = &general.single {
        return vec![proved_at(&frame.all(), single)];
    }
    let mut tests = Vec::new();
    for (position, results) in general.by_size.iter().enumerate() {
        tests.extend(results.iter().map(|result| proved_at(&[position], result)));
    }
    tests
}
