//! Numbers that may grow with the family: counts, the number of agents, and sums and differences of those.
//!
//! Such a number is no diagram, but it becomes one when it is clamped to a range, provided that the
//! members all push it the same way. This is where majorities and parity are found to be outside.

use rustc_hash::FxHashMap;

use super::diagram::{Diagram, Diagrams, MemberRole, Variable};
use super::kinds::{Census, total};
use crate::base::limits;
use crate::language::model::{Arith, Comparison, Value};

/// `base`, plus the sum of `weight` over all members, each in turn as [`MemberRole::EACH`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LinearNumber {
    pub base: Diagram,
    pub weight: Diagram,
}

impl From<Diagram> for LinearNumber {
    fn from(base: Diagram) -> LinearNumber {
        LinearNumber {
            base,
            weight: Diagram::ZERO,
        }
    }
}

/// Why a number's use cannot be told from counts up to a threshold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Uncountable {
    /// Some members raise it and others lower it.
    Majority,
    /// All its values matter, and it has no bound.
    Unbounded,
    /// The threshold is past the limit.
    TooHigh,
}

impl Census {
    /// The sum of `term`, which speaks of the role after the `named` ones, over all members but those.
    pub fn sum_over_others(&mut self, term: Diagram, named: usize) -> LinearNumber {
        let diagrams = &mut self.diagrams;
        let mut cast_as = |part| {
            diagrams.recast(term, |role| {
                if role == MemberRole(named) {
                    part
                } else {
                    role
                }
            })
        };
        let weight = cast_as(MemberRole::EACH);
        let left_out: Vec<Diagram> = (0..named).map(MemberRole).map(cast_as).collect();
        let subtract = |base, term| diagrams.combine(base, term, Value::saturating_sub);
        LinearNumber {
            base: left_out.into_iter().fold(Diagram::ZERO, subtract),
            weight,
        }
    }

    pub fn if_else(
        &mut self,
        condition: Diagram,
        then: LinearNumber,
        otherwise: LinearNumber,
    ) -> LinearNumber {
        let base = self.diagrams.if_else(condition, then.base, otherwise.base);
        let weight = self
            .diagrams
            .if_else(condition, then.weight, otherwise.weight);
        LinearNumber { base, weight }
    }

    pub fn add(&mut self, a: LinearNumber, b: LinearNumber) -> LinearNumber {
        self.termwise(Arith::Add, a, b)
    }

    fn termwise(&mut self, op: Arith, a: LinearNumber, b: LinearNumber) -> LinearNumber {
        let base = self.diagrams.combine(a.base, b.base, |a, b| op.apply(a, b));
        let weight = self
            .diagrams
            .combine(a.weight, b.weight, |a, b| op.apply(a, b));
        LinearNumber { base, weight }
    }

    pub fn arith(
        &mut self,
        op: Arith,
        a: LinearNumber,
        b: LinearNumber,
    ) -> Result<LinearNumber, Uncountable> {
        let both_bounded = a.weight == Diagram::ZERO && b.weight == Diagram::ZERO;
        Ok(match op {
            Arith::Add | Arith::Sub => self.termwise(op, a, b),
            Arith::Mul if a.weight == Diagram::ZERO && !both_bounded => self.arith(op, b, a)?,
            Arith::Mul => {
                let factor = self.bounded(b)?;
                self.termwise(
                    op,
                    a,
                    LinearNumber {
                        base: factor,
                        weight: factor,
                    },
                )
            }
            Arith::Min | Arith::Max if !both_bounded => {
                let keeps = if op == Arith::Min {
                    Comparison::Le
                } else {
                    Comparison::Ge
                };
                let is_first = self.compare(keeps, a, b)?;
                self.if_else(is_first, a, b)
            }
            Arith::Min | Arith::Max | Arith::Div | Arith::Mod => {
                let a = self.bounded(a)?;
                let b = self.bounded(b)?;
                self.diagrams.combine(a, b, |a, b| op.apply(a, b)).into()
            }
        })
    }

    pub fn compare(
        &mut self,
        comparison: Comparison,
        a: LinearNumber,
        b: LinearNumber,
    ) -> Result<Diagram, Uncountable> {
        if a.weight == b.weight {
            return Ok(self
                .diagrams
                .combine(a.base, b.base, |a, b| Value::from(comparison.holds(a, b))));
        }
        let (lo, hi) = match comparison {
            Comparison::Eq | Comparison::Ne => (-1, 1),
            Comparison::Lt | Comparison::Ge => (-1, 0),
            Comparison::Le | Comparison::Gt => (0, 1),
        };
        let difference = self.termwise(Arith::Sub, a, b);
        let sign = self.clamp(difference, lo, hi)?;
        Ok(self
            .diagrams
            .map(sign, |sign| Value::from(comparison.holds(sign, 0))))
    }

    /// The number as a diagram, if it stays small however many members there are.
    pub fn bounded(&mut self, number: LinearNumber) -> Result<Diagram, Uncountable> {
        if number.weight == Diagram::ZERO {
            return Ok(number.base);
        }
        let bases = self.diagrams.values(number.base);
        for reach in [8, limits::THRESHOLD as Value / 4] {
            let lo = bases[0].saturating_sub(reach);
            let hi = bases[bases.len() - 1].saturating_add(reach);
            let clamped = self.clamp(number, lo, hi)?;
            let clamped = self.updated(clamped);
            if self
                .diagrams
                .values(clamped)
                .iter()
                .all(|&value| lo < value && value < hi)
            {
                return Ok(clamped);
            }
        }
        Err(Uncountable::Unbounded)
    }

    /// The number, or the nearer of `lo` and `hi` if it is outside them.
    pub fn clamp(
        &mut self,
        number: LinearNumber,
        lo: Value,
        hi: Value,
    ) -> Result<Diagram, Uncountable> {
        if number.weight == Diagram::ZERO {
            return Ok(self.diagrams.map(number.base, |value| value.clamp(lo, hi)));
        }
        let bases = self.diagrams.values(number.base);
        let room_above = hi.saturating_sub(bases[0]);
        let room_below = bases[bases.len() - 1].saturating_sub(lo);
        let cut = Variable::Local(MemberRole::EACH, 0);
        let weights = self.diagrams.remainders(number.weight, cut);
        // All kinds are split first, so that the sums are in the same counts.
        for &weight in &weights {
            self.refine(weight);
        }
        let mut sums = FxHashMap::default();
        for weight in weights {
            sums.insert(weight, self.sum(weight, room_below, room_above)?);
        }
        let end = |_: &mut Diagrams, weight| sums[&weight];
        let sum = self.diagrams.rebuild(
            number.weight,
            |variable| variable < cut,
            end,
            Diagrams::select,
        );
        let sum = self.updated(sum);
        let base = self.updated(number.base);
        Ok(self.diagrams.combine(base, sum, |base, sum| {
            base.saturating_add(sum).clamp(lo, hi)
        }))
    }

    /// The sum over all members of a function of their local choices, as far as there is room for it.
    fn sum(
        &mut self,
        weight: Diagram,
        room_below: Value,
        room_above: Value,
    ) -> Result<Diagram, Uncountable> {
        let weights = self.refine(weight);
        let raises = weights.iter().any(|&(_, weight)| weight > 0);
        let lowers = weights.iter().any(|&(_, weight)| weight < 0);
        let (sign, room) = match (raises, lowers) {
            (true, true) => return Err(Uncountable::Majority),
            (true, false) => (1, room_above),
            (false, true) => (-1, room_below),
            (false, false) => return Ok(Diagram::ZERO),
        };
        let room = room.max(0) as usize;
        if room > limits::THRESHOLD {
            return Err(Uncountable::TooHigh);
        }
        let sizes: Vec<_> = weights
            .iter()
            .map(|&(kind, weight)| (kind, weight.unsigned_abs() as usize))
            .collect();
        let size = total(&mut self.diagrams, &sizes, room);
        Ok(self.diagrams.map(size, |size| sign * size))
    }
}
