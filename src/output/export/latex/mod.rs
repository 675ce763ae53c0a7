//! LaTeX documents: here a table of each test beside its predicate.

mod algorithm;
mod line;
mod math;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use itertools::{EitherOrBoth, Itertools};

use super::proved::{Generality, instance, rules_for, times_text};
use crate::base::error::{Result, Source, Span};
use crate::language::model::{Param, Test, TestId};
use crate::language::syntax::parse_expression;
use crate::synthesis::Synthesis;
pub use algorithm::algorithm;
use line::{MathLine, typewriter};
use math::Places;

/// Points left for the two columns in an `article`'s 345, after the rules, padding and numbers.
const WIDTH: f32 = 282.0;
/// The most of those points that the tests' column may take.
const FORMULA_WIDTH: f32 = 120.0;
/// A float cannot run over a page, so a longer table goes on in another.
const ROWS: usize = 36;

/// A test with one of its predicates.
struct TestEntry {
    formula: MathLine,
    /// Who tests it, under which label, and when.
    notes: Vec<MathLine>,
    predicate: MathLine,
}

/// The text of the document.
pub fn latex(synthesis: &Synthesis) -> Result<String> {
    let heading = format!("% Written by kbp-synth for {}.", instance(synthesis));
    document(synthesis, &heading, &caption(synthesis, None))
}

/// The same for general rules, which are `home`'s own.
pub fn general_latex(home: &Synthesis, generality: &Generality) -> Result<String> {
    let heading = format!("% Written by kbp-synth.\n{}", generality.comment("%"));
    document(home, &heading, &caption(home, Some(generality)))
}

fn document(synthesis: &Synthesis, heading: &str, caption: &str) -> Result<String> {
    let tests = synthesis.checked.model.test_ids();
    let entries: Vec<TestEntry> = tests
        .map(|test| entries(synthesis, test))
        .flatten_ok()
        .try_collect()?;
    let left_column = entries
        .iter()
        .flat_map(|entry| entry.notes.iter().chain([&entry.formula]));
    let left_width = left_column
        .map(MathLine::width)
        .fold(60.0, f32::max)
        .min(FORMULA_WIDTH);
    let tables = tables(&entries, left_width);
    let floats = tables.iter().enumerate().map(|(at, rows)| {
        format!(
            "\\begin{{table}}[htbp]\n\\centering\\small\n\\begin{{tabular}}{{|l|lr|}}\n\\hline\n\
             \\rule{{0pt}}{{11pt}}The formula & The equivalent predicate & \\\\[2pt]\n\\hline\n{}\
             \\end{{tabular}}\n\\caption{{{caption}{}.}}\n\\end{{table}}\n",
            rows.concat(),
            if at == 0 { "" } else { " (continued)" },
        )
    });
    Ok(format!(
        "{heading}\n\
         % A table needs no macro, and no package but these two, to be pasted into a paper.\n\
         \\documentclass{{article}}\n\\usepackage{{amsmath,amssymb}}\n\\pagestyle{{empty}}\n\
         \\begin{{document}}\n\n{}\n\\end{{document}}\n",
        floats.format("\n\\clearpage\n"),
    ))
}

/// The rows of each table. An entry is split between two tables only if it is longer than one.
fn tables(entries: &[TestEntry], left_width: f32) -> Vec<Vec<String>> {
    let mut tables = Vec::new();
    let mut table = Vec::new();
    for (entry, number) in entries.iter().zip(1..) {
        for rows in rows(entry, number, left_width).chunks(ROWS) {
            if table.len() + rows.len() > ROWS {
                tables.push(std::mem::take(&mut table));
            }
            for (row, count) in rows.iter().zip(1..) {
                let rule = if count == rows.len() {
                    "[2pt]\n\\hline"
                } else {
                    ""
                };
                table.push(format!("{row} \\\\{rule}\n"));
            }
        }
    }
    tables.push(table);
    tables
}

/// An entry for each of a test's rules.
fn entries(synthesis: &Synthesis, id: TestId) -> Result<Vec<TestEntry>> {
    let model = &synthesis.checked.model;
    let test = &model[id];
    let rules = rules_for(synthesis, id);
    let formula = test_formula(test)?;
    let label = |agent: &str| MathLine::name(&format!("{agent}.{}", test.label));
    if rules.is_empty() {
        let notes = vec![label(&model[test.agent].name)];
        return Ok(vec![TestEntry {
            formula,
            notes,
            predicate: MathLine::prose(match model.is_clockless() {
                true => "no run reaches this test",
                false => "no run reaches this test by the horizon",
            }),
        }]);
    }
    let entries = rules.into_iter().map(|rule| {
        let when = times_text(&rule.times)
            .replace("..", "--")
            .replace(',', ", ");
        let when = if model.is_clockless() {
            "all times"
        } else {
            &when
        };
        let notes = vec![
            label(&rule.agent_name(model)),
            MathLine::prose(&format!("at {when}")),
        ];
        let tree = parse_expression(&Source::new("a predicate", &rule.text))?;
        let predicate = math::formula(
            &tree,
            &places(&synthesis.checked.sets_in(id, &tree)?, &tree.span, 0),
        );
        Ok(TestEntry {
            formula: formula.clone(),
            notes,
            predicate,
        })
    });
    entries.collect()
}

fn test_formula(test: &Test) -> Result<MathLine> {
    let Span { source, start, end } = &test.span;
    let tree = parse_expression(&Source::new("a formula", &source.text[*start..*end]))?;
    Ok(math::formula(
        &tree,
        &places(&test.sets, &test.span, *start),
    ))
}

/// Where those of `spans` that are in the source of `whole` are, counted from `origin`.
fn places(spans: &[Span], whole: &Span, origin: usize) -> Places {
    let inside = spans
        .iter()
        .filter(|span| Arc::ptr_eq(&span.source, &whole.source) && span.start >= origin);
    inside
        .map(|span| span.start - origin..span.end - origin)
        .collect()
}

fn rows(entry: &TestEntry, number: usize, left_width: f32) -> Vec<String> {
    let mut left = entry.formula.broken(left_width);
    let notes = entry.notes.iter().flat_map(|note| note.broken(left_width));
    left.extend(notes.map(|note| format!("{{\\footnotesize {note}}}")));
    let right = entry.predicate.broken(WIDTH - left_width);
    let pairs = left
        .into_iter()
        .zip_longest(right)
        .map(EitherOrBoth::or_default);
    let row = |(at, (formula, predicate))| match at {
        0 => format!("\\rule{{0pt}}{{11pt}}{formula} & {predicate} & $({number})$"),
        _ => format!("{formula} & {predicate} &"),
    };
    pairs.enumerate().map(row).collect()
}

/// A name from the model, in running text.
fn text_name(text: &str) -> String {
    let stretches = typewriter(text).into_iter();
    stretches.map(|(tex, _)| tex).join("\\allowbreak")
}

fn caption(synthesis: &Synthesis, generality: Option<&Generality>) -> String {
    format!(
        "The implementations of the knowledge tests of {}, proved for {}",
        text_name(synthesis.checked.model.name()),
        proved_for(synthesis, generality),
    )
}

/// The parameters, the semantics and the times.
fn proved_for(synthesis: &Synthesis, generality: Option<&Generality>) -> String {
    let model = &synthesis.checked.model;
    let name = text_name;
    let is_fixed = |param: &&Param| generality.is_none_or(|general| !general.is_free(&param.name));
    let params = model.params.iter().filter(is_fixed).map(|param| {
        let value = if param.is_bool {
            name(&(param.value != 0).to_string())
        } else {
            format!("${}$", param.value)
        };
        format!("{}~=~{value}, ", name(&param.name))
    });
    let extent = match generality {
        None if model.is_clockless() => " and all times".to_owned(),
        None => format!(" and times up to~{}", synthesis.horizon),
        Some(Generality { rules, request, .. }) => {
            let names = request.varied.iter().map(|varied| name(&varied.name));
            let tuples = rules
                .settings
                .iter()
                .map(|one| format!("({})", one.values.values().join(",~")));
            let count = rules.extent().replace("..", "--");
            format!(
                ", {count}: ({})~=~{}",
                names.format(",~"),
                tuples.format(", ")
            )
        }
    };
    format!("{}{}{extent}", params.format(""), model.semantics)
}
