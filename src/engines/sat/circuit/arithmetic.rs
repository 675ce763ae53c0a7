//! Arithmetic on numbers: threshold by threshold where they are narrow, and digit by digit where not.

use super::comparison::{digits_between, spanning, stays_unary};
use super::gates::Circuit;
use super::number::{Encoding, Number};
use super::words::{constant_word, inverted};
use crate::base::limits;
use crate::base::tuning::sat::unary_values;
use crate::engines::symbolic::Lit;
use crate::language::model::{Arith, Comparison, Value};

/// The least and the greatest result that the operands' bounds allow.
fn bounds(op: Arith, a: &Number, b: &Number) -> (Value, Value) {
    if op == Arith::Mod {
        return (0, b.hi() - 1);
    }
    // A run on which a result passes the limit has a violation, so that result does not matter.
    let limit = limits::INTEGER as Value;
    let corners = itertools::iproduct!([a.lo(), a.hi()], [b.lo(), b.hi()])
        .map(|(a, b)| op.apply(a, b).clamp(-limit, limit));
    corners.fold((Value::MAX, Value::MIN), |(lo, hi), corner| {
        (lo.min(corner), hi.max(corner))
    })
}

impl Circuit {
    /// The checker has seen to it that a divisor is positive.
    pub fn arith(&mut self, op: Arith, a: &Number, b: &Number) -> Number {
        if let (Some(a), Some(b)) = (a.as_constant(), b.as_constant()) {
            return Number::constant(op.apply(a, b));
        }
        let (lo, hi) = bounds(op, a, b);
        let is_unary = a.encoding() == Encoding::Unary && b.encoding() == Encoding::Unary;
        let has_few_pairs =
            is_unary && a.lits().len() as u64 * b.lits().len() as u64 <= unary_values().pow(2);
        match op {
            Arith::Min if stays_unary([a, b], lo, hi) => {
                spanning(lo, hi, |value| self.and(a.step(value), b.step(value)))
            }
            Arith::Max if stays_unary([a, b], lo, hi) => {
                spanning(lo, hi, |value| self.or(a.step(value), b.step(value)))
            }
            Arith::Min | Arith::Max => {
                let is_first = self.compare(
                    if op == Arith::Min {
                        Comparison::Le
                    } else {
                        Comparison::Ge
                    },
                    a,
                    b,
                );
                self.select_within(is_first, [a, b], lo, hi)
            }
            Arith::Add if has_few_pairs => spanning(lo, hi, |sum| self.reaches_sum(a, b, sum)),
            Arith::Sub if has_few_pairs => self.arith(Arith::Add, a, &b.negated()),
            Arith::Mul | Arith::Div | Arith::Mod if has_few_pairs => self.case_by_case(op, a, b),
            Arith::Add | Arith::Sub | Arith::Mul => self.wrapping(op, [a, b], lo, hi),
            Arith::Div | Arith::Mod => self.divided(op, [a, b], lo, hi),
        }
    }

    /// The size of a number, without its sign.
    pub fn magnitude(&mut self, number: &Number) -> Number {
        let smallest = number.lo().max(-number.hi()).max(0);
        let largest = number.hi().max(-number.lo());
        if number.encoding() == Encoding::Unary {
            return spanning(smallest, largest, |value| {
                self.or(number.step(value), !number.step(1 - value))
            });
        }
        let is_positive = self.at_least(number, 0);
        let opposite = self.arith(Arith::Sub, &Number::constant(0), number);
        self.select_within(is_positive, [number, &opposite], smallest, largest)
    }

    /// Whether two unary numbers add up to at least `sum`.
    fn reaches_sum(&mut self, a: &Number, b: &Number, sum: Value) -> Lit {
        let shares = a.lo().max(sum - b.hi())..=a.hi().min(sum - b.lo());
        shares.fold(Lit::FALSE, |any, share| {
            let this_way = self.and(a.step(share), b.step(sum - share));
            self.or(any, this_way)
        })
    }

    fn case_by_case(&mut self, op: Arith, a: &Number, b: &Number) -> Number {
        let lefts = self.cases(a);
        let rights = self.cases(b);
        let pairs = itertools::iproduct!(lefts, rights);
        let cases = pairs
            .map(|((a, if_a), (b, if_b))| (op.apply(a, b), self.and(if_a, if_b)))
            .collect();
        self.of_cases(cases)
    }

    /// Sums, differences and products are right modulo any power of two, so the result's own width will do.
    fn wrapping(&mut self, op: Arith, [a, b]: [&Number; 2], lo: Value, hi: Value) -> Number {
        let width = digits_between(lo, hi);
        let terms = match op {
            Arith::Add => [
                self.word(a, a.lo().into(), width),
                self.word(b, b.lo().into(), width),
            ],
            // Inverting b - (hi + 1) gives hi - b.
            Arith::Sub => [
                self.word(a, a.lo().into(), width),
                inverted(&self.word(b, i64::from(b.hi()) + 1, width)),
            ],
            _ => {
                let [a, b] = [a, b].map(|factor| self.word(factor, 0, width));
                [
                    self.multiply_words(&a, &b),
                    constant_word(-i64::from(lo), width),
                ]
            }
        };
        let distance = self.add_words(&terms[0], &terms[1]);
        self.of_word(lo, hi, &distance)
    }

    /// Division rounds down. For a negative a, the inverse -1 - a is divided, and the results are inverted back.
    fn divided(&mut self, op: Arith, [a, b]: [&Number; 2], lo: Value, hi: Value) -> Number {
        let is_negative = !self.at_least(a, 0);
        let signed = self.word(a, 0, digits_between(0, a.hi().max(-1 - a.lo())));
        let dividend = self.select_word(is_negative, &inverted(&signed), &signed);
        let divisor = self.word(b, 0, digits_between(0, b.hi()) + 1);
        let (mut quotient, remainder) = self.divide_words(&dividend, &divisor);
        let width = digits_between(lo, hi);
        if op == Arith::Mod {
            let from_the_top = self.add_words(&divisor, &inverted(&remainder));
            let remainder = self.select_word(is_negative, &from_the_top, &remainder);
            return self.of_word(lo, hi, &remainder[..width]);
        }
        quotient.resize(width, Lit::FALSE);
        let quotient = self.select_word(is_negative, &inverted(&quotient), &quotient);
        let distance = self.add_words(&quotient, &constant_word(-i64::from(lo), width));
        self.of_word(lo, hi, &distance)
    }
}
