//! Without a clock: how many implementations there are, with the others, or why there is none.

use super::evidence::Illustrator;
use super::html::{Html, put};
use crate::output::implementations::{CASES, contradicting, further_cases, how_many, supposing};
use crate::records::{Direction, Log, Supposed};

/// The section "Implementations", if the log has a count.
pub fn section(html: &mut Html, log: &Log, illustrator: &mut Illustrator) {
    let Some(count) = log.implementations() else {
        return;
    };
    put!(
        html,
        r#"<section id="implementations"><h2>Implementations</h2><p class="lead">{} {}</p>"#,
        how_many(count),
        if count.found == 0 { CASES } else { "" }
    );
    for (results, number) in count.others.iter().zip(2usize..) {
        put!(
            html,
            r#"<div class="card"><h3>Implementation {}</h3><dl>"#,
            number
        );
        for result in results {
            put!(
                html,
                r#"<dt>{} of {}</dt><dd><code class="predicate">{}</code></dd>"#,
                result.label,
                result.agent,
                result.predicate
            );
        }
        put!(html, "</dl></div>\n");
    }
    for (case, number) in count.cases.iter().zip(1usize..) {
        put!(
            html,
            r#"<div class="card"><h3>Case {}</h3><p>{}</p><p class="why">{}</p>"#,
            number,
            supposing(case),
            contradicting(case)
        );
        let Supposed { at, value, example } = &case.contradicted;
        let direction = match value {
            true => Direction::Strengthen,
            false => Direction::Weaken,
        };
        illustrator.counterexample(html, at, direction, example);
        put!(html, "</div>\n");
    }
    if let Some(further) = further_cases(count) {
        put!(html, "<p>{}</p>", further);
    }
    put!(html, "</section>\n");
}
