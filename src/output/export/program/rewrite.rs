//! Edits the text of one agent's program: tests become calls, and each `wait` first brings history up to date.
//!
//! A predicate may use any index round its test, but a `def` or `proc` cannot name its caller's.
//! So a `def` with a test is written out where it is used, and so is a `proc` with one inside a loop.
//! A recalled choice counts as a test here, since its variable takes the same indices.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::predicates::Predicates;
use super::routines::{Routine, Routines, contents, parts, range};
use super::{Names, Sources, verbatim};
use crate::base::error::{Error, Result, Span};
use crate::base::limits;
use crate::language::checker::Checked;
use crate::language::model::ChoiceId;
use crate::language::syntax::ast::{AgentDecl, Binder, Def, Expr, ExprKind, Item, Proc, Stmt, StmtKind};

/// The text that replaces each of some stretches, by where they start and end.
type Edits = BTreeMap<(usize, usize), String>;

#[derive(Clone, Default)]
pub struct Scope {
    /// What to write for each index and parameter that can be named here.
    locals: Vec<(String, String)>,
    /// The exported name of every index in force, the agent's own not counted.
    pub indices: Vec<String>,
    /// In a definition that stands outside the agent.
    is_global: bool,
}

pub struct Rewriter<'a> {
    pub checked: &'a Checked,
    sources: &'a Sources,
    agent: &'a AgentDecl,
    pub routines: Routines<'a>,
    pub predicates: &'a Predicates,
    names: Names,
    /// The recalled choices that have been given their variables.
    pub moved: BTreeSet<ChoiceId>,
    /// The new text of each procedure with a test that is still called.
    called: BTreeMap<String, String>,
    /// The index of the loop that a counted `wait` becomes.
    tick: String,
}

impl<'a> Rewriter<'a> {
    pub fn new(
        checked: &'a Checked,
        sources: &'a Sources,
        agent: &'a AgentDecl,
        predicates: &'a Predicates,
        mut names: Names,
    ) -> Rewriter<'a> {
        let tick = names.fresh("tick");
        let recalled = predicates.recalled.iter().map(|recalled| recalled.span.clone()).collect();
        let routines = Routines::new(&checked.decls, &agent.items, recalled);
        let (moved, called) = Default::default();
        Rewriter { checked, sources, agent, routines, predicates, names, moved, called, tick }
    }

    /// The whole of the `program` or `proc` that stands at `anchor`.
    pub fn routine(&mut self, anchor: &Span, body: &[Stmt]) -> Result<String> {
        let mut edits = Edits::new();
        self.block(body, &Scope::default(), &mut edits)?;
        edited(&self.sources.passage(anchor)?.code, edits)
    }

    /// A procedure's text once the program is rewritten, unless all its calls are written out.
    pub fn procedure(&mut self, proc: &Proc) -> Result<Option<String>> {
        match self.routines.has_test(&proc.name.text, true) {
            true => Ok(self.called.remove(&proc.name.text)),
            false => self.routine(&proc.name.span, &proc.body).map(Some),
        }
    }

    /// The new text of a block, without its braces.
    pub fn statements(&mut self, block: &[Stmt], scope: &Scope) -> Result<String> {
        let (Some(first), Some(last)) = (block.first(), block.last()) else { return Ok(String::new()) };
        let mut edits = Edits::new();
        self.block(block, scope, &mut edits)?;
        edited(&first.span.to(&last.span), edits)
    }

    fn block(&mut self, block: &[Stmt], scope: &Scope, edits: &mut Edits) -> Result<()> {
        block.iter().try_for_each(|stmt| self.stmt(stmt, scope, edits))
    }

    fn stmt(&mut self, stmt: &Stmt, scope: &Scope, edits: &mut Edits) -> Result<()> {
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
                let Some(Routine::Proc(proc)) = self.routines.find(&name.text, true) else { return Ok(()) };
                if scope.indices.is_empty() {
                    let text = self.routine(&proc.name.span, &proc.body)?;
                    self.called.insert(name.text.clone(), text);
                    return Ok(());
                }
                self.statements(&proc.body, &Scope { indices: scope.indices.clone(), ..Scope::default() })?
            }
            _ => match self.branching(stmt, scope)? {
                Some(text) => text,
                None => {
                    let ((exprs, blocks), moves, mut inner) =
                        (contents(stmt), self.moves(stmt, scope)?, Edits::new());
                    exprs.into_iter().try_for_each(|expr| self.expr(expr, scope, &mut inner))?;
                    blocks.into_iter().try_for_each(|block| self.block(block, scope, &mut inner))?;
                    if moves.is_empty() {
                        edits.extend(inner);
                        return Ok(());
                    }
                    moves + &edited(&stmt.span, inner)?
                }
            },
        };
        let is_alone =
            self.sources.outline(&stmt.span).is_some_and(|o| o.unbraced.contains(&stmt.span.start));
        replace(edits, &stmt.span, if is_alone { format!("{{ {text} }}") } else { text });
        Ok(())
    }

    fn expr(&mut self, expr: &Expr, scope: &Scope, edits: &mut Edits) -> Result<()> {
        let local = |name: &str| {
            scope.locals.iter().rev().find(|(local, _)| local == name).map(|(_, text)| text.clone())
        };
        let text = match &expr.kind {
            ExprKind::Test(_, _, formula) => Some(self.call(formula, scope)?),
            ExprKind::Name(name) if local(name).is_some() => local(name),
            ExprKind::Name(name) => self.written_out(name, &[], scope)?,
            ExprKind::Call(name, arguments) => self.written_out(&name.text, arguments, scope)?,
            ExprKind::Any(alternatives) => self.chosen(expr, alternatives, scope)?,
            ExprKind::Over(_, binder, body) => {
                let inner = self.bind(binder, scope, edits)?;
                return self.expr(body, &inner, edits);
            }
            _ => None,
        };
        match text {
            Some(text) => replace(edits, &expr.span, text),
            None => parts(expr).into_iter().try_for_each(|part| self.expr(part, scope, edits))?,
        }
        Ok(())
    }

    /// The call that stands for the test of `formula`.
    fn call(&self, formula: &Expr, scope: &Scope) -> Result<String> {
        let missing = || Error::internal("a test in the program has no predicate");
        let definition = self.predicates.at(&formula.span).ok_or_else(missing)?;
        let arguments = definition.arguments.iter().filter_map(|&at| scope.indices.get(at)).join(", ");
        Ok(if arguments.is_empty() {
            definition.name.clone()
        } else {
            format!("{}({arguments})", definition.name)
        })
    }

    /// The body of the definition `name` with these arguments in it, if it has a test.
    fn written_out(&mut self, name: &str, arguments: &[Expr], scope: &Scope) -> Result<Option<String>> {
        let routine =
            self.routines.find(name, !scope.is_global).filter(|_| self.routines.has_test(name, true));
        let Some(Routine::Global(Def { params, body, .. }) | Routine::Own(Def { params, body, .. })) =
            routine
        else {
            return Ok(None);
        };
        let is_global = matches!(routine, Some(Routine::Global(_)));
        let mut inner = Scope { locals: Vec::new(), indices: scope.indices.clone(), is_global };
        for ((param, _), argument) in params.iter().zip(arguments) {
            inner.locals.push((param.text.clone(), self.operand(argument, scope)?));
        }
        self.operand(body, &inner).map(Some)
    }

    /// An expression's new text, bracketed unless it is safe next to any operator.
    pub fn operand(&mut self, expr: &Expr, scope: &Scope) -> Result<String> {
        let mut edits = Edits::new();
        self.expr(expr, scope, &mut edits)?;
        let text = edited(&expr.span, edits)?;
        let is_atom = matches!(
            expr.kind,
            ExprKind::Name(_) | ExprKind::Int(_) | ExprKind::Call(..) | ExprKind::Test(..)
        );
        Ok(if is_atom { text } else { format!("({text})") })
    }

    /// The scope inside a binder. Text that is written out elsewhere may need another name for its index.
    fn bind(&mut self, binder: &Binder, scope: &Scope, edits: &mut Edits) -> Result<Scope> {
        range(binder).into_iter().try_for_each(|end| self.expr(end, scope, edits))?;
        let (name, mut inner) = (&binder.name.text, scope.clone());
        let is_taken = scope.indices.contains(name) || (scope.is_global && self.is_own(name));
        let exported = if is_taken { self.names.fresh(name) } else { name.clone() };
        replace(edits, &binder.name.span, exported.clone());
        inner.locals.push((name.clone(), exported.clone()));
        inner.indices.push(exported);
        binder.filter.iter().try_for_each(|filter| self.expr(filter, &inner, edits))?;
        Ok(inner)
    }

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

fn replace(edits: &mut Edits, span: &Span, text: String) {
    edits.insert((span.start, span.end), text);
}

fn edited(whole: &Span, edits: Edits) -> Result<String> {
    let (mut text, mut rest) = (String::new(), whole.clone());
    for ((start, end), new) in edits {
        text += &whole.source.text[rest.start..start];
        text += &new;
        rest.start = end;
    }
    if text.len() as u64 > limits::SOURCE_BYTES {
        return Err(whole.error("with its definitions written out, this is too long for a model file"));
    }
    Ok(text + verbatim(&rest))
}
