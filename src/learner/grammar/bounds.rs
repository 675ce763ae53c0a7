//! Finds the term in the parameters that a threshold is.
//!
//! The examples of one world say only between which two values the threshold lies there. A *bound* is a term that
//! lies in that window in every world.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use itertools::iproduct;

use super::constants::constants;
use super::{Constant, Grammar, numeral_cost};
use crate::base::tuning::costs::NUMERAL;
use crate::base::tuning::search::LISTED;
use crate::language::model::{Arith, Comparison, Expr, Value};

/// The right half of `.. >= bound` or `.. > bound`.
pub struct Bound {
    pub comparison: Comparison,
    pub expr: Expr,
    /// The least value that passes, in each world.
    pub cuts: Vec<Value>,
    cost: u32,
}

impl Grammar {
    /// The cheapest bound whose cut lies in each world's window.
    pub fn bound_within(
        &self,
        windows: &[RangeInclusive<Value>],
        is_on_time: bool,
    ) -> Option<Bound> {
        let known = self.bounds.get_or_init(|| constants(self, LISTED)).iter();
        let known = known.filter(|constant| !(is_on_time && constant.is_fraction()));
        let known: Vec<&Constant> = known.collect();
        let simple = [(Comparison::Ge, 0), (Comparison::Gt, 1)].map(|(comparison, step)| {
            let fits = |constant: &&Constant| {
                let mut pairs = constant.values.iter().zip(windows);
                pairs.all(|(value, window)| window.contains(&value.saturating_add(step)))
            };
            let constant = known.iter().copied().find(fits)?;
            Some(Bound {
                comparison,
                expr: constant.expr.clone(),
                cuts: constant
                    .values
                    .iter()
                    .map(|value| value.saturating_add(step))
                    .collect(),
                cost: constant.cost + step.unsigned_abs(),
            })
        });
        let extremes = [Arith::Min, Arith::Max].map(|op| self.extreme_within(&known, op, windows));
        let found = simple
            .into_iter()
            .chain(extremes)
            .chain([self.numeral_within(windows)]);
        found.flatten().min_by_key(|bound| bound.cost)
    }

    /// The `min` or `max` of two constants. The size and numerals go last, as in `min(t + 1, n - 1)`.
    pub fn extreme(&self, op: Arith, mut operands: [Expr; 2]) -> Expr {
        let is_size = |part: &Expr| matches!(part, Expr::Param(id) if self.model()[*id].is_size);
        operands.sort_by_key(|operand| {
            let is_numeral = matches!(operand, Expr::Int(_));
            (
                is_numeral,
                operand.contains(&is_size),
                self.text_of(operand),
            )
        });
        let [first, second] = operands;
        first.arith(op, second)
    }

    /// The middle of the window that all worlds share, so that each refutation halves it.
    fn numeral_within(&self, windows: &[RangeInclusive<Value>]) -> Option<Bound> {
        let lo = windows.iter().map(|window| *window.start()).max()?;
        let hi = windows.iter().map(|window| *window.end()).min()?;
        let middle = lo.midpoint(hi);
        (Value::MIN < lo && lo <= hi && hi < Value::MAX).then(|| Bound {
            comparison: Comparison::Ge,
            expr: Expr::Int(middle),
            cuts: vec![middle; windows.len()],
            cost: numeral_cost(middle) + self.strangeness(middle),
        })
    }

    /// For `min`, neither operand may fall below a window, and in each world one of them must lie inside it.
    fn extreme_within(
        &self,
        known: &[&Constant],
        op: Arith,
        windows: &[RangeInclusive<Value>],
    ) -> Option<Bound> {
        let overshoots = |(value, window): (&Value, &RangeInclusive<Value>)| match op {
            Arith::Min => value < window.start(),
            _ => value > window.end(),
        };
        // The cheapest operand for each set of worlds in which it lies inside.
        let mut operands: BTreeMap<Vec<bool>, &Constant> = BTreeMap::new();
        for &constant in known
            .iter()
            .take_while(|constant| constant.cost <= 3 * NUMERAL)
        {
            let pairs = constant.values.iter().zip(windows);
            if !pairs.clone().any(overshoots) {
                let inside = pairs.map(|(value, window)| window.contains(value));
                operands.entry(inside.collect()).or_insert(constant);
            }
        }
        let (first, second) = iproduct!(&operands, &operands)
            .filter(|((a, _), (b, _))| a < b && a.iter().zip(*b).all(|(a, b)| *a || *b))
            .map(|((_, first), (_, second))| (*first, *second))
            .min_by_key(|(first, second)| first.cost + second.cost)?;
        // As `time > t` is preferred to `time >= 3` where t is 2 throughout, so is `t + 1` here.
        let worded = |operand: &Constant| {
            let is_below = |param: &&&Constant| {
                let mut pairs = param.values.iter().zip(&operand.values);
                matches!(param.expr, Expr::Param(_))
                    && pairs.all(|(own, other)| own.checked_add(1) == Some(*other))
            };
            match known
                .iter()
                .find(is_below)
                .filter(|_| matches!(operand.expr, Expr::Int(_)))
            {
                Some(param) => param.expr.clone().arith(Arith::Add, Expr::Int(1)),
                None => operand.expr.clone(),
            }
        };
        let expr = self.extreme(op, [first, second].map(worded));
        let values = first.values.iter().zip(&second.values);
        Some(Bound {
            comparison: Comparison::Ge,
            cost: self.cost(&expr),
            cuts: values.map(|(&a, &b)| op.apply(a, b)).collect(),
            expr,
        })
    }
}
