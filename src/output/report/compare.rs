//! The page for a comparison: its verdict, and each pair of corresponding runs side by side.

use super::evidence::Illustrator;
use super::html::{Html, put};
use crate::output::compare::Contest;
use crate::records::{CompareRequest, Counterexample, Dominance, Exhibit, Log, SourceRecord};

/// All of the page between its head and its footer.
pub fn body(html: &mut Html, log: &Log, request: &CompareRequest, illustrator: &mut Illustrator) {
    let contest = Contest {
        model: &log.model,
        request,
    };
    put!(
        html,
        r#"<header><p class="kicker">Comparison</p><h1>{} against {}</h1><ul class="settings"><li>{}</li><li>{}</li></ul>"#,
        log.model.protocol,
        request.against.protocol,
        log.model.title(),
        request.against.title()
    );
    match log.dominance() {
        Some(verdict) => put!(
            html,
            r#"<p class="status good"><strong>{}:</strong> {}. Proved {}.</p>"#,
            verdict,
            contest.meaning(verdict),
            contest.extent()
        ),
        None => put!(
            html,
            r#"<p class="status doubtful"><strong>The comparison was stopped, with no verdict.</strong></p>"#
        ),
    }
    put!(
        html,
        "</header>\n<main>\n<section id=\"runs\"><h2>Corresponding runs</h2>\n"
    );
    if log.witnesses().next().is_none() {
        put!(
            html,
            r#"<p class="lead">The log holds no run on which either model is sooner.</p>"#
        );
    }
    for (before, witness) in log.witnesses().enumerate() {
        put!(
            html,
            r#"<article class="card"><h3>Step {} <span class="faint">refutes “{}”</span></h3><p class="why">With these inputs and failures, {}.</p>"#,
            before + 1,
            Dominance::of(log.witnesses().take(before)),
            contest.outcome(witness)
        );
        let example = Counterexample {
            run: witness.run.clone(),
            twin: Some(witness.against_run.clone()),
            ..Counterexample::default()
        };
        let exhibit = Exhibit {
            sides: Some(contest.names().into()),
            until: witness.other_time.or(log.model.horizon).unwrap_or(0),
            example,
            ..Exhibit::default()
        };
        illustrator.exhibit(html, &exhibit);
        put!(html, "</article>\n");
    }
    put!(
        html,
        "</section>\n<section id=\"program\"><h2>Programs</h2>\n"
    );
    for SourceRecord { name, lines } in log.model.sources.iter().chain(&request.against.sources) {
        put!(
            html,
            "<details><summary>{}</summary><pre>{}</pre></details>\n",
            name,
            lines.join("\n")
        );
    }
    put!(html, "</section>\n");
}
