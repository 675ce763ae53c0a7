//! What a formula about the future means when runs are only known up to a horizon.

use std::sync::Arc;

use super::{
    Beyond, Binding, Expr, Future, GroupKnows, Knowing, Knows, Model, Quantifier, Time, Value,
};

/// How to read the times past the horizon.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    /// Everything there favours the formula. If it is false even so, it fails for good.
    Hopeful,
    /// All that the formula promises must be delivered by the horizon. Only a `G` may go on past it.
    Bounded,
}

/// What a subformula may assume of the times past the horizon.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Credit {
    /// Whatever favours the whole.
    Full,
    /// That what has held at every time goes on holding, and that each `X` is met. This is for the
    /// later instances of a `G`, since the last of them always points past the horizon.
    Recurring,
    /// Only that what has held at every time goes on holding.
    Lasting,
    /// Nothing. What an `F` promises cannot be delivered by an assumption.
    None,
}

impl Expr {
    /// This formula with each future operator told what to assume past the horizon.
    pub fn read_as(&self, reading: Reading) -> Expr {
        match reading {
            Reading::Hopeful => self.towards(Credit::Full, true),
            Reading::Bounded => self.towards(Credit::Lasting, true),
        }
    }

    /// `wanted` is the value of this subformula that favours the whole.
    fn towards(&self, credit: Credit, wanted: bool) -> Expr {
        if !self.has_future() {
            return self.clone();
        }
        let same = |part: &Expr| part.towards(credit, wanted);
        let opposite = |part: &Expr| Expr::Not(Box::new(part.towards(credit, !wanted)));
        match self {
            Expr::Not(inner) => opposite(inner),
            Expr::And(parts) => Expr::And(parts.iter().map(same).collect()),
            Expr::Or(parts) => Expr::Or(parts.iter().map(same).collect()),
            Expr::Iff(a, b) => Expr::And(vec![
                Expr::Or(vec![opposite(a), same(b)]),
                Expr::Or(vec![opposite(b), same(a)]),
            ]),
            Expr::Over {
                quantifier,
                binder,
                filter,
                body,
            } => Expr::over(*quantifier, binder.clone(), (**filter).clone(), same(body)),
            Expr::Prev(_) | Expr::Once(_) | Expr::Ago(..) | Expr::Lately(..) | Expr::Since(..) => {
                self.map_parts(same)
            }
            Expr::Let { .. } => self.map_parts(same),
            // One run cannot tell it, so it is as open as what lies past the horizon.
            Expr::Future(Future::Possibly, ..) => Expr::Bool(wanted == (credit == Credit::Full)),
            Expr::Future(future, _, inner) => inner.under(*future, credit, wanted),
            Expr::Until(held, goal, _) => held.lasting_until(goal, credit, wanted),
            Expr::Knows(knows) => {
                let that = |body| {
                    Expr::Knows(Arc::new(Knows {
                        body,
                        mode: Knowing::That,
                        ..(**knows).clone()
                    }))
                };
                let known = that(same(&knows.body));
                if knows.mode == Knowing::Whether {
                    Expr::Or(vec![known, that(opposite(&knows.body))])
                } else {
                    known
                }
            }
            Expr::Group(group) => Expr::Group(Arc::new(GroupKnows {
                body: same(&group.body),
                ..(**group).clone()
            })),
            _ => unreachable!("the checker allows a future operator under nothing else"),
        }
    }

    /// As [`Expr::towards`], for `future` applied to this formula.
    fn under(&self, future: Future, credit: Credit, wanted: bool) -> Expr {
        let read = |is_granted: bool, inner: Credit| {
            Expr::Future(
                future,
                Beyond::Fixed(wanted == is_granted),
                Box::new(self.towards(inner, wanted)),
            )
        };
        // Under a negation, `G` makes a promise and `F` does not.
        let is_promise = (future == Future::Eventually) == wanted;
        match (future, credit) {
            (_, Credit::Full) => read(true, credit),
            (_, Credit::None) => read(false, credit),
            (Future::Next(_), _) => read(credit == Credit::Recurring, credit),
            _ if is_promise => read(false, Credit::None),
            (_, Credit::Lasting) if self.has_next() => {
                // The first instance is judged in full, or a `G` could pass with none judged at all.
                let parts = vec![
                    self.towards(Credit::Lasting, wanted),
                    read(true, Credit::Recurring),
                ];
                if wanted {
                    Expr::And(parts)
                } else {
                    Expr::Or(parts)
                }
            }
            _ => read(true, Credit::Recurring),
        }
    }

    /// As [`Expr::towards`], for this formula `until` the goal. Under a negation that is like a `G` of
    /// the goal's negation, which a failure of this formula ends.
    fn lasting_until(&self, goal: &Expr, credit: Credit, wanted: bool) -> Expr {
        let read = |is_granted: bool, for_held: Credit, for_goal: Credit| {
            let held = Box::new(self.towards(for_held, wanted));
            Expr::Until(
                held,
                Box::new(goal.towards(for_goal, wanted)),
                Beyond::Fixed(wanted == is_granted),
            )
        };
        match credit {
            Credit::Full => read(true, credit, credit),
            Credit::None => read(false, credit, credit),
            _ if wanted => read(false, credit, Credit::None),
            Credit::Lasting if goal.has_next() => Expr::Or(vec![
                goal.towards(credit, wanted),
                read(true, Credit::None, Credit::Recurring),
            ]),
            _ => read(true, Credit::None, Credit::Recurring),
        }
    }

    fn has_next(&self) -> bool {
        self.contains(&|part| matches!(part, Expr::Future(Future::Next(_), ..)))
    }

    /// A time from which the formula keeps its value on runs that are at rest from `rest` on.
    pub fn steady_from(&self, model: &Model, rest: Time) -> Option<Time> {
        let latest = |parts: &[&Expr]| {
            parts.iter().try_fold(rest, |latest, part| {
                Some(latest.max(part.steady_from(model, rest)?))
            })
        };
        match self {
            // A `track` may go round for ever, though nothing else changes.
            Expr::Time | Expr::Times(_) | Expr::Track { .. } => None,
            Expr::Future(Future::Possibly, ..) => None,
            Expr::Compare(_, a, b) if a.is_counter() => a.outgrows(b, model, rest),
            Expr::Compare(_, a, b) if b.is_counter() => b.outgrows(a, model, rest),
            Expr::OneOf(counter, listed) if counter.is_counter() => {
                listed.iter().try_fold(rest, |latest, one| {
                    Some(latest.max(counter.outgrows(one, model, rest)?))
                })
            }
            Expr::Prev(inner) => Some(latest(&[inner])?.next()),
            Expr::Ago(inner, ticks) | Expr::Lately(inner, ticks) => {
                Some(Time(latest(&[inner])?.0 + ticks.ticks(model)))
            }
            // Once their parts keep their values, so do the other forms.
            _ => latest(&self.parts()),
        }
    }

    /// Whether it is a number that can grow for ever on a run at rest.
    fn is_counter(&self) -> bool {
        matches!(self, Expr::Time | Expr::Times(_))
    }

    /// A time from which this counter stands still or is above `other`, which keeps its value.
    fn outgrows(&self, other: &Expr, model: &Model, rest: Time) -> Option<Time> {
        let counts_from = match self {
            Expr::Times(counted) => counted.steady_from(model, rest)?,
            _ => Time(0),
        };
        let above = Time(counts_from.0 + other.upper_bound(model)?.max(0) as u32 + 1);
        Some(other.steady_from(model, rest)?.max(above))
    }

    fn upper_bound(&self, model: &Model) -> Option<Value> {
        match self {
            _ if model.grows(self) => None,
            Expr::Read(place) => Some(model.bounds(model[place.var].ty).1),
            Expr::Over {
                quantifier: Quantifier::Count,
                binder,
                ..
            } => Some(model.size(binder.ty) as Value),
            _ => self.fold(model, &Binding::default()),
        }
    }
}
