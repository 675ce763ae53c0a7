//! Integers on many examples at once, as one set of positions for each binary digit.
//!
//! The values that predicates meet have few digits, so a sum or a comparison takes a few word
//! operations for 64 examples. Equal columns have equal representations.

use crate::base::adder::{Bitwise, Logic};
use crate::base::bits::{Bits, fingerprint};
use crate::language::model::{Arith, Comparison, Value};

/// Two's complement, lowest digit first. The last digit is the sign, and differs from the one before.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SlicedInts(Vec<Bits>);

/// The digits that hold `value`, sign included.
pub fn width_of(value: Value) -> usize {
    let magnitude = if value < 0 { !value } else { value };
    (Value::BITS - magnitude.leading_zeros()) as usize + 1
}

/// Exchanges the rows and columns of a square of bits, with a byte for each row.
fn transposed(square: u64) -> u64 {
    let swaps = [
        (7, 0x00aa_00aa_00aa_00aa),
        (14, 0x0000_cccc_0000_cccc),
        (28, 0x0000_0000_f0f0_f0f0),
    ];
    swaps
        .into_iter()
        .fold(square, |square, (distance, mask): (u32, u64)| {
            let differing = (square ^ square >> distance) & mask;
            square ^ differing ^ differing << distance
        })
}

impl SlicedInts {
    pub fn of_digits(mut digits: Vec<Bits>) -> SlicedInts {
        while matches!(&digits[..], [.., below, sign] if below == sign) {
            digits.pop();
        }
        SlicedInts(digits)
    }

    /// `value` on `positions`, and 0 elsewhere.
    pub fn constant(value: Value, positions: &Bits) -> SlicedInts {
        let digit = |at| {
            if value >> at & 1 == 1 {
                positions.clone()
            } else {
                Bits::zeros(positions.words())
            }
        };
        SlicedInts::of_digits((0..width_of(value)).map(digit).collect())
    }

    /// 1 on `positions`, and 0 elsewhere.
    pub fn of_truth(positions: Bits) -> SlicedInts {
        let sign = Bits::zeros(positions.words());
        SlicedInts::of_digits(vec![positions, sign])
    }

    /// Takes 64 values to a word.
    pub fn of_values(values: &[Value]) -> SlicedInts {
        let magnitudes = values.iter().fold(0, |all, &value| {
            all | if value < 0 { !value } else { value }
        });
        let mut digits = vec![Bits::zeros(values.len().div_ceil(64)); width_of(magnitudes)];
        for (byte, digits) in digits.chunks_mut(8).enumerate() {
            for (group, lanes) in values.chunks(8).enumerate() {
                let by_lane = lanes.iter().rfold(0, |all, value| {
                    all << 8 | (value >> (8 * byte) & 0xff) as u64
                });
                for (digit, lanes) in digits.iter_mut().zip(transposed(by_lane).to_le_bytes()) {
                    digit.0[group / 8] |= u64::from(lanes) << (8 * (group % 8));
                }
            }
        }
        SlicedInts::of_digits(digits)
    }

    pub fn values(&self) -> Vec<Value> {
        let mut values: Vec<Value> = vec![0; 64 * self.words()];
        let bytes = self.width().div_ceil(8).min(size_of::<Value>());
        for byte in 0..bytes {
            let digits: [&Bits; 8] = std::array::from_fn(|at| self.digit(8 * byte + at));
            for (group, lanes) in values.chunks_mut(8).enumerate() {
                let by_digit = digits.map(|digit| (digit.0[group / 8] >> (8 * (group % 8))) as u8);
                for (value, part) in lanes
                    .iter_mut()
                    .zip(transposed(u64::from_le_bytes(by_digit)).to_le_bytes())
                {
                    *value |= Value::from(part) << (8 * byte);
                }
            }
        }
        // The sign spreads over the bytes that are left.
        let unused = Value::BITS as usize - 8 * bytes;
        values
            .iter_mut()
            .for_each(|value| *value = *value << unused >> unused);
        values
    }

    pub fn width(&self) -> usize {
        self.0.len()
    }

    fn words(&self) -> usize {
        self.0[0].words()
    }

    /// Past the last digit, the sign repeats.
    pub fn digit(&self, at: usize) -> &Bits {
        &self.0[at.min(self.width() - 1)]
    }

    fn weight(&self, at: usize) -> Value {
        let shift = at.min(Value::BITS as usize - 1);
        if at + 1 == self.width() {
            -1 << shift
        } else {
            1 << shift
        }
    }

    pub fn fingerprint(&self, seed: u64) -> u64 {
        self.0.iter().fold(seed, |hash, digit| {
            fingerprint(hash, digit.0.iter().copied())
        })
    }

    /// Moves or masks positions, by doing so to each digit.
    pub fn map(&self, change: impl Fn(&Bits) -> Bits) -> SlicedInts {
        SlicedInts::of_digits(self.0.iter().map(change).collect())
    }

    /// Joins two columns digit by digit.
    pub fn zip(&self, other: &SlicedInts, join: impl Fn(&Bits, &Bits) -> Bits) -> SlicedInts {
        let width = self.width().max(other.width());
        SlicedInts::of_digits(
            (0..width)
                .map(|at| join(self.digit(at), other.digit(at)))
                .collect(),
        )
    }

    /// This column on `positions`, and `otherwise` elsewhere.
    pub fn on(&self, positions: &Bits, otherwise: &SlicedInts) -> SlicedInts {
        self.zip(otherwise, |a, b| positions.select(a, b))
    }

    /// The positions among `valid` at which the comparison holds.
    pub fn compare(&self, comparison: Comparison, other: &SlicedInts, valid: &Bits) -> Bits {
        match comparison {
            Comparison::Eq => valid.without(&self.differs(other)),
            Comparison::Ne => valid.and(&self.differs(other)),
            Comparison::Lt => valid.and(&self.is_below(other)),
            Comparison::Ge => valid.without(&self.is_below(other)),
            Comparison::Gt => valid.and(&other.is_below(self)),
            Comparison::Le => valid.without(&other.is_below(self)),
        }
    }

    fn differs(&self, other: &SlicedInts) -> Bits {
        let mut differs = Bits::zeros(self.words());
        for at in 0..self.width().max(other.width()) {
            for (word, (a, b)) in differs
                .0
                .iter_mut()
                .zip(self.digit(at).0.iter().zip(&other.digit(at).0))
            {
                *word |= a ^ b;
            }
        }
        differs
    }

    /// The highest digit that differs decides. A set sign makes a number lower, not higher.
    fn is_below(&self, other: &SlicedInts) -> Bits {
        let width = self.width().max(other.width());
        let mut below = Bits::zeros(self.words());
        for at in 0..width {
            let (low, high) = if at + 1 == width {
                (other, self)
            } else {
                (self, other)
            };
            for (word, (a, b)) in below
                .0
                .iter_mut()
                .zip(low.digit(at).0.iter().zip(&high.digit(at).0))
            {
                *word = (!a & b) | (!(a ^ b) & *word);
            }
        }
        below
    }

    pub fn arith(&self, op: Arith, other: &SlicedInts) -> SlicedInts {
        match op {
            Arith::Add => self.add(other, 0),
            Arith::Sub => self.add(other, !0),
            Arith::Min => self.on(&self.is_below(other), other),
            Arith::Max => other.on(&self.is_below(other), self),
            Arith::Mul | Arith::Div | Arith::Mod => {
                let pairs = self.values().into_iter().zip(other.values());
                SlicedInts::of_values(&pairs.map(|(a, b)| op.apply(a, b)).collect::<Vec<_>>())
            }
        }
    }

    /// A ripple-carry sum. With `flip` all ones it is the difference.
    fn add(&self, other: &SlicedInts, flip: u64) -> SlicedInts {
        let mut carries = vec![flip; self.words()];
        let digit = |at| {
            let operands = self.digit(at).0.iter().zip(&other.digit(at).0);
            let sums = operands.zip(&mut carries).map(|((a, b), carry)| {
                let sum;
                (sum, *carry) = Bitwise.full_adder(*a, b ^ flip, *carry);
                sum
            });
            Bits(sums.collect())
        };
        SlicedInts::of_digits((0..=self.width().max(other.width())).map(digit).collect())
    }

    /// The sum of the values on `positions`.
    pub fn total(&self, positions: &Bits) -> i64 {
        let digits = self.0.iter().enumerate();
        digits
            .map(|(at, digit)| i64::from(self.weight(at)) * i64::from(digit.and(positions).count()))
            .sum()
    }

    /// The least and the greatest value on `positions`, unless there are none.
    pub fn bounds(&self, positions: &Bits) -> Option<(Value, Value)> {
        (!positions.is_empty()).then(|| {
            (
                self.extreme(positions, false),
                self.extreme(positions, true),
            )
        })
    }

    fn extreme(&self, positions: &Bits, is_greatest: bool) -> Value {
        let mut left = positions.clone();
        let mut value = 0;
        for at in (0..self.width()).rev() {
            let wanted = (self.weight(at) > 0) == is_greatest;
            let is_possible = if wanted {
                left.meets(&self.0[at])
            } else {
                !left.is_within(&self.0[at])
            };
            if is_possible {
                let flip = if wanted { 0 } else { !0 };
                left.0
                    .iter_mut()
                    .zip(&self.0[at].0)
                    .for_each(|(word, digit)| *word &= digit ^ flip);
            }
            if wanted == is_possible {
                value += self.weight(at);
            }
        }
        value
    }

    /// Each value that occurs on `positions`, in ascending order, with where it does.
    pub fn cases(&self, positions: &Bits) -> Vec<(Value, Bits)> {
        let mut cases = vec![(0, positions.clone())];
        for at in (0..self.width()).rev() {
            let halves = |(value, rows): (Value, Bits)| {
                [
                    (value, rows.without(&self.0[at])),
                    (value + self.weight(at), rows.and(&self.0[at])),
                ]
            };
            cases = cases
                .into_iter()
                .flat_map(halves)
                .filter(|(_, rows)| !rows.is_empty())
                .collect();
        }
        cases.sort_by_key(|(value, _)| *value);
        cases
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;

    fn random_values(random: &mut fastrand::Rng, positive: bool) -> Vec<Value> {
        let reach = 1 << random.u32(0..12);
        let lowest = if positive {
            1
        } else {
            -reach * random.i32(0..2)
        };
        (0..128).map(|_| random.i32(lowest..=reach)).collect()
    }

    #[test]
    fn columns_compute_as_single_values_do() {
        let mut random = fastrand::Rng::with_seed(1);
        let all = Bits(vec![!0; 2]);
        let operators = [
            Arith::Add,
            Arith::Sub,
            Arith::Mul,
            Arith::Div,
            Arith::Mod,
            Arith::Min,
            Arith::Max,
        ];
        for op in operators.into_iter().cycle().take(210) {
            let a = random_values(&mut random, false);
            let b = random_values(&mut random, matches!(op, Arith::Div | Arith::Mod));
            let [left, right] = [&a, &b].map(|values| SlicedInts::of_values(values));
            let expected = a
                .iter()
                .zip(&b)
                .map(|(&a, &b)| op.apply(a, b))
                .collect_vec();
            assert_eq!(left.arith(op, &right).values(), expected);
            assert_eq!(left.arith(op, &right), SlicedInts::of_values(&expected));
            for comparison in Comparison::ALL {
                let holds = left.compare(comparison, &right, &all);
                assert!((0..128).all(|at| holds.has(at) == comparison.holds(a[at], b[at])));
            }
        }
    }

    #[test]
    fn bounds_and_cases_look_only_at_the_positions_given() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..100 {
            let values = random_values(&mut random, false);
            let positions = Bits(vec![random.u64(..) & random.u64(..), random.u64(..)]);
            let chosen = (0..128)
                .filter(|&at| positions.has(at))
                .map(|at| values[at])
                .sorted()
                .dedup();
            let chosen = chosen.collect_vec();
            let column = SlicedInts::of_values(&values);
            assert_eq!(
                column.bounds(&positions),
                Some((chosen[0], chosen[chosen.len() - 1]))
            );
            assert_eq!(
                column
                    .cases(&positions)
                    .iter()
                    .map(|case| case.0)
                    .collect_vec(),
                chosen
            );
        }
    }
}
