//! Automata for Graphviz, one box for each.

use itertools::Itertools;

use super::proved::on_one_line;
use crate::engines::seam::Point;
use crate::language::model::{Model, Site, TestId};
use crate::output::wording::{AUTOMATON_RULE, counted};
use crate::records::{At, AutomatonTable, ModelRecord};
use crate::synthesis::Served;

/// One automaton, with what it is for.
struct Drawing {
    /// The test and whose it is.
    title: String,
    table: AutomatonTable,
    /// Whether it is proved that no automaton for the test has fewer states.
    has_fewest: bool,
}

impl Drawing {
    fn of(model: &Model, id: TestId, Served { automaton, points }: &Served) -> Drawing {
        let test = &model[id];
        let name = |point: &Point| {
            let site = Site {
                time: point.time,
                test: id,
                indices: point.binding.values(&test.scope),
            };
            let At { agent, test, .. } = At::of(model, &site);
            format!("{test} of {agent}")
        };
        let names = match &points[..] {
            [] => format!("{} of {}", test.label, model[test.agent].name),
            points => points.iter().map(name).join(", "),
        };
        let text = model.predicate_text(id, &automaton.predicate(test.scope.len()));
        let table = AutomatonTable::of_predicate(&text)
            .unwrap_or_else(|| AutomatonTable::constant(automaton.verdicts[0]));
        Drawing {
            title: format!("{names}: {}", test.span.text()),
            table,
            has_fewest: automaton.has_fewest,
        }
    }
}

/// A graph of the automata of each test, which are proved for all time.
pub fn dot(model: &Model, automata: &[(TestId, Vec<Served>)]) -> String {
    let drawings = automata
        .iter()
        .flat_map(|(test, served)| served.iter().map(|one| Drawing::of(model, *test, one)));
    let instance = ModelRecord::of(model).title();
    let mut lines = vec![
        format!(
            "// {}. Each automaton is exact for all time.",
            on_one_line(&instance)
        ),
        format!("// {AUTOMATON_RULE}"),
        "// The test is true in the states with two circles.".to_owned(),
        "digraph automata {".to_owned(),
        "    rankdir = LR;".to_owned(),
        "    node [shape = circle];".to_owned(),
    ];
    for (number, drawing) in (1..).zip(drawings) {
        lines.push(format!("    subgraph cluster_{number} {{"));
        lines.extend(
            statements(&format!("a{number}"), &drawing)
                .iter()
                .map(|line| format!("        {line};")),
        );
        lines.push("    }".to_owned());
    }
    lines.join("\n") + "\n}\n"
}

/// The statements for one automaton, whose nodes have names that begin with `prefix`.
fn statements(
    prefix: &str,
    Drawing {
        title,
        table,
        has_fewest,
    }: &Drawing,
) -> Vec<String> {
    let size = counted(table.states.len(), "state");
    let least = if *has_fewest {
        "the fewest possible"
    } else {
        "the fewest found"
    };
    let mut lines = vec![
        format!("label = \"{}\\n{size}, {least}\"", escaped(title)),
        format!("{prefix}_start [shape = point]"),
    ];
    for (state, row) in table.states.iter().enumerate() {
        let shape = if row.test_is {
            ", shape = doublecircle"
        } else {
            ""
        };
        lines.push(format!("{prefix}_{state} [label = \"{state}\"{shape}]"));
    }
    lines.push(format!("{prefix}_start -> {prefix}_{}", table.start));
    for (from, one) in table.moves() {
        lines.push(format!(
            "{prefix}_{from} -> {prefix}_{} [label = \"{}\"]",
            one.to,
            escaped(&one.guard)
        ));
    }
    lines
}

/// `text` for a quoted label, where Graphviz reads both backslashes and HTML entities.
fn escaped(text: &str) -> String {
    on_one_line(text)
        .replace('\\', "\\\\")
        .replace('"', "\\\"")
        .replace('&', "&amp;")
}
