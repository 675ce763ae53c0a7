//! The top of the page: what was synthesised, how far it is proved, and the table of predicates.

use super::html::{Html, put};
use super::sites::{self, SiteWork};
use super::{automaton, general};
use crate::output::wording::{counted, times_and_later};
use crate::records::{End, Log, Status};

/// The title, the settings and the links to the sections. `members` is the number of agents in the model, or 0 if that is not known.
pub fn header(html: &mut Html, log: &Log, members: usize) {
    let model = &log.model;
    let size = match (model.agents, members) {
        (Some(agents), _) => counted(agents, "agent"),
        (None, 0) => "a fixed size".to_owned(),
        (None, members) => counted(members, "agent"),
    };
    put!(
        html,
        r#"<header><p class="kicker">Synthesis report</p><h1>{}</h1>"#,
        model.protocol
    );
    put!(
        html,
        r#"<ul class="settings"><li>{}</li><li>{}</li>"#,
        size,
        model.semantics
    );
    let horizon = log.end().and_then(|end| end.horizon).or(model.horizon);
    if let Some(horizon) = horizon.filter(|_| !model.semantics.is_clockless()) {
        put!(html, "<li>horizon {}</li>", horizon);
    }
    for (name, value) in &model.params {
        put!(html, "<li><code>{} = {}</code></li>", name, value);
    }
    if let Some(given) = &model.given {
        put!(html, "<li>given <code>{}</code></li>", given);
    }
    put!(html, "</ul>\n");
    status(html, log, &size);
    put!(
        html,
        r##"<nav aria-label="Sections"><a href="#predicates">Predicates</a> "##
    );
    if log.implementations().is_some() {
        put!(html, r##"<a href="#implementations">Implementations</a> "##);
    }
    if general::is_shown(log) {
        put!(html, r##"<a href="#general">General rules</a> "##);
    }
    if !automaton::shown(log).is_empty() {
        put!(html, r##"<a href="#automata">Automata</a> "##);
    }
    put!(html, r##"<a href="#program">Program</a> "##);
    if log.judgements().next().is_some() {
        put!(html, r##"<a href="#claims">Claims</a> "##);
    }
    put!(html, "<a href=\"#walk\">Refinement</a></nav></header>\n");
}

/// Says "exact" only if the log's last entry does.
fn status(html: &mut Html, log: &Log, size: &str) {
    let steps = counted(log.steps().count(), "refinement step");
    match log.end() {
        Some(End {
            status: Status::NoImplementation,
            ..
        }) => put!(
            html,
            r#"<p class="status bad"><strong>The program has no implementation for {}.</strong></p>"#,
            size
        ),
        Some(End {
            status: Status::Exact,
            horizon,
            ..
        }) if log.all_sizes().is_some() => put!(
            html,
            r#"<p class="status good"><strong>Exact for every number of agents, {}.</strong> The history here is that of {}, and took {}.</p>"#,
            match (log.all_sizes(), horizon) {
                (Some(proof), Some(time)) if !proof.at_rest => format!("up to time {time}"),
                _ => "for all time".to_owned(),
            },
            size,
            steps
        ),
        Some(End {
            status: Status::Exact,
            ..
        }) if log.all_time().is_some() => put!(
            html,
            r#"<p class="status good"><strong>Exact for {}, for all time.</strong> Each predicate agrees with its test wherever a run reaches it{}. That took {}, and says nothing of other sizes.</p>"#,
            size,
            log.model.proviso(),
            steps
        ),
        Some(End {
            status: Status::Exact,
            horizon,
            ..
        }) => put!(
            html,
            r#"<p class="status good"><strong>Exact for {}, up to {}.</strong> Each predicate agrees with its test wherever a run reaches it{}. That took {}, and says nothing of other sizes or later times.</p>"#,
            size,
            horizon.map_or(
                "a time that the log does not give".to_owned(),
                |time| format!("time {time}")
            ),
            log.model.proviso(),
            steps
        ),
        end => put!(
            html,
            r#"<p class="status doubtful"><strong>{}.</strong> It holds {} for {}, and no proof of the whole implementation. <code>kbp-synth --resume</code> goes on from here.</p>"#,
            end.map_or("The log was cut short".to_owned(), |end| {
                format!(
                    "The log is incomplete: {}",
                    end.reason.as_deref().unwrap_or("the work stopped")
                )
            }),
            steps,
            size
        ),
    }
}

/// The section "Predicates".
pub fn predicates(html: &mut Html, log: &Log, sites: &[SiteWork]) {
    put!(html, "<section id=\"predicates\"><h2>Predicates</h2>\n");
    if log.results().next().is_none() {
        put!(
            html,
            "<p class=\"lead\">The log holds no final predicate.</p></section>\n"
        );
        return;
    }
    put!(
        html,
        r#"<p class="lead">Each knowledge test, and the predicate over the agent’s own observations that replaces it.</p>
<table><thead><tr><th>Test</th><th>Reached</th><th>Knowledge</th><th>Predicate</th></tr></thead><tbody>"#
    );
    let automata = if log.all_sizes().is_some() {
        Vec::new()
    } else {
        automaton::shown(log)
    };
    let results = log.all_sizes().map_or_else(
        || log.results().collect::<Vec<_>>(),
        |proof| proof.tests.iter().collect(),
    );
    for (number, result) in results.into_iter().enumerate() {
        put!(html, "<tr><th>");
        sites::link(html, sites, &result.agent, &result.label);
        put!(
            html,
            r#" <span class="faint">of {}</span></th><td class="when">{}</td><td><code>{}</code></td><td>"#,
            result.agent,
            times_and_later(&result.times, result.and_later),
            result.formula
        );
        match automata.iter().find(|(shown, ..)| *shown == number) {
            Some((.., table)) => {
                let size = counted(table.states.len(), "state");
                put!(
                    html,
                    r##"<a class="predicate" href="#automaton-{}">an automaton of {}</a>"##,
                    number,
                    size
                );
            }
            None => put!(
                html,
                r#"<code class="predicate">{}</code>"#,
                result.predicate
            ),
        }
        put!(html, "</td></tr>\n");
    }
    put!(html, "</tbody></table></section>\n");
}
