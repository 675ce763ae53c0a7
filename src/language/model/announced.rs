//! How late an announcement can come, as far as the text of the environment shows.

use super::{Arith, Expr, Interval, Model, Ranges, Stmt, Time, Value, VarId};

impl Model {
    /// Whether an announcement may end a run in the tick at `first` or in any later one.
    pub fn may_announce_from(&self, first: Time) -> bool {
        let onwards = Onwards {
            ranges: Ranges::of_scope(self, &[]),
            first,
        };
        self.ended
            .is_some_and(|ended| onwards.may_assign(&self.environment, ended))
    }
}

/// All times from `first` on. [`Ranges`] alone will not do, since it takes time to have an end.
struct Onwards<'a> {
    ranges: Ranges<'a>,
    first: Time,
}

impl Onwards<'_> {
    fn may_assign(&self, block: &[Stmt], var: VarId) -> bool {
        block.iter().any(|stmt| match stmt {
            Stmt::Assign(place, _) => place.var == var,
            Stmt::If(condition, then, otherwise) => {
                (self.may_be(true, condition) && self.may_assign(then, var))
                    || (self.may_be(false, condition) && self.may_assign(otherwise, var))
            }
            Stmt::For(binder, filter, body) => {
                // The type of an index that runs up to `time` has an end too.
                let bounded = Some(binder).filter(|_| !counts_time(filter));
                let inside = Onwards {
                    ranges: self.ranges.inside(bounded),
                    ..*self
                };
                inside.may_be(true, filter) && inside.may_assign(body, var)
            }
            Stmt::Break => false,
        })
    }

    /// Whether a condition may have this value at some time.
    fn may_be(&self, value: bool, condition: &Expr) -> bool {
        let allows = |truth: Interval| truth.covers(Interval::of_value(Value::from(value)));
        match condition {
            _ if !counts_time(condition) => allows(self.ranges.of(condition)),
            Expr::Old(inner) => self.may_be(value, inner),
            Expr::Not(inner) => self.may_be(!value, inner),
            Expr::And(parts) | Expr::Or(parts) if value == matches!(condition, Expr::And(_)) => {
                parts.iter().all(|part| self.may_be(value, part))
            }
            Expr::And(parts) | Expr::Or(parts) => parts.iter().any(|part| self.may_be(value, part)),
            Expr::Compare(comparison, a, b) if !counts_time(a) => self.may_be(
                value,
                &Expr::Compare(comparison.mirrored(), b.clone(), a.clone()),
            ),
            Expr::Compare(_, number, _) | Expr::OneOf(number, _) if self.never_falls(number) => {
                // The number is read as a clock of its own, which starts at its least value and has no end.
                let least = self
                    .ranges
                    .clone()
                    .at_times(Interval::of_value(self.first.value()))
                    .of(number)
                    .lo;
                let clock = self.ranges.clone().at_times(Interval {
                    lo: least,
                    hi: Value::MAX,
                });
                let on_clock = condition.map_parts(|part| {
                    if part == &**number {
                        Expr::Time
                    } else {
                        part.clone()
                    }
                });
                condition.parts().into_iter().skip(1).any(counts_time)
                    || allows(clock.of(&on_clock))
            }
            _ => true,
        }
    }

    /// Whether a later time can only make a number larger.
    fn never_falls(&self, number: &Expr) -> bool {
        match number {
            Expr::Time => true,
            Expr::Arith(Arith::Add | Arith::Min | Arith::Max, a, b) => {
                self.never_falls(a) && self.never_falls(b)
            }
            Expr::Arith(Arith::Sub, a, b) if !counts_time(b) => self.never_falls(a),
            Expr::Arith(Arith::Mul | Arith::Div, a, b)
                if !counts_time(b) && self.ranges.of(b).lo >= 0 =>
            {
                self.never_falls(a)
            }
            _ => !counts_time(number),
        }
    }
}

fn counts_time(expr: &Expr) -> bool {
    expr.contains(&|part| matches!(part, Expr::Time | Expr::Times(_)))
}
