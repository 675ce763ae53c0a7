//! One agent's predicates as definitions, with the variables and the procedure that they need.
//!
//! Each test gets one definition, which equals the test's predicate at every site that a run reaches.

use itertools::Itertools;

use super::choices::Recalled;
use super::lowering::{Lowering, Recollection};
use super::names::TakenNames;
use super::ranges::RangeWords;
use super::source::{INDENT, is_at};
use super::writes::{DirtyVariables, WriteAnalysis};
use crate::base::error::{Error, Result, Span};
use crate::language::model::{AgentId, Expr, TestId, Time};
use crate::output::export::observable;
use crate::output::export::proved::{rules_for, serves_after, when_served};
use crate::synthesis::{Rule, Synthesis};

/// Characters after which a definition is broken over lines.
const LINE: usize = 100;

/// The definition that stands for a test.
pub struct TestDefinition {
    formula: Span,
    /// What it is called.
    pub name: String,
    /// Which of the indices round the test it takes, the agent's own not counted.
    pub arguments: Vec<usize>,
    /// Its comment and its text.
    lines: [String; 2],
}

/// All that stands for the tests of one agent.
pub struct AgentPredicates {
    definitions: Vec<TestDefinition>,
    /// The choices that the predicates read.
    pub recalled: Vec<Recalled>,
    /// The procedure to call before each `wait`, if there is history to keep.
    pub remember: Option<String>,
    /// The text to add to the agent.
    pub declarations: String,
}

impl AgentPredicates {
    /// The definitions for the tests of `agent`, under new names from `names`.
    pub fn of(
        synthesis: &Synthesis,
        agent: AgentId,
        words: &RangeWords,
        names: &mut TakenNames,
    ) -> Result<AgentPredicates> {
        let model = &*synthesis.checked.model;
        let WriteAnalysis {
            mut at_tests,
            at_waits,
        } = WriteAnalysis::of(model, agent);
        let mut lowering = Lowering::new(model, agent, words, names, &at_waits);
        let mut definitions = Vec::new();
        for test in model.test_ids().filter(|&test| model[test].agent == agent) {
            let written = at_tests.remove(&test).unwrap_or_default();
            let rules = rules_for(synthesis, test);
            definitions.push(define(synthesis, &mut lowering, test, &rules, &written)?);
        }
        let Recollection {
            declarations: variables,
            updates,
            recalled,
        } = lowering.finish();
        if model[agent].may_pause() && !updates.is_empty() {
            let error = Error::input(format!(
                "the predicates of `{}` recall the past, and a program that is paused cannot take note of that",
                model[agent].name
            ));
            return Err(error.help("`--to ron` gives the predicates alone"));
        }
        let remember = (!updates.is_empty()).then(|| names.fresh("remember"));

        let defining = definitions
            .iter()
            .flat_map(|definition| definition.lines.clone())
            .collect();
        let mut procedure = Vec::new();
        if let Some(remember) = &remember {
            procedure.push(format!("proc {remember} {{"));
            procedure.extend(updates.iter().map(|update| format!("{INDENT}{update}")));
            procedure.push("}".to_owned());
        }
        let declarations = [variables, defining, procedure]
            .iter()
            .map(|lines| paragraph(lines))
            .collect();
        Ok(AgentPredicates {
            definitions,
            recalled,
            remember,
            declarations,
        })
    }

    /// The definition for the test whose formula stands at `span`.
    pub fn at(&self, span: &Span) -> Option<&TestDefinition> {
        self.definitions
            .iter()
            .find(|definition| is_at(&definition.formula, span))
    }
}

/// Indented lines after a blank one, or nothing if there are none.
fn paragraph(lines: &[String]) -> String {
    if lines.is_empty() {
        return String::new();
    }
    let indented = lines.iter().map(|line| format!("\n{INDENT}{line}"));
    format!("\n{}", indented.format(""))
}

/// The definition of a test, with a case for each of its rules.
fn define(
    synthesis: &Synthesis,
    lowering: &mut Lowering,
    id: TestId,
    rules: &[&Rule],
    written: &DirtyVariables,
) -> Result<TestDefinition> {
    let model = &*synthesis.checked.model;
    let test = &model[id];
    let me = &model[test.agent].me;
    let predicates: Vec<Expr> = rules
        .iter()
        .map(|rule| observable::predicate(model, rule))
        .collect();
    let loops = &test.scope[usize::from(me.is_some())..];
    let is_mentioned = |slot| predicates.iter().any(|predicate| predicate.mentions(slot));
    let arguments = loops
        .iter()
        .positions(|binder| is_mentioned(binder.slot))
        .collect_vec();
    let parameters = arguments
        .iter()
        .map(|&at| lowering.words.ranging(&loops[at]))
        .join(", ");
    let name = lowering.names.fresh(&test.name);
    let head = if parameters.is_empty() {
        format!("def {name} =")
    } else {
        format!("def {name}({parameters}) =")
    };

    let mut cases = Vec::new();
    for (rule, predicate) in rules.iter().zip(&predicates) {
        let text = lowering.text(predicate, &test.scope, written)?;
        let mut guards = Vec::new();
        if let (Some(me), Some(member)) = (me, rule.member) {
            guards.push(format!("{} == {member}", me.name));
        }
        if rules.len() > 1 && !model.is_clockless() {
            guards.push(is_one_of(&rule.times, serves_after(synthesis, rule)));
        }
        cases.push(if !guards.is_empty() {
            format!("({} and ({text}))", guards.join(" and "))
        } else if head.len() + text.len() > LINE {
            broken(&text)
        } else {
            text
        });
    }
    let body = if cases.is_empty() {
        "false".to_owned()
    } else {
        cases.join(&format!("\n{INDENT}{INDENT}or "))
    };

    let when = when_served(synthesis, rules);
    let lines = [
        format!("// For {}, {when}", test.span.text()),
        format!("{head} {body};"),
    ];
    Ok(TestDefinition {
        formula: test.span.clone(),
        name,
        arguments,
        lines,
    })
}

/// A predicate with a line for each part of its outermost `and` or `or`.
fn broken(text: &str) -> String {
    let mut lines = String::new();
    let mut depth = 0;
    for word in text.split(' ') {
        if depth == 0 && matches!(word, "and" | "or") {
            lines += &format!("\n{INDENT}{INDENT}");
        } else if !lines.is_empty() {
            lines += " ";
        }
        lines += word;
        depth += word.matches(['(', '[']).count();
        depth -= word.matches([')', ']']).count();
    }
    lines
}

/// The condition that the time is one of `times`, which are in order, or later than `after`.
fn is_one_of(times: &[Time], after: Option<Time>) -> String {
    let stretches = times.chunk_by(|before, after| before.next() == *after);
    let cases = stretches.map(|stretch| match stretch {
        [first, .., last] => format!("time in {first}..{last}"),
        single => format!("time == {}", single[0]),
    });
    let later = after.map(|after| format!("time > {after}"));
    match &cases.chain(later).collect_vec()[..] {
        [only] => only.clone(),
        several => format!("({})", several.join(" or ")),
    }
}
