//! What the evaluator needs of a circuit: gates, and bounded integers that are made of them.

use std::ops::RangeInclusive;

use super::lit::Lit;
use crate::base::adder::Logic;
use crate::language::model::{Arith, Comparison, Value};

/// An integer that differs from run to run, between bounds that are known.
pub trait Integer: Clone {
    fn constant(value: Value) -> Self;

    /// 1 where `truth` holds, and 0 elsewhere.
    fn of_truth(truth: Lit) -> Self;

    /// Whether it is 1, given that it is 0 or 1.
    fn truth(&self) -> Lit;

    /// The least and the greatest value that it may have.
    fn bounds(&self) -> (Value, Value);

    /// The values from `lo` to `hi` that it may have.
    fn values_within(&self, (lo, hi): (Value, Value)) -> RangeInclusive<Value> {
        let (least, greatest) = self.bounds();
        least.max(lo)..=greatest.min(hi)
    }
}

/// A circuit that makes each gate once, and folds constants as it goes.
pub trait Gates: Logic<Lit> {
    type Number: Integer;

    fn and(&mut self, a: Lit, b: Lit) -> Lit;

    /// The disjunction, in the shape that suits the engine.
    fn any(&mut self, lits: &[Lit]) -> Lit;

    /// How many of `lits` are true. A count outside `lo..=hi` may be given as the nearer end.
    fn count(&mut self, lits: &[Lit], lo: Value, hi: Value) -> Self::Number;

    /// As [`Logic::mux`], for numbers.
    fn select(
        &mut self,
        condition: Lit,
        then: &Self::Number,
        otherwise: &Self::Number,
    ) -> Self::Number;

    fn compare(&mut self, comparison: Comparison, a: &Self::Number, b: &Self::Number) -> Lit;

    /// The checker has seen to it that no result overflows, and that a divisor is positive.
    fn arith(&mut self, op: Arith, a: &Self::Number, b: &Self::Number) -> Self::Number;

    /// The size of a number, without its sign.
    fn magnitude(&mut self, number: &Self::Number) -> Self::Number;

    /// Any function of a number, by going through its values.
    fn look_up(&mut self, key: &Self::Number, table: impl Fn(Value) -> Value) -> Self::Number;

    fn or(&mut self, a: Lit, b: Lit) -> Lit {
        !self.and(!a, !b)
    }

    /// Whether an odd number of `lits` are true.
    fn odd(&mut self, lits: &[Lit]) -> Lit {
        lits.iter()
            .fold(Lit::FALSE, |parity, &lit| self.xor(parity, lit))
    }

    fn equals(&mut self, number: &Self::Number, value: Value) -> Lit {
        self.compare(Comparison::Eq, number, &Integer::constant(value))
    }

    /// Whether a number lies in `lo..=hi`.
    fn within(&mut self, number: &Self::Number, lo: Value, hi: Value) -> Lit {
        let reaches = self.compare(Comparison::Ge, number, &Integer::constant(lo));
        let stays = self.compare(Comparison::Le, number, &Integer::constant(hi));
        self.and(reaches, stays)
    }

    /// The nearest value in `lo..=hi`.
    fn clamp(&mut self, number: &Self::Number, lo: Value, hi: Value) -> Self::Number {
        let (least, greatest) = number.bounds();
        if lo <= least && greatest <= hi {
            return number.clone();
        }
        let raised = self.arith(Arith::Max, number, &Integer::constant(lo));
        self.arith(Arith::Min, &raised, &Integer::constant(hi))
    }
}
