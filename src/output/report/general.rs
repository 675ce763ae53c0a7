//! The rules in the parameters, and the settings and runs that refuted the candidates before them.

use super::evidence::{self, Illustrator};
use super::html::{Html, put};
use crate::output::general::NO_SUCCESSOR;
use crate::records::{GeneralRules, Log};

/// Whether the page has the section.
pub fn is_shown(log: &Log) -> bool {
    log.general_rules().is_some() || log.general_steps().next().is_some()
}

/// The section "General rules", if the log has any or a step towards one.
pub fn section(html: &mut Html, log: &Log, illustrator: &mut Illustrator) {
    if !is_shown(log) {
        return;
    }
    put!(html, "<section id=\"general\"><h2>General rules</h2>\n");
    if let Some(general) = log.general_rules() {
        rules(html, general);
    }
    for step in log.general_steps() {
        put!(
            html,
            r#"<article class="card"><h3>{} <span class="faint">of {}, step {}</span></h3><dl><dt>Candidate</dt><dd><code>{}</code></dd></dl><p class="why">{}."#,
            step.label,
            step.agent,
            step.step,
            step.candidate,
            step.why()
        );
        if let Some(refutation) = &step.refutation {
            evidence::explain_twin(html, &refutation.at, &refutation.counterexample);
        }
        put!(html, "</p>");
        if let Some(refutation) = &step.refutation {
            illustrator.elsewhere(html, refutation);
        }
        match &step.next {
            Some(next) => put!(
                html,
                r#"<dl><dt>Next</dt><dd><code class="predicate">{}</code></dd></dl>"#,
                next
            ),
            None => put!(html, "<p>{}</p>", NO_SUCCESSOR),
        }
        put!(html, "</article>\n");
    }
    put!(html, "</section>\n");
}

fn rules(html: &mut Html, general: &GeneralRules) {
    put!(
        html,
        r#"<p class="lead">Judged {}: {}. {}</p>
<table><thead><tr><th>Test</th><th>Knowledge</th><th>Rule</th><th>Verdict</th></tr></thead><tbody>"#,
        general.extent(),
        general.listed(),
        general.evidence()
    );
    for rule in &general.rules {
        let result = &rule.result;
        put!(
            html,
            r#"<tr><th>{} <span class="faint">of {}</span></th><td><code>{}</code></td><td><code class="predicate">{}</code></td><td>"#,
            result.label,
            result.agent,
            result.formula,
            result.predicate
        );
        if rule.except.is_empty() {
            put!(html, r#"<span class="badge good">exact at each</span>"#);
        } else {
            put!(
                html,
                r#"<span class="badge bad">wrong</span> at {}"#,
                general.exceptions(rule)
            );
        }
        put!(html, "</td></tr>\n");
    }
    put!(html, "</tbody></table>\n");
}
