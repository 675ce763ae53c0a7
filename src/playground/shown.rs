//! Results and errors as the page shows them. Places in its text are counted in UTF-16 units, as JavaScript does.

use itertools::Itertools;
use serde_json::{Value, json};

use super::jobs::Outcome;
use super::wording::{error_for_the_page, for_the_page};
use crate::base::error::{Error, Source, Span};
use crate::base::limits;
use crate::base::visible::visible;
use crate::language::model::{Model, Test};
use crate::output::outline::Block;
use crate::output::{Page, not_reached, report, times_and_later};
use crate::records::{AutomatonTable, TestResult};

/// The command's text, and the same in parts. `model` is the editor's, at some setting.
pub fn answer(outcome: &Outcome, model: &Model) -> Value {
    let plain = (outcome.present)(Page::new(false));
    let blocks = (outcome.present)(Page::outlined())
        .blocks
        .unwrap_or_default();
    let instance = outcome.instance.iter().map(|checked| &*checked.model);
    let members =
        instance.flat_map(|model| model.everyone().map(|member| model.member_name(member)));
    let members = members.collect_vec();
    let part = |block: &Block| match block {
        Block::Line(line) => {
            let line = for_the_page(line);
            (!line.is_empty()).then(|| json!({"line": pieces(&line)}))
        }
        Block::Formula(lead, formula) => {
            Some(json!({"line": pieces(lead), "formula": visible(formula)}))
        }
        Block::Predicates(results) => Some(json!({"rows": rows(model, results)})),
        Block::Drawing(drawing) => {
            Some(json!({"drawing": report::drawing_page(drawing, &members, model.semantics)}))
        }
    };
    json!({
        "text": plain.text,
        "exit": plain.exit as u8,
        "conclusion": outcome.conclusion,
        "parts": blocks.iter().filter_map(part).collect::<Value>(),
    })
}

fn pieces(text: &str) -> Value {
    let piece = |(tone, text): (_, &str)| json!({"tone": format!("{tone:?}").to_lowercase(), "text": visible(text)});
    Page::pieces(text).into_iter().map(piece).collect()
}

/// Each predicate, with where its test ends if that is in the editor's text and not in a base.
pub fn rows(model: &Model, results: &[TestResult]) -> Value {
    let row = |result: &TestResult| {
        let is_it = |test: &&Test| {
            test.label == result.label && model[test.agent].name == result.tester().base
        };
        let test = model.tests.iter().find(is_it);
        let place = test.and_then(|test| place(&test.span, &model.sources[0]));
        let automaton = AutomatonTable::of_predicate(&result.predicate);
        json!({
            "agent": result.agent,
            "label": result.label,
            "times": times_and_later(&result.times, result.and_later),
            "formula": visible(&result.formula),
            "predicate": (!result.is_unreachable()).then_some(&result.predicate),
            "absence": result.is_unreachable().then(|| not_reached(result.and_later)),
            "isLong": automaton.is_none() && result.predicate.len() > limits::SHORT_PREDICATE,
            "automaton": automaton,
            "at": place.map(|[_, end]| end),
        })
    };
    results.iter().map(row).collect()
}

/// Each mistake in an error as the editor underlines it, if it is in the editor's text.
pub fn marks(error: &Error, severity: &str, edited: &Source) -> Vec<Value> {
    let mark = |error: &Error| {
        let [from, to] = place(error.span()?, edited)?;
        let advice = error.advice().map(|advice| format!("\nhelp: {advice}"));
        let message = error_for_the_page(&format!(
            "{}{}",
            error.message(),
            advice.unwrap_or_default()
        ));
        Some(json!({"from": from, "to": to, "severity": severity, "message": message}))
    };
    error.diagnostics().filter_map(mark).collect()
}

fn place(span: &Span, edited: &Source) -> Option<[usize; 2]> {
    let is_edited = span.source.name == edited.name && span.source.text == edited.text;
    is_edited.then(|| [span.start, span.end].map(|byte| edited.text[..byte].encode_utf16().count()))
}
