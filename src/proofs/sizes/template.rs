//! The model with its size left open.
//!
//! An ordinary checked model has the number of agents folded into its types, waits and horizon, and
//! no comparison of a few sizes could show that it has not. So the file is checked once more, with
//! that number unknown to the checker. Whatever needs its value then fails, at its own line.
//!
//! Invariant: the template is the checked model of every size, but for the last index of one family.
//! [`super::instances`] puts that to the test on every use.

use std::sync::Arc;

use itertools::Itertools;

use super::refusal::{Covered, Outside};
use crate::base::error::{Error, Result, Source, Span};
use crate::base::limits;
use crate::base::tuning::sizes::TICKS_TO_REST;
use crate::engines::seam::Until;
use crate::language::checker::{Checked, Settings};
use crate::language::model::{
    AgentId, Arith, Binding, Comparison, Expr, Future, Interval, Model, Spec, TestId, Time, Value,
};
use crate::language::syntax::ast::{self, Decl, Domain, ExprKind};
use crate::language::syntax::{parse_expression, with_libraries};
use crate::records::Guess;
use crate::synthesis::Rule;

/// The sample of members on which the checker follows what each agent reads: those that can be singled
/// out, and a few more.
const MEMBERS: Value = limits::SINGLED_OUT + 3;

/// A model that stands for those of all sizes.
pub struct Template {
    pub(super) checked: Checked,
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
        let checked = check_open(original, family)?;
        refuse_uses_of_sample(&checked.model)?;
        let surplus = surplus(&checked, range)?;
        let mut conditions = Vec::new();
        for decl in with_libraries(&original.decls) {
            if let Decl::Param {
                condition: Some(tree),
                ..
            } = decl
            {
                conditions.push((
                    checked.condition_on_params(&tree).map_err(needs_the_size)?,
                    tree.span,
                ));
            }
        }
        Ok(Template {
            checked,
            family,
            surplus,
            conditions,
            original: original.clone(),
        })
    }

    pub fn model(&self) -> &Arc<Model> {
        &self.checked.model
    }

    /// How far the runs are followed. A proof for all time goes a little past the model's own horizon.
    pub fn until(&self) -> Until {
        let usual = Time(limits::AUTOMATIC_HORIZON);
        let own = &self.original.model;
        match own.horizon {
            Some(first) if own.for_all_time => Until {
                last: Time((first.0 + TICKS_TO_REST).min(limits::HORIZON)),
                or_rest: true,
            },
            Some(last) => Until {
                last,
                or_rest: false,
            },
            None => Until {
                last: usual,
                or_rest: true,
            },
        }
    }

    /// A specification of the file, or a formula read against it, with the size left open.
    pub fn spec(&self, spec: &Spec, horizon: Time) -> Covered<Expr> {
        let mut formula = self
            .checked
            .spec_of(&self.tree_of(spec)?)
            .map_err(needs_the_size)?
            .formula;
        // The premise that the run never ends was written before the horizon was known, and may look past it.
        if self.model().ended.is_some()
            && let Expr::Or(parts) = &mut formula
            && let Some(Expr::Future(when, ..)) = parts.first_mut()
            && matches!(*when, Future::Next(steps) if steps > horizon.0)
        {
            *when = Future::Eventually;
        }
        Ok(formula)
    }

    /// The syntax tree of such a specification.
    pub(super) fn tree_of(&self, spec: &Spec) -> Result<ast::Expr> {
        let declared =
            with_libraries(&self.original.decls)
                .into_iter()
                .find_map(|decl| match decl {
                    Decl::Spec(name, tree) if is_declared_as(spec, &name.text, &tree.span) => {
                        Some(tree)
                    }
                    _ => None,
                });
        declared.map_or_else(|| parse_expression(&spec.span.source), Ok)
    }

    /// The model that the template stands for at one size, as the checker reads it when it knows the size.
    pub(super) fn at_size(&self, size: u32) -> Result<Checked> {
        let original = &self.original;
        let decls = original
            .decls
            .iter()
            .filter(|decl| bears_on_runs(original, decl))
            .cloned()
            .collect();
        let settings = Settings {
            agents: Some(size),
            ..original.settings.clone()
        };
        Checked::new(Arc::new(decls), original.model.sources.clone(), settings)
    }

    /// A guess, with the size left open.
    pub fn rule(&self, guess: &Guess) -> Covered<Rule> {
        let rule = Rule::of(&self.checked, guess, &origin(guess)).map_err(needs_the_size)?;
        match rule.presumption(&self.checked) {
            Some((_, unobserved)) => Err(unobserved.into()),
            None => Ok(rule),
        }
    }

    /// The condition on the parameters under which a guess is made.
    pub fn when(&self, guess: &Guess) -> Covered<(Expr, Span)> {
        let tree = parse_expression(&Source::new(
            origin(guess),
            guess.when.as_deref().unwrap_or("true"),
        ))?;
        let condition = self
            .checked
            .condition_on_params(&tree)
            .map_err(needs_the_size)?;
        let has_semantics = guess
            .semantics
            .is_none_or(|semantics| semantics == self.model().semantics);
        Ok((
            if has_semantics {
                condition
            } else {
                Expr::FALSE
            },
            tree.span,
        ))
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
    Span {
        source,
        start: 0,
        end: rule.text.len(),
    }
}

/// The error of an open check, on a text that is right at some size.
fn needs_the_size(error: Error) -> Error {
    let Some(span) = error.span() else {
        return error;
    };
    let outside = if mentions_any(span, &["left", "right"]) {
        Outside::Ring
    } else {
        Outside::SizedText
    };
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
        if let Decl::Param {
            name,
            is_size,
            default,
            ..
        } = decl
        {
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
        let Decl::Agent(agent) = decl else {
            return None;
        };
        let (_, range) = agent
            .index
            .as_ref()
            .filter(|(_, range)| mentions_any(&range.span(), &varying))?;
        Some((
            model
                .agent_ids()
                .find(|&id| model[id].name == agent.name.text)?,
            range,
        ))
    });
    match growing.collect_vec()[..] {
        [only] => Ok(only),
        [_, (_, second), ..] => Err(Outside::FamilyRange.at(&second.span())),
        [] => {
            let size = original.decls.iter().find_map(|decl| match decl {
                Decl::Param {
                    name,
                    is_size: true,
                    ..
                } => Some(&name.span),
                _ => None,
            });
            let fixed =
                || Error::input(format!("{} has a fixed number of agents", model.name())).into();
            Err(size.map_or_else(fixed, |span| Outside::FamilyRange.at(span)))
        }
    }
}

/// Checks the file with its size open, and without its specifications and goals.
fn check_open(original: &Checked, family: AgentId) -> Covered<Checked> {
    let decls = Arc::new(opened(original, family).collect());
    let mut settings = Settings {
        agents: None,
        ..original.settings.clone()
    };
    settings.params.retain(|name, _| {
        original
            .model
            .params
            .iter()
            .any(|param| param.name == *name && !param.is_size)
    });
    let checked =
        Checked::with_open_family(decls, original.model.sources.clone(), settings, family);
    Ok(checked.map_err(needs_the_size)?)
}

/// The declarations, with a fixed range for the family and a definition for each parameter that varies.
/// Any other parameter that rests on the number of agents fails the open check.
fn opened(original: &Checked, family: AgentId) -> impl Iterator<Item = Decl> {
    let varying = varying_params(original);
    let family = &original.model[family];
    let first = *family.indices.start();
    let decls = original
        .decls
        .iter()
        .filter(|decl| bears_on_runs(original, decl));
    decls.cloned().filter_map(move |decl| match decl {
        Decl::Param {
            name,
            is_size: false,
            default,
            ..
        } if varying.contains(&name.text.as_str()) => {
            let body = with_open_range(&original.model, &name.text, default);
            Some(Decl::Def(ast::Def {
                name,
                params: Vec::new(),
                body,
            }))
        }
        Decl::Param {
            name,
            is_size,
            mut default,
            ..
        } => {
            // The default of a parameter that is given is checked all the same.
            if is_size || original.settings.params.contains_key(&name.text) {
                let param = original
                    .model
                    .params
                    .iter()
                    .find(|param| param.name == name.text)?;
                default.kind = if param.is_bool {
                    ExprKind::Bool(param.value != 0)
                } else {
                    ExprKind::Int(param.value)
                };
            }
            Some(Decl::Param {
                name,
                is_size,
                default,
                condition: None,
            })
        }
        Decl::Agent(mut agent) if agent.name.text == family.name => {
            let end = |value| {
                Box::new(ast::Expr {
                    kind: ExprKind::Int(value),
                    span: agent.name.span.clone(),
                })
            };
            let range = Domain::Range(end(first), end(first + MEMBERS - 1));
            agent.index = agent.index.map(|(index, _)| (index, range));
            Some(Decl::Agent(agent))
        }
        other => Some(other),
    })
}

/// Questions do not, and nor does a horizon that is overruled.
fn bears_on_runs(original: &Checked, decl: &Decl) -> bool {
    match decl {
        Decl::Horizon(_) => original.settings.horizon.is_none() && !original.model.for_all_time,
        Decl::Spec(..) | Decl::Goal { .. } => false,
        _ => true,
    }
}

/// The definition of a parameter that varies. At one size its type holds its value alone, so here its type
/// must be open. Arithmetic on n has such a type, and `if n > 3 then 2 else 3` is given one by a dead branch.
fn with_open_range(model: &Model, name: &str, default: ast::Expr) -> ast::Expr {
    fn is_arithmetic(tree: &ast::Expr) -> bool {
        match &tree.kind {
            ExprKind::Arith(_, a, b) => is_arithmetic(a) && is_arithmetic(b),
            kind => matches!(kind, ExprKind::Int(_) | ExprKind::Name(_)),
        }
    }
    let is_bool = model
        .params
        .iter()
        .any(|param| param.name == name && param.is_bool);
    let size = model.params.iter().find(|param| param.is_size);
    let Some(size) = size.filter(|_| !is_bool && !is_arithmetic(&default)) else {
        return default;
    };
    let span = default.span.clone();
    let leaf = |kind| {
        Box::new(ast::Expr {
            kind,
            span: span.clone(),
        })
    };
    let always = leaf(ExprKind::Bool(true));
    let kind = ExprKind::If(
        always,
        Box::new(default),
        leaf(ExprKind::Name(size.name.clone())),
    );
    ast::Expr { kind, span }
}

/// Refuses what the checker has written out for each member of its sample.
fn refuse_uses_of_sample(model: &Model) -> Covered<()> {
    if let Some(var) = model.vars.iter().find(|var| model.is_open(var.ty)) {
        return Err(Outside::StoredMember.at(&var.span));
    }
    if let Some(span) = model
        .agents
        .iter()
        .find_map(|agent| agent.flow.open_loop.as_ref())
    {
        return Err(Outside::WaitingLoop.at(span));
    }
    let mut tables = model.tables.keys().map(|&table| &model[table]);
    match tables.find(|table| table.dims.iter().any(|&dim| model.is_open(dim))) {
        Some(table) => Err(Outside::NumberedMember.at(&table.span)),
        None => Ok(()),
    }
}

/// The constant by which a range with a fixed start has more values than there are agents.
fn surplus(checked: &Checked, range: &Domain) -> Covered<Value> {
    let refusal = || Outside::FamilyRange.at(&range.span());
    let Domain::Range(lo, hi) = range else {
        return Err(refusal());
    };
    let ends = ast::Expr {
        kind: ExprKind::Compare(Comparison::Le, lo.clone(), hi.clone()),
        span: range.span(),
    };
    let Ok(Expr::Compare(_, lo, hi)) = checked.condition_on_params(&ends) else {
        return Err(refusal());
    };
    let (Some((0, first)), Some((1, past))) =
        (linear(&checked.model, &lo), linear(&checked.model, &hi))
    else {
        return Err(refusal());
    };
    // The family's open range must be too wide to pass for a type.
    let is_open = first.abs() < Interval::OPEN.hi / 2;
    if is_open && past.abs_diff(first) < limits::THRESHOLD as u32 {
        Ok(past - first + 1)
    } else {
        Err(refusal())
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
