//! Constructors for expressions, which keep them tidy without changing their value.

use std::sync::Arc;

use super::{
    AgentId, Arith, Binder, Comparison, Expr, Knowing, Knows, Model, Quantifier, Slot, Type, Value,
};

impl Binder {
    /// The index as an expression.
    pub fn expr(&self) -> Expr {
        Expr::Bound(self.slot)
    }
}

impl Expr {
    pub const TRUE: Expr = Expr::Bool(true);
    pub const FALSE: Expr = Expr::Bool(false);

    /// The conjunction, flattened and without parts that are plainly true.
    pub fn all(parts: impl IntoIterator<Item = Expr>) -> Expr {
        Expr::join(parts, true)
    }

    /// The disjunction, flattened and without parts that are plainly false.
    pub fn any(parts: impl IntoIterator<Item = Expr>) -> Expr {
        Expr::join(parts, false)
    }

    fn join(parts: impl IntoIterator<Item = Expr>, is_and: bool) -> Expr {
        let mut flat = Vec::new();
        for part in parts {
            match part {
                Expr::Bool(value) if value == is_and => {}
                Expr::Bool(_) if flat.is_empty() => return part,
                Expr::And(inner) if is_and => flat.extend(inner),
                Expr::Or(inner) if !is_and => flat.extend(inner),
                part => flat.push(part),
            }
        }
        match (flat.len(), is_and) {
            (0, _) => Expr::Bool(is_and),
            (1, _) => flat.remove(0),
            (_, true) => Expr::And(flat),
            (_, false) => Expr::Or(flat),
        }
    }

    /// The negation, taken into a comparison or a quantifier where that adds no `not`.
    pub fn negated(self) -> Expr {
        match self {
            Expr::Bool(value) => Expr::Bool(!value),
            Expr::Not(inner) => *inner,
            Expr::Compare(comparison, a, b) => Expr::Compare(comparison.negated(), a, b),
            Expr::Over {
                quantifier: q @ (Quantifier::Exists | Quantifier::Forall),
                binder,
                filter,
                body,
            } if matches!(*body, Expr::Not(_) | Expr::Compare(..)) => {
                let quantifier = if q == Quantifier::Exists {
                    Quantifier::Forall
                } else {
                    Quantifier::Exists
                };
                Expr::Over {
                    quantifier,
                    binder,
                    filter,
                    body: Box::new(body.negated()),
                }
            }
            other => Expr::Not(Box::new(other)),
        }
    }

    /// The negation, with `and` and `or` exchanged by De Morgan's laws.
    pub fn negated_inwards(self) -> Expr {
        match self {
            Expr::And(parts) => Expr::any(parts.into_iter().map(Expr::negated_inwards)),
            Expr::Or(parts) => Expr::all(parts.into_iter().map(Expr::negated_inwards)),
            other => other.negated(),
        }
    }

    /// `self => conclusion`.
    pub fn implies(self, conclusion: Expr) -> Expr {
        Expr::any([self.negated(), conclusion])
    }

    /// `self`, compared with `other`.
    pub fn compare(self, comparison: Comparison, other: Expr) -> Expr {
        Expr::Compare(comparison, Box::new(self), Box::new(other))
    }

    /// `op`, applied to `self` and `other`.
    pub fn arith(self, op: Arith, other: Expr) -> Expr {
        Expr::Arith(op, Box::new(self), Box::new(other))
    }

    /// `if self then .. else ..`.
    pub fn select(self, then: Expr, otherwise: Expr) -> Expr {
        Expr::If(Box::new(self), Box::new(then), Box::new(otherwise))
    }

    /// The value of the first case whose condition holds, or else `otherwise`. A case is a condition and a value.
    pub fn first_of(cases: Vec<(Expr, Expr)>, otherwise: Expr) -> Expr {
        cases
            .into_iter()
            .rfold(otherwise, |rest, (condition, value)| {
                condition.select(value, rest)
            })
    }

    /// The cases of a chain of `else if`, and its last `else`: what [`Expr::first_of`] would make it from.
    pub fn cases(&self) -> (Vec<(&Expr, &Expr)>, &Expr) {
        let mut cases = Vec::new();
        let mut rest = self;
        while let Expr::If(condition, value, otherwise) = rest {
            cases.push((&**condition, &**value));
            rest = otherwise;
        }
        (cases, rest)
    }

    /// A quantifier over the values of `binder` that pass `filter`.
    pub fn over(quantifier: Quantifier, binder: Binder, filter: Expr, body: Expr) -> Expr {
        Expr::Over {
            quantifier,
            binder,
            filter: Box::new(filter),
            body: Box::new(body),
        }
    }

    /// A value of a type, as an expression.
    pub fn constant(ty: Type, value: Value) -> Expr {
        match ty {
            Type::Bool => Expr::Bool(value != 0),
            Type::Int(..) => Expr::Int(value),
            Type::Enum(id) => Expr::Symbol(id, value),
            Type::Member(_) => Expr::Cast(Box::new(Expr::Int(value))),
        }
    }
}

impl Model {
    /// The number of the member who is so many places further round the ring than `member`.
    pub(super) fn turn_by_arithmetic(&self, family: AgentId, steps: Value, member: &Expr) -> Expr {
        let (first, last) = self.bounds(Type::Member(family));
        let size = last - first + 1;
        let shifted = member
            .clone()
            .arith(Arith::Add, Expr::Int((steps - first).rem_euclid(size)));
        shifted
            .arith(Arith::Mod, Expr::Int(size))
            .arith(Arith::Add, Expr::Int(first))
    }
}

impl Knows {
    /// For knowledge of a value, the same without that mode: of some value, the agent knows that it
    /// is the one.
    pub fn written_out(&self) -> Option<Expr> {
        let Knowing::Value(ty) = self.mode else {
            return None;
        };
        let unused = self
            .free
            .iter()
            .map(|binder| binder.slot.0 + 1)
            .max()
            .unwrap_or(0);
        let value = Binder {
            slot: Slot(unused),
            name: "j".to_owned(),
            ty,
        };
        let that = Knows {
            mode: Knowing::That,
            body: self.body.clone().compare(Comparison::Eq, value.expr()),
            free: self.free.iter().chain([&value]).cloned().collect(),
            ..self.clone()
        };
        Some(Expr::over(
            Quantifier::Exists,
            value,
            Expr::TRUE,
            Expr::Knows(Arc::new(that)),
        ))
    }
}
