//! Arithmetic, folds and membership in a list.
//!
//! An integer's type holds every value that it can have, and stays within the limit on integers.

use super::overflow::too_large;
use super::scope::{Checker, Typed};
use crate::base::error::{Result, Span};
use crate::base::limits;
use crate::language::model::{Arith, Comparison, Expr, Interval, Type};
use crate::language::syntax::ast::{self, ExprKind};

/// Stands for any integer type, since ranges are checked on runs.
pub const INTEGER: Type = Type::Int(0, 0);

fn is_within_limit(range: Interval) -> bool {
    i64::from(range.lo).abs().max(i64::from(range.hi).abs()) <= limits::INTEGER
}

impl Checker<'_> {
    /// An integer. A member counts as its number.
    pub fn number(&mut self, tree: &ast::Expr) -> Result<Typed> {
        let typed = self.expr(tree, None)?;
        self.convert(typed, INTEGER, &tree.span)
    }

    fn range(&self, typed: &Typed) -> Interval {
        Interval::of_type(self.model, typed.ty)
    }

    /// `a + b` and its like, or `min(a, b)` or `max(a, b)`.
    pub fn binary(
        &mut self,
        op: Arith,
        a: &ast::Expr,
        b: &ast::Expr,
        span: &Span,
    ) -> Result<Typed> {
        let a = self.number(a)?;
        let b = self.number(b)?;
        if matches!(op, Arith::Div | Arith::Mod) && self.range(&b).lo < 1 {
            return Err(span
                .error("the divisor can be less than 1")
                .help("divide by `max(..., 1)`"));
        }
        let range = self.range(&a).apply(op, self.range(&b));
        let expr = a.expr.arith(op, b.expr);
        if is_within_limit(range) {
            Ok(Typed {
                expr,
                ty: range.ty(),
            })
        } else {
            self.risky(expr, range, span)
        }
    }

    /// `-inner`.
    pub fn negative(&mut self, inner: &ast::Expr) -> Result<Typed> {
        let number = self.number(inner)?;
        let ty = Interval::of_value(0)
            .apply(Arith::Sub, self.range(&number))
            .ty();
        let expr = match inner.kind {
            ExprKind::Int(literal) => Expr::Int(-literal),
            _ => Expr::Int(0).arith(Arith::Sub, number.expr),
        };
        Ok(Typed { expr, ty })
    }

    /// `abs(inner)`.
    pub fn magnitude(&mut self, inner: &ast::Expr) -> Result<Typed> {
        let number = self.number(inner)?;
        Ok(Typed {
            ty: self.range(&number).abs().ty(),
            expr: Expr::Abs(Box::new(number.expr)),
        })
    }

    /// `sum`, `min` or `max` over a range.
    pub fn folded(
        &mut self,
        op: Arith,
        range: &ast::Binder,
        body: &ast::Expr,
        span: &Span,
    ) -> Result<Typed> {
        self.ranging(range, |checker, binder, filter| {
            let body = checker.number(body)?;
            let each = checker.range(&body);
            let whole = each.folded(op, checker.model.size(binder.ty), &filter);
            let fold = Expr::Fold {
                op,
                binder: binder.clone(),
                filter: Box::new(filter),
                body: Box::new(body.expr),
                empty: each.empty_fold(op),
            };
            if is_within_limit(whole) {
                Ok(Typed {
                    expr: fold,
                    ty: whole.ty(),
                })
            } else {
                Err(too_large(span))
            }
        })
    }

    /// `value in lo..hi`, which is short for `value >= lo and value <= hi`.
    pub fn is_between(
        &mut self,
        value: &ast::Expr,
        lo: &ast::Expr,
        hi: &ast::Expr,
    ) -> Result<Expr> {
        let number = self.number(value)?.expr;
        self.charge(number.size(), 0, &value.span)?;
        let above = number
            .clone()
            .compare(Comparison::Ge, self.number(lo)?.expr);
        let below = number.compare(Comparison::Le, self.number(hi)?.expr);
        Ok(Expr::And(vec![above, below]))
    }

    /// `sum(set)`, `min(set)` or `max(set)`, which is short for `sum(k in set: k)` and its like.
    pub fn of_elements(&mut self, op: Arith, set: &ast::Expr, span: &Span) -> Result<Typed> {
        let name = ast::Name {
            text: "k'".to_owned(),
            span: set.span.clone(),
        };
        let element = ast::Expr {
            kind: ExprKind::Name(name.text.clone()),
            span: set.span.clone(),
        };
        let range = ast::BinderRange::In(ast::Domain::Elements(Box::new(set.clone())));
        self.folded(
            op,
            &ast::Binder {
                name,
                range,
                filter: None,
            },
            &element,
            span,
        )
    }

    /// `value in {a, b}`.
    pub fn is_listed(&mut self, value: &ast::Expr, listed: &[ast::Expr]) -> Result<Expr> {
        if self.is_compound(value) {
            return self.is_among_compounds(value, listed);
        }
        let typed = self.expr(value, None)?;
        let mut items = Vec::new();
        for tree in listed {
            items.push(self.expr(tree, Some(typed.ty))?);
        }
        // Members stay members only if all are of one family, and so keep their symmetry.
        let is_numeric = matches!(typed.ty, Type::Int(..) | Type::Member(_));
        let ty = if is_numeric && items.iter().any(|item| item.ty != typed.ty) {
            INTEGER
        } else {
            typed.ty
        };
        let convert =
            |(item, tree): (Typed, &ast::Expr)| Ok(self.convert(item, ty, &tree.span)?.expr);
        let items = items
            .into_iter()
            .zip(listed)
            .map(convert)
            .collect::<Result<_>>()?;
        Ok(Expr::OneOf(
            Box::new(self.convert(typed, ty, &value.span)?.expr),
            items,
        ))
    }
}
