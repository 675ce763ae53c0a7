//! Knowledge, time and tests: where each may stand, and how the derived operators are written out.

use std::sync::Arc;

use itertools::Itertools;

use super::places::Whom;
use super::scope::{Checker, Context, Meaning};
use crate::base::error::{Result, Span};
use crate::base::limits;
use crate::language::model::{
    AgentId, Beyond, Binder, Comparison, Expr, Future, Group, GroupKnows, GroupPart, Knows, Quantifier,
    Semantics, Test, TestId, Type,
};
use crate::language::syntax::ast::{self, ExprKind, Modality, Name};

const FORMULAS: [Context; 3] = [Context::Test, Context::Goal, Context::Spec];

/// `K(a) or K(not a)` is knowing whether, which is cheaper to settle in one piece.
pub fn disjunction(parts: Vec<Expr>) -> Expr {
    if let [Expr::Knows(a), Expr::Knows(b)] = &parts[..]
        && **b == (Knows { body: a.body.clone().negated(), ..(**a).clone() })
    {
        return Expr::Knows(Arc::new(Knows { whether: true, ..(**a).clone() }));
    }
    Expr::Or(parts)
}

impl Checker<'_> {
    pub fn allow(&self, what: &str, contexts: &[Context], span: &Span) -> Result<()> {
        if contexts.contains(&self.context) {
            return Ok(());
        }
        let error = span.error(format!("{what} cannot stand in {}", self.context.description()));
        Err(match self.context {
            Context::Program if contexts.contains(&Context::Test) => {
                error.help("make it a test, with a label: `[name: formula]`")
            }
            Context::Test if contexts == [Context::Spec] => {
                error.help("a test speaks of the present and the past, which keeps the implementation unique")
            }
            Context::Predicate => error.help("a predicate is written over what the agent observes"),
            _ => error,
        })
    }

    pub fn temporal(&mut self, operator: &str, inner: &ast::Expr, span: &Span) -> Result<Expr> {
        let future = match operator {
            "X" => return self.next(None, inner, span),
            "G" => Future::Always,
            "F" => Future::Eventually,
            _ => {
                let contexts = [Context::Test, Context::Predicate, Context::Goal, Context::Spec];
                self.allow(&format!("`{operator}`"), &contexts, span)?;
                let is_recall =
                    matches!(self.context, Context::Test | Context::Predicate) && !self.under_knowledge;
                if is_recall && self.model.semantics == Semantics::Clock {
                    let error = span.error("under clock semantics an agent does not recall the past");
                    return Err(error.help("keep what it needs in a variable, or use perfect recall"));
                }
                let inner = Box::new(self.condition(inner)?);
                return Ok(if operator == "once" { Expr::Once(inner) } else { Expr::Prev(inner) });
            }
        };
        self.future(future, inner, span)
    }

    pub fn next(&mut self, steps: Option<&ast::Expr>, inner: &ast::Expr, span: &Span) -> Result<Expr> {
        let steps = steps.map(|steps| self.integer(steps)).transpose()?.unwrap_or(1);
        let steps = u32::try_from(steps).ok().filter(|&steps| steps <= limits::HORIZON);
        let steps =
            steps.ok_or_else(|| span.error(format!("`X^n` takes n from 0 to {}", limits::HORIZON)))?;
        self.future(Future::Next(steps), inner, span)
    }

    fn future(&mut self, future: Future, inner: &ast::Expr, span: &Span) -> Result<Expr> {
        self.allow("the future", &[Context::Spec], span)?;
        Ok(Expr::Future(future, Beyond::Same, Box::new(self.condition(inner)?)))
    }

    /// Bounded verdicts need to know whether a future formula counts for or against the whole.
    pub fn refuse_buried_future(&mut self, expr: &Expr, span: &Span) -> Result<()> {
        let buried = match expr {
            _ if self.context != Context::Spec => false,
            Expr::Over { quantifier: Quantifier::Exists | Quantifier::Forall, filter, .. } => {
                filter.has_future()
            }
            Expr::Over { .. } | Expr::If(..) | Expr::Read(_) => expr.has_future(),
            Expr::Group(group) => group.parts.iter().any(|part| part.filter.has_future()),
            Expr::Knows(knows) if knows.index.as_ref().is_some_and(Expr::has_future) => true,
            // Reading these to a horizon writes their parts out twice.
            _ if is_two_sided(expr) && expr.has_future() => {
                self.charge(size_when_read(expr), 0, span)?;
                false
            }
            _ => false,
        };
        if buried {
            return Err(span
                .error("X, G and F cannot stand in a count, an index, a `where` or an `if`")
                .help("use `and`, `or`, `=>`, `exists` or `forall` instead"));
        }
        Ok(())
    }

    pub fn test(&mut self, label: &Name, indices: &[Name], formula: &ast::Expr, span: &Span) -> Result<Expr> {
        let (Context::Program, Some(agent)) = (self.context, self.actor) else {
            return Err(span.error(format!("a test cannot stand in {}", self.context.description())));
        };
        if self.added.tests.iter().any(|test| test.agent == agent && test.name == label.text) {
            return Err(label
                .span
                .error(format!("the label `{}` is used twice", label.text))
                .help("each test has a label of its own, so a `proc` or `def` with a test is used once"));
        }
        self.charge(self.added.tests.len() / 8, 0, span)?;
        let checked = self.within(Context::Test, |checker| checker.condition(formula))?;
        let scope = self.binders.clone();
        if let Some(twice) = scope.iter().map(|binder| &binder.name).duplicates().next() {
            return Err(span
                .error(format!("two indices round this test are named `{twice}`"))
                .help("rename one"));
        }
        let loops = usize::from(self.model[agent].me.is_some())..scope.len();
        let mut shown: Vec<usize> = loops.filter(|&at| checked.mentions(scope[at].slot)).collect();
        for index in indices {
            let at = scope.iter().position(|binder| binder.name == index.text);
            shown.push(
                at.ok_or_else(|| index.span.error(format!("no index `{}` is in force here", index.text)))?,
            );
        }
        let shown = shown.into_iter().sorted().dedup().collect_vec();
        self.added.tests.push(Test {
            label: format!(
                "{}{}",
                label.text,
                shown.iter().map(|&at| format!("[{}]", scope[at].name)).join("")
            ),
            name: label.text.clone(),
            agent,
            scope,
            given: Expr::all(self.given.clone()),
            shown,
            formula: checked,
            span: formula.span.clone(),
        });
        Ok(Expr::Test(TestId(self.added.tests.len() - 1)))
    }

    pub fn modal(
        &mut self,
        modality: Modality,
        who: &[ast::GroupPart],
        body: &ast::Expr,
        span: &Span,
    ) -> Result<Expr> {
        self.allow("knowledge", &FORMULAS, span)?;
        let outer = std::mem::replace(&mut self.under_knowledge, true);
        let result = match (modality, who) {
            (Modality::Knows | Modality::KnowsWhether, [ast::GroupPart::Whole(one)]) => {
                self.individual(one, modality == Modality::KnowsWhether, &[], body)
            }
            (Modality::Knows | Modality::KnowsWhether, _) => {
                Err(span.error("`K` takes one agent").help("for a group, use `E`, `D` or `C`"))
            }
            (Modality::Believes, [ast::GroupPart::Whole(one), group @ ..]) if !group.is_empty() => {
                self.individual(one, false, group, body)
            }
            (Modality::Believes, _) => {
                Err(span.error("`B` takes an agent and a group: `B[i, group](formula)`"))
            }
            _ => self.collective(modality, who, body),
        };
        self.under_knowledge = outer;
        result
    }

    /// Knowledge, or belief on the assumption of being in `group`.
    fn individual(
        &mut self,
        one: &ast::Expr,
        whether: bool,
        group: &[ast::GroupPart],
        body: &ast::Expr,
    ) -> Result<Expr> {
        let Whom { agent, index } = self.whom(one)?;
        let family = self.model[agent].me.is_some();
        let is_fixed = |index: &Expr| {
            !index.contains(&|part| {
                !matches!(
                    part,
                    Expr::Bound(_)
                        | Expr::Turn(..)
                        | Expr::Cast(_)
                        | Expr::Int(_)
                        | Expr::Param(_)
                        | Expr::Arith(..)
                )
            })
        };
        if family && !index.as_ref().is_some_and(is_fixed) {
            return Err(one
                .span
                .error("say which member knows, by an index that does not depend on the state")
                .help("quantify, as in `exists(j in p: ... and K[j](...))`, or use `E[p](...)`"));
        }
        let parts = self.group(group)?;
        let mut body =
            if whether { self.expr(body, None)? } else { super::scope::Typed::bool(self.condition(body)?) };
        if !group.is_empty() {
            body.expr = membership(&parts, agent, index.as_ref()).implies(body.expr);
        }
        if body.ty == Type::Bool {
            return Ok(self.knows(agent, index, whether, body.expr, None));
        }
        // To know a value is to know, of some value, that it is the one.
        let (lo, hi) = self.model.bounds(body.ty);
        super::scope::sized(lo, hi, &one.span)?;
        let value = self.unnamed_binder(body.ty, 0);
        let is_value = body.expr.compare(Comparison::Eq, value.expr());
        let known = self.knows(agent, index, false, is_value, Some(&value));
        Ok(Expr::over(Quantifier::Exists, value, Expr::TRUE, known))
    }

    fn knows(
        &self,
        agent: AgentId,
        index: Option<Expr>,
        whether: bool,
        body: Expr,
        inner: Option<&Binder>,
    ) -> Expr {
        let mentioned = |binder: &&Binder| index.iter().chain([&body]).any(|part| part.mentions(binder.slot));
        let free = self.binders.iter().chain(inner).filter(mentioned).cloned().collect();
        Expr::Knows(Arc::new(Knows { agent, index, whether, body, free }))
    }

    fn collective(&mut self, modality: Modality, who: &[ast::GroupPart], tree: &ast::Expr) -> Result<Expr> {
        let (parts, body) = (self.group(who)?, self.condition(tree)?);
        let kind = match modality {
            Modality::Distributed => Group::Distributed,
            Modality::Common => Group::Common,
            Modality::CommonBelief => Group::CommonBelief,
            _ => {
                self.charge(body.size().saturating_mul(parts.len() - 1), 0, &tree.span)?;
                let each = parts.into_iter().map(|GroupPart { agent, binder, filter }| {
                    let assumption =
                        if modality == Modality::EveryoneBelieves { filter.clone() } else { Expr::TRUE };
                    let index = self.model[agent].me.as_ref().map(|_| binder.expr());
                    let known =
                        self.knows(agent, index, false, assumption.implies(body.clone()), Some(&binder));
                    Expr::over(Quantifier::Forall, binder, filter, known)
                });
                return Ok(Expr::all(each));
            }
        };
        let mentioned =
            |b: &&Binder| parts.iter().map(|part| &part.filter).chain([&body]).any(|e| e.mentions(b.slot));
        let free = self.binders.iter().filter(mentioned).cloned().collect();
        Ok(Expr::Group(Arc::new(GroupKnows { kind, parts, body, free })))
    }

    /// A group as one part for each agent or family in it. All parts bind the next free slot.
    pub fn group(&mut self, trees: &[ast::GroupPart]) -> Result<Vec<GroupPart>> {
        let mut merged: Vec<GroupPart> = Vec::new();
        for tree in trees {
            for part in self.group_parts(tree)? {
                match merged.iter_mut().find(|known| known.agent == part.agent) {
                    Some(known) => known.filter = Expr::any([known.filter.clone(), part.filter]),
                    None => merged.push(part),
                }
            }
        }
        Ok(merged)
    }

    fn group_parts(&mut self, tree: &ast::GroupPart) -> Result<Vec<GroupPart>> {
        match tree {
            ast::GroupPart::Some(tree) => self.ranging(tree, |_, binder, filter| match binder.ty {
                Type::Member(agent) => Ok(vec![GroupPart { agent, binder: binder.clone(), filter }]),
                _ => Err(tree.name.span.error("a group ranges over a family of agents")),
            }),
            ast::GroupPart::Whole(tree) => {
                if let ExprKind::Name(text) = &tree.kind
                    && let Some(Meaning::Group(parts)) = self.meaning(text)
                {
                    let name = Name { text: text.clone(), span: tree.span.clone() };
                    return self.nested(&tree.span, |c| c.unfold(&name, Vec::new(), |c| c.group(parts)));
                }
                let Whom { agent, index } = self.whom(tree)?;
                let ty = if self.model[agent].me.is_some() { Type::Member(agent) } else { Type::Int(0, 0) };
                let binder = self.unnamed_binder(ty, 0);
                let filter = index.map_or(Expr::TRUE, |index| binder.expr().compare(Comparison::Eq, index));
                Ok(vec![GroupPart { agent, binder, filter }])
            }
        }
    }
}

/// The condition that an agent is in a group.
fn membership(parts: &[GroupPart], agent: AgentId, index: Option<&Expr>) -> Expr {
    let Some(part) = parts.iter().find(|part| part.agent == agent) else { return Expr::FALSE };
    let is_it = index.map_or(Expr::TRUE, |index| part.binder.expr().compare(Comparison::Eq, index.clone()));
    Expr::over(Quantifier::Exists, part.binder.clone(), is_it, part.filter.clone())
}

fn is_two_sided(expr: &Expr) -> bool {
    match expr {
        Expr::Iff(..) => true,
        Expr::Not(inner) => matches!(**inner, Expr::Iff(..)),
        Expr::Knows(knows) => knows.whether,
        _ => false,
    }
}

fn size_when_read(expr: &Expr) -> usize {
    let parts = expr.parts().into_iter().map(size_when_read).fold(1, usize::saturating_add);
    let is_doubled = is_two_sided(expr) && !matches!(expr, Expr::Not(_)) && expr.has_future();
    parts.saturating_mul(1 + usize::from(is_doubled))
}
