//! Bounds on the value of an expression, from the types of its parts.
//!
//! The value is within the bounds on every run. It need not reach them.

use super::{Arith, Binder, Binding, Comparison, Expr, Model, Quantifier, Slot, Type, Value};
use crate::base::limits;

/// The values from `lo` to `hi`. False counts as 0 and true as 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval {
    pub lo: Value,
    pub hi: Value,
}

impl Interval {
    /// The range of `time`. A specification may look as far again past the last horizon.
    pub const TIME: Interval = Interval {
        lo: 0,
        hi: 2 * limits::HORIZON as Value,
    };
    /// The range of `times(..)`.
    pub const TIMES: Interval = Interval {
        lo: 0,
        hi: Interval::TIME.hi + 1,
    };
    /// Every integer that a model may use.
    pub(super) const ANY: Interval = Interval {
        lo: -limits::INTEGER as Value,
        hi: limits::INTEGER as Value,
    };
    const EITHER: Interval = Interval { lo: 0, hi: 1 };

    /// One value alone.
    pub fn of_value(value: Value) -> Interval {
        Interval {
            lo: value,
            hi: value,
        }
    }

    /// The values of a type.
    pub fn of_type(model: &Model, ty: Type) -> Interval {
        let (lo, hi) = model.bounds(ty);
        Interval { lo, hi }
    }

    /// The integer type with these values.
    pub fn ty(self) -> Type {
        Type::Int(self.lo, self.hi)
    }

    /// The least interval that holds both.
    pub fn hull(self, other: Interval) -> Interval {
        Interval {
            lo: self.lo.min(other.lo),
            hi: self.hi.max(other.hi),
        }
    }

    /// Whether every value of `other` is one of these.
    pub fn covers(self, other: Interval) -> bool {
        self.lo <= other.lo && other.hi <= self.hi
    }

    /// Bounds on `op`, applied to one of these values and one of `other`.
    pub fn apply(self, op: Arith, other: Interval) -> Interval {
        let are_constants = self.lo == self.hi && other.lo == other.hi;
        if op == Arith::Mod && !are_constants {
            return Interval {
                lo: 0,
                hi: other.hi.max(1) - 1,
            };
        }
        let corner = |a, b| Interval::of_value(op.apply(a, b));
        let along = |a| corner(a, other.lo).hull(corner(a, other.hi));
        along(self.lo).hull(along(self.hi))
    }

    /// Bounds on the magnitude of one of these values.
    pub fn abs(self) -> Interval {
        Interval {
            lo: self.lo.max(-self.hi).max(0),
            hi: self.hi.max(-self.lo),
        }
    }

    /// What a `sum`, `min` or `max` of no such values is.
    pub fn empty_fold(self, op: Arith) -> Value {
        match op {
            Arith::Min => self.hi,
            Arith::Max => self.lo,
            _ => 0,
        }
    }

    /// Bounds on a `sum`, `min` or `max` of `count` such values, or of fewer if it has a filter.
    pub fn folded(self, op: Arith, count: usize, filter: &Expr) -> Interval {
        if op != Arith::Add {
            return self;
        }
        let fewest = if *filter == Expr::TRUE { count } else { 0 };
        self.apply(
            Arith::Mul,
            Interval {
                lo: fewest as Value,
                hi: count as Value,
            },
        )
    }

    fn negated_truth(self) -> Interval {
        Interval {
            lo: 1 - self.hi,
            hi: 1 - self.lo,
        }
    }

    fn compared(self, comparison: Comparison, other: Interval) -> Interval {
        let at_most = |a: Interval, b: Interval| Interval {
            lo: Value::from(a.hi <= b.lo),
            hi: Value::from(a.lo <= b.hi),
        };
        match comparison {
            Comparison::Le => at_most(self, other),
            Comparison::Ge => at_most(other, self),
            Comparison::Eq => at_most(self, other).apply(Arith::Min, at_most(other, self)),
            Comparison::Gt | Comparison::Lt | Comparison::Ne => {
                self.compared(comparison.negated(), other).negated_truth()
            }
        }
    }
}

/// What is known of the indices in force, and of the time.
#[derive(Clone)]
pub struct Ranges<'a> {
    pub model: &'a Model,
    /// Innermost last.
    slots: Vec<(Slot, Type)>,
    time: Interval,
}

impl<'a> Ranges<'a> {
    /// Each index may have any value of its type.
    pub fn of_scope(model: &'a Model, scope: &[Binder]) -> Ranges<'a> {
        let slots = scope
            .iter()
            .map(|binder| (binder.slot, binder.ty))
            .collect();
        Ranges {
            model,
            slots,
            time: Interval::TIME,
        }
    }

    /// Each index has the value that `binding` gives it.
    pub fn of_binding(model: &'a Model, binding: &Binding) -> Ranges<'a> {
        let slots = binding
            .entries()
            .map(|(slot, value)| (slot, Type::Int(value, value)))
            .collect();
        Ranges {
            model,
            slots,
            time: Interval::TIME,
        }
    }

    /// The same, for expressions about the present at one of these times.
    pub fn at_times(self, time: Interval) -> Ranges<'a> {
        Ranges { time, ..self }
    }

    /// The ranges inside a binder, if there is one.
    pub fn inside(&self, binder: Option<&Binder>) -> Ranges<'a> {
        let mut inner = self.clone();
        inner
            .slots
            .extend(binder.map(|binder| (binder.slot, binder.ty)));
        inner
    }

    pub(super) fn type_of_slot(&self, slot: Slot) -> Option<Type> {
        self.slots
            .iter()
            .rfind(|&&(bound, _)| bound == slot)
            .map(|&(_, ty)| ty)
    }

    /// A type that holds the value of `expr`, if the indices were given by their types.
    pub fn type_of(&self, expr: &Expr) -> Type {
        let integer = self.of(expr).ty();
        let ty = match expr {
            Expr::Symbol(id, _) => Type::Enum(*id),
            Expr::Param(id) if self.model[*id].is_bool => Type::Bool,
            Expr::Bound(slot) => self.type_of_slot(*slot).unwrap_or(integer),
            Expr::Read(place) => self.model[place.var].ty,
            Expr::Choice(id) => self.model[*id].ty,
            Expr::Such { binder, .. } | Expr::Track { binder, .. } => binder.ty,
            Expr::Turn(family, ..) => Type::Member(*family),
            Expr::If(_, a, b)
            | Expr::Last {
                value: a,
                otherwise: b,
                ..
            } => Some(self.type_of(a))
                .filter(|&ty| ty == self.type_of(b))
                .unwrap_or(integer),
            Expr::Old(inner) => self.type_of(inner),
            Expr::Let { binder, body, .. } => self.inside(Some(binder)).type_of(body),
            Expr::Int(_)
            | Expr::Param(_)
            | Expr::Time
            | Expr::Arith(..)
            | Expr::Abs(_)
            | Expr::Cast(_) => integer,
            Expr::Over {
                quantifier: Quantifier::Count,
                ..
            }
            | Expr::Fold { .. }
            | Expr::Times(_) => integer,
            Expr::Bool(_) | Expr::Not(_) | Expr::And(_) | Expr::Or(_) | Expr::Iff(..) => Type::Bool,
            Expr::Compare(..) | Expr::OneOf(..) | Expr::Over { .. } | Expr::Test(_) => Type::Bool,
            Expr::Prev(_) | Expr::Once(_) | Expr::Ago(..) | Expr::Lately(..) | Expr::Since(..) => {
                Type::Bool
            }
            Expr::Future(..) | Expr::Until(..) => Type::Bool,
            Expr::Knows(_) | Expr::Group(_) | Expr::Announced(_) => Type::Bool,
        };
        if matches!(ty, Type::Int(..)) {
            integer
        } else {
            ty
        }
    }

    /// Bounds on the value of `expr`.
    pub fn of(&self, expr: &Expr) -> Interval {
        let of_type = |ty| self.model.reach(ty);
        let junction = |parts: &[Expr], op, unit| {
            parts.iter().fold(Interval::of_value(unit), |all, part| {
                all.apply(op, self.of(part))
            })
        };
        let unbounded = Interval::ANY;
        match expr {
            _ if self.model.grows(expr) => unbounded,
            Expr::Bool(value) => Interval::of_value(Value::from(*value)),
            Expr::Int(value) | Expr::Symbol(_, value) => Interval::of_value(*value),
            Expr::Param(id) => Interval::of_value(self.model[*id].value),
            Expr::Time => self.time,
            Expr::Bound(slot) => self.type_of_slot(*slot).map_or(unbounded, of_type),
            // While a program is being checked, the model lacks its choices and what they add.
            Expr::Read(place) => self
                .model
                .vars
                .get(place.var.0)
                .map_or(unbounded, |var| of_type(var.ty)),
            Expr::Choice(id) => self
                .model
                .choices
                .get(id.0)
                .map_or(unbounded, |choice| of_type(choice.ty)),
            Expr::Such { binder, .. } | Expr::Track { binder, .. } => of_type(binder.ty),
            Expr::Not(a) => self.of(a).negated_truth(),
            Expr::And(parts) => junction(parts, Arith::Min, 1),
            Expr::Or(parts) => junction(parts, Arith::Max, 0),
            Expr::Compare(comparison, a, b) => self.of(a).compared(*comparison, self.of(b)),
            Expr::OneOf(value, listed) => {
                let value = self.of(value);
                let matches = listed
                    .iter()
                    .map(|one| value.compared(Comparison::Eq, self.of(one)));
                matches.fold(Interval::of_value(0), |some, one| {
                    some.apply(Arith::Max, one)
                })
            }
            Expr::Arith(op, a, b) => self.of(a).apply(*op, self.of(b)),
            Expr::Abs(a) => self.of(a).abs(),
            Expr::If(_, a, b) => self.of(a).hull(self.of(b)),
            Expr::Cast(a) | Expr::Old(a) => self.of(a),
            Expr::Turn(family, ..) => of_type(Type::Member(*family)),
            Expr::Over {
                quantifier: Quantifier::Count,
                binder,
                ..
            } => Interval {
                lo: 0,
                hi: self.model.size(binder.ty) as Value,
            },
            Expr::Fold {
                op,
                binder,
                filter,
                body,
                empty,
            } => {
                let each = self.inside(Some(binder)).of(body);
                let some = each.folded(*op, self.model.size(binder.ty), filter);
                if *op == Arith::Add {
                    some
                } else {
                    some.hull(Interval::of_value(*empty))
                }
            }
            Expr::Let { binder, body, .. } => self.inside(Some(binder)).of(body),
            Expr::Times(_) => Interval::TIMES,
            Expr::Last {
                value, otherwise, ..
            } => self
                .clone()
                .at_times(Interval::TIME)
                .of(value)
                .hull(self.of(otherwise)),
            Expr::Iff(..) | Expr::Over { .. } | Expr::Test(_) | Expr::Announced(_) => {
                Interval::EITHER
            }
            Expr::Prev(_) | Expr::Once(_) | Expr::Ago(..) | Expr::Lately(..) => Interval::EITHER,
            Expr::Since(..) | Expr::Future(..) | Expr::Until(..) => Interval::EITHER,
            Expr::Knows(_) | Expr::Group(_) => Interval::EITHER,
        }
    }
}
