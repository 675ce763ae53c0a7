//! The comparison with published claims, and the runs that refute those that fail.

use itertools::Itertools;

use super::evidence::{self, Illustrator};
use super::html::{Html, put};
use crate::output::wording::{self, counted, mismatch, times_and_later};
use crate::records::{Judgement, Log, Refutation, Verdict};

/// The section "Published claims", if the log has any.
pub fn section(html: &mut Html, log: &Log, illustrator: &mut Illustrator) {
    let claims = log.judgements().collect_vec();
    if claims.is_empty() {
        return;
    }
    put!(
        html,
        r#"<section id="claims"><h2>Published claims</h2>
<p class="lead">Each claimed predicate, compared with its test on every run. Equivalent: {} of {}.</p>
<table><thead><tr><th>Claim</th><th>Test</th><th>Claimed predicate</th><th>Verdict</th></tr></thead><tbody>"#,
        claims
            .iter()
            .filter(|claim| claim.verdict == Verdict::Equivalent)
            .count(),
        counted(claims.len(), "claim")
    );
    for (number, claim) in claims.iter().enumerate() {
        row(html, number, claim);
    }
    put!(html, "</tbody></table>\n");
    for (number, claim) in claims
        .iter()
        .enumerate()
        .filter(|(_, claim)| !claim.refutations.is_empty())
    {
        refuted(html, number, claim, log, illustrator);
    }
    put!(html, "</section>\n");
}

fn verdict(html: &mut Html, verdict: Verdict) {
    let tone = if verdict == Verdict::Equivalent {
        "good"
    } else {
        "bad"
    };
    put!(
        html,
        r#"<span class="badge {}">{}</span>"#,
        tone,
        wording::verdict(verdict)
    );
}

fn row(html: &mut Html, number: usize, claim: &Judgement) {
    if claim.refutations.is_empty() {
        put!(html, "<tr><th>{}</th>", claim.name);
    } else {
        put!(
            html,
            r##"<tr><th><a href="#claim-{}">{}</a></th>"##,
            number + 1,
            claim.name
        );
    }
    put!(
        html,
        r#"<td class="when">{} <span class="faint">of {}, {}</span></td><td><code>{}</code></td><td>"#,
        claim.label,
        claim.agent,
        times_and_later(&claim.times, claim.and_later),
        claim.predicate
    );
    verdict(html, claim.verdict);
    put!(html, "</td></tr>\n");
}

fn refuted(
    html: &mut Html,
    number: usize,
    claim: &Judgement,
    log: &Log,
    illustrator: &mut Illustrator,
) {
    put!(
        html,
        r#"<article class="card" id="claim-{}"><h3>{} "#,
        number + 1,
        claim.name
    );
    verdict(html, claim.verdict);
    put!(
        html,
        "</h3><dl><dt>Test</dt><dd><code>{}</code></dd><dt>Claimed</dt><dd><code>{}</code></dd>",
        claim.formula,
        claim.predicate
    );
    // Of predicates for single members, only those of the members on the refuting runs matter.
    let is_refuted_for = |member: &str| claim.refutations.iter().any(|one| one.at.agent == member);
    let results = log.results_for(&claim.agent, &claim.label);
    let shown = results.filter(|result| result.tester().is_bare() || is_refuted_for(&result.agent));
    for result in shown {
        put!(
            html,
            r#"<dt>Synthesised</dt><dd><code class="predicate">{}</code> <span class="faint">{}, {}</span></dd>"#,
            result.predicate,
            result.agent,
            times_and_later(&result.times, result.and_later)
        );
    }
    put!(html, "</dl>\n");
    for Refutation {
        at,
        direction,
        counterexample,
    } in &claim.refutations
    {
        put!(
            html,
            r#"<p class="why">For {}, {}."#,
            at,
            mismatch(*direction, "the claim")
        );
        evidence::explain_twin(html, at, counterexample);
        put!(html, "</p>");
        illustrator.counterexample(html, at, *direction, counterexample);
    }
    put!(html, "</article>\n");
}
