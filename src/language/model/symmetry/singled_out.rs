//! Symmetry in part: a model that has a sender or a few kings may still treat all its other members alike.
//!
//! Members are told apart where one is used as a number, or a number as one. If the ranges show which
//! numbers those can be, then any renumbering that leaves those members in place maps runs to runs.

use super::survey::survey;
use super::{Symmetry, least, members};
use crate::base::planted::Planted;
use crate::language::model::{Comparison, Expr, Interval, Model, Ranges, Time, Value};

/// The members, of any family, that something tells from the rest. The default is none.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct SingledOut(Vec<(Value, Value)>);

impl SingledOut {
    pub fn everyone() -> SingledOut {
        SingledOut(vec![(Value::MIN, Value::MAX)])
    }

    /// Those that the model singles out, in the ticks up to the one that starts at `last`.
    pub fn by_model(model: &Model, last: Time) -> SingledOut {
        let mut found = SingledOut::default();
        let symmetry = survey(model, &mut |ranges, expr| {
            found.note(&until(ranges, last), expr)
        });
        found.if_all(symmetry)
    }

    /// Those that a formula singles out, if it speaks of no time after `last`.
    pub fn by_expr(model: &Model, expr: &Expr, last: Time) -> SingledOut {
        if members::can_read_a_default(model, expr) {
            return SingledOut::everyone();
        }
        let mut found = SingledOut::default();
        let symmetry = found.note(&until(&Ranges::of_scope(model, &[]), last), expr);
        found.if_all(symmetry)
    }

    pub fn and(mut self, others: &SingledOut) -> SingledOut {
        others.0.iter().for_each(|&(lo, hi)| self.add(lo, hi));
        self
    }

    /// These, and the members with the given indices.
    pub fn naming(mut self, indices: impl IntoIterator<Item = Value>) -> SingledOut {
        indices.into_iter().for_each(|index| self.add(index, index));
        self
    }

    pub fn has(&self, index: Value) -> bool {
        self.0.iter().any(|&(lo, hi)| (lo..=hi).contains(&index))
    }

    fn add(&mut self, lo: Value, hi: Value) {
        if !self.0.contains(&(lo, hi)) {
            self.0.push((lo, hi));
        }
    }

    fn if_all(self, symmetry: Symmetry) -> SingledOut {
        if symmetry == Symmetry::All {
            self
        } else {
            SingledOut::everyone()
        }
    }

    /// Adds those that `expr` singles out, and gives the renumberings of the others that keep its value.
    fn note(&mut self, ranges: &Ranges, expr: &Expr) -> Symmetry {
        if let Expr::Compare(comparison, left, right) = expr {
            let sides = [
                (left, *comparison, right),
                (right, comparison.mirrored(), left),
            ];
            for (side, comparison, other) in sides {
                if let Expr::Cast(member) = &**side
                    && width(ranges.of(other)) < width(ranges.of(member))
                {
                    self.note_compared(comparison, ranges.of(other));
                    return self.note(ranges, member).min(self.note(ranges, other));
                }
            }
        }
        if let Expr::Cast(inner) = expr {
            let Interval { lo, hi } = ranges.of(inner);
            self.add(lo, hi);
            return self.note(ranges, inner);
        }
        let parts = expr.parts().into_iter().enumerate();
        let of_parts = parts
            .map(|(position, part)| self.note(&ranges.inside(expr.binder_in_part(position)), part));
        least(of_parts).min(Symmetry::of_operator(expr))
    }

    /// A member is compared with a number in `range`. All the members above that get the same answer.
    fn note_compared(&mut self, comparison: Comparison, range: Interval) {
        match comparison {
            _ if Planted::SortedNumberedMember.is_planted() => {}
            Comparison::Eq | Comparison::Ne => self.add(range.lo, range.hi),
            _ => self.add(Value::MIN, range.hi),
        }
    }
}

fn width(range: Interval) -> u32 {
    range.hi.abs_diff(range.lo)
}

/// A step on receipt reads the time at the end of its tick.
fn until<'a>(ranges: &Ranges<'a>, last: Time) -> Ranges<'a> {
    let hi = last.next().value();
    ranges.clone().at_times(Interval { lo: 0, hi })
}
