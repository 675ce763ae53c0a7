//! Bounded integers in the order encoding: one literal for each "at least v".
//!
//! Thresholds are what predicates are made of, and here each is a single literal.

use smallvec::SmallVec;

use super::gates::Circuit;
use super::lit::Lit;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::language::model::{Arith, Comparison, Value};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Number {
    lo: Value,
    /// `steps[k]` says that the value exceeds `lo + k`. Each implies those before it.
    steps: SmallVec<[Lit; 4]>,
}

impl Number {
    pub fn new(mut lo: Value, steps: impl IntoIterator<Item = Lit>) -> Number {
        let mut kept = SmallVec::new();
        for step in steps.into_iter().take_while(|&step| step != Lit::FALSE) {
            kept.push(step);
            if step == Lit::TRUE {
                lo += kept.len() as Value;
                kept.clear();
            }
        }
        Number { lo, steps: kept }
    }

    pub fn constant(value: Value) -> Number {
        Number { lo: value, steps: SmallVec::new() }
    }

    pub fn of_truth(lit: Lit) -> Number {
        Number::new(0, [lit])
    }

    pub fn lo(&self) -> Value {
        self.lo
    }

    pub fn hi(&self) -> Value {
        self.lo + self.steps.len() as Value
    }

    pub fn as_constant(&self) -> Option<Value> {
        self.steps.is_empty().then_some(self.lo)
    }

    pub fn at_least(&self, value: Value) -> Lit {
        if value <= self.lo {
            return Lit::TRUE;
        }
        self.steps.get((value - self.lo - 1) as usize).copied().unwrap_or(Lit::FALSE)
    }

    fn negated(&self) -> Number {
        Number::new(-self.hi(), self.steps.iter().rev().map(|&step| !step))
    }
}

/// Builds the number in `lo..=hi` with the given thresholds.
fn spanning(lo: Value, hi: Value, at_least: impl FnMut(Value) -> Lit) -> Result<Number> {
    if i64::from(hi) - i64::from(lo) > 4 * limits::TYPE_SIZE {
        return Err(Error::limit(format!("an intermediate result ranges over {lo}..{hi}"))
            .help(format!("keep arithmetic within {} values", 4 * limits::TYPE_SIZE)));
    }
    Ok(Number::new(lo, (lo + 1..=hi).map(at_least)))
}

impl Circuit {
    pub fn equals(&mut self, number: &Number, value: Value) -> Lit {
        self.and(number.at_least(value), !number.at_least(value + 1))
    }

    /// Each value that `number` can take, with the condition that it does.
    pub fn cases(&mut self, number: &Number) -> Vec<(Value, Lit)> {
        let cases = (number.lo..=number.hi()).map(|value| (value, self.equals(number, value)));
        cases.filter(|&(_, when)| when != Lit::FALSE).collect()
    }

    /// The number given by cases of which exactly one holds.
    pub fn of_cases(&mut self, mut cases: Vec<(Value, Lit)>) -> Result<Number> {
        cases.sort_unstable();
        for at in (1..cases.len()).rev() {
            cases[at - 1].1 = self.or(cases[at - 1].1, cases[at].1);
        }
        let (lo, hi) = (cases.first().map_or(0, |case| case.0), cases.last().map_or(0, |case| case.0));
        spanning(lo, hi, |value| cases[cases.partition_point(|case| case.0 < value)].1)
    }

    pub fn select(&mut self, condition: Lit, a: &Number, b: &Number) -> Result<Number> {
        match condition {
            Lit::TRUE => Ok(a.clone()),
            Lit::FALSE => Ok(b.clone()),
            _ => spanning(a.lo.min(b.lo), a.hi().max(b.hi()), |v| {
                self.mux(condition, a.at_least(v), b.at_least(v))
            }),
        }
    }

    fn at_most(&mut self, a: &Number, b: &Number) -> Lit {
        if a.steps.len() <= b.steps.len() {
            (a.lo..=a.hi()).fold(Lit::TRUE, |all, v| {
                let follows = self.or(!a.at_least(v), b.at_least(v));
                self.and(all, follows)
            })
        } else {
            self.at_most(&b.negated(), &a.negated())
        }
    }

    pub fn compare(&mut self, comparison: Comparison, a: &Number, b: &Number) -> Lit {
        match (comparison, b.as_constant()) {
            (Comparison::Eq, Some(value)) => self.equals(a, value),
            (Comparison::Le, Some(value)) => !a.at_least(value + 1),
            (Comparison::Le, None) => self.at_most(a, b),
            (Comparison::Eq, None) => {
                let (below, above) = (self.at_most(a, b), self.at_most(b, a));
                self.and(below, above)
            }
            (Comparison::Ge, Some(value)) => a.at_least(value),
            (Comparison::Ge, None) => self.at_most(b, a),
            _ => !self.compare(comparison.negated(), a, b),
        }
    }

    pub fn arith(&mut self, op: Arith, a: &Number, b: &Number) -> Result<Number> {
        if let (Some(a), Some(b)) = (a.as_constant(), b.as_constant()) {
            return Ok(Number::constant(op.apply(a, b)));
        }
        if !matches!(op, Arith::Min | Arith::Max) && a.steps.len() * b.steps.len() > limits::QUERY_GATES {
            return Err(Error::limit(format!(
                "`{}` is applied to two ranges that are too wide together",
                op.symbol()
            ))
            .help(format!("their sizes may multiply to {}", limits::QUERY_GATES)));
        }
        let (lo, hi) = (op.apply(a.lo, b.lo), op.apply(a.hi(), b.hi()));
        match op {
            Arith::Min => spanning(lo, hi, |v| self.and(a.at_least(v), b.at_least(v))),
            Arith::Max => spanning(lo, hi, |v| self.or(a.at_least(v), b.at_least(v))),
            Arith::Sub => self.arith(Arith::Add, a, &b.negated()),
            Arith::Add => spanning(lo, hi, |sum| {
                (a.lo.max(sum - b.hi())..=a.hi().min(sum - b.lo)).fold(Lit::FALSE, |any, part| {
                    let this_way = self.and(a.at_least(part), b.at_least(sum - part));
                    self.or(any, this_way)
                })
            }),
            Arith::Mul | Arith::Div | Arith::Mod => {
                let (lefts, rights) = (self.cases(a), self.cases(b));
                let pairs = itertools::iproduct!(lefts, rights);
                let cases =
                    pairs.map(|((a, if_a), (b, if_b))| (op.apply(a, b), self.and(if_a, if_b))).collect();
                self.of_cases(cases)
            }
        }
    }
}
