//! The model with its size left open.
//!
//! An ordinary checked model has the number of agents folded into its types, waits and horizon, and
//! no comparison of a few sizes could show that it has not. So the file is checked once more, with
//! that number unknown to the checker. Whatever needs its value then fails, at its own line.
//!
//! Invariant: the template is the checked model of every size, but for the last index of one family.

use std::sync::Arc;

use itertools::Itertools;

use super::places::first_span;
use super::refusal::{Covered, Outside};
use crate::base::error::{Error, Result, Source, Span};
use crate::base::limits;
use crate::base::tuning::sizes::TICKS_TO_REST;
use crate::engines::seam::Until;
use crate::language::checker::{Checked, Settings};
use crate::language::model::{
    AgentId, Arith, Binding, Comparison, Expr, Model, Spec, TestId, Time, Type, Value,
};
use crate::language::syntax::ast::{self, Decl, Domain, ExprKind};
use crate::language::syntax::{parse_expression, with_libraries};
use crate::records::Guess;
use crate::synthesis::Rule;

/// The members that the template's family is given: those that can be singled out, and a few more.
const MEMBERS: Value = limits::SINGLED_OUT + 3;

/// A model that stands for those of all sizes.
pub struct Template {
    checked: Checked,
    /// The same with one more member. A shorthand that is written out member by member differs in it.
    wider: Checked,
    /// The family that grows.
    pub family: AgentId,
    /// How many more members it has than the number of agents says.
    pub surplus: Value,
    /// The `where` of each parameter.
    pub conditions: Vec<(Expr, Span)>,
    /// The file at one size.
    pub original: Arc<Checked>,
}

impl Template {
    /// The template of a file, unless its shape changes with the size.
    pub fn of(original: &Arc<Checked>) -> Covered<Template> {
        let (family, range) = growing_family(original)?;
        let checked = check_open(original, family, MEMBERS)?;
        let wider = check_open(original, family, MEMBERS + 1)?;
        refuse_members_as_data(&checked.model, family)?;
        refuse_differences(&checked.model, &wider.model, range)?;
        let surplus = surplus(&checked, range)?;
        let mut conditions = Vec::new();
        for decl in with_libraries(&original.decls) {
            if let Decl::Param { condition: Some(tree), .. } = decl {
                conditions.push((checked.condition_on_params(&tree).map_err(needs_the_size)?, tree.span));
            }
        }
        Ok(Template { checked, wider, family, surplus, conditions, original: original.clone() })
    }

    pub fn model(&self) -> &Arc<Model> {
        &self.checked.model
    }

    /// How far the runs are followed. A proof for all time goes a little past the model's own horizon.
    pub fn until(&self) -> Until {
        let usual = Time(limits::AUTOMATIC_HORIZON);
        let own = &self.original.model;
        match own.horizon {
            Some(first) if own.for_all_time => {
                Until { last: Time((first.0 + TICKS_TO_REST).min(limits::HORIZON)), or_rest: true }
            }
            Some(last) => Until { last, or_rest: false },
            None => Until { last: usual, or_rest: true },
        }
    }

    /// A specification of the file, or a formula read against it, with the size left open.
    pub fn spec(&self, spec: &Spec) -> Covered<Expr> {
        let declared = with_libraries(&self.original.decls).into_iter().find_map(|decl| match decl {
            Decl::Spec(name, tree) if is_declared_as(spec, &name.text, &tree.span) => Some(tree),
            _ => None,
        });
        let tree = declared.map_or_else(|| parse_expression(&spec.span.source), Ok)?;
        self.read(&spec.span, |checked| checked.spec_formula(&tree))
    }

    /// A guess, with the size left open.
    pub fn rule(&self, guess: &Guess) -> Covered<Rule> {
        let rule = Rule::of(&self.checked, guess, &origin(guess)).map_err(needs_the_size)?;
        let span = place_of(&rule);
        self.read(&span, |checked| checked.printed_predicate(rule.test, &span.source))?;
        Ok(rule)
    }

    /// The condition on the parameters under which a guess is made.
    pub fn when(&self, guess: &Guess) -> Covered<(Expr, Span)> {
        let tree = parse_expression(&Source::new(origin(guess), guess.when.as_deref().unwrap_or("true")))?;
        let condition = self.checked.condition_on_params(&tree).map_err(needs_the_size)?;
        let has_semantics = guess.semantics.is_none_or(|semantics| semantics == self.model().semantics);
        Ok((if has_semantics { condition } else { Expr::FALSE }, tree.span))
    }

    /// What `check` makes of the text at `span`, if that is the same at every size.
    fn read(&self, span: &Span, check: impl Fn(&Checked) -> Result<Expr>) -> Covered<Expr> {
        let formula = check(&self.checked).map_err(needs_the_size)?;
        if check(&self.wider).is_ok_and(|wider| wider == formula) {
            Ok(formula)
        } else {
            Err(Outside::SizedText.at(span))
        }
    }
}

/// Whether a specification is the one that the file has under this name, and not a formula that reads alike.
pub fn is_declared_as(spec: &Spec, name: &str, span: &Span) -> bool {
    spec.name == name && Arc::ptr_eq(&spec.span.source, &span.source)
}

/// A text as a guess for a test, at all times and sizes.
pub fn guess_for(model: &Model, test: TestId, predicate: &str) -> Guess {
    let agent = &model[model[test].agent].name;
    Guess::for_test(&format!("{agent}.{}", model[test].label), predicate)
}

/// What to call the text of a guess in an error.
pub fn origin(guess: &Guess) -> String {
    format!("claim `{}`", guess.name)
}

/// All of a rule's text, as a place for a refusal.
pub fn place_of(rule: &Rule) -> Span {
    let source = Source::new(format!("claim `{}`", rule.name), &rule.text);
    Span { source, start: 0, end: rule.text.len() }
}

/// The error of an open check, on a text that is right at some size.
fn needs_the_size(error: Error) -> Error {
    let Some(span) = error.span() else { return error };
    let outside = if mentions_any(span, &["left", "right"]) { Outside::Ring } else { Outside::SizedText };
    outside.at(span).reason
}

fn mentions_any(span: &Span, names: &[&str]) -> bool {
    span.text()
        .split(|letter: char| !letter.is_alphanumeric() && letter != '_')
        .any(|word| names.contains(&word))
}

/// The number of agents, and the parameters whose values follow from it.
fn varying_params(original: &Checked) -> Vec<&str> {
    let mut varying = Vec::new();
    for decl in original.decls.iter() {
        if let Decl::Param { name, is_size, default, .. } = decl {
            let is_given = original.settings.params.contains_key(&name.text);
            if *is_size || (!is_given && mentions_any(&default.span, &varying)) {
                varying.push(&name.text);
            }
        }
    }
    varying
}

fn growing_family(original: &Checked) -> Covered<(AgentId, &Domain)> {
    let model = &original.model;
    let varying = varying_params(original);
    let growing = original.decls.iter().filter_map(|decl| {
        let Decl::Agent(agent) = decl else { return None };
        let (_, range) = agent.index.as_ref().filter(|(_, range)| mentions_any(&range.span(), &varying))?;
        Some((model.agent_ids().find(|&id| model[id].name == agent.name.text)?, range))
    });
    match growing.collect_vec()[..] {
        [only] => Ok(only),
        [_, (_, second), ..] => Err(Outside::FamilyRange.at(&second.span())),
        [] => {
            let size = original.decls.iter().find_map(|decl| match decl {
                Decl::Param { name, is_size: true, .. } => Some(&name.span),
                _ => None,
            });
            let fixed = || Error::input(format!("{} has a fixed number of agents", model.name())).into();
            Err(size.map_or_else(fixed, |span| Outside::FamilyRange.at(span)))
        }
    }
}

/// Checks the file with its size open, and without its specifications and goals.
fn check_open(original: &Checked, family: AgentId, members: Value) -> Covered<Checked> {
    let decls = Arc::new(opened(original, family, members).collect());
    let mut settings = Settings { agents: None, ..original.settings.clone() };
    settings
        .params
        .retain(|name, _| original.model.params.iter().any(|param| param.name == *name && !param.is_size));
    let checked = Checked::with_open_family(decls, original.model.sources.clone(), settings, family);
    Ok(checked.map_err(needs_the_size)?)
}

/// The declarations, with a fixed range for the family and a definition for each parameter that varies.
/// Any other parameter that rests on the number of agents fails the open check.
fn opened(original: &Checked, family: AgentId, members: Value) -> impl Iterator<Item = Decl> {
    let varying = varying_params(original);
    let family = &original.model[family];
    let first = *family.indices.start();
    original.decls.iter().cloned().filter_map(move |decl| match decl {
        Decl::Param { name, is_size: false, default, .. } if varying.contains(&name.text.as_str()) => {
            Some(Decl::Def(ast::Def { name, params: Vec::new(), body: default }))
        }
        Decl::Param { name, is_size, mut default, .. } => {
            // The default of a parameter that is given is checked all the same.
            if is_size || original.settings.params.contains_key(&name.text) {
                let param = original.model.params.iter().find(|param| param.name == name.text)?;
                default.kind =
                    if param.is_bool { ExprKind::Bool(param.value != 0) } else { ExprKind::Int(param.value) };
            }
            Some(Decl::Param { name, is_size, default, condition: None })
        }
        Decl::Agent(mut agent) if agent.name.text == family.name => {
            let end =
                |value| Box::new(ast::Expr { kind: ExprKind::Int(value), span: agent.name.span.clone() });
            let range = Domain::Range(end(first), end(first + members - 1));
            agent.index = agent.index.map(|(index, _)| (index, range));
            Some(Decl::Agent(agent))
        }
        Decl::Horizon(_) if original.settings.horizon.is_some() || original.model.for_all_time => None,
        Decl::Spec(..) | Decl::Goal { .. } => None,
        other => Some(other),
    })
}

fn refuse_members_as_data(model: &Model, family: AgentId) -> Covered<()> {
    match model.vars.iter().find(|var| var.ty == Type::Member(family)) {
        Some(var) => Err(Outside::StoredMember.at(&var.span)),
        None => Ok(()),
    }
}

/// Fails unless two models differ in nothing that bears on their runs, but for the range of the family.
fn refuse_differences(narrow: &Model, wide: &Model, range: &Domain) -> Covered<()> {
    for (agent, wider) in narrow.agents.iter().zip(&wide.agents) {
        if agent.flow.entries.len() != wider.flow.entries.len() {
            let in_loop = agent.flow.nodes.iter().find(|node| node.binding.entries().next().is_some());
            return Err(Outside::WaitingLoop.at(in_loop.map_or(&narrow[agent.pc].span, |node| &node.span)));
        }
    }
    if let Some(&table) =
        narrow.tables.keys().find(|&table| narrow.tables.get(table) != wide.tables.get(table))
    {
        return Err(Outside::NumberedMember.at(&narrow[table].span));
    }
    let narrow_parts = parts(narrow);
    let wide_parts = parts(wide);
    match narrow_parts.iter().zip(&wide_parts).find(|((text, _), (wider, _))| text != wider) {
        Some(((_, span), _)) => Err(Outside::SizedText.at(span.unwrap_or(&range.span()))),
        None => Ok(()),
    }
}

/// All of a model that bears on its runs, but for the ranges of its families. Each part is spelt out, and
/// has its place. The smaller parts come before those that hold them, and the last counts them.
fn parts(model: &Model) -> Vec<(String, Option<&Span>)> {
    let Model { vars, choices, tests, setup, initially, environment, horizon, .. } = model;
    let nodes = || model.agents.iter().flat_map(|agent| &agent.flow.nodes);
    let mut parts = Vec::new();
    parts.extend(tests.iter().map(|test| (format!("{test:?}"), Some(&test.span))));
    parts.extend(vars.iter().map(|var| (format!("{var:?}"), Some(&var.span))));
    parts.extend(initially.iter().map(|(condition, span)| (format!("{condition:?}"), Some(span))));
    let statements = setup.iter().chain(environment).chain(nodes().flat_map(|node| &node.body));
    parts.extend(statements.map(|stmt| (format!("{stmt:?}"), first_span(stmt))));
    parts.extend(
        nodes().map(|node| {
            (format!("{:?}", (&node.binding, node.body.len(), &node.transfer)), Some(&node.span))
        }),
    );
    for agent in &model.agents {
        parts.push((format!("{:?}", (&agent.flow.entries, &agent.observes)), Some(&model[agent.pc].span)));
    }
    parts.push((format!("{:?}", (choices, horizon, &model.fairness, setup.len(), parts.len())), None));
    parts
}

/// The constant by which a range with a fixed start has more values than there are agents.
fn surplus(checked: &Checked, range: &Domain) -> Covered<Value> {
    let refusal = || Outside::FamilyRange.at(&range.span());
    let Domain::Range(lo, hi) = range else { return Err(refusal()) };
    let ends =
        ast::Expr { kind: ExprKind::Compare(Comparison::Le, lo.clone(), hi.clone()), span: range.span() };
    let Ok(Expr::Compare(_, lo, hi)) = checked.condition_on_params(&ends) else { return Err(refusal()) };
    match (linear(&checked.model, &lo), linear(&checked.model, &hi)) {
        (Some((0, first)), Some((1, past))) if past.abs_diff(first) < limits::THRESHOLD as u32 => {
            Ok(past - first + 1)
        }
        _ => Err(refusal()),
    }
}

/// An expression as `a * n + b`, where `n` is the number of agents.
fn linear(model: &Model, expr: &Expr) -> Option<(Value, Value)> {
    match expr {
        Expr::Param(id) if model[*id].is_size => Some((1, 0)),
        Expr::Arith(op @ (Arith::Add | Arith::Sub), left, right) => {
            let left = linear(model, left)?;
            let right = linear(model, right)?;
            Some((op.apply(left.0, right.0), op.apply(left.1, right.1)))
        }
        _ => Some((0, expr.fold(model, &Binding::default())?)),
    }
}
