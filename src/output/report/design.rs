//! The page of a designer's question: the answer, the chain of runs behind it, and each candidate.

use super::evidence::Illustrator;
use super::html::{Html, put};
use super::needs;
use crate::output::design::{asking, caption, purpose, ruling, unfinished};
use crate::output::layout::Tone;
use crate::output::wording::times;
use crate::records::{Exhibit, Log, Question, TestResult};

/// The runs in one row of the drawing of a chain, and the most that it has in all.
const RUNS_IN_A_ROW: usize = 8;
const MOST_RUNS: usize = 400;
/// The distance between two of them, across and down.
const PITCH: (usize, usize) = (140, 84);
const RADIUS: usize = 15;

pub fn body(html: &mut Html, log: &Log, question: &Question, illustrator: &mut Illustrator) {
    put!(
        html,
        r#"<header><p class="kicker">{}</p><h1>{}</h1><ul class="settings">"#,
        question.asked,
        log.model.protocol
    );
    for setting in log.model.settings() {
        put!(html, "<li>{}</li>", setting);
    }
    put!(
        html,
        "<li>{}</li></ul>\n<p>{}</p>",
        log.model.semantics,
        asking(question)
    );
    if let Some(finding) = log.finding() {
        let (word, tone, meaning) = ruling(&log.model, question, finding);
        let class = match tone {
            Tone::Good => "good",
            Tone::Bad => "bad",
            _ => "doubtful",
        };
        put!(
            html,
            r#"<p class="status {}"><strong>{}</strong> {}</p>"#,
            class,
            word,
            meaning
        );
    }
    if let Some(why) = unfinished(log) {
        put!(html, r#"<p class="status doubtful">{}</p>"#, why);
    }
    put!(html, "</header>\n<main>\n");
    if let Some(finding) = log.finding() {
        put!(html, r#"<section id="answer"><h2>Answer</h2>"#);
        protocol(html, &finding.tests);
        needs::table(html, &finding.needs);
        if let Some(purpose) = purpose(finding) {
            put!(html, r#"<p class="lead">{}</p>"#, purpose);
        }
        chain(html, &finding.runs);
        for (exhibit, number) in finding.runs.iter().zip(1..) {
            put!(
                html,
                r#"<article class="card" id="run-{}"><h3>Run {}</h3>"#,
                number,
                number
            );
            shown(html, exhibit, illustrator);
            put!(html, "</article>\n");
        }
        put!(html, "</section>\n");
    }
    for (attempt, number) in log.attempts().zip(1..) {
        if number == 1 {
            put!(html, r#"<h2 id="candidates">Candidates</h2>"#);
        }
        let claim = attempt.claim.as_deref().unwrap_or_default();
        put!(
            html,
            r#"<article class="card" id="step-{}"><h3>Step {}</h3>{}"#,
            number,
            number,
            claim
        );
        protocol(html, &attempt.tests);
        if !attempt.better.is_empty() {
            put!(html, "<h4>It is beaten by</h4>");
            protocol(html, &attempt.better);
        }
        attempt
            .runs
            .iter()
            .for_each(|exhibit| shown(html, exhibit, illustrator));
        put!(html, "</article>\n");
    }
    for source in log
        .model
        .sources
        .iter()
        .chain(question.against.iter().flat_map(|other| &other.sources))
    {
        put!(
            html,
            "<details><summary>{}</summary><pre>{}</pre></details>\n",
            source.name,
            source.lines.join("\n")
        );
    }
}

fn shown(html: &mut Html, exhibit: &Exhibit, illustrator: &mut Illustrator) {
    put!(html, r#"<p class="why">{}</p>"#, caption(exhibit));
    illustrator.exhibit(html, exhibit);
}

fn protocol(html: &mut Html, tests: &[TestResult]) {
    if tests.is_empty() {
        return;
    }
    put!(
        html,
        "<table><thead><tr><th>Test</th><th>Reached</th><th>Predicate</th></tr></thead><tbody>"
    );
    for test in tests {
        put!(
            html,
            r#"<tr><th>{} <span class="faint">of {}</span></th><td class="when">{}</td><td><code class="predicate">{}</code></td></tr>"#,
            test.label,
            test.agent,
            times(&test.times),
            test.predicate
        );
    }
    put!(html, "</tbody></table>\n");
}

/// The centre of a run in the drawing. Rows go to and fro, so that each run is next to the one before.
fn centre(position: usize) -> (usize, usize) {
    let (row, place) = (position / RUNS_IN_A_ROW, position % RUNS_IN_A_ROW);
    let column = if row % 2 == 0 {
        place
    } else {
        RUNS_IN_A_ROW - 1 - place
    };
    (PITCH.0 / 2 + column * PITCH.0, PITCH.1 / 2 + row * PITCH.1)
}

/// A circle for each run, and a line between two that an agent cannot tell apart.
fn chain(html: &mut Html, runs: &[Exhibit]) {
    let runs = &runs[..runs.len().min(MOST_RUNS)];
    if runs.iter().all(|run| run.same_as.is_none()) {
        return;
    }
    let width = PITCH.0 * runs.len().min(RUNS_IN_A_ROW);
    let height = PITCH.1 * runs.len().div_ceil(RUNS_IN_A_ROW);
    put!(
        html,
        r#"<figure><svg class="chart chain" width="{}" height="{}" viewBox="0 0 {} {}" aria-label="The chain of runs">"#,
        width,
        height,
        width,
        height
    );
    for (position, run) in runs.iter().enumerate() {
        let earlier = run
            .same_as
            .filter(|earlier| (1..=position).contains(earlier));
        let Some((earlier, at)) = earlier.zip(run.viewer.as_ref()) else {
            continue;
        };
        let (from, to) = (centre(earlier - 1), centre(position));
        // A line to any run but the one before bends, to keep clear of those between.
        let bend = if earlier == position {
            0
        } else {
            PITCH.1 * 3 / 4
        };
        let middle = (
            (from.0 + to.0) / 2,
            ((from.1 + to.1) / 2).saturating_sub(bend),
        );
        let label = (from.1 + to.1 + 2 * middle.1) / 4;
        put!(
            html,
            r#"<g class="message seen"><path class="shaft" d="M{} {}Q{} {} {} {}"/><text x="{}" y="{}" dy="{}" text-anchor="middle">{}</text></g>"#,
            from.0,
            from.1,
            middle.0,
            middle.1,
            to.0,
            to.1,
            middle.0,
            label,
            if from.0 == to.0 { 12 } else { -5 },
            at.agent
        );
    }
    for (position, run) in runs.iter().enumerate() {
        let (x, y) = centre(position);
        let demand = run
            .fails
            .as_ref()
            .map(ToString::to_string)
            .unwrap_or_default();
        let demand: String = demand.chars().filter(|&c| c != '`').take(20).collect();
        put!(
            html,
            r##"<a href="#run-{}" class="state"><circle cx="{}" cy="{}" r="{}"/><text x="{}" y="{}" dy="4">{}</text></a><text class="aside" x="{}" y="{}">{}</text>"##,
            position + 1,
            x,
            y,
            RADIUS,
            x,
            y,
            position + 1,
            x,
            y + 2 * RADIUS,
            demand
        );
    }
    put!(
        html,
        r#"</svg></figure><ul class="key"><li>A line joins two runs that its agent cannot tell apart. Under each run is what may fail on it.</li></ul>"#
    );
}
