//! The section "Automata": each predicate that is an automaton, as a drawing and a table.

use indexmap::IndexSet;
use itertools::Itertools;

use super::html::{Html, put};
use super::ring::{Coordinates, RADIUS, Ring};
use crate::output::wording::{AUTOMATON_RULE, counted};
use crate::records::{AutomatonTable, Log, TestResult};

/// The largest automaton that is drawn.
const MOST_STATES: usize = 16;
const MOST_MOVES: usize = 48;
/// Automata on one page. A test can have one for each member.
const MOST_AUTOMATA: usize = 24;
/// Guards stand on the arcs if none is longer than this, and there are so few moves. Otherwise keys do.
const LONGEST_LABEL: usize = 26;
const MOST_LABELS: usize = 14;

/// The results that are shown as automata, each with its number in the log.
pub fn shown(log: &Log) -> Vec<(usize, &TestResult, AutomatonTable)> {
    let results = log.results().enumerate();
    let tables = results.filter_map(|(number, result)| {
        Some((
            number,
            result,
            AutomatonTable::of_predicate(&result.predicate)?,
        ))
    });
    tables.take(MOST_AUTOMATA).collect()
}

pub fn section(html: &mut Html, log: &Log) {
    let shown = shown(log);
    if shown.is_empty() {
        return;
    }
    put!(html, "<section id=\"automata\"><h2>Automata</h2>\n");
    put!(
        html,
        "<p class=\"lead\">{} The test is true in the states with two circles.</p>\n",
        AUTOMATON_RULE
    );
    for (number, result, table) in &shown {
        put!(
            html,
            r#"<div class="card" id="automaton-{}"><h3>{} <span class="faint">of {}</span> <code>{}</code></h3><div class="automaton">"#,
            number,
            result.label,
            result.agent,
            result.formula
        );
        let is_drawn = table.states.len() <= MOST_STATES && table.moves().count() <= MOST_MOVES;
        let keys = if is_drawn {
            keyed_guards(table)
        } else {
            IndexSet::new()
        };
        if is_drawn {
            drawing(html, table, &keys);
        }
        rows(html, table, &keys);
        put!(html, "</div>");
        if !is_drawn {
            put!(
                html,
                r#"<p class="faint">It is too large to draw here. <code>kbp-synth export --to dot</code> writes it for Graphviz.</p>"#
            );
        }
        put!(
            html,
            r#"<details><summary>As a predicate</summary><code class="predicate">{}</code></details></div>"#,
            result.predicate
        );
    }
    put!(html, "</section>\n");
}

/// The different guards, if the drawing is to name them by keys.
fn keyed_guards(table: &AutomatonTable) -> IndexSet<&str> {
    let guards = table
        .moves()
        .map(|(_, one)| one.guard.as_str())
        .collect_vec();
    let fits = guards.len() <= MOST_LABELS
        && guards
            .iter()
            .all(|guard| guard.chars().count() <= LONGEST_LABEL);
    if fits {
        IndexSet::new()
    } else {
        guards.into_iter().collect()
    }
}

/// `A`, `B` and so on, and then `A2`.
fn key(keys: &IndexSet<&str>, guard: &str) -> Option<String> {
    let position = keys.get_index_of(guard)?;
    let letter = char::from(b'A' + (position % 26) as u8);
    Some(if position < 26 {
        letter.to_string()
    } else {
        format!("{letter}{}", position / 26 + 1)
    })
}

fn drawing(html: &mut Html, table: &AutomatonTable, keys: &IndexSet<&str>) {
    let leaving = table
        .moves()
        .filter(|(from, one)| *from != one.to)
        .collect_vec();
    let labels = leaving
        .iter()
        .map(|(_, one)| key(keys, &one.guard).unwrap_or_else(|| one.guard.clone()))
        .collect_vec();
    let moves = leaving
        .iter()
        .zip(&labels)
        .map(|((from, one), label)| ([*from, one.to], label.as_str()))
        .collect_vec();
    let ring = Ring::new(table.states.len(), table.start, &moves);
    let size = ring.corners[1] - ring.corners[0];
    put!(
        html,
        r#"<figure><svg class="chart" role="img" aria-label="An automaton of {}, as in the table" width="{}" viewBox="{} {}">"#,
        counted(table.states.len(), "state"),
        size.x.round(),
        ring.corners[0],
        size
    );
    let [outside, rim] = ring.entry;
    put!(
        html,
        r#"<g class="message"><path class="shaft" d="M{} L{}"/>"#,
        outside,
        rim
    );
    tip(html, outside, rim);
    for (arc, _) in &ring.moves {
        put!(
            html,
            r#"<path class="shaft" d="M{} Q{} {}"/>"#,
            arc.start,
            arc.control,
            arc.end
        );
        tip(html, arc.control, arc.end);
    }
    put!(html, "</g>");
    for ((_, area), label) in ring.moves.iter().zip(&labels) {
        let [x, y] = [area.half.x, area.half.y].map(f64::round);
        put!(
            html,
            r#"<g class="guard" transform="translate({})">"#,
            area.centre
        );
        put!(
            html,
            r#"<rect x="{}" y="{}" width="{}" height="{}" rx="4"/><text y="4">{}</text></g>"#,
            -x,
            -y,
            2.0 * x,
            2.0 * y,
            label
        );
    }
    for (state, (centre, row)) in ring.states.iter().zip(&table.states).enumerate() {
        put!(
            html,
            r#"<g class="state is-{}" transform="translate({})"><circle r="{}"/>"#,
            row.test_is,
            centre,
            RADIUS
        );
        if row.test_is {
            put!(html, r#"<circle r="{}"/>"#, RADIUS - 3.5);
        }
        put!(html, r#"<text y="4">{}</text></g>"#, state);
    }
    put!(html, "</svg></figure>");
}

/// The head of an arrow that comes to `end` from the direction of `behind`.
fn tip(html: &mut Html, behind: Coordinates, end: Coordinates) {
    let back = (behind - end).scaled_to(9.0);
    let aside = back.turned() * 0.4;
    put!(
        html,
        r#"<polygon class="tip" points="{} {} {}"/>"#,
        end,
        end + back + aside,
        end + back - aside
    );
}

fn rows(html: &mut Html, table: &AutomatonTable, keys: &IndexSet<&str>) {
    put!(
        html,
        "<table><thead><tr><th>State</th><th>Test</th><th>Moves</th></tr></thead><tbody>"
    );
    for (state, row) in table.states.iter().enumerate() {
        let start = if state == table.start { " start" } else { "" };
        put!(
            html,
            r#"<tr><td>{}<span class="faint">{}</span></td><td>{}</td><td>"#,
            state,
            start,
            row.test_is
        );
        if row.moves.is_empty() {
            put!(html, r#"<span class="faint">stays</span>"#);
        }
        for one in &row.moves {
            put!(html, "<div>to {} if ", one.to);
            if let Some(key) = key(keys, &one.guard) {
                put!(html, r#"<span class="badge">{}</span> "#, key);
            }
            put!(
                html,
                r#"<code class="predicate">{}</code></div>"#,
                one.guard
            );
        }
        put!(html, "</td></tr>");
    }
    put!(html, "</tbody></table>");
}
