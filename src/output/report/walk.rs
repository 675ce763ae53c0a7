//! The refinement, step by step. Every frame is in the page, and `walk.js` shows one at a time.

use indexmap::IndexMap;

use super::evidence::{self, Illustrator};
use super::html::{Html, put};
use super::sites::SiteWork;
use crate::language::model::{Model, Test};
use crate::output::rewriting::Rewriting;
use crate::output::wording::{counted, mismatch};
use crate::records::{At, Direction, Log, Step};

/// The test as the program has it. A log that was cut short has no results to take it from.
fn formula(log: &Log, model: Option<&Model>, at: &At) -> Option<String> {
    if let Some(result) = log.results_for(&at.agent, &at.test).next() {
        return Some(result.formula.clone());
    }
    let model = model?;
    let is_it = |test: &&Test| test.label == at.test && model[test.agent].name == at.tester().base;
    model.tests.iter().find(is_it).map(|test| test.span.text())
}

/// The section "Refinement": a frame for each step, and one for each site that needed no step.
pub fn section(
    html: &mut Html,
    log: &Log,
    model: Option<&Model>,
    sites: &[SiteWork],
    illustrator: &mut Illustrator,
) {
    put!(html, "<section id=\"walk\"><h2>Refinement</h2>\n");
    if sites.is_empty() {
        put!(
            html,
            "<p class=\"lead\">The log holds no refinement step.</p></section>\n"
        );
        return;
    }
    put!(
        html,
        r#"<p class="lead">{} A run on which a candidate and its test differ refutes the candidate, which is then weakened or strengthened, until no such run is left.</p>"#,
        match log.model.semantics.is_clockless() {
            true =>
                "The runs of the implementation are found first, and then each test is put into words.",
            false => "Tests are settled in order of time.",
        }
    );
    map(html, sites);
    put!(
        html,
        r#"<div id="stage"><div id="controls" hidden><button id="previous" type="button">← Previous</button><button id="next" type="button">Next →</button><button id="all" type="button" aria-pressed="false">Show all</button><output id="position"></output>
<span class="keys"><span><kbd>←</kbd> <kbd>→</kbd> or <kbd>k</kbd> <kbd>j</kbd> step</span> <span><kbd>[</kbd> <kbd>]</kbd> test</span> <span><kbd>a</kbd> show all</span></span></div>
"#
    );
    for (number, site) in sites.iter().enumerate() {
        let formula = formula(log, model, site.at);
        let frames = site.steps.len().max(1);
        for frame in 1..=frames {
            put!(
                html,
                r#"<article class="card frame" id="step-{0}-{1}" data-site="{0}" tabindex="-1"><h3>{2}"#,
                number + 1,
                frame,
                site.at
            );
            let step = site.steps.get(frame - 1);
            if let Some(step) = step {
                put!(html, r#" <span class="badge">step {}</span>"#, step.step);
            }
            put!(html, "</h3><dl>");
            if let Some(formula) = &formula {
                put!(html, "<dt>Test</dt><dd><code>{}</code></dd>", formula);
            }
            match step {
                Some(step) => refinement(html, step, illustrator),
                None => put!(html, "</dl>"),
            }
            if frame == frames {
                outcome(html, site);
            }
            put!(html, "</article>\n");
        }
    }
    put!(html, "</div>\n");
    Rewriting::all_in(log)
        .iter()
        .for_each(|one| rewriting(html, one));
    put!(html, "</section>\n");
}

/// How the predicates of a test's sites became its final one.
fn rewriting(html: &mut Html, rewriting: &Rewriting) {
    let result = rewriting.result;
    put!(
        html,
        r#"<div class="card"><h3>{} of {}, from its sites to its final predicate</h3><dl>"#,
        result.label,
        result.agent
    );
    for (when, predicate) in rewriting.before() {
        put!(
            html,
            "<dt>At {}</dt><dd><code>{}</code></dd>",
            when,
            predicate
        );
    }
    put!(
        html,
        r#"</dl><p class="status good">{}: <code class="predicate">{}</code></p></div>"#,
        rewriting.how(),
        result.predicate
    );
}

/// A row for each test, with a link to each of its frames.
fn map(html: &mut Html, sites: &[SiteWork]) {
    let mut tests = IndexMap::<_, Vec<_>>::new();
    for (number, site) in sites.iter().enumerate() {
        tests
            .entry((&site.at.test, &site.at.agent))
            .or_default()
            .push((number + 1, site));
    }
    put!(html, r#"<nav id="map" aria-label="Steps">"#);
    for ((test, agent), own) in tests {
        put!(
            html,
            r#"<div><b>{}</b> <span class="faint">of {}</span>"#,
            test,
            agent
        );
        for (number, site) in own {
            put!(html, r#" <span class="stops">"#);
            if !site.at.any_time {
                put!(html, r#"<span class="faint">time {}</span>"#, site.at.time);
            }
            if site.steps.is_empty() {
                put!(
                    html,
                    r##"<a href="#step-{}-1" aria-label="{}, settled at once">✓</a>"##,
                    number,
                    site.at
                );
            }
            for (frame, step) in site.steps.iter().enumerate() {
                put!(
                    html,
                    r##"<a href="#step-{0}-{1}" aria-label="{2}, step {3}">{3}</a>"##,
                    number,
                    frame + 1,
                    site.at,
                    step.step
                );
            }
            put!(html, "</span>");
        }
        put!(html, "</div>\n");
    }
    put!(html, "</nav>\n");
}

fn refinement(html: &mut Html, step: &Step, illustrator: &mut Illustrator) {
    put!(
        html,
        r#"<dt>Candidate</dt><dd><code>{}</code></dd></dl>"#,
        step.candidate
    );
    put!(
        html,
        r#"<p class="why">On this run {}."#,
        mismatch(step.direction, "the candidate")
    );
    evidence::explain_twin(html, &step.at, &step.counterexample);
    put!(html, "</p>");
    illustrator.counterexample(html, &step.at, step.direction, &step.counterexample);
    let verb = if step.direction == Direction::Weaken {
        "Weakened"
    } else {
        "Strengthened"
    };
    put!(html, r#"<dl class="change"><dt>{} to</dt><dd><code>"#, verb);
    let (kept, added) = step.next.split_at(kept_length(&step.candidate, &step.next));
    put!(html, "{}<ins>{}</ins></code></dd></dl>", kept, added);
}

/// How much of the start of `next` is `candidate`, perhaps put in brackets.
fn kept_length(candidate: &str, next: &str) -> usize {
    let forms = [format!("{candidate} "), format!("({candidate}) ")];
    forms
        .iter()
        .find(|form| next.starts_with(*form))
        .map_or(0, String::len)
}

fn outcome(html: &mut Html, site: &SiteWork) {
    let Some(settled) = site.settled else {
        put!(
            html,
            r#"<p class="status doubtful">The log does not settle this test here.</p>"#
        );
        return;
    };
    let mut how = match settled.steps {
        0 => "at once".to_owned(),
        steps => format!("after {}", counted(steps, "step")),
    };
    if let Some(origin) = &settled.started_from {
        how += &format!(", starting from {origin}");
    }
    if site
        .steps
        .last()
        .is_some_and(|last| last.next != settled.predicate)
    {
        how += ", and shortened";
    }
    put!(
        html,
        r#"<p class="status good"><strong>Settled</strong> {}: <code class="predicate">{}</code></p>"#,
        how,
        settled.predicate
    );
}
