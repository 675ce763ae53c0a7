//! A sweep of `solve` or `improve`, as a table of verdicts. The last range goes across, and the others down.

use itertools::Itertools;
use serde_json::json;

use super::frame::Frame;
use crate::jobs::design::Designed;
use crate::jobs::grid::Grid;
use crate::output::design::{asking, ruling};
use crate::output::{Page, Tone, counted, table};
use crate::present::answer::Answer;
use crate::present::design::designed_json;
use crate::records::Ruling;

/// `each` and `logs` have an entry for each instance of the grid.
pub fn designed_at_each(
    mut page: Page,
    grid: &Grid,
    each: &[Designed],
    logs: &[Option<String>],
) -> Answer {
    let frame = Frame::new(grid, each.iter().map(|result| Some(&result.about)));
    frame.heading(&mut page);
    page.hang("", &asking(&each[0].question));
    page.gap();
    for row in table(&cells(&page, grid, each)) {
        page.line(format!("  {row}"));
    }
    page.gap();
    page.line(format!(
        "Each verdict is for its own setting, up to its own horizon ({}).",
        frame.horizons()
    ));
    for (position, result) in each.iter().enumerate() {
        if let Some(error) = &result.stopped_by {
            let lead = page.paint(
                Tone::Doubtful,
                format!("Incomplete at {}: ", frame.describe(&[position])),
            );
            page.hang(&lead, &format!("{}.", error.message()));
        }
    }
    if let Some(proofs) = each
        .iter()
        .filter_map(|result| result.certified)
        .sum1::<usize>()
    {
        page.line(format!(
            "The proof checker accepts {}.",
            counted(proofs, "UNSAT proof")
        ));
    }
    if logs.iter().any(Option::is_some) {
        page.hang("Histories: ", &logs.iter().flatten().join(", "));
    }
    let is_stopped = each.iter().any(|result| result.stopped_by.is_some());
    let shared = each
        .iter()
        .map(Designed::verdict)
        .all_equal_value()
        .ok()
        .flatten();
    let fields = json!({
        "status": if is_stopped { "incomplete" } else { "exact" },
        "verdict": shared.map(|verdict| verdict.to_string()),
    });
    let own = each
        .iter()
        .zip(logs)
        .map(|(result, log)| designed_json(result, log.as_deref()));
    let mut json = frame.json(fields, own);
    if each.iter().any(|result| result.finding.is_none()) {
        json["proved"] = json!(null);
    }
    Answer::new(page, json)
        .refuted_if(
            each.iter()
                .any(|result| result.verdict() == Some(Ruling::Impossible)),
        )
        .stopped_if(is_stopped)
}

fn cells(page: &Page, grid: &Grid, each: &[Designed]) -> Vec<Vec<String>> {
    // A single range goes down.
    let (down, across) = grid.ranges.split_at((grid.ranges.len() - 1).max(1));
    let columns = across
        .iter()
        .map(|range| range.values.clone())
        .multi_cartesian_product()
        .collect_vec();
    let heads = across.iter().flat_map(|range| {
        range
            .values
            .clone()
            .map(|value| range.axis.describe(&[value]))
    });
    let mut rows = Vec::new();
    if !across.is_empty() {
        rows.push(down.iter().map(|_| String::new()).chain(heads).collect());
    }
    for start in grid
        .combinations
        .iter()
        .map(|combination| &combination[..down.len()])
        .dedup()
    {
        let names = down
            .iter()
            .zip(start)
            .map(|(range, &value)| range.axis.describe(&[value]));
        let cell = |column: &Vec<_>| {
            let combination = [start, column].concat();
            let position = grid
                .combinations
                .iter()
                .position(|other| *other == combination);
            match position.map(|position| (&each[position], &each[position].finding)) {
                None => "-".to_owned(),
                Some((_, None)) => page.paint(Tone::Doubtful, "unknown"),
                Some((result, Some(finding))) => {
                    let (_, tone, _) = ruling(&result.about.model, &result.question, finding);
                    page.paint(tone, finding.verdict)
                }
            }
        };
        rows.push(names.chain(columns.iter().map(cell)).collect());
    }
    rows
}
