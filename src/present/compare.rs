//! Which of two models meets a goal sooner.

use itertools::Itertools;
use serde_json::{Value, json};

use super::answer::{Answer, answer_about, json_about};
use super::sweep::Frame;
use crate::jobs::compare::Compared;
use crate::jobs::grid::Grid;
use crate::output::compare::Contest;
use crate::output::{Page, Tone, json};
use crate::records::{Contestant, Dominance, Sooner};

fn contest(result: &Compared) -> Contest<'_> {
    Contest {
        model: &result.about.model,
        request: &result.request,
    }
}

/// The comparison at each instance of the grid. `logs` says where each history was written.
pub fn compared(page: Page, grid: &Grid, each: &[Compared], logs: &[Option<String>]) -> Answer {
    match each {
        [only] if grid.ranges.is_empty() => at_one(page, only, logs[0].as_deref()),
        _ => at_each(page, grid, each, logs),
    }
}

fn at_one(mut page: Page, result: &Compared, log: Option<&str>) -> Answer {
    let contest = contest(result);
    page.contestants(&contest);
    page.dominance(&contest, result.verdict());
    for witness in &result.witnesses {
        page.sooner(&contest, "With", witness);
    }
    caveats(&mut page, std::slice::from_ref(result));
    if let Some(log) = log {
        page.gap();
        page.line(format!("History: {log}"));
    }
    answer_about(page, &result.about, compared_json(result, log))
}

fn caveats(page: &mut Page, each: &[Compared]) {
    if each.iter().any(|result| !result.is_ever_met) {
        let place = if each.len() > 1 {
            " at some instance"
        } else {
            ""
        };
        page.warning(
            "Warning:",
            &format!("neither model meets the goal on any run by the horizon{place}."),
        );
    }
    if each.iter().any(|result| result.has_fairness) {
        page.warning(
            "Note:",
            "fairness plays no part up to a horizon, so unfair runs count too.",
        );
    }
}

fn at_each(mut page: Page, grid: &Grid, each: &[Compared], logs: &[Option<String>]) -> Answer {
    let frame = Frame::new(grid, each.iter().map(|result| Some(&result.about)));
    frame.heading(&mut page);
    let request = &each[0].request;
    page.toned(
        Tone::Strong,
        format!(
            "against {}, on `{}`",
            request.against.protocol, request.goal
        ),
    );
    page.gap();
    for verdict in each.iter().map(Compared::verdict).unique() {
        let positions = each.iter().positions(|result| result.verdict() == verdict);
        let lead = format!("  {} at ", page.paint(Tone::Strong, verdict));
        page.hang(&lead, &frame.describe(&positions.collect_vec()));
    }
    page.gap();
    page.hang(
        "",
        &format!(
            "Each is proved up to its horizon ({}), and says nothing of other values.",
            frame.horizons()
        ),
    );

    let witnesses = each.iter().enumerate();
    let witnesses = witnesses
        .flat_map(|(position, result)| result.witnesses.iter().map(move |one| (position, one)));
    let mut shown = Vec::new();
    for (position, witness) in witnesses.unique_by(|(_, witness)| witness.by as usize) {
        let lead = format!("At {}, with", frame.describe(&[position]));
        page.sooner(&contest(&each[position]), &lead, witness);
        let mut json = witness_json(witness);
        json["sweep"] = frame.json_of(&[position]);
        shown.push(json);
    }
    caveats(&mut page, each);
    let written = logs.iter().flatten().collect_vec();
    if let (Some(first), Some(last)) = (written.first(), written.last()) {
        page.gap();
        page.line(format!("Histories: {first} to {last}"));
    }
    let verdict = Dominance::of(each.iter().flat_map(|result| &result.witnesses));
    let fields = json!({
        "verdict": verdict.to_string(),
        "goal": request.goal,
        "against": {"protocol": request.against.protocol},
        "sooner": shown,
        "log": written.last(),
    });
    let own = each
        .iter()
        .zip(logs)
        .map(|(result, log)| compared_json(result, log.as_deref()));
    frame.answer(page, frame.json(fields, own))
}

fn compared_json(result: &Compared, log: Option<&str>) -> Value {
    let against = &result.request.against;
    let fields = json!({
        "verdict": result.verdict().to_string(),
        "goal": result.request.goal,
        "against": json::about(against, against.horizon, json!({})),
        "sooner": result.witnesses.iter().map(witness_json).collect_vec(),
        "ever_met": result.is_ever_met,
        "log": log,
    });
    json_about(&result.about, fields)
}

fn witness_json(witness: &Sooner) -> Value {
    let [time, against_time] = witness.times();
    json!({
        "by": if witness.by == Contestant::Protocol { "protocol" } else { "against" },
        "goal": witness.goal,
        "time": time,
        "against_time": against_time,
        "run": witness.run,
        "against_run": witness.against_run,
    })
}
