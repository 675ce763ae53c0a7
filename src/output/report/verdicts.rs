//! The verdicts of `check`, and the runs on which specifications are not met.

use super::evidence::Illustrator;
use super::html::{Html, put};
use crate::analysis::{Fairness, NoRunLeft, SpecResult, SpecVerdict, Witness};
use crate::output::lasso::{fairness_warning, no_run_warning, what_shows, why_considered};
use crate::output::wording;
use crate::records::{Counterexample, ModelRecord};

/// What `check` found at one instance.
pub struct Verdicts<'a> {
    pub model: &'a ModelRecord,
    pub horizon: u32,
    /// How far the verdicts reach, in a sentence.
    pub reach: &'a str,
    /// The names of the predicates that the program ran with in place of its tests.
    pub installed: &'a [String],
    pub specs: &'a [SpecResult],
    pub fairness: Option<&'a Fairness>,
    pub no_run_left: Option<NoRunLeft>,
}

pub fn header(html: &mut Html, verdicts: &Verdicts) {
    let model = verdicts.model;
    put!(
        html,
        r#"<header><p class="kicker">Specifications</p><h1>{}</h1><ul class="settings">"#,
        model.protocol
    );
    if let Some(agents) = model.agents {
        put!(html, "<li>{}</li>", wording::counted(agents, "agent"));
    }
    put!(html, "<li>{}</li>", model.semantics);
    for (name, value) in &model.params {
        put!(html, "<li><code>{} = {}</code></li>", name, value);
    }
    put!(html, "</ul>\n<p class=\"lead\">{}", verdicts.reach);
    if !verdicts.installed.is_empty() {
        put!(
            html,
            " The program runs with these in place of their tests: {}.",
            verdicts.installed.join(", ")
        );
    }
    put!(html, "</p></header>\n");
}

pub fn section(html: &mut Html, verdicts: &Verdicts, illustrator: &mut Illustrator) {
    let warnings = [
        verdicts.no_run_left.map(no_run_warning),
        verdicts.fairness.and_then(fairness_warning),
    ];
    for warning in warnings.into_iter().flatten() {
        put!(
            html,
            r#"<p class="status doubtful"><strong>Warning:</strong> {}</p>"#,
            warning
        );
    }
    if let Some(Fairness::CutsOff { time, run }) = verdicts.fairness {
        let counterexample = Counterexample {
            run: run.clone(),
            ..Counterexample::default()
        };
        illustrator.witness(html, &Witness::finite(*time, None, counterexample));
    }
    put!(
        html,
        "<table><thead><tr><th>Specification</th><th>Formula</th><th>Verdict</th></tr></thead><tbody>"
    );
    for (spec, number) in verdicts.specs.iter().zip(1..) {
        match spec.witness {
            Some(_) => put!(
                html,
                r##"<tr><th><a href="#spec-{}">{}</a></th>"##,
                number,
                spec.name
            ),
            None => put!(html, "<tr><th>{}</th>", spec.name),
        }
        put!(html, "<td><code>{}</code></td><td>", spec.formula);
        badge(html, spec.verdict, verdicts.horizon);
        put!(html, "</td></tr>\n");
    }
    put!(html, "</tbody></table>\n");
    for (spec, number) in verdicts.specs.iter().zip(1..) {
        let Some(witness) = &spec.witness else {
            continue;
        };
        put!(
            html,
            r#"<article class="card" id="spec-{}"><h3>{} "#,
            number,
            spec.name
        );
        badge(html, spec.verdict, verdicts.horizon);
        put!(
            html,
            r#"</h3><code>{}</code><p class="why">It {}.</p>"#,
            spec.formula,
            what_shows(spec.verdict, witness)
        );
        illustrator.witness(html, witness);
        if let Some(considered) = &witness.considered {
            put!(
                html,
                r#"<p class="why">{}.</p>"#,
                why_considered(considered)
            );
            let twin = Counterexample {
                run: considered.run.clone(),
                ..Counterexample::default()
            };
            let repeats = Some(considered.repeats);
            illustrator.witness(
                html,
                &Witness {
                    repeats,
                    ..Witness::finite(considered.time, None, twin)
                },
            );
        }
        put!(html, "</article>\n");
    }
}

fn badge(html: &mut Html, verdict: SpecVerdict, horizon: u32) {
    let tone = match verdict {
        SpecVerdict::Holds | SpecVerdict::HoldsToHorizon => "good",
        SpecVerdict::Fails => "bad",
        SpecVerdict::Unresolved => "doubtful",
    };
    put!(
        html,
        r#"<span class="badge {}">{}</span>"#,
        tone,
        wording::spec_verdict(verdict, horizon)
    );
}
