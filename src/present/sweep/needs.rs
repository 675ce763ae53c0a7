//! A sweep of `needs`: the sets that serve every instance, and those of each where they differ.

use itertools::Itertools;
use serde_json::{Value, json};

use super::frame::Frame;
use crate::jobs::grid::Grid;
use crate::jobs::needs::NeededAtEach;
use crate::output::{Page, Tone};
use crate::present::answer::Answer;
use crate::present::needs::needed_json;

/// `logs` says for each instance where its history was written.
pub fn needed_at_each(
    mut page: Page,
    grid: &Grid,
    result: &NeededAtEach,
    logs: &[Option<String>],
) -> Answer {
    let NeededAtEach { each, shared } = result;
    let frame = Frame::new(grid, each.iter().map(|one| Some(&one.about)));
    frame.heading(&mut page);
    if !shared.is_empty() {
        page.gap();
        page.line("To serve all these instances:");
        page.needs(shared);
    }
    let sets = |position: &usize| {
        each[*position]
            .tests
            .iter()
            .map(|test| &test.needs.needs)
            .collect_vec()
    };
    let all = frame.all();
    let kinds = all.iter().map(sets).unique().collect_vec();
    for kind in kinds
        .iter()
        .filter(|kind| !kind.is_empty() && (kinds.len() > 1 || shared.is_empty()))
    {
        let alike = all
            .iter()
            .copied()
            .filter(|position| sets(position) == *kind)
            .collect_vec();
        let mut answers = each[alike[0]].answers();
        for (at, answer) in answers.iter_mut().enumerate() {
            let times = alike
                .iter()
                .flat_map(|&position| &each[position].tests[at].needs.times);
            answer.times = times.copied().sorted().dedup().collect();
        }
        page.gap();
        page.hang("", &format!("At {}:", frame.describe(&alike)));
        page.needs(&answers);
    }
    page.gap();
    let horizons = frame.horizons();
    page.hang(
        "",
        &format!("Each instance is decided up to its own horizon ({horizons}). That is evidence about others, not a proof."),
    );
    for (position, one) in each.iter().enumerate() {
        if let Some(error) = &one.stopped_by {
            let lead = page.paint(
                Tone::Doubtful,
                format!("Incomplete at {}: ", frame.describe(&[position])),
            );
            page.hang(&lead, &format!("{}.", error.message()));
        }
    }
    if logs.iter().any(Option::is_some) {
        page.hang("Histories: ", &logs.iter().flatten().join(", "));
    }
    let is_stopped = each.iter().any(|one| one.stopped_by.is_some());
    let fields =
        json!({"status": if is_stopped { "incomplete" } else { "exact" }, "tests": shared});
    let own = each
        .iter()
        .zip(logs)
        .map(|(one, log)| needed_json(one, log.as_deref()));
    let mut json = frame.json(fields, own);
    if is_stopped {
        json["proved"] = Value::Null;
    }
    frame.answer(page, json).stopped_if(is_stopped)
}
