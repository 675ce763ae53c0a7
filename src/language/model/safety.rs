//! Safety specifications, as formulas about the past that say when a run breaks them.

use super::{Expr, Future, Quantifier};

impl Expr {
    /// A formula without the future, which holds at some time of a run just if this one is false at time 0.
    /// There is none if it promises something, or if two alternatives both speak of the future.
    pub fn breach(&self) -> Option<Expr> {
        let at_start = Expr::Not(Box::new(Expr::Prev(Box::new(Expr::TRUE))));
        match self {
            Expr::Future(Future::Always, _, inner) => inner.breach_where(true, Expr::TRUE),
            _ => self.breach_where(true, at_start),
        }
    }

    /// The same, where the formula must have the value `wanted` at each time at which `is_due` holds.
    fn breach_where(&self, wanted: bool, is_due: Expr) -> Option<Expr> {
        let lacks = |part: &Expr| {
            if wanted {
                Expr::Not(Box::new(part.clone()))
            } else {
                part.clone()
            }
        };
        if !self.has_future() {
            return Some(Expr::all([is_due, lacks(self)]));
        }
        match (self, wanted) {
            (Expr::Not(inner), _) => inner.breach_where(!wanted, is_due),
            (Expr::And(parts), true) | (Expr::Or(parts), false) => {
                let each = parts
                    .iter()
                    .map(|part| part.breach_where(wanted, is_due.clone()));
                each.collect::<Option<Vec<_>>>().map(Expr::any)
            }
            (Expr::Or(parts), true) | (Expr::And(parts), false) => {
                let (later, present): (Vec<_>, Vec<_>) =
                    parts.iter().partition(|part| part.has_future());
                let [later] = later[..] else { return None };
                let is_left = [is_due].into_iter().chain(present.into_iter().map(lacks));
                later.breach_where(wanted, Expr::all(is_left))
            }
            (
                Expr::Over {
                    quantifier: Quantifier::Forall,
                    binder,
                    filter,
                    body,
                },
                true,
            )
            | (
                Expr::Over {
                    quantifier: Quantifier::Exists,
                    binder,
                    filter,
                    body,
                },
                false,
            ) if !filter.has_future() => {
                let each = body.breach_where(wanted, Expr::all([is_due, (**filter).clone()]))?;
                Some(Expr::over(
                    Quantifier::Exists,
                    binder.clone(),
                    Expr::TRUE,
                    each,
                ))
            }
            (Expr::Future(Future::Always, _, inner), true)
            | (Expr::Future(Future::Eventually, _, inner), false) => {
                inner.breach_where(wanted, Expr::Once(Box::new(is_due)))
            }
            (Expr::Future(Future::Next(ticks), _, inner), _) => {
                let ticks = Box::new(Expr::Int(ticks.cast_signed()));
                inner.breach_where(wanted, Expr::Ago(Box::new(is_due), ticks))
            }
            (Expr::Until(held, goal, _), false) if !held.has_future() => {
                let has_held = Box::new(Expr::Prev(held.clone()));
                goal.breach_where(false, Expr::Since(has_held, Box::new(is_due)))
            }
            _ => None,
        }
    }
}
