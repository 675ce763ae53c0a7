//! `track`: a value that is carried from each time to the next.
//!
//! A formula has a value on every run, so a move cannot be allowed to fail. The types must show that
//! each stays in range.

use super::scope::{Checker, Typed};
use crate::base::error::{Result, Span};
use crate::language::model::{Binder, Expr, Interval, Type, Value};
use crate::language::syntax::ast::{self, BinderRange};

impl Checker<'_> {
    /// `track(s in type from start: moves)`.
    pub fn track(&mut self, tree: &ast::Track, span: &Span) -> Result<Typed> {
        self.allow_past("track", span)?;
        let ty = self.tracked_type(&tree.binder)?;
        let start = self.tracked_start(&tree.start, ty)?;
        self.bind(&tree.binder.name, ty, |checker, binder| {
            let next = Box::new(checker.moves(&tree.moves, binder, span)?);
            Ok(Typed {
                expr: Expr::Track {
                    binder: binder.clone(),
                    start,
                    next,
                },
                ty,
            })
        })
    }

    fn tracked_type(&mut self, binder: &ast::Binder) -> Result<Type> {
        match (&binder.range, &binder.filter) {
            (BinderRange::In(domain), None) => self.domain(domain),
            _ => {
                let error = binder
                    .name
                    .span
                    .error("`track` carries a value of a type, with no condition on it");
                Err(error.help("write `s in bool`, `s in 0..3`, or the name of a type"))
            }
        }
    }

    fn tracked_start(&mut self, tree: &ast::Expr, ty: Type) -> Result<Value> {
        let start = self.constant(tree, ty)?;
        if !self.model.values(ty).contains(&start) {
            return Err(tree
                .span
                .error(format!("{start} is outside {}", self.model.domain_text(ty))));
        }
        Ok(start)
    }

    /// The moves as one expression, in which each lies a level deeper than the one before.
    fn moves(&mut self, moves: &[ast::Move], binder: &Binder, span: &Span) -> Result<Expr> {
        self.charge(moves.len(), moves.len(), span)?;
        let mut guarded = Vec::new();
        let mut otherwise = None;
        for ast::Move { value, condition } in moves {
            if otherwise.is_some() {
                let error = value.span.error("this move is never made");
                return Err(error.help("the move before it has no `if`, so it always applies"));
            }
            let value = self.tracked_value(value, binder)?;
            match condition {
                Some(condition) => guarded.push((self.condition(condition)?, value)),
                None => otherwise = Some(value),
            }
        }
        let next = Expr::first_of(guarded, otherwise.unwrap_or_else(|| binder.expr()));
        self.charge(0, next.depth(), span)?;
        Ok(next)
    }

    fn tracked_value(&mut self, tree: &ast::Expr, binder: &Binder) -> Result<Expr> {
        let typed = self.expr(tree, Some(binder.ty))?;
        let found = Interval::of_type(self.model, typed.ty);
        let value = self.convert(typed, binder.ty, &tree.span)?.expr;
        let allowed = Interval::of_type(self.model, binder.ty);
        if !allowed.covers(found) {
            let stray = if found.hi > allowed.hi {
                found.hi
            } else {
                found.lo
            };
            let message = format!(
                "this may be {stray}, and `{}` is in {}..{}",
                binder.name, allowed.lo, allowed.hi
            );
            return Err(tree
                .span
                .error(message)
                .help("keep it in range with `min`, `max` or `%`; an `if` is not enough"));
        }
        Ok(value)
    }
}
