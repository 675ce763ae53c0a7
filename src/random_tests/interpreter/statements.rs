//! Statements. A program is run from a stack of what is left to do, which is where it is when it waits.

use super::eval::Eval;
use super::model::Meaning;
use super::places::Part;
use super::scope::{Scope, Written};
use super::state::{Control, Frame};
use super::value::{Type, Value};
use crate::language::syntax::ast::{Arith, Block, Expr, ExprKind, Stmt, StmtKind};

/// What is left to do, with the next thing last.
pub type Stack<'a> = Vec<Frame<'a>>;

/// The start of a block.
pub fn start<'a>(block: &'a Block, scope: &Scope<'a>) -> Frame<'a> {
    Frame::Block(Written(block), 0, scope.clone())
}

/// One write that an assignment comes to.
type Write<'a> = (Part<'a>, Value<'a>);

impl<'a> Eval<'a, '_> {
    /// Runs up to the next `wait`, or to the end.
    pub fn run_until_wait(&mut self, stack: &mut Stack<'a>) {
        while let Some(frame) = stack.pop().filter(|_| !self.tick().ends_the_run) {
            match frame {
                Frame::Wait => return,
                Frame::Block(block, next, scope) => {
                    let Some(stmt) = block.0.get(next) else {
                        continue;
                    };
                    stack.push(Frame::Block(block, next + 1, scope.clone()));
                    self.execute(stmt, &scope, stack);
                }
                Frame::While(stmt, scope) => {
                    let StmtKind::While(condition, body) = &stmt.0.kind else {
                        unreachable!("it is a `while`")
                    };
                    if self.holds(condition, &scope) {
                        stack.extend([Frame::While(stmt, scope.clone()), start(body, &scope)]);
                    }
                }
                Frame::For {
                    stmt,
                    scope,
                    mut to_come,
                    left_out,
                } => {
                    let StmtKind::For(binder, body) = &stmt.0.kind else {
                        unreachable!("it is a `for`")
                    };
                    let Some(value) = to_come.pop() else { continue };
                    let inside = scope.with(&binder.name.text, value);
                    stack.push(Frame::For {
                        stmt,
                        scope,
                        to_come,
                        left_out,
                    });
                    if binder
                        .filter
                        .as_ref()
                        .is_none_or(|filter| self.holds(filter, &inside))
                    {
                        stack.push(start(body, &inside));
                    }
                }
            }
        }
    }

    /// Runs statements that cannot wait.
    pub fn run_block(&mut self, block: &'a Block, scope: &Scope<'a>) {
        self.run_until_wait(&mut vec![start(block, scope)]);
    }

    fn execute(&mut self, stmt: &'a Stmt, scope: &Scope<'a>, stack: &mut Stack<'a>) {
        match &stmt.kind {
            StmtKind::Assign(target, value) => {
                let part = self.part(target, scope);
                for (part, value) in self.writes(part, value, scope) {
                    self.write(&part, &value);
                }
            }
            StmtKind::Send { inbox, content, to } => {
                self.send(&inbox.text, content.as_ref(), to, scope)
            }
            StmtKind::Drop(message) => self.drop_message(message, scope),
            StmtKind::Deliver(message, content) => self.deliver_now(message, content, scope),
            StmtKind::Link { fault, from, to } => self.fail(*fault, from, to, scope),
            StmtKind::Halt(who) => {
                for agent in self.agents(who, scope) {
                    self.tick().state.local(agent).control = Control::Halted;
                }
            }
            StmtKind::Announce(formula) => {
                self.tick().ends_the_run = !self.asking(|eval| eval.holds(formula, scope));
            }
            StmtKind::If(condition, then, otherwise) => {
                stack.push(start(
                    if self.holds(condition, scope) {
                        then
                    } else {
                        otherwise
                    },
                    scope,
                ));
            }
            StmtKind::While(..) => stack.push(Frame::While(Written(stmt), scope.clone())),
            StmtKind::For(binder, _) => {
                let (mut to_come, left_out) = self.range_of(binder, scope);
                to_come.reverse();
                stack.push(Frame::For {
                    stmt: Written(stmt),
                    scope: scope.clone(),
                    to_come,
                    left_out,
                });
            }
            StmtKind::Choose(blocks) => {
                stack.push(start(&blocks[self.choose(blocks.len())], scope))
            }
            StmtKind::Wait(ticks) => {
                let ticks = ticks.as_ref().map_or(1, |ticks| self.number(ticks, scope));
                stack.extend((0..ticks).map(|_| Frame::Wait));
            }
            StmtKind::Break => while let Some(Frame::Block(..)) = stack.pop() {},
            StmtKind::Call(name) => {
                let Some(Meaning::Proc(body)) = self.meaning(&name.text, scope) else {
                    panic!("{name:?} is no proc")
                };
                stack.push(start(body, &Scope::of(scope.home)));
            }
        }
    }

    /// What `target := expr` writes, in order. All of the right side is read first.
    fn writes(&mut self, target: Part<'a>, expr: &'a Expr, scope: &Scope<'a>) -> Vec<Write<'a>> {
        match (&target.ty, &expr.kind) {
            (Type::Set(_), _) if self.only_changes(&target, expr, scope) => {
                self.changes(&target, expr, scope)
            }
            (Type::Record(_), ExprKind::Record(fields)) => {
                let mut writes = Vec::new();
                for (name, field) in fields {
                    writes.extend(self.writes(
                        target.step(&Value::Symbol(&name.text)),
                        field,
                        scope,
                    ));
                }
                writes
            }
            _ => {
                let value = self.value_for(expr, scope, Some(&target.ty));
                vec![(target, value)]
            }
        }
    }

    /// Whether `expr` is the set `target`, with some sets added to it or taken from it.
    fn only_changes(&mut self, target: &Part<'a>, expr: &'a Expr, scope: &Scope<'a>) -> bool {
        match &expr.kind {
            ExprKind::Arith(Arith::Add, a, b) => {
                self.only_changes(target, a, scope) || self.only_changes(target, b, scope)
            }
            ExprKind::Arith(Arith::Sub, kept, _) => self.only_changes(target, kept, scope),
            _ => self
                .parts(expr, scope)
                .is_some_and(|parts| parts[0].place == target.place),
        }
    }

    /// The elements that such an expression adds and removes.
    fn changes(&mut self, target: &Part<'a>, expr: &'a Expr, scope: &Scope<'a>) -> Vec<Write<'a>> {
        let ExprKind::Arith(op, a, b) = &expr.kind else {
            return Vec::new();
        };
        let (before, some) = if self.only_changes(target, a, scope) {
            (a, b)
        } else {
            (b, a)
        };
        let is_added = *op == Arith::Add;
        let mut writes = self.changes(target, before, scope);
        for element in self.value(some, scope).elements() {
            let element = target.step(element);
            // To remove what cannot be there is no violation.
            if is_added || element.exists {
                writes.push((element, Value::Bool(is_added)));
            }
        }
        writes
    }
}
