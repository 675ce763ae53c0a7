//! `time` and `times(..)` as finite memory.
//!
//! Such a counter grows for ever. But where it is only compared with bounded values, or taken modulo
//! one, all that matters of a large value is its remainder. So it may run round a cycle instead.

use rustc_hash::FxHashMap;

use crate::base::error::{Error, Result};
use crate::base::planted::Planted;
use crate::language::model::{Arith, Expr, Interval, Knowing, Place, Ranges, Type};

/// Counts from 0, and goes back to `from` in place of `from + period`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cycle {
    pub from: u64,
    pub period: u64,
}

impl Cycle {
    /// The value that stands for `count`.
    pub fn reduce(self, count: u64) -> u64 {
        if count < self.from {
            count
        } else {
            self.from + (count - self.from) % self.period
        }
    }
}

/// What matters of a number: its value up to this size, and beyond that its sign and its remainder.
#[derive(Clone, Copy)]
struct Need {
    size: u64,
    modulus: u64,
}

impl Need {
    fn up_to(size: u64) -> Need {
        Need { size, modulus: 1 }
    }
}

/// For each counter, a cycle that serves all the expressions that have been admitted.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Counters(FxHashMap<Expr, Cycle>);

impl Counters {
    pub fn cycle(&self, counter: &Expr) -> Option<Cycle> {
        self.0.get(counter).copied()
    }

    /// Makes the cycles long enough for an expression whose whole value matters.
    pub fn admit(&mut self, expr: &Expr, ranges: &Ranges) -> Result<()> {
        if !expr.contains(&is_counter) {
            return Ok(());
        }
        self.demand(
            expr,
            Need::up_to(size(expr, ranges).ok_or_else(unbounded)?),
            ranges,
        )
    }

    /// The same for an assignment, where a value or an index only has to be seen to leave its range.
    pub fn admit_assignment(&mut self, place: &Place, value: &Expr, ranges: &Ranges) -> Result<()> {
        self.admit_indices(place, ranges)?;
        self.demand(
            value,
            Need::up_to(size_of_type(ranges.model[place.var].ty, ranges)),
            ranges,
        )
    }

    fn admit_indices(&mut self, place: &Place, ranges: &Ranges) -> Result<()> {
        let mut indices = place.indices.iter().zip(&ranges.model[place.var].dims);
        indices.try_for_each(|(index, &dim)| {
            self.demand(index, Need::up_to(size_of_type(dim, ranges)), ranges)
        })
    }

    fn demand(&mut self, expr: &Expr, need: Need, ranges: &Ranges) -> Result<()> {
        if !expr.contains(&is_counter) {
            return Ok(());
        }
        let need = size(expr, ranges).map_or(need, Need::up_to);
        match expr {
            Expr::Time => self.lengthen(expr, need),
            Expr::Times(counted) => {
                self.admit(counted, ranges)?;
                self.lengthen(expr, need)
            }
            Expr::Read(place) => self.admit_indices(place, ranges),
            Expr::Compare(_, a, b) => self.compared(a, b, ranges),
            Expr::OneOf(value, listed) => listed
                .iter()
                .try_for_each(|one| self.compared(value, one, ranges)),
            Expr::Arith(op, a, b) => self.operands(*op, (a, b), need, ranges),
            Expr::Abs(inner) | Expr::Cast(inner) | Expr::Old(inner) => {
                self.demand(inner, need, ranges)
            }
            Expr::If(condition, a, b)
            | Expr::Last {
                when: condition,
                value: a,
                otherwise: b,
            } => {
                self.admit(condition, ranges)?;
                self.demand(a, need, ranges)?;
                self.demand(b, need, ranges)
            }
            Expr::Fold {
                op,
                binder,
                filter,
                body,
                ..
            } if if *op == Arith::Add {
                is_total(body)
            } else {
                need.modulus == 1
            } =>
            {
                let inner = ranges.inside(Some(binder));
                self.admit(filter, &inner)?;
                self.demand(body, need, &inner)
            }
            // Everybody knows the time.
            Expr::Knows(knows)
                if matches!(knows.mode, Knowing::Value(_)) && knows.body == Expr::Time =>
            {
                self.lengthen(&Expr::Time, Need::up_to(0))
            }
            _ => {
                let mut parts = expr.parts().into_iter().enumerate();
                parts.try_for_each(|(at, part)| {
                    self.admit(part, &ranges.inside(expr.binder_in_part(at)))
                })
            }
        }
    }

    fn compared(&mut self, a: &Expr, b: &Expr, ranges: &Ranges) -> Result<()> {
        let need = Need::up_to(size(a, ranges).or(size(b, ranges)).ok_or_else(unbounded)?);
        self.demand(a, need, ranges)?;
        self.demand(b, need, ranges)
    }

    fn operands(
        &mut self,
        op: Arith,
        (a, b): (&Expr, &Expr),
        need: Need,
        ranges: &Ranges,
    ) -> Result<()> {
        let Need {
            size: most,
            modulus,
        } = need;
        let bounded = size(b, ranges).or(size(a, ranges));
        let need = match (op, bounded) {
            (Arith::Div | Arith::Mod, _) => {
                let divisors = divisors(b, ranges).ok_or_else(unbounded)?;
                let multiple = divisors.clone().fold(1, least_common_multiple);
                let size = (most + 1).saturating_mul(*divisors.end());
                match op {
                    Arith::Mod => Need {
                        size: 0,
                        modulus: multiple,
                    },
                    _ if modulus == 1 => Need::up_to(size),
                    _ => Need {
                        size,
                        modulus: modulus.saturating_mul(multiple),
                    },
                }
            }
            (Arith::Add | Arith::Sub, Some(other)) => Need {
                size: most.saturating_add(other),
                modulus,
            },
            (Arith::Min | Arith::Max, Some(other)) => Need {
                size: most.max(other),
                modulus,
            },
            (Arith::Mul, Some(_)) => need,
            (Arith::Add, None) if is_total(a) && is_total(b) => need,
            (Arith::Min | Arith::Max, None) if modulus == 1 => need,
            _ => return Err(unbounded()),
        };
        self.demand(a, need, ranges)?;
        self.demand(b, need, ranges)
    }

    fn lengthen(&mut self, counter: &Expr, need: Need) -> Result<()> {
        let cycle = self
            .0
            .entry(counter.clone())
            .or_insert(Cycle { from: 0, period: 1 });
        let beyond = u64::from(!Planted::ShortCycle.is_planted());
        cycle.from = cycle.from.max(need.size.saturating_add(beyond));
        cycle.period = least_common_multiple(cycle.period, need.modulus);
        // The checker has bounded every number on the assumption that the counters stay below this.
        let most = Interval::TIME.hi as u64;
        if cycle.from.saturating_add(cycle.period) > most {
            return Err(Error::limit(format!(
                "more than {most} values of `time` or `times` would have to be told apart"
            )));
        }
        Ok(())
    }
}

fn unbounded() -> Error {
    Error::limit(
        "`time` or `times` is used other than in a comparison with bounded values, or modulo one",
    )
}

fn is_counter(expr: &Expr) -> bool {
    matches!(expr, Expr::Time | Expr::Times(_))
}

/// Whether it is a sum of counters, and so at least as large as each of them.
fn is_total(expr: &Expr) -> bool {
    match expr {
        Expr::Arith(Arith::Add, a, b) => is_total(a) && is_total(b),
        Expr::Fold {
            op: Arith::Add,
            body,
            ..
        } => is_total(body),
        _ => is_counter(expr),
    }
}

/// A bound on the magnitude of a value at all times, if one can be seen.
fn size(expr: &Expr, ranges: &Ranges) -> Option<u64> {
    let of = |part| size(part, ranges);
    match expr {
        _ if !expr.contains(&is_counter) => Some(magnitude(ranges.of(expr))),
        Expr::Time | Expr::Times(_) => None,
        Expr::Arith(Arith::Mod, _, b) => of(b),
        Expr::Arith(Arith::Div, a, _) => of(a),
        Expr::Arith(Arith::Add | Arith::Sub, a, b) => Some(of(a)?.saturating_add(of(b)?)),
        Expr::Arith(Arith::Mul, a, b) => Some(of(a)?.saturating_mul(of(b)?)),
        Expr::Arith(Arith::Min, a, b) if is_total(a) => of(b),
        Expr::Arith(Arith::Min, a, b) if is_total(b) => of(a),
        Expr::Arith(_, a, b)
        | Expr::If(_, a, b)
        | Expr::Last {
            value: a,
            otherwise: b,
            ..
        } => Some(of(a)?.max(of(b)?)),
        Expr::Abs(inner) | Expr::Cast(inner) | Expr::Old(inner) => of(inner),
        Expr::Let { binder, body, .. } => size(body, &ranges.inside(Some(binder))),
        Expr::Fold {
            binder,
            body,
            empty,
            ..
        } => {
            let each = size(body, &ranges.inside(Some(binder)))?;
            Some(
                each.saturating_mul(ranges.model.size(binder.ty) as u64)
                    .max(empty.unsigned_abs().into()),
            )
        }
        // The others are bounded by their types, whatever their parts are.
        _ => Some(magnitude(ranges.of(expr)).max(1)),
    }
}

fn size_of_type(ty: Type, ranges: &Ranges) -> u64 {
    magnitude(Interval::of_type(ranges.model, ty))
}

fn magnitude(interval: Interval) -> u64 {
    interval
        .lo
        .unsigned_abs()
        .max(interval.hi.unsigned_abs())
        .into()
}

/// The values that a divisor can have. Past a few hundred of them, no cycle would be short enough.
fn divisors(divisor: &Expr, ranges: &Ranges) -> Option<std::ops::RangeInclusive<u64>> {
    let least = if divisor.contains(&is_counter) {
        1
    } else {
        ranges.of(divisor).lo.max(1) as u64
    };
    let most = size(divisor, ranges)?.max(least);
    (most - least <= Interval::TIME.hi as u64).then_some(least..=most)
}

fn least_common_multiple(a: u64, b: u64) -> u64 {
    let (mut common, mut rest) = (a, b);
    while rest > 0 {
        (common, rest) = (rest, common % rest);
    }
    (a / common).saturating_mul(b)
}
