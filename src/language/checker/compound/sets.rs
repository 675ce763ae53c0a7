//! Sets. All that is ever asked of one is the condition that a given value is in it.

use crate::base::error::{Result, Span};
use crate::language::checker::numbers::INTEGER;
use crate::language::checker::scope::{Checker, Typed, sized};
use crate::language::checker::values::Set;
use crate::language::model::{Binder, Comparison, Expr, Quantifier, Slot, Type};

impl Checker<'_> {
    /// Runs `inside` with one more index in force, which no source text names.
    pub fn with_index<T>(&mut self, ty: Type, inside: impl FnOnce(&mut Self, &Binder) -> T) -> T {
        let binder = self.unnamed_binder(ty, 0);
        self.binders.push(binder.clone());
        let result = inside(self, &binder);
        self.binders.pop();
        result
    }

    /// A type that holds every element of `set`. The empty set needs none.
    pub fn universe(&self, set: &Set, span: &Span) -> Result<Option<Type>> {
        let universe = match set {
            Set::Stored(_, ty) | Set::Where(Binder { ty, .. }, _) => Some(*ty),
            Set::Listed(elements) => elements.iter().try_fold(None, |known, element| {
                self.joined(known, Some(element.ty), span)
            })?,
            Set::Union(a, b) | Set::If(_, a, b) => self.common_universe(a, b, span)?,
            Set::Intersection(a, _) | Set::Difference(a, _) => self.universe(a, span)?,
        };
        Ok(universe)
    }

    /// A type that holds every element of two sets.
    pub fn common_universe(&self, a: &Set, b: &Set, span: &Span) -> Result<Option<Type>> {
        self.joined(self.universe(a, span)?, self.universe(b, span)?, span)
    }

    fn joined(&self, a: Option<Type>, b: Option<Type>, span: &Span) -> Result<Option<Type>> {
        let Some((a, b)) = a.zip(b).filter(|(a, b)| a != b) else {
            return Ok(a.or(b));
        };
        if !is_numeric(a) || !is_numeric(b) {
            let kinds = format!(
                "{} and {}",
                self.model.type_name(a),
                self.model.type_name(b)
            );
            return Err(span.error(format!("one set cannot hold both {kinds}")));
        }
        let (a_lo, a_hi) = self.model.bounds(a);
        let (b_lo, b_hi) = self.model.bounds(b);
        Ok(Some(Type::Int(a_lo.min(b_lo), a_hi.max(b_hi))))
    }

    /// The condition that `element` is in `set`. It is false for a value outside the set's type.
    pub fn is_in(&mut self, element: &Typed, set: &Set, span: &Span) -> Result<Expr> {
        self.charge(element.expr.size(), 0, span)?;
        let mut both = |a, b| {
            Ok::<_, crate::Error>([self.is_in(element, a, span)?, self.is_in(element, b, span)?])
        };
        match set {
            Set::Union(a, b) => Ok(Expr::any(both(a, b)?)),
            Set::Intersection(a, b) => Ok(Expr::all(both(a, b)?)),
            Set::Difference(a, b) => {
                let [kept, removed] = both(a, b)?;
                Ok(Expr::all([kept, removed.negated()]))
            }
            Set::If(condition, a, b) => {
                let [then, otherwise] = both(a, b)?;
                Ok(condition.clone().select(then, otherwise))
            }
            Set::Listed(listed) => {
                let cases = listed
                    .iter()
                    .map(|one| self.same(element.clone(), one.clone(), span));
                Ok(Expr::any(cases.collect::<Result<Vec<_>>>()?))
            }
            Set::Stored(place, ty) => self.if_within(element, *ty, span, |index| {
                let mut place = place.clone();
                place.indices.push(index);
                Expr::Read(place)
            }),
            Set::Where(binder, condition) => {
                self.charge(condition.size(), 0, span)?;
                self.if_within(element, binder.ty, span, |value| {
                    with_value(binder, value, condition)
                })
            }
        }
    }

    /// The condition that `element` is a value of `ty` and meets `condition`.
    fn if_within(
        &self,
        element: &Typed,
        ty: Type,
        span: &Span,
        condition: impl Fn(Expr) -> Expr,
    ) -> Result<Expr> {
        let converted = self.convert(element.clone(), ty, span)?;
        let guards = self.bounds_to_check(element, ty, span)?;
        Ok(Expr::all(
            guards.into_iter().chain([condition(converted.expr)]),
        ))
    }

    /// The conditions for `element` to be a value of `ty`, but for those that its own type settles.
    pub fn bounds_to_check(&self, element: &Typed, ty: Type, span: &Span) -> Result<Vec<Expr>> {
        if element.ty == ty {
            return Ok(Vec::new());
        }
        let reach = self.model.reach(element.ty);
        let (first, last) = self.model.bounds(ty);
        // Of a family whose size is open, only the first member is sure to be there.
        let surely_last = if self.model.is_open(ty) { first } else { last };
        let last = self.model.last_value(ty, Slot(self.binders.len()));
        let ends = [
            (reach.lo < first, Comparison::Ge, Expr::Int(first)),
            (reach.hi > surely_last, Comparison::Le, last),
        ];
        let mut guards = Vec::new();
        for (is_needed, comparison, end) in ends {
            if is_needed {
                let number = self.convert(element.clone(), INTEGER, span)?;
                guards.push(number.expr.compare(comparison, end));
            }
        }
        Ok(guards)
    }

    /// The condition that two single values are equal.
    pub fn same(&self, a: Typed, b: Typed, span: &Span) -> Result<Expr> {
        let ty = if a.ty != b.ty && is_numeric(a.ty) {
            INTEGER
        } else {
            a.ty
        };
        let a = self.convert(a, ty, span)?.expr;
        let b = self.convert(b, ty, span)?.expr;
        Ok(if ty == Type::Bool {
            Expr::Iff(Box::new(a), Box::new(b))
        } else {
            a.compare(Comparison::Eq, b)
        })
    }

    /// `quantifier` of `body` over the values of `universe`, which an empty set lacks.
    pub fn over_universe(
        &mut self,
        quantifier: Quantifier,
        universe: Option<Type>,
        span: &Span,
        body: impl FnOnce(&mut Self, &Typed) -> Result<Expr>,
    ) -> Result<Expr> {
        let Some(ty) = universe else {
            let is_count = quantifier == Quantifier::Count;
            return Ok(if is_count {
                Expr::Int(0)
            } else {
                Expr::Bool(quantifier == Quantifier::Forall)
            });
        };
        self.refuse_wide(ty, span)?;
        self.with_index(ty, |checker, binder| {
            let body = body(checker, &Typed::index(binder))?;
            Ok(Expr::over(quantifier, binder.clone(), Expr::TRUE, body))
        })
    }

    /// Going through a universe takes a step for each value, so it is limited as a type is.
    pub fn refuse_wide(&self, universe: Type, span: &Span) -> Result<()> {
        if self.model.is_open(universe) {
            return Ok(());
        }
        let (lo, hi) = self.model.bounds(universe);
        sized(lo, hi, span).map(drop)
    }

    /// The number of elements.
    pub fn size_of(&mut self, set: &Set, span: &Span) -> Result<Typed> {
        let universe = self.universe(set, span)?;
        let count = |checker: &mut Self, element: &Typed| checker.is_in(element, set, span);
        let expr = self.over_universe(Quantifier::Count, universe, span, count)?;
        let most = universe.map_or(0, |ty| self.model.size(ty));
        Ok(Typed {
            expr,
            ty: Type::Int(0, most as i32),
        })
    }
}

fn is_numeric(ty: Type) -> bool {
    matches!(ty, Type::Int(..) | Type::Member(_))
}

/// `condition` with `value` for its binder.
fn with_value(binder: &Binder, value: Expr, condition: &Expr) -> Expr {
    if value == binder.expr() || *condition == Expr::TRUE {
        return condition.clone();
    }
    Expr::Let {
        binder: binder.clone(),
        value: Box::new(value),
        body: Box::new(condition.clone()),
    }
}
