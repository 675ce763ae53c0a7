//! The range of an index: `j in p`, `j in set`, `k in lo..hi` or `j != i`, with its `where`.
//!
//! An index always ranges over a fixed type. An end that can move becomes the widest extent that it
//! can have, and a condition on the index. Both ends are evaluated whenever the range is.

use super::scope::{Checker, Meaning, Typed, sized};
use super::values::Set;
use crate::base::error::{Result, Span};
use crate::base::planted::Planted;
use crate::language::model::{Arith, Binder, Comparison, Expr, Interval, Type};
use crate::language::syntax::ast::{self, BinderRange, Domain, ExprKind, Name};

/// What an index must be in relation to a value that is not a constant.
#[derive(Clone)]
pub struct Limit {
    /// `Ge` for the first value, `Le` for the last, and `Ne` for one that is left out.
    pub comparison: Comparison,
    pub end: Typed,
}

/// The conditions on an index.
#[derive(Clone)]
pub struct Conditions {
    pub limits: Vec<Limit>,
    /// That the index is in the set that it ranges over, if it does.
    pub membership: Option<Expr>,
    /// What follows `where`.
    pub written: Option<Expr>,
}

impl Conditions {
    /// All of them, as one filter.
    pub fn filter(&self, binder: &Binder) -> Expr {
        let implied = match &self.limits[..] {
            // A conjunction would reach the test or choice only for the values past the first end.
            [first, last] if last.end.expr.has_test_or_choice() => {
                let below = first.end.expr.clone().arith(Arith::Sub, binder.expr());
                let above = binder.expr().arith(Arith::Sub, last.end.expr.clone());
                vec![
                    below
                        .arith(Arith::Max, above)
                        .compare(Comparison::Le, Expr::Int(0)),
                ]
            }
            limits => {
                let condition = |limit: &Limit| {
                    binder
                        .expr()
                        .compare(limit.comparison, limit.end.expr.clone())
                };
                limits.iter().map(condition).collect()
            }
        };
        Expr::all(
            implied
                .into_iter()
                .chain(self.membership.clone())
                .chain(self.written.clone()),
        )
    }
}

impl Checker<'_> {
    /// Runs `inside` with a binder in force, giving it the condition on the index.
    pub fn ranging<T>(
        &mut self,
        tree: &ast::Binder,
        inside: impl FnOnce(&mut Self, &Binder, Expr) -> Result<T>,
    ) -> Result<T> {
        self.ranging_by(tree, |checker, binder, conditions| {
            inside(checker, binder, conditions.filter(binder))
        })
    }

    /// As [`Checker::ranging`], with the conditions kept apart.
    pub fn ranging_by<T>(
        &mut self,
        tree: &ast::Binder,
        inside: impl FnOnce(&mut Self, &Binder, Conditions) -> Result<T>,
    ) -> Result<T> {
        let set = self.set_ranged_over(&tree.range)?;
        let span = &tree.name.span;
        let (ty, limits) = match (&tree.range, &set) {
            (_, Some(set)) => {
                let universe = self.universe(set, span)?.unwrap_or(Type::Int(0, 0));
                self.refuse_wide(universe, span)?;
                (universe, Vec::new())
            }
            (BinderRange::Except(other), _) => self.all_but(other)?,
            (BinderRange::In(domain @ Domain::Range(lo, hi)), _) => {
                self.between(lo, hi, &domain.span())?
            }
            (BinderRange::In(domain), _) => (self.domain(domain)?, Vec::new()),
        };
        self.bind_each(&tree.name, ty, |checker, binder| {
            let membership = set
                .map(|set| checker.is_in(&Typed::index(binder), &set, span))
                .transpose()?;
            let mut conditions = Conditions {
                limits,
                membership,
                written: None,
            };
            if let Some(filter) = &tree.filter {
                let written = checker.assuming(&conditions.filter(binder), |checker| {
                    checker.condition(filter)
                });
                conditions.written = Some(written?);
            }
            checker.assuming(&conditions.filter(binder), |checker| {
                inside(checker, binder, conditions)
            })
        })
    }

    /// The set that an index ranges over, unless its range is a type.
    fn set_ranged_over(&mut self, range: &BinderRange) -> Result<Option<Set>> {
        let BinderRange::In(domain) = range else {
            return Ok(None);
        };
        let named = |name: &Name| ast::Expr {
            kind: ExprKind::Name(name.text.clone()),
            span: name.span.clone(),
        };
        let tree = match domain {
            Domain::Elements(set) => return self.set(set, None).map(Some),
            Domain::Named(name) if self.compound_local(&name.text).is_some() => named(name),
            Domain::Named(name) => match self.meaning(&name.text) {
                Some(Meaning::Compound(..) | Meaning::Def(_) | Meaning::Group(_)) => named(name),
                _ => return Ok(None),
            },
            Domain::Symbols(span, names) if self.domain(domain).is_err() => ast::Expr {
                kind: ExprKind::Set(names.iter().map(named).collect()),
                span: span.clone(),
            },
            _ => return Ok(None),
        };
        self.set(&tree, None).map(Some)
    }

    fn all_but(&mut self, other: &ast::Expr) -> Result<(Type, Vec<Limit>)> {
        let end = self.expr(other, None)?;
        if !matches!(end.ty, Type::Member(_)) {
            let error = other
                .span
                .error("expected the index of a member of a family");
            return Err(error.help("otherwise give the range, as in `k in 0..3 where k != m`"));
        }
        Ok((
            end.ty,
            vec![Limit {
                comparison: Comparison::Ne,
                end,
            }],
        ))
    }

    fn between(
        &mut self,
        lo: &ast::Expr,
        hi: &ast::Expr,
        span: &Span,
    ) -> Result<(Type, Vec<Limit>)> {
        let model = self.model;
        let first = Limit {
            comparison: Comparison::Ge,
            end: self.number(lo)?,
        };
        let last = Limit {
            comparison: Comparison::Le,
            end: self.number(hi)?,
        };
        // At one size such an end may be a constant, which gives the index a narrower type.
        let follows_size = [&first, &last]
            .iter()
            .any(|limit| model.mentions_size(&limit.end.expr));
        if follows_size && !Planted::WidenedRange.is_planted() {
            return Err(span.error("this range changes with the number of agents"));
        }
        // A constant's type may be wider than its value, as that of `if n > 2 then 3 else 5` is.
        let extent = |limit: &Limit| match limit.end.expr.settled(model) {
            Some(value) => Interval::of_value(value),
            None => Interval::of_type(model, limit.end.ty),
        };
        let lowest = extent(&first).lo;
        let highest = extent(&last).hi;
        if lowest > highest
            && [&first, &last]
                .iter()
                .any(|limit| limit.end.expr.has_test_or_choice())
        {
            // No value is in the range, but one is tried, so that the ends are evaluated.
            return Ok((Type::Int(lowest, lowest), vec![first, last]));
        }
        let moving = [first, last]
            .into_iter()
            .filter(|limit| limit.end.expr.settled(model).is_none());
        Ok((sized(lowest, highest, span)?, moving.collect()))
    }
}
