//! Logic and arithmetic. An integer is in binary, with bounds that fix how many digits it needs.

use smallvec::SmallVec;

use super::gates::{ChoicePoint, ColumnCircuit, ColumnGate};
use crate::base::adder::Logic;
use crate::engines::states::table::{Column, IntColumn, width_of};
use crate::engines::symbolic::{Gates, Integer, Lit};
use crate::language::model::{Arith, Comparison, Pick, Value};

/// No value of a checked model is this large, so bounds are cut here and their products fit.
const LARGEST: i64 = i32::MAX as i64;

/// An integer in two's complement. It lies from `lo` to `hi` on every row where it is used.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BitVector {
    lo: i64,
    hi: i64,
    /// Lowest first, and [`width_of`] the bounds in number.
    digits: SmallVec<[Lit; 6]>,
}

impl BitVector {
    pub fn constant(value: impl Into<i64>) -> BitVector {
        let value = value.into();
        let digits = (0..width_of(value, value)).map(|at| Lit::constant(value >> at & 1 == 1));
        BitVector {
            lo: value,
            hi: value,
            digits: digits.collect(),
        }
    }

    /// A number with these bounds. `digits` has at least as many as they need.
    pub(super) fn of_digits(lo: i64, hi: i64, digits: impl IntoIterator<Item = Lit>) -> BitVector {
        let digits: SmallVec<[Lit; 6]> = digits.into_iter().take(width_of(lo, hi)).collect();
        // Digits that are constant may leave less room than the bounds do.
        let mut least = 0;
        let mut most = 0;
        for (at, &digit) in digits.iter().enumerate() {
            let weight: i64 = if lo < 0 && at + 1 == digits.len() {
                -1 << at
            } else {
                1 << at
            };
            least += if digit == Lit::TRUE || (digit != Lit::FALSE && weight < 0) {
                weight
            } else {
                0
            };
            most += if digit == Lit::TRUE || (digit != Lit::FALSE && weight > 0) {
                weight
            } else {
                0
            };
        }
        BitVector { lo, hi, digits }.within(least, most)
    }

    /// The same number, where it is known to lie from `lo` to `hi`.
    pub fn within(mut self, lo: i64, hi: i64) -> BitVector {
        (self.lo, self.hi) = (self.lo.max(lo), self.hi.min(hi));
        if self.lo >= self.hi {
            return BitVector::constant(self.hi);
        }
        self.digits.truncate(width_of(self.lo, self.hi));
        self
    }

    pub fn digits(&self) -> &[Lit] {
        &self.digits
    }

    /// Its value on each row, taking a column for each digit from `columns`.
    pub fn values(&self, columns: &mut impl Iterator<Item = Column>) -> IntColumn {
        IntColumn {
            lo: self.lo,
            hi: self.hi,
            digits: columns.take(self.digits.len()).collect(),
        }
    }

    fn is_negative(&self) -> Lit {
        self.digits
            .last()
            .copied()
            .filter(|_| self.lo < 0)
            .unwrap_or(Lit::FALSE)
    }

    pub fn digit(&self, at: usize) -> Lit {
        self.digits
            .get(at)
            .copied()
            .unwrap_or_else(|| self.is_negative())
    }

    fn widened(&self, width: usize) -> SmallVec<[Lit; 6]> {
        (0..width).map(|at| self.digit(at)).collect()
    }
}

impl Integer for BitVector {
    fn constant(value: Value) -> BitVector {
        BitVector::constant(value)
    }

    fn of_truth(truth: Lit) -> BitVector {
        BitVector::of_digits(0, 1, [truth])
    }

    fn truth(&self) -> Lit {
        self.digit(0)
    }

    fn bounds(&self) -> (Value, Value) {
        (self.lo as Value, self.hi as Value)
    }
}

fn cut(bound: i64) -> i64 {
    bound.clamp(-LARGEST, LARGEST)
}

/// The digits that hold either number.
fn common_width(a: &BitVector, b: &BitVector) -> usize {
    width_of(a.lo.min(b.lo), a.hi.max(b.hi))
}

impl Logic<Lit> for ColumnCircuit {
    fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        let (low, high) = (a.gate().min(b.gate()), a.gate().max(b.gate()));
        let plain = match low {
            _ if low == high => Lit::FALSE,
            0 => Lit::of_gate(high),
            _ => self.shared(ColumnGate::Xor(Lit::of_gate(low), Lit::of_gate(high))),
        };
        plain.is(a.is_positive() == b.is_positive())
    }

    fn mux(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        match (then, otherwise) {
            _ if then == otherwise => then,
            (Lit::TRUE, _) => self.or(condition, otherwise),
            _ if otherwise == Lit::TRUE || otherwise == !condition => self.or(!condition, then),
            _ => {
                let first = self.and(condition, then);
                let second = self.and(!condition, otherwise);
                self.or(first, second)
            }
        }
    }
}

impl Gates for ColumnCircuit {
    type Number = BitVector;

    fn and(&mut self, a: Lit, b: Lit) -> Lit {
        let (a, b) = (a.min(b), a.max(b));
        match a {
            Lit::FALSE => Lit::FALSE,
            Lit::TRUE => b,
            _ if a == b => a,
            _ if a == !b => Lit::FALSE,
            _ => self.shared(ColumnGate::And(a, b)),
        }
    }

    /// A chain, so that an expansion need remember little of the earlier ones.
    fn any(&mut self, lits: &[Lit]) -> Lit {
        lits.iter()
            .fold(Lit::FALSE, |some, &lit| self.or(some, lit))
    }

    fn count(&mut self, lits: &[Lit], _: Value, _: Value) -> BitVector {
        let open = lits.iter().filter(|&&lit| lit != Lit::FALSE);
        open.fold(BitVector::constant(0), |sum, &lit| {
            self.arith(Arith::Add, &sum, &BitVector::of_truth(lit))
        })
    }

    fn select(&mut self, condition: Lit, then: &BitVector, otherwise: &BitVector) -> BitVector {
        match condition {
            Lit::TRUE => then.clone(),
            Lit::FALSE => otherwise.clone(),
            _ => {
                let digits =
                    (0..).map(|at| self.mux(condition, then.digit(at), otherwise.digit(at)));
                BitVector::of_digits(then.lo.min(otherwise.lo), then.hi.max(otherwise.hi), digits)
            }
        }
    }

    fn compare(&mut self, comparison: Comparison, a: &BitVector, b: &BitVector) -> Lit {
        match comparison {
            Comparison::Eq => self.equal(a, b),
            Comparison::Ne => !self.equal(a, b),
            Comparison::Lt => self.less(a, b),
            Comparison::Ge => !self.less(a, b),
            Comparison::Gt => self.less(b, a),
            Comparison::Le => !self.less(b, a),
        }
    }

    fn arith(&mut self, op: Arith, a: &BitVector, b: &BitVector) -> BitVector {
        if a.lo == a.hi && b.lo == b.hi {
            return BitVector::constant(op.apply(a.lo as i32, b.lo as i32));
        }
        match op {
            Arith::Add => self.add(a, b, true),
            Arith::Sub => self.add(a, b, false),
            Arith::Mul => self.multiply(a, b),
            Arith::Div => self.divide(a, b).0,
            Arith::Mod => self.divide(a, b).1,
            Arith::Min => {
                let is_less = self.less(b, a);
                self.select(is_less, b, a).within(-LARGEST, a.hi.min(b.hi))
            }
            Arith::Max => {
                let is_less = self.less(a, b);
                self.select(is_less, b, a).within(a.lo.max(b.lo), LARGEST)
            }
        }
    }

    fn magnitude(&mut self, number: &BitVector) -> BitVector {
        let negated = self.arith(Arith::Sub, &BitVector::constant(0), number);
        self.arith(Arith::Max, number, &negated)
    }

    fn look_up(&mut self, key: &BitVector, table: impl Fn(Value) -> Value) -> BitVector {
        let (lo, hi) = key.bounds();
        (lo + 1..=hi).fold(BitVector::constant(table(lo)), |elsewhere, value| {
            let is_it = self.equals(key, value);
            self.select(is_it, &BitVector::constant(table(value)), &elsewhere)
        })
    }
}

impl ColumnCircuit {
    /// A number that carries columns of values.
    pub fn read_values(&mut self, values: &IntColumn) -> BitVector {
        BitVector::of_digits(
            values.lo,
            values.hi,
            values.digits.iter().map(|digit| self.read(digit)),
        )
    }

    /// The position of the option taken among `options`, which is 0 where `guard` is false.
    pub fn choose(&mut self, pick: Pick, options: usize, guard: Lit) -> BitVector {
        let last = options as i64 - 1;
        let width = width_of(0, last);
        let digits: Vec<Lit> = (0..width)
            .map(|_| self.push(ColumnGate::Digit(self.choices.len())))
            .collect();
        let free = BitVector::of_digits(0, (1 << width) - 1, digits.iter().copied());
        let is_valid = !self.less(&BitVector::constant(last), &free);
        self.choices.push(ChoicePoint {
            pick,
            guard,
            digits,
            is_valid,
        });
        free.within(0, last)
    }

    pub fn equal(&mut self, a: &BitVector, b: &BitVector) -> Lit {
        if a.hi < b.lo || b.hi < a.lo {
            return Lit::FALSE;
        }
        (0..common_width(a, b)).fold(Lit::TRUE, |same, at| {
            let differs = self.xor(a.digit(at), b.digit(at));
            self.and(same, !differs)
        })
    }

    pub fn less(&mut self, a: &BitVector, b: &BitVector) -> Lit {
        if a.hi < b.lo || a.lo >= b.hi {
            return Lit::constant(a.hi < b.lo);
        }
        let width = common_width(a, b);
        (0..width).fold(Lit::FALSE, |is_less, at| {
            // A sign counts the other way.
            let is_plain = at + 1 < width || a.lo.min(b.lo) >= 0;
            self.majority(!a.digit(at).is(is_plain), b.digit(at).is(is_plain), is_less)
        })
    }

    fn majority(&mut self, a: Lit, b: Lit, c: Lit) -> Lit {
        let both = self.and(a, b);
        let either = self.or(a, b);
        self.mux(c, either, both)
    }

    /// The sum if `positive`, and else the difference.
    fn add(&mut self, a: &BitVector, b: &BitVector, positive: bool) -> BitVector {
        let (lo, hi) = if positive {
            (b.lo, b.hi)
        } else {
            (-b.hi, -b.lo)
        };
        let (lo, hi) = (cut(a.lo + lo), cut(a.hi + hi));
        let mut total = a.widened(width_of(lo, hi));
        let addend: SmallVec<[Lit; 6]> = (0..total.len())
            .map(|at| b.digit(at).is(positive))
            .collect();
        self.accumulate(&mut total, &addend, Lit::constant(!positive));
        BitVector::of_digits(lo, hi, total)
    }

    fn multiply(&mut self, a: &BitVector, b: &BitVector) -> BitVector {
        let corners = [a.lo * b.lo, a.lo * b.hi, a.hi * b.lo, a.hi * b.hi].map(cut);
        let lo = corners.into_iter().fold(LARGEST, i64::min);
        let hi = corners.into_iter().fold(-LARGEST, i64::max);
        let width = width_of(lo, hi);
        let mut total = vec![Lit::FALSE; width];
        for shift in 0..width {
            let addend: Vec<Lit> = (0..width - shift)
                .map(|at| self.and(a.digit(at), b.digit(shift)))
                .collect();
            self.accumulate(&mut total[shift..], &addend, Lit::FALSE);
        }
        BitVector::of_digits(lo, hi, total)
    }

    /// The quotient, rounded down, and the remainder, by long division. The divisor is positive.
    fn divide(&mut self, a: &BitVector, divisor: &BitVector) -> (BitVector, BitVector) {
        let divisor = divisor.clone().within(1, LARGEST);
        let (least, most) = (divisor.lo.max(1), divisor.hi.max(1));
        if 0 <= a.lo && a.hi < least {
            return (BitVector::constant(0), a.clone());
        }
        let lo = a.lo.div_euclid(least).min(a.lo.div_euclid(most));
        let hi = a.hi.div_euclid(least).max(a.hi.div_euclid(most));
        // A negative number is -1 followed by its digits, and -1 leaves a remainder of one less than the divisor.
        let below = self.add(&divisor, &BitVector::constant(1), false);
        let mut remainder = self.select(a.is_negative(), &below, &BitVector::constant(0));
        let mut quotient = vec![a.is_negative(); a.digits.len() + 1];
        for (at, &digit) in a.digits.iter().enumerate().rev() {
            let digits = [digit].into_iter().chain(remainder.digits.iter().copied());
            let doubled = BitVector::of_digits(0, 2 * remainder.hi + 1, digits);
            quotient[at] = !self.less(&doubled, &divisor);
            let reduced = self.add(&doubled, &divisor, false);
            remainder = self
                .select(quotient[at], &reduced, &doubled)
                .within(0, most - 1);
        }
        (BitVector::of_digits(lo, hi, quotient), remainder)
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;
    use crate::engines::states::circuit::Kernel;

    #[test]
    fn arithmetic_agrees_with_that_of_integers() {
        let ranges = [
            (0, 0),
            (3, 3),
            (0, 1),
            (1, 2),
            (1, 9),
            (5, 8),
            (-1, 0),
            (-4, 3),
            (-9, -2),
            (-2, -2),
            (-3, 11),
        ];
        for (first, second) in ranges.into_iter().cartesian_product(ranges) {
            let pairs = (first.0..=first.1)
                .cartesian_product(second.0..=second.1)
                .collect_vec();
            let mut circuit = ColumnCircuit::default();
            let mut read = |(lo, hi): (i32, i32), side: fn(&(i32, i32)) -> i32| {
                let digit = |at| pairs.iter().map(|pair| side(pair) >> at & 1 == 1).collect();
                let digits = (0..width_of(lo.into(), hi.into())).map(digit).collect();
                circuit.read_values(&IntColumn {
                    lo: lo.into(),
                    hi: hi.into(),
                    digits,
                })
            };
            let a = read(first, |pair| pair.0);
            let b = read(second, |pair| pair.1);
            let check =
                |circuit: &ColumnCircuit, number: BitVector, expected: &dyn Fn(i32, i32) -> i32| {
                    let (kernel, inputs) = Kernel::on_columns(circuit, number.digits());
                    let values = number.values(&mut kernel.run(&inputs, pairs.len()).into_iter());
                    for (row, &(a, b)) in pairs.iter().enumerate() {
                        assert_eq!(
                            values.get(row),
                            expected(a, b),
                            "{a} in {first:?} and {b} in {second:?}"
                        );
                        assert!((number.lo..=number.hi).contains(&expected(a, b).into()));
                    }
                };
            let divisions = if second.0 > 0 {
                &[Arith::Div, Arith::Mod][..]
            } else {
                &[]
            };
            for &op in [Arith::Add, Arith::Sub, Arith::Mul, Arith::Min, Arith::Max]
                .iter()
                .chain(divisions)
            {
                let result = circuit.arith(op, &a, &b);
                check(&circuit, result, &|a, b| op.apply(a, b));
            }
            for comparison in Comparison::ALL {
                let result = BitVector::of_truth(circuit.compare(comparison, &a, &b));
                check(&circuit, result, &|a, b| comparison.holds(a, b).into());
            }
        }
    }
}
