//! Edits the text of one agent's program: tests become calls, and each `wait` first brings history up to date.
//!
//! A predicate may use any index round its test, but a `def` or `proc` cannot name its caller's.
//! So a `def` with a test is written out where it is used, and so is a `proc` with one inside a loop.
//! A recalled choice counts as a test here, since its variable takes the same indices.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::choices::{self, HoistedChoice, Recalled};
use super::names::TakenNames;
use super::predicates::AgentPredicates;
use super::routines::{Contents, Routine, Routines, contents, parts, range};
use super::source::{Edits, SourceLayouts};
use crate::base::error::{Error, Result, Span};
use crate::language::checker::Checked;
use crate::language::model::ChoiceId;
use crate::language::syntax::ast::{
    AgentDecl, Alternatives, Binder, Expr, ExprKind, Item, Name, Proc, Stmt, StmtKind,
};

/// What the names mean at some place in the program.
#[derive(Clone, Default)]
struct RewriteScope {
    /// What to write for each index and parameter that can be named here, innermost last.
    locals: Vec<(String, String)>,
    /// The exported name of every index in force, the agent's own not counted.
    indices: Vec<String>,
    /// In a definition that stands outside the agent.
    is_global: bool,
}

impl RewriteScope {
    fn local(&self, name: &str) -> Option<String> {
        let (_, text) = self.locals.iter().rfind(|(local, _)| local == name)?;
        Some(text.clone())
    }

    /// The scope of a routine's body that is written out here. It cannot name its caller's indices.
    fn of_callee(&self, is_global: bool) -> RewriteScope {
        RewriteScope {
            locals: Vec::new(),
            indices: self.indices.clone(),
            is_global,
        }
    }
}

/// Rewrites the program and the procedures of one agent.
pub struct Rewriter<'a> {
    checked: &'a Checked,
    sources: &'a SourceLayouts,
    agent: &'a AgentDecl,
    /// The definitions and procedures that the agent can use.
    pub routines: Routines<'a>,
    predicates: &'a AgentPredicates,
    names: TakenNames,
    /// The recalled choices that have been given their variables.
    moved: BTreeSet<ChoiceId>,
    /// The new text of each procedure with a test that is still called.
    called: BTreeMap<String, String>,
    /// The index of the loop that a counted `wait` becomes.
    tick: String,
}

impl<'a> Rewriter<'a> {
    /// A rewriter that puts `predicates` in place of the tests of `agent`.
    pub fn new(
        checked: &'a Checked,
        sources: &'a SourceLayouts,
        agent: &'a AgentDecl,
        predicates: &'a AgentPredicates,
        mut names: TakenNames,
    ) -> Rewriter<'a> {
        let tick = names.fresh("tick");
        let recalled = predicates
            .recalled
            .iter()
            .map(|recalled| recalled.span.clone())
            .collect();
        let routines = Routines::new(&checked.decls, &agent.items, recalled);
        Rewriter {
            checked,
            sources,
            agent,
            routines,
            predicates,
            names,
            moved: BTreeSet::new(),
            called: BTreeMap::new(),
            tick,
        }
    }

    /// The whole of the `program` or `proc` that stands at `anchor`.
    pub fn routine(&mut self, anchor: &Span, body: &[Stmt]) -> Result<String> {
        let mut edits = Edits::default();
        self.block(body, &RewriteScope::default(), &mut edits)?;
        edits.apply(&self.sources.passage(anchor)?.code)
    }

    /// A procedure's text once the program is rewritten, unless all its calls are written out.
    pub fn procedure(&mut self, proc: &Proc) -> Result<Option<String>> {
        match self.routines.has_test(&proc.name.text, true) {
            true => Ok(self.called.remove(&proc.name.text)),
            false => self.routine(&proc.name.span, &proc.body).map(Some),
        }
    }

    /// Once the program is rewritten, refuses it if some recalled choice could not be given its variable.
    pub fn check_choices_moved(&self) -> Result<()> {
        match self
            .predicates
            .recalled
            .iter()
            .find(|recalled| !self.moved.contains(&recalled.choice))
        {
            Some(unmoved) => Err(Recalled::refusal(&unmoved.span)),
            None => Ok(()),
        }
    }

    /// The new text of a block, without its braces.
    fn statements(&mut self, block: &[Stmt], scope: &RewriteScope) -> Result<String> {
        let (Some(first), Some(last)) = (block.first(), block.last()) else {
            return Ok(String::new());
        };
        let mut edits = Edits::default();
        self.block(block, scope, &mut edits)?;
        edits.apply(&first.span.to(&last.span))
    }

    fn block(&mut self, block: &[Stmt], scope: &RewriteScope, edits: &mut Edits) -> Result<()> {
        block
            .iter()
            .try_for_each(|stmt| self.stmt(stmt, scope, edits))
    }

    fn stmt(&mut self, stmt: &Stmt, scope: &RewriteScope, edits: &mut Edits) -> Result<()> {
        let text = match (&stmt.kind, &self.predicates.remember) {
            (StmtKind::Wait(None), Some(remember)) => format!("{remember}; wait;"),
            (StmtKind::Wait(Some(ticks)), Some(remember)) => {
                let ticks = self.operand(ticks, scope)?;
                format!("for {} in 1..{ticks} {{ {remember}; wait; }}", self.tick)
            }
            (StmtKind::For(binder, body), _) => {
                let inner = self.bind(binder, scope, edits)?;
                return self.block(body, &inner, edits);
            }
            (StmtKind::Call(name), _) if self.routines.has_test(&name.text, true) => {
                let Some(Routine::Proc(proc)) = self.routines.find(&name.text, true) else {
                    return Ok(());
                };
                if scope.indices.is_empty() {
                    let text = self.routine(&proc.name.span, &proc.body)?;
                    self.called.insert(name.text.clone(), text);
                    return Ok(());
                }
                self.statements(&proc.body, &scope.of_callee(false))?
            }
            (StmtKind::Choose(branches), _) if self.recalled(&stmt.span).is_some() => {
                self.branching(stmt, branches, scope)?
            }
            _ => {
                let before = self.moved_choices(stmt, scope)?;
                let inner = self.edits_inside(stmt, scope)?;
                if before.is_empty() {
                    edits.extend(inner);
                    return Ok(());
                }
                before + &inner.apply(&stmt.span)?
            }
        };
        // One statement may have become several.
        let text = if self.sources.is_unbraced(&stmt.span) {
            format!("{{ {text} }}")
        } else {
            text
        };
        edits.replace(&stmt.span, text);
        Ok(())
    }

    fn edits_inside(&mut self, stmt: &Stmt, scope: &RewriteScope) -> Result<Edits> {
        let Contents { exprs, blocks } = contents(stmt);
        let mut edits = Edits::default();
        for expr in exprs {
            self.expr(expr, scope, &mut edits)?;
        }
        for block in blocks {
            self.block(block, scope, &mut edits)?;
        }
        Ok(edits)
    }

    fn recalled(&self, span: &Span) -> Option<&'a Recalled> {
        Recalled::at(&self.predicates.recalled, span)
    }

    /// A recalled `maybe` or `choose`.
    fn branching(
        &mut self,
        stmt: &Stmt,
        branches: &[Vec<Stmt>],
        scope: &RewriteScope,
    ) -> Result<String> {
        let recalled = self
            .recalled(&stmt.span)
            .ok_or_else(|| Error::internal("a choice is not recalled"))?;
        self.moved.insert(recalled.choice);
        let branches: Vec<String> = branches
            .iter()
            .map(|branch| self.statements(branch, scope))
            .try_collect()?;
        Ok(recalled.branching(&self.checked.model, &scope.indices, &branches))
    }

    /// The statements to put before `stmt`, which make its recalled choices in their original order.
    fn moved_choices(&mut self, stmt: &Stmt, scope: &RewriteScope) -> Result<String> {
        let mut statements = Vec::new();
        for HoistedChoice { recalled, guards } in choices::moves(stmt, &self.predicates.recalled) {
            self.moved.insert(recalled.choice);
            let mut text = recalled.choosing(&self.checked.model, &scope.indices);
            for (guard, value) in guards.into_iter().rev() {
                let sign = if value { "" } else { "not " };
                text = format!("if {sign}{} {{ {text} }}", self.operand(guard, scope)?);
            }
            statements.push((recalled.choice, text));
        }
        statements.sort();
        Ok(statements.into_iter().map(|(_, text)| text + " ").collect())
    }

    /// What stands for an `any`, if it has moved.
    fn chosen(
        &mut self,
        expr: &Expr,
        alternatives: &Alternatives,
        scope: &RewriteScope,
    ) -> Result<Option<String>> {
        let Some(recalled) = self.recalled(&expr.span) else {
            return Ok(None);
        };
        match alternatives {
            Alternatives::Listed(listed) if !recalled.is_among_values(self.checked, listed) => {
                let values: Vec<String> = listed
                    .iter()
                    .map(|one| self.operand(one, scope))
                    .try_collect()?;
                Ok(Some(recalled.selecting(&scope.indices, &values)))
            }
            // The choice that has moved has no condition, only options.
            Alternatives::Such(_) if recalled.takes_any_value(&self.checked.model) => {
                Err(Recalled::refusal(&expr.span))
            }
            _ => Ok(Some(recalled.element(&scope.indices))),
        }
    }

    fn expr(&mut self, expr: &Expr, scope: &RewriteScope, edits: &mut Edits) -> Result<()> {
        let text = match &expr.kind {
            ExprKind::Test(_, _, formula) => Some(self.call(formula, scope)?),
            ExprKind::Name(name) if scope.local(name).is_some() => scope.local(name),
            ExprKind::Name(name) => self.written_out(name, &[], scope)?,
            ExprKind::Call(name, arguments) => self.written_out(&name.text, arguments, scope)?,
            ExprKind::Any(Alternatives::Such(binder)) if self.recalled(&expr.span).is_none() => {
                return self.bind(binder, scope, edits).map(drop);
            }
            ExprKind::Any(alternatives) => self.chosen(expr, alternatives, scope)?,
            ExprKind::Let(name, value, body) => {
                self.expr(value, scope, edits)?;
                let inner = self.with_index(name, scope, edits);
                return self.expr(body, &inner, edits);
            }
            ExprKind::Over(_, binder, body)
            | ExprKind::Fold(_, binder, body)
            | ExprKind::SetWhere(binder, body)
            | ExprKind::Union(binder, body) => {
                let inner = self.bind(binder, scope, edits)?;
                return self.expr(body, &inner, edits);
            }
            _ => None,
        };
        match text {
            Some(text) => edits.replace(&expr.span, text),
            None => parts(expr)
                .into_iter()
                .try_for_each(|part| self.expr(part, scope, edits))?,
        }
        Ok(())
    }

    /// The call that stands for the test of `formula`.
    fn call(&self, formula: &Expr, scope: &RewriteScope) -> Result<String> {
        let missing = || Error::internal("a test in the program has no predicate");
        let definition = self.predicates.at(&formula.span).ok_or_else(missing)?;
        let arguments = definition
            .arguments
            .iter()
            .filter_map(|&at| scope.indices.get(at))
            .join(", ");
        Ok(if arguments.is_empty() {
            definition.name.clone()
        } else {
            format!("{}({arguments})", definition.name)
        })
    }

    /// The body of the definition `name` with these arguments in it, if it has a test.
    fn written_out(
        &mut self,
        name: &str,
        arguments: &[Expr],
        scope: &RewriteScope,
    ) -> Result<Option<String>> {
        let (def, is_global) = match self.routines.find(name, !scope.is_global) {
            Some(Routine::Global(def)) => (def, true),
            Some(Routine::Own(def)) => (def, false),
            Some(Routine::Proc(_)) | None => return Ok(None),
        };
        if !self.routines.has_test(name, true) {
            return Ok(None);
        }
        let mut inner = scope.of_callee(is_global);
        for ((param, _), argument) in def.params.iter().zip(arguments) {
            inner
                .locals
                .push((param.text.clone(), self.operand(argument, scope)?));
        }
        self.operand(&def.body, &inner).map(Some)
    }

    /// An expression's new text, bracketed unless it is safe next to any operator.
    fn operand(&mut self, expr: &Expr, scope: &RewriteScope) -> Result<String> {
        let mut edits = Edits::default();
        self.expr(expr, scope, &mut edits)?;
        let text = edits.apply(&expr.span)?;
        let is_atom = matches!(
            expr.kind,
            ExprKind::Name(_) | ExprKind::Int(_) | ExprKind::Call(..) | ExprKind::Test(..)
        );
        Ok(if is_atom { text } else { format!("({text})") })
    }

    /// The scope inside a binder.
    fn bind(
        &mut self,
        binder: &Binder,
        scope: &RewriteScope,
        edits: &mut Edits,
    ) -> Result<RewriteScope> {
        range(binder)
            .into_iter()
            .try_for_each(|end| self.expr(end, scope, edits))?;
        let inner = self.with_index(&binder.name, scope, edits);
        binder
            .filter
            .iter()
            .try_for_each(|filter| self.expr(filter, &inner, edits))?;
        Ok(inner)
    }

    /// The scope with one more index. Text that is written out elsewhere may need another name for it.
    fn with_index(
        &mut self,
        index: &Name,
        scope: &RewriteScope,
        edits: &mut Edits,
    ) -> RewriteScope {
        let name = &index.text;
        let is_taken = scope.indices.contains(name) || (scope.is_global && self.is_own(name));
        let exported = if is_taken {
            self.names.fresh(name)
        } else {
            name.clone()
        };
        edits.replace(&index.span, exported.clone());
        let mut inner = scope.clone();
        inner.locals.push((name.clone(), exported.clone()));
        inner.indices.push(exported);
        inner
    }

    /// Whether `name` already means something inside the agent.
    fn is_own(&self, name: &str) -> bool {
        let declared = self.agent.items.iter().filter_map(|item| match item {
            Item::Var(var) => Some(&var.name),
            Item::Receives(inbox) => Some(&inbox.name),
            _ => None,
        });
        let mut own = declared.chain(self.agent.index.iter().map(|(me, _)| me));
        own.any(|own| own.text == name) || self.routines.find(name, true).is_some()
    }
}
