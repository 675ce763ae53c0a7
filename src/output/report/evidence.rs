//! A counterexample on the page: its charts, their key, what differs unseen, and the runs as text.

use super::chart::Layout;
use super::html::{Html, put};
use super::scene::{Focus, Scene};
use crate::analysis::Witness;
use crate::language::model::Semantics;
use crate::output::lasso::ticks;
use crate::output::wording::{abridged, differences};
use crate::records::{
    At, Counterexample, Direction, Exhibit, MOST_DIFFERENCES, Refutation, facts, row_name,
};

/// Counterexamples drawn on one page. Later ones are given as text, so that a browser can open it.
const MOST_DRAWN: usize = 500;
/// Phrases in one row of text. The log holds them all.
const MOST_PHRASES: usize = 24;
/// Charts wider than this would be too small to read side by side.
const WIDEST_PAIRED: usize = 760;

/// Shows the counterexamples of one page, and counts how many it has drawn.
pub struct Illustrator<'a> {
    agents: &'a [String],
    semantics: Semantics,
    drawn: usize,
}

/// A sentence on what the twin is, if there is one.
pub fn explain_twin(html: &mut Html, at: &At, counterexample: &Counterexample) {
    if counterexample.twin.is_some() {
        put!(
            html,
            " {} cannot tell the run from its twin, where the fact in question goes the other way.",
            at.agent
        );
    }
}

impl<'a> Illustrator<'a> {
    /// `agents` are the names of the model's members, in the order of their lifelines.
    pub fn new(agents: &'a [String], semantics: Semantics) -> Self {
        Illustrator {
            agents,
            semantics,
            drawn: 0,
        }
    }

    /// A run on which a predicate for the site `at` must move in `direction`.
    pub fn counterexample(
        &mut self,
        html: &mut Html,
        at: &At,
        direction: Direction,
        example: &Counterexample,
    ) {
        let at = &at.on(example);
        let focus = Focus {
            at: Some(at),
            end: at.time.max(example.twin_time.unwrap_or(0)),
            repeats_from: None,
        };
        let outcome = format!("test is {}", direction == Direction::Weaken);
        self.show(html, &focus, &format!("for {at}"), &outcome, example);
    }

    /// A refutation at another setting, whose members are known only from its runs.
    pub fn elsewhere(&mut self, html: &mut Html, refutation: &Refutation) {
        let mut other = Illustrator {
            agents: &[],
            ..*self
        };
        other.counterexample(
            html,
            &refutation.at,
            refutation.direction,
            &refutation.counterexample,
        );
        self.drawn = other.drawn;
    }

    /// The runs of an exhibit. Two that have names of their own are not twins, and each gets its own chart.
    pub fn exhibit(&mut self, html: &mut Html, exhibit: &Exhibit) {
        let focus = Focus {
            at: exhibit.viewer.as_ref(),
            end: exhibit.until,
            repeats_from: None,
        };
        let about = format!("up to time {}", exhibit.until);
        let Some(((left, right), twin)) = exhibit.sides.as_ref().zip(exhibit.example.twin.as_ref())
        else {
            return self.show(html, &focus, &about, "this view", &exhibit.example);
        };
        put!(html, r#"<div class="charts paired">"#);
        for (name, run) in [(left, &exhibit.example.run), (right, twin)] {
            put!(html, "<div><h4>{}</h4>", name);
            let alone = Counterexample {
                run: run.clone(),
                ..Counterexample::default()
            };
            self.show(html, &focus, &about, "this view", &alone);
            put!(html, "</div>");
        }
        put!(html, "</div>");
    }

    /// A run on which a specification is not met.
    pub fn witness(&mut self, html: &mut Html, witness: &Witness) {
        let Witness { time, repeats, .. } = *witness;
        let viewing = |agent: &String| At {
            agent: agent.clone(),
            test: String::new(),
            time,
            any_time: false,
            indices: Default::default(),
        };
        let at = witness.agent.as_ref().map(viewing);
        let end = repeats.map_or(time, |repeats| repeats.last + 1);
        let focus = Focus {
            at: at.as_ref(),
            end,
            repeats_from: repeats.map(|repeats| repeats.first),
        };
        let about = repeats.map_or(format!("up to time {time}"), |repeats| {
            format!("with {} again and again", ticks(repeats))
        });
        self.show(html, &focus, &about, "this view", &witness.counterexample);
    }

    /// `about` describes the run to a screen reader, and `outcome` marks the view that is in focus.
    fn show(
        &mut self,
        html: &mut Html,
        focus: &Focus,
        about: &str,
        outcome: &str,
        example: &Counterexample,
    ) {
        let is_drawn = self.drawn < MOST_DRAWN;
        if is_drawn {
            self.drawn += 1;
            charts(
                html,
                focus,
                about,
                outcome,
                &Scene::new(self.agents, focus, example, self.semantics),
            );
        }
        focus.at.iter().for_each(|at| unseen(html, at, example));
        if is_drawn {
            put!(html, "<details><summary>As text</summary>");
        } else {
            put!(
                html,
                "<details open><summary>As text: a page draws only {} runs</summary>",
                MOST_DRAWN
            );
        }
        for (name, run) in [("Run", Some(&example.run)), ("Twin", example.twin.as_ref())] {
            if let Some(run) = run {
                rows(
                    html,
                    name,
                    run.rows()
                        .into_iter()
                        .map(|(time, events)| (row_name(time), events)),
                );
            }
        }
        if let Some(first) = focus.repeats_from {
            put!(
                html,
                "<p>After tick {} it goes on from tick {} again, for ever.</p>",
                focus.end - 1,
                first
            );
        }
        if let Some(at) = focus.at {
            let saw = example
                .saw
                .iter()
                .map(|sight| (sight.time.to_string(), facts(&sight.values)));
            rows(html, &format!("{} sees", at.agent), saw);
        }
        put!(html, "</details>\n");
    }
}

fn charts(html: &mut Html, focus: &Focus, about: &str, outcome: &str, scene: &Scene) {
    let layout = Layout::new(scene);
    let is_paired = scene.runs == 2 && layout.width <= WIDEST_PAIRED;
    put!(
        html,
        r#"<div class="charts{}">"#,
        if is_paired { " paired" } else { "" }
    );
    let figures = [("Run", outcome), ("Twin", "same view")];
    for (run, &(name, ending)) in figures[..scene.runs].iter().enumerate() {
        put!(
            html,
            r#"<figure tabindex="0"><figcaption>{}</figcaption>"#,
            name
        );
        layout.draw(html, run, &format!("{name}, {about}"), ending);
        put!(html, "</figure>");
    }
    put!(html, r#"</div><ul class="key">"#);
    if let Some(at) = focus.at {
        put!(html, r#"<li class="seen">what {} sees</li>"#, at.agent);
    }
    if scene.repeats_from.is_some() {
        put!(
            html,
            r#"<li class="loop">happens again and again, for ever</li>"#
        );
    }
    if scene.runs == 2 {
        put!(html, r#"<li class="differs">differs unseen</li>"#);
    }
    let arrows = || {
        scene
            .rows
            .iter()
            .flat_map(|row| &row.panels)
            .flat_map(|panel| &panel.arrows)
    };
    if arrows().any(|arrow| arrow.is_lost) {
        put!(html, r#"<li class="lost">lost message</li>"#);
    }
    if arrows().any(|arrow| arrow.is_partial) {
        put!(
            html,
            "<li>“some”: only between some of the agents on these lifelines</li>"
        );
    }
    put!(
        html,
        "<li>Time runs down. A box gives values that are new at its time.</li></ul>"
    );
}

fn unseen(html: &mut Html, at: &At, example: &Counterexample) {
    if example.unseen.is_empty() {
        return;
    }
    let lines = differences(example)
        .into_iter()
        .map(|(time, phrases)| (format!("time {time}"), phrases));
    put!(html, r#"<div class="unseen">"#);
    rows(html, &format!("Unseen by {}, in the twin", at.agent), lines);
    if example.unseen.len() >= MOST_DIFFERENCES {
        put!(
            html,
            r#"<span class="faint">The log lists only the first {} differences.</span>"#,
            example.unseen.len()
        );
    }
    put!(html, "</div>");
}

fn rows(html: &mut Html, title: &str, rows: impl Iterator<Item = (String, Vec<String>)>) {
    put!(html, r#"<h4>{}</h4><dl class="rows">"#, title);
    let mut rows = rows.peekable();
    if rows.peek().is_none() {
        put!(html, "<dt></dt><dd>nothing that differs between runs</dd>");
    }
    for (name, phrases) in rows {
        put!(
            html,
            "<dt>{}</dt><dd><code>{}</code></dd>",
            name,
            abridged(phrases, MOST_PHRASES).join("; ")
        );
    }
    put!(html, "</dl>");
}
