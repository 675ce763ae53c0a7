//! Checks statements, and separates those that take no time from those that wait.

use super::scope::{Checker, Context, Meaning};
use super::values::Stored;
use crate::base::error::{Result, Span, both};
use crate::base::limits;
use crate::language::model::{Expr, Role, Stmt, Timed, Type, instant};
use crate::language::syntax::ast::{self, StmtKind};

impl Checker<'_> {
    /// The environment's move, which takes no time.
    pub fn instant_block(&mut self, block: &[ast::Stmt]) -> Result<Vec<Stmt>> {
        Ok(instant(&self.block(block, false)?, false).unwrap_or_default())
    }

    /// Statements, which may `break` if they are `in_loop`. One with a mistake is noted and left out.
    pub fn block(&mut self, block: &[ast::Stmt], in_loop: bool) -> Result<Vec<Timed>> {
        let mut checked = Vec::new();
        for stmt in block {
            match self.nested(&stmt.span, |checker| checker.stmt(stmt, in_loop)) {
                Ok(timed) => checked.extend(timed),
                Err(error) => self.added.errors.add(error),
            }
        }
        Ok(checked)
    }

    fn stmt(&mut self, stmt: &ast::Stmt, in_loop: bool) -> Result<Vec<Timed>> {
        let span = &stmt.span;
        let all_instant = |stmts: Vec<Stmt>| stmts.into_iter().map(Timed::Instant).collect();
        let timed = match &stmt.kind {
            StmtKind::Wait(_) | StmtKind::While(..) if self.actor.is_none() => {
                return Err(span
                    .error("the environment cannot wait or use `while`")
                    .help("its block runs once in every tick; use `for`, or test `time`"));
            }
            StmtKind::Wait(_) | StmtKind::While(..) if self.context == Context::Receipt => {
                let error = span.error("a step on receipt cannot wait or use `while`");
                return Err(error.help("it takes no time; do the rest in the program"));
            }
            StmtKind::Assign(target, value) => return self.assign(target, value).map(all_instant),
            StmtKind::Link { fault, from, to } => {
                return self.link_fault(*fault, from, to, span).map(all_instant);
            }
            StmtKind::Halt(agents) => return self.halt(agents, span).map(all_instant),
            StmtKind::Send { inbox, content, to } => {
                return self
                    .send(inbox, content.as_ref(), to, span)
                    .map(all_instant);
            }
            StmtKind::Deliver(inbox, content) => {
                return self.deliver(inbox, content).map(all_instant);
            }
            StmtKind::Drop(message) => return self.drop(message).map(all_instant),
            StmtKind::If(condition, then, otherwise) => {
                let condition = self.guard(condition);
                let then = self.assuming(&condition, |checker| checker.block(then, in_loop))?;
                let otherwise = self.assuming(&condition.clone().negated(), |checker| {
                    checker.block(otherwise, in_loop)
                })?;
                Timed::branch(condition, then, otherwise)
            }
            StmtKind::While(condition, body) => {
                Timed::While(self.guard(condition), self.block(body, true)?, span.clone())
            }
            StmtKind::For(range, body) => return self.for_loop(range, body, span),
            StmtKind::Announce(formula) => Timed::Instant(self.announce(formula, span)?),
            StmtKind::Choose(branches) => return self.choose(branches, in_loop, span),
            StmtKind::Wait(ticks) => {
                let ticks = ticks
                    .as_ref()
                    .map(|ticks| self.integer(ticks))
                    .transpose()?
                    .unwrap_or(1);
                let ticks = u32::try_from(ticks)
                    .ok()
                    .filter(|&ticks| ticks <= limits::HORIZON);
                let out_of_range =
                    || span.error(format!("a wait lasts from 0 to {} ticks", limits::HORIZON));
                Timed::Wait(ticks.ok_or_else(out_of_range)?, span.clone())
            }
            StmtKind::Break if in_loop => Timed::Break(span.clone()),
            StmtKind::Break => return Err(span.error("`break` stands outside any loop")),
            StmtKind::Call(name) => {
                return match self.meaning(&name.text) {
                    Some(Meaning::Proc(proc)) => {
                        self.unfold(name, Vec::new(), |c| c.block(&proc.body, false))
                    }
                    Some(_) => Err(span.error(format!("`{}` is not a `proc`", name.text))),
                    None if matches!(
                        name.text.as_str(),
                        "skip" | "pass" | "return" | "exit" | "continue" | "halt" | "stop"
                    ) =>
                    {
                        let error = span.error(format!("the language has no `{};`", name.text));
                        Err(error.help(
                            "a block may be empty, `break;` leaves a loop, and a program stops at its end",
                        ))
                    }
                    None => Err(self.unknown(&name.text, &name.span)),
                };
            }
        };
        Ok(vec![timed])
    }

    /// The condition of a statement. A mistake in it is noted, so that the blocks are checked too.
    fn guard(&mut self, tree: &ast::Expr) -> Expr {
        let condition = self.condition(tree);
        self.added.errors.note(condition).unwrap_or(Expr::TRUE)
    }

    fn choose(
        &mut self,
        branches: &[ast::Block],
        in_loop: bool,
        span: &Span,
    ) -> Result<Vec<Timed>> {
        let conditions = match branches {
            // `maybe` reads better in a run as true or false than as branch 1 or 2.
            [nothing, _] if nothing.is_empty() => {
                vec![
                    self.choice(Type::Bool, vec![0, 1], span)?.negated(),
                    Expr::TRUE,
                ]
            }
            _ => self.branch_conditions(branches.len(), span)?,
        };
        let blocks = branches
            .iter()
            .map(|block| self.block(block, in_loop))
            .collect::<Result<Vec<_>>>()?;
        let mut cases = conditions.into_iter().zip(blocks).rev();
        let last = cases.next().map(|(_, block)| block).unwrap_or_default();
        Ok(cases.fold(last, |rest, (chosen, block)| {
            vec![Timed::branch(chosen, block, rest)]
        }))
    }

    fn assign(&mut self, target: &ast::Expr, tree: &ast::Expr) -> Result<Vec<Stmt>> {
        let target = match self.target(target) {
            // Without a target, a bare `any` or a symbol has no type, which is no mistake of its own.
            Err(error) if matches!(tree.kind, ast::ExprKind::Any(_) | ast::ExprKind::Name(_)) => {
                return Err(error);
            }
            Err(error) => return both(Err(error), self.value(tree, None)).map(|(stmts, _)| stmts),
            Ok(target) => target,
        };
        let value = self.value(tree, Some(&target.shape))?;
        self.assignment(&target, &value, &tree.span)
    }

    /// A part of a variable that may be assigned here.
    fn target(&mut self, tree: &ast::Expr) -> Result<Stored> {
        let target = self.stored(tree)?;
        let var = &self.model[target.vars[0]];
        if var.role != Role::Plain {
            let error = tree
                .span
                .error(format!("`{}` cannot be assigned", var.name));
            return Err(error.help(match var.role {
                Role::Table => "a `const` never changes",
                Role::Graph => "it follows from the views that arrive",
                _ => "only a `var` can; a message is changed by `send` and `drop`",
            }));
        }
        let is_own = var.owner == self.actor && self.me().is_none_or(|me| target.indices[0] == me);
        if self.context == Context::Receipt && !is_own {
            let error = tree
                .span
                .error("a step on receipt writes only its agent's own variables");
            return Err(error.help("do this in the program"));
        }
        if self.actor.is_some() && var.owner.is_some() && !is_own {
            let error = tree
                .span
                .error("an agent cannot write another agent's variable");
            return Err(error.help("send a message, or use a variable declared outside the agents"));
        }
        Ok(target)
    }
}
