//! What is known of a model's numbers when its size is left open, as it is in a proof for all sizes.
//!
//! The family that grows then has a first member and no last one. The number of agents is no constant,
//! and a number whose range would follow from it has the range [`Interval::OPEN`].

use super::{Arith, Binder, Expr, Interval, Model, Quantifier, Ranges, Slot, Type};

impl Interval {
    /// Stands for a range that changes with the size. It is too wide for an index or a choice.
    pub const OPEN: Interval = Interval {
        lo: -100_000,
        hi: 100_000,
    };
}

impl Model {
    /// Whether this is the family whose size is open.
    pub fn is_open(&self, ty: Type) -> bool {
        self.open_family
            .is_some_and(|family| ty == Type::Member(family))
    }

    /// The values that something of a type can have. An open end bounds nothing.
    pub fn reach(&self, ty: Type) -> Interval {
        let Interval { lo, hi } = Interval::of_type(self, ty);
        let is_open = |end, open_end| self.open_family.is_some() && end == open_end;
        Interval {
            lo: if is_open(lo, Interval::OPEN.lo) {
                Interval::ANY.lo
            } else {
                lo
            },
            hi: if is_open(hi, Interval::OPEN.hi) {
                Interval::ANY.hi
            } else {
                hi
            },
        }
    }

    /// The last value of a type. For the open family it is counted, by an index in `slot`.
    pub fn last_value(&self, ty: Type, slot: Slot) -> Expr {
        let (first, last) = self.bounds(ty);
        if !self.is_open(ty) {
            return Expr::Int(last);
        }
        let member = Binder {
            slot,
            name: "j".to_owned(),
            ty,
        };
        let members = Expr::over(Quantifier::Count, member, Expr::TRUE, Expr::TRUE);
        members.arith(Arith::Add, Expr::Int(first - 1))
    }

    /// Whether `expr` may be a constant at some size, for a reason that the open size hides.
    pub fn mentions_size(&self, expr: &Expr) -> bool {
        let goes_through_family =
            |part: &Expr| part.binder_in_part(0).is_some_and(|at| self.is_open(at.ty));
        expr.contains(&|part| self.grows(part) || goes_through_family(part))
    }

    /// Whether the outermost form of `expr` is a number that takes its range from the open size.
    pub fn grows(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Param(id) => self.open_family.is_some() && self[*id].is_size,
            Expr::Over {
                quantifier: Quantifier::Count,
                binder,
                ..
            }
            | Expr::Fold {
                op: Arith::Add,
                binder,
                ..
            } => self.is_open(binder.ty),
            Expr::Turn(family, ..) => self.is_open(Type::Member(*family)),
            _ => false,
        }
    }
}

impl Ranges<'_> {
    /// Whether the range of a number could differ from size to size.
    pub fn depends_on_size(&self, number: &Expr) -> bool {
        match number {
            _ if self.model.grows(number) => true,
            Expr::Bound(slot) => self.type_of_slot(*slot) == Some(Interval::OPEN.ty()),
            Expr::Cast(inner) => {
                self.model.is_open(self.type_of(inner)) || self.depends_on_size(inner)
            }
            Expr::Abs(inner) | Expr::Old(inner) => self.depends_on_size(inner),
            Expr::Arith(_, a, b)
            | Expr::If(_, a, b)
            | Expr::Last {
                value: a,
                otherwise: b,
                ..
            } => self.depends_on_size(a) || self.depends_on_size(b),
            Expr::Let { binder, body, .. } | Expr::Fold { binder, body, .. } => {
                self.inside(Some(binder)).depends_on_size(body)
            }
            _ => false,
        }
    }
}
