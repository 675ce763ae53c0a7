//! The program's source, with each test marked and its predicate beside it.

use std::ops::Range;
use std::sync::Arc;

use itertools::Itertools;

use super::html::{Html, put};
use super::sites::{self, SiteWork};
use crate::base::error::Error;
use crate::language::model::{Model, Test};
use crate::language::syntax::KEYWORDS;
use crate::output::wording::predicate_in_brief;
use crate::output::wording::times;
use crate::records::{Log, Settled};

/// Predicates shown beside one test, which can have one for each member and time.
const MOST_PREDICATES: usize = 6;

/// The section "Program": each source file in the log.
pub fn section(html: &mut Html, log: &Log, model: Result<&Model, &Error>, sites: &[SiteWork]) {
    put!(html, "<section id=\"program\"><h2>Program</h2>\n");
    if let Err(error) = model {
        put!(
            html,
            r#"<div class="status doubtful">The model in this log cannot be built, so its tests are not marked.<pre>{}</pre></div>"#,
            error.render(false)
        );
    }
    for (number, source) in log.model.sources.iter().enumerate() {
        let mut tests = Vec::new();
        if let Ok(model) = model
            && let Some(file) = model.sources.get(number)
        {
            let own = model
                .tests
                .iter()
                .filter(|test| Arc::ptr_eq(&test.span.source, file));
            tests.extend(own.map(|test| (model[test.agent].name.as_str(), test)));
        }
        put!(html, r#"<div class="source"><h3>{}"#, source.name);
        if number > 0 {
            put!(
                html,
                r#" <span class="faint">is extended above; a test replaced there is not marked here</span>"#
            );
        }
        put!(html, "</h3>\n");
        listing(html, &source.lines.join("\n"), &tests, log, sites);
        put!(html, "</div>\n");
    }
    put!(html, "</section>\n");
}

/// One file, line by line. `tests` are those that stand in it, each with the name of its agent.
fn listing(html: &mut Html, text: &str, tests: &[(&str, &Test)], log: &Log, sites: &[SiteWork]) {
    let mut start = 0;
    let mut is_in_comment = false;
    for (number, line) in text.split('\n').enumerate() {
        let whole = start..start + line.len();
        let touching = tests
            .iter()
            .filter(|(_, test)| test.span.start <= whole.end && start < test.span.end);
        let marked = touching
            .clone()
            .map(|(_, test)| test.span.start..test.span.end)
            .collect_vec();
        let class = if marked.is_empty() {
            "line"
        } else {
            "line tested"
        };
        put!(
            html,
            r#"<div class="{}"><span class="number">{}</span><code>"#,
            class,
            number + 1
        );
        colour(html, line, start, &marked, &mut is_in_comment);
        put!(html, "</code>");
        let starting = touching
            .filter(|(_, test)| start <= test.span.start)
            .collect_vec();
        if !starting.is_empty() {
            put!(html, r#"<div class="beside">"#);
            for (agent, test) in starting {
                annotate(html, agent, &test.label, log, sites);
            }
            put!(html, "</div>");
        }
        put!(html, "</div>\n");
        start = whole.end + 1;
    }
}

/// A test's final predicates or, failing those, what was settled before the log stopped.
fn annotate(html: &mut Html, agent: &str, label: &str, log: &Log, sites: &[SiteWork]) {
    let whose = |member: &str| {
        if member == agent {
            String::new()
        } else {
            format!("{member}, ")
        }
    };
    let mut predicates = log
        .results_for(agent, label)
        .map(|result| {
            (
                whose(&result.agent) + &times(&result.times),
                &result.predicate,
            )
        })
        .collect_vec();
    if predicates.is_empty() {
        let own = sites.iter().filter(|site| site.is_of(agent, label));
        for Settled { at, predicate, .. } in own.filter_map(|site| site.settled) {
            predicates.push((
                format!("so far: {}time {}", whose(&at.agent), at.time),
                predicate,
            ));
        }
    }
    put!(
        html,
        r#"<p class="{}">"#,
        if predicates.is_empty() {
            "doubtful"
        } else {
            "good"
        }
    );
    sites::link(html, sites, agent, label);
    if predicates.is_empty() {
        put!(
            html,
            r#" <span class="faint">is not settled in this log</span>"#
        );
    }
    for (when, predicate) in predicates.iter().take(MOST_PREDICATES) {
        put!(
            html,
            r#" <span class="faint">{}</span> <code class="predicate">{}</code>"#,
            when,
            predicate_in_brief(predicate)
        );
    }
    if predicates.len() > MOST_PREDICATES {
        put!(
            html,
            r#" <span class="faint">and {} more</span>"#,
            predicates.len() - MOST_PREDICATES
        );
    }
    put!(html, "</p>");
}

/// One line, which starts at `offset` in its file. The lexer is no use here: it drops comments, and
/// refuses what a damaged log may hold.
fn colour(
    html: &mut Html,
    line: &str,
    offset: usize,
    marked: &[Range<usize>],
    is_in_comment: &mut bool,
) {
    let mut at = 0;
    let mut pieces = Vec::new();
    while at < line.len() {
        let (class, len) = piece(&line[at..], is_in_comment);
        let is_marked = marked.iter().any(|span| span.contains(&(offset + at)));
        pieces.push((if is_marked { "test" } else { class }, &line[at..at + len]));
        at += len;
    }
    for (class, alike) in &pieces.into_iter().chunk_by(|&(class, _)| class) {
        let text: String = alike.map(|(_, text)| text).collect();
        match class {
            "" => put!(html, "{}", text),
            _ => put!(html, r#"<span class="{}">{}</span>"#, class, text),
        }
    }
}

/// The class and length of the piece that `rest` starts with.
fn piece(rest: &str, is_in_comment: &mut bool) -> (&'static str, usize) {
    let is_in_word = crate::language::syntax::is_in_name;
    if *is_in_comment {
        let end = rest.find("*/");
        *is_in_comment = end.is_none();
        ("comment", end.map_or(rest.len(), |end| end + 2))
    } else if rest.starts_with("/*") {
        *is_in_comment = true;
        ("comment", 2)
    } else if rest.starts_with("//") {
        ("comment", rest.len())
    } else if let Some(inside) = rest.strip_prefix('"') {
        ("quoted", inside.find('"').map_or(rest.len(), |end| end + 2))
    } else if rest.starts_with(is_in_word) {
        let len = rest.find(|c| !is_in_word(c)).unwrap_or(rest.len());
        (
            if KEYWORDS.contains(&&rest[..len]) {
                "keyword"
            } else {
                ""
            },
            len,
        )
    } else {
        ("", rest.chars().next().map_or(0, char::len_utf8))
    }
}
