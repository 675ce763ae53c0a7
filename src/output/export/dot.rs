//! Automata for Graphviz, one box for each.

use super::proved::on_one_line;
use crate::output::wording::{AUTOMATON_RULE, counted};
use crate::records::AutomatonTable;

/// One automaton, with what it is for.
pub struct Drawing {
    /// The test and whose it is.
    pub title: String,
    pub table: AutomatonTable,
    /// Whether it is proved that no automaton for the test has fewer states.
    pub has_fewest: bool,
}

/// A graph of `drawings`, which are proved for all time in the model that `instance` describes.
pub fn dot(instance: &str, drawings: &[Drawing]) -> String {
    let mut lines = vec![
        format!("// {}. Each automaton is exact for all time.", on_one_line(instance)),
        format!("// {AUTOMATON_RULE}"),
        "// The test is true in the states with two circles.".to_owned(),
        "digraph automata {".to_owned(),
        "    rankdir = LR;".to_owned(),
        "    node [shape = circle];".to_owned(),
    ];
    for (number, drawing) in (1..).zip(drawings) {
        lines.push(format!("    subgraph cluster_{number} {{"));
        lines
            .extend(statements(&format!("a{number}"), drawing).iter().map(|line| format!("        {line};")));
        lines.push("    }".to_owned());
    }
    lines.join("\n") + "\n}\n"
}

/// The statements for one automaton, whose nodes have names that begin with `prefix`.
fn statements(prefix: &str, Drawing { title, table, has_fewest }: &Drawing) -> Vec<String> {
    let size = counted(table.states.len(), "state");
    let least = if *has_fewest { "the fewest possible" } else { "the fewest found" };
    let mut lines = vec![
        format!("label = \"{}\\n{size}, {least}\"", escaped(title)),
        format!("{prefix}_start [shape = point]"),
    ];
    for (state, row) in table.states.iter().enumerate() {
        let shape = if row.test_is { ", shape = doublecircle" } else { "" };
        lines.push(format!("{prefix}_{state} [label = \"{state}\"{shape}]"));
    }
    lines.push(format!("{prefix}_start -> {prefix}_{}", table.start));
    for (from, one) in table.moves() {
        lines.push(format!("{prefix}_{from} -> {prefix}_{} [label = \"{}\"]", one.to, escaped(&one.guard)));
    }
    lines
}

/// `text` for a quoted label, where Graphviz reads both backslashes and HTML entities.
fn escaped(text: &str) -> String {
    on_one_line(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}
