//! What a formula about the future means when runs are only known up to a horizon.

use std::sync::Arc;

use super::{Beyond, Binding, Expr, Future, GroupKnows, Knows, Model, Quantifier, Time, Value};

/// How to read the times past the horizon.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    /// Everything there favours the formula. If it is false even so, it fails for good.
    Hopeful,
    /// What must happen eventually has to happen by the horizon; nothing else is asked past it.
    Bounded,
}

impl Expr {
    /// This formula with each future operator told what to assume past the horizon.
    pub fn read_as(&self, reading: Reading) -> Expr {
        self.towards(reading, true)
    }

    /// `wanted` is the value of this subformula that favours the whole.
    fn towards(&self, reading: Reading, wanted: bool) -> Expr {
        if !self.has_future() {
            return self.clone();
        }
        let same = |part: &Expr| part.towards(reading, wanted);
        let opposite = |part: &Expr| Expr::Not(Box::new(part.towards(reading, !wanted)));
        match self {
            Expr::Not(inner) => opposite(inner),
            Expr::And(parts) => Expr::And(parts.iter().map(same).collect()),
            Expr::Or(parts) => Expr::Or(parts.iter().map(same).collect()),
            Expr::Iff(a, b) => {
                Expr::And(vec![Expr::Or(vec![opposite(a), same(b)]), Expr::Or(vec![opposite(b), same(a)])])
            }
            Expr::Over { quantifier, binder, filter, body } => {
                Expr::over(*quantifier, binder.clone(), (**filter).clone(), same(body))
            }
            Expr::Prev(inner) => Expr::Prev(Box::new(same(inner))),
            Expr::Once(inner) => Expr::Once(Box::new(same(inner))),
            Expr::Future(future, _, inner) => {
                let beyond = match (reading, future) {
                    (Reading::Bounded, Future::Always) => true,
                    (Reading::Bounded, Future::Eventually) => false,
                    _ => wanted,
                };
                Expr::Future(*future, Beyond::Fixed(beyond), Box::new(same(inner)))
            }
            Expr::Knows(knows) => {
                let that = |body| Expr::Knows(Arc::new(Knows { body, whether: false, ..(**knows).clone() }));
                let known = that(same(&knows.body));
                if knows.whether { Expr::Or(vec![known, that(opposite(&knows.body))]) } else { known }
            }
            Expr::Group(group) => {
                Expr::Group(Arc::new(GroupKnows { body: same(&group.body), ..(**group).clone() }))
            }
            // The checker allows a future operator under nothing else.
            _ => self.clone(),
        }
    }

    /// A time from which the formula keeps its value on runs that are at rest from `rest` on.
    pub fn steady_from(&self, model: &Model, rest: Time) -> Option<Time> {
        let latest = |parts: &[&Expr]| {
            parts.iter().try_fold(rest, |latest, part| Some(latest.max(part.steady_from(model, rest)?)))
        };
        match self {
            Expr::Time => None,
            Expr::Compare(_, a, b) if **a == Expr::Time || **b == Expr::Time => {
                let other = if **a == Expr::Time { b } else { a };
                Some(latest(&[other])?.max(Time(other.upper_bound(model)?.max(0) as u32 + 1)))
            }
            Expr::Prev(inner) => Some(latest(&[inner])?.next()),
            _ => latest(&self.parts()),
        }
    }

    fn upper_bound(&self, model: &Model) -> Option<Value> {
        match self {
            Expr::Read(place) => Some(model.bounds(model[place.var].ty).1),
            Expr::Over { quantifier: Quantifier::Count, binder, .. } => Some(model.size(binder.ty) as Value),
            _ => self.fold(model, &Binding::default()),
        }
    }
}
