//! A log, or the verdicts of `check`, as one self-contained HTML page.
//!
//! A counterexample becomes a chart in four stages: `trace` reads its runs, `lanes` folds the agents,
//! `scene` chooses what to show, and `chart` draws it.
//!
//! A log may have been edited, so nothing in it is trusted: its text is escaped, and its sizes are bounded.

mod arrows;
mod automaton;
mod chart;
mod claims;
mod compare;
mod design;
mod evidence;
mod general;
mod html;
mod implementations;
mod lanes;
mod lettering;
mod needs;
mod policy;
mod program;
mod ring;
mod scene;
mod sites;
mod summary;
mod trace;
mod verdicts;
mod walk;

use crate::base::error::Error;
use crate::language::model::Model;
use crate::records::Log;
use evidence::Illustrator;
use html::{Html, put};
pub use verdicts::Verdicts;

const STYLE: &str = concat!(
    include_str!("page.css"),
    include_str!("chart.css"),
    include_str!("media.css")
);
const SCRIPT: &str = include_str!("walk.js");

/// Where on the page for `log` the history of a test begins.
#[cfg(any(feature = "playground", test))]
pub fn address(log: &Log, agent: &str, label: &str) -> Option<String> {
    sites::address(&sites::of(log), agent, label)
}

/// The page for `log`. Where its model cannot be built again, the page says why and shows the rest.
pub fn page(log: &Log, model: Result<&Model, &Error>) -> String {
    let mut html = Html::default();
    let agents: Vec<String> = match model {
        Ok(model) => model
            .everyone()
            .map(|member| model.member_name(member))
            .collect(),
        Err(_) => Vec::new(),
    };
    let sites = sites::of(log);
    let mut illustrator = Illustrator::new(&agents, log.model.semantics);
    open(&mut html, &log.model.title());
    if let Some(question) = log.question() {
        design::body(&mut html, log, question, &mut illustrator);
    } else if let Some(request) = log.compare_request() {
        compare::body(&mut html, log, request, &mut illustrator);
    } else {
        summary::header(&mut html, log, agents.len());
        put!(html, "<main>\n");
        summary::predicates(&mut html, log, &sites);
        implementations::section(&mut html, log, &mut illustrator);
        general::section(&mut html, log, &mut illustrator);
        automaton::section(&mut html, log);
        program::section(&mut html, log, model, &sites);
        claims::section(&mut html, log, &mut illustrator);
        walk::section(&mut html, log, model.ok(), &sites, &mut illustrator);
    }
    put!(
        html,
        "</main>\n<footer>Written by kbp-synth {}. This page shows what the log says; \
         <code>kbp-synth replay</code> checks it.</footer>\n",
        env!("CARGO_PKG_VERSION")
    );
    close(&mut html);
    html.finish()
}

/// The page for the verdicts of `check` on a model.
pub fn verdicts_page(model: &Model, verdicts: &Verdicts) -> String {
    let mut html = Html::default();
    let agents: Vec<String> = model
        .everyone()
        .map(|member| model.member_name(member))
        .collect();
    open(&mut html, &verdicts.model.title());
    verdicts::header(&mut html, verdicts);
    put!(html, "<main>\n");
    verdicts::section(
        &mut html,
        verdicts,
        &mut Illustrator::new(&agents, model.semantics),
    );
    put!(
        html,
        "</main>\n<footer>Written by kbp-synth {}.</footer></body></html>\n",
        env!("CARGO_PKG_VERSION")
    );
    html.finish()
}

/// A page with nothing but some runs, for a frame. `agents` are the lifelines, as far as they are known.
#[cfg(any(feature = "playground", test))]
pub fn drawing_page(
    drawing: &super::outline::Drawing,
    agents: &[String],
    semantics: crate::language::model::Semantics,
) -> String {
    use super::outline::Drawing;
    let mut html = Html::default();
    let mut illustrator = Illustrator::new(agents, semantics);
    open(&mut html, "Runs");
    put!(html, r#"<main id="drawing">"#);
    match drawing {
        Drawing::Refutation(one) => {
            illustrator.counterexample(&mut html, &one.at, one.direction, &one.counterexample)
        }
        Drawing::Witness(witness) => illustrator.witness(&mut html, witness),
        Drawing::Exhibit(exhibit) => illustrator.exhibit(&mut html, exhibit),
        Drawing::Pair(pair) => {
            for (name, witness) in pair.iter() {
                put!(html, "<h4>{}</h4>", name);
                illustrator.witness(&mut html, witness);
            }
        }
    }
    put!(html, "</main>");
    close(&mut html);
    html.finish()
}

/// All that comes after a page's content.
fn close(html: &mut Html) {
    put!(html, "<script>");
    html.embed(SCRIPT);
    put!(html, "</script></body></html>\n");
}

/// All that comes before a page's content.
fn open(html: &mut Html, title: &str) {
    put!(
        html,
        r#"<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{}</title>
<style>"#,
        policy::policy(STYLE, SCRIPT),
        title
    );
    html.embed(STYLE);
    put!(html, "</style></head>\n<body>\n");
}
