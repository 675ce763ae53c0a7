//! What is known of a model's numbers when its size is left open, as it is in a proof for all sizes.
//!
//! The family that grows then has some range, which nothing may depend on. So the number of agents
//! is no constant, and a number whose range would follow from it has the range [`Interval::OPEN`].

use super::{Arith, Expr, Interval, Model, Quantifier, Ranges, Type};

impl Interval {
    /// Stands for a range that changes with the size. It is too wide for an index or a choice.
    pub const OPEN: Interval = Interval { lo: -100_000, hi: 100_000 };
}

impl Model {
    /// Whether this is the family whose size is open.
    pub fn is_open(&self, ty: Type) -> bool {
        self.open_family.is_some_and(|family| ty == Type::Member(family))
    }

    /// Whether the outermost form of `expr` is a number that takes its range from the open size.
    pub fn grows(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Param(id) => self.open_family.is_some() && self[*id].is_size,
            Expr::Over { quantifier: Quantifier::Count, binder, .. }
            | Expr::Fold { op: Arith::Add, binder, .. } => self.is_open(binder.ty),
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
            Expr::Bound(_) => self.of(number) == Interval::OPEN,
            Expr::Cast(inner) => self.model.is_open(self.type_of(inner)) || self.depends_on_size(inner),
            Expr::Abs(inner) | Expr::Old(inner) => self.depends_on_size(inner),
            Expr::Arith(_, a, b) | Expr::If(_, a, b) | Expr::Last { value: a, otherwise: b, .. } => {
                self.depends_on_size(a) || self.depends_on_size(b)
            }
            Expr::Let { binder, body, .. } | Expr::Fold { binder, body, .. } => {
                self.inside(Some(binder)).depends_on_size(body)
            }
            _ => false,
        }
    }
}
