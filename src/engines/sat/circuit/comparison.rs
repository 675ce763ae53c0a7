//! Comparing numbers, choosing between them, and changing their form.

use super::gates::Circuit;
use super::number::{Encoding, Number, values_between};
use super::words::{BinaryWord, constant_word};
use crate::engines::symbolic::{Gates, Lit};
use crate::language::model::{Comparison, Value};

/// The digits that tell apart the values of `lo..=hi`.
pub(super) fn digits_between(lo: Value, hi: Value) -> usize {
    Encoding::Binary.width(values_between(lo, hi))
}

/// Whether a result in `lo..=hi` that is made from `operands` threshold by threshold should be unary.
///
/// A long unary operand is a count. Its thresholds are there already, so it stays as it is.
pub(super) fn stays_unary(operands: [&Number; 2], lo: Value, hi: Value) -> bool {
    let values = values_between(lo, hi);
    let at_hand: u64 = operands
        .iter()
        .map(|operand| values_between(operand.lo(), operand.hi()))
        .sum();
    operands
        .iter()
        .all(|operand| operand.encoding() == Encoding::Unary)
        && (Encoding::for_values(values) == Encoding::Unary || values <= at_hand)
}

/// The unary number in `lo..=hi` with the given thresholds.
pub(super) fn spanning(lo: Value, hi: Value, at_least: impl FnMut(Value) -> Lit) -> Number {
    Number::new(lo, (lo + 1..=hi).map(at_least))
}

impl Circuit {
    /// `number - base` as a word, wrapped round at that width.
    pub fn word(&mut self, number: &Number, base: i64, width: usize) -> BinaryWord {
        let mut digits = match number.encoding() {
            Encoding::Binary => number.lits().to_vec(),
            Encoding::Unary => self.digits_of_steps(number.lits()),
        };
        digits.resize(width, Lit::FALSE);
        self.add_words(
            &digits,
            &constant_word(i64::from(number.lo()) - base, width),
        )
    }

    /// Digit k is true in every second stretch of 2^k values.
    fn digits_of_steps(&mut self, steps: &[Lit]) -> BinaryWord {
        let reaches = |distance: usize| steps.get(distance - 1).copied().unwrap_or(Lit::FALSE);
        let mut digits = Vec::new();
        for position in 0..Encoding::Binary.width(steps.len() as u64 + 1) {
            let stretch = 1 << position;
            let starts = (stretch..=steps.len()).step_by(2 * stretch);
            let within: Vec<Lit> = starts
                .map(|start| self.and(reaches(start), !reaches(start + stretch)))
                .collect();
            digits.push(self.any(&within));
        }
        digits
    }

    /// The number that lies `word` above `lo`, in the form that suits its range.
    pub(super) fn of_word(&mut self, lo: Value, hi: Value, word: &[Lit]) -> Number {
        let binary = Number::binary(lo, hi, word);
        match Encoding::for_values(values_between(binary.lo(), binary.hi())) {
            Encoding::Binary => binary,
            Encoding::Unary => spanning(binary.lo(), binary.hi(), |value| {
                self.at_least(&binary, value)
            }),
        }
    }

    pub fn at_least(&mut self, number: &Number, value: Value) -> Lit {
        match number.encoding() {
            Encoding::Unary => number.step(value),
            Encoding::Binary if value <= number.lo() || value > number.hi() => {
                Lit::constant(value <= number.lo())
            }
            Encoding::Binary => {
                let distance =
                    constant_word(value.abs_diff(number.lo()).into(), number.lits().len());
                self.word_at_least(number.lits(), &distance)
            }
        }
    }

    pub fn equals(&mut self, number: &Number, value: Value) -> Lit {
        if number.encoding() == Encoding::Unary || value < number.lo() || value > number.hi() {
            return self.within(number, value, value);
        }
        let distance = constant_word(value.abs_diff(number.lo()).into(), number.lits().len());
        self.same(number.lits(), &distance)
    }

    /// Each value that `number` can take, with the condition that it does.
    pub fn cases(&mut self, number: &Number) -> Vec<(Value, Lit)> {
        let cases = (number.lo()..=number.hi()).map(|value| (value, self.equals(number, value)));
        cases.filter(|&(_, when)| when != Lit::FALSE).collect()
    }

    /// The number given by cases of which exactly one holds.
    pub fn of_cases(&mut self, mut cases: Vec<(Value, Lit)>) -> Number {
        cases.sort_unstable();
        let lo = cases.first().map_or(0, |case| case.0);
        let hi = cases.last().map_or(0, |case| case.0);
        if Encoding::for_values(values_between(lo, hi)) == Encoding::Binary {
            let digit = |position: usize| {
                let with_digit = cases
                    .iter()
                    .filter(|(value, _)| value.abs_diff(lo) >> position & 1 == 1);
                self.any(&with_digit.map(|&(_, when)| when).collect::<Vec<_>>())
            };
            return Number::binary(
                lo,
                hi,
                &(0..digits_between(lo, hi))
                    .map(digit)
                    .collect::<BinaryWord>(),
            );
        }
        for at in (1..cases.len()).rev() {
            cases[at - 1].1 = self.or(cases[at - 1].1, cases[at].1);
        }
        spanning(lo, hi, |value| {
            cases[cases.partition_point(|case| case.0 < value)].1
        })
    }

    /// `a` where `condition` holds, and `b` elsewhere.
    pub fn select(&mut self, condition: Lit, a: &Number, b: &Number) -> Number {
        let lo = a.lo().min(b.lo());
        let hi = a.hi().max(b.hi());
        match condition {
            Lit::TRUE => a.clone(),
            Lit::FALSE => b.clone(),
            _ if stays_unary([a, b], lo, hi) => spanning(lo, hi, |value| {
                self.mux(condition, a.step(value), b.step(value))
            }),
            _ => self.select_within(condition, [a, b], lo, hi),
        }
    }

    /// As [`Circuit::select`], where the number that is selected is known to lie in `lo..=hi`.
    pub(super) fn select_within(
        &mut self,
        condition: Lit,
        numbers: [&Number; 2],
        lo: Value,
        hi: Value,
    ) -> Number {
        let [a, b] = numbers.map(|number| self.word(number, lo.into(), digits_between(lo, hi)));
        let selected = self.select_word(condition, &a, &b);
        self.of_word(lo, hi, &selected)
    }

    pub fn compare(&mut self, comparison: Comparison, a: &Number, b: &Number) -> Lit {
        match (comparison, b.as_constant()) {
            (Comparison::Eq, Some(value)) => self.equals(a, value),
            (Comparison::Le, Some(value)) => !self.at_least(a, value + 1),
            (Comparison::Ge, Some(value)) => self.at_least(a, value),
            (Comparison::Le, None) => self.at_most(a, b),
            (Comparison::Ge, None) => self.at_most(b, a),
            (Comparison::Eq, None) => self.equal(a, b),
            (Comparison::Ne | Comparison::Lt | Comparison::Gt, _) => {
                !self.compare(comparison.negated(), a, b)
            }
        }
    }

    /// Both numbers as words above one base, unless both are unary.
    fn aligned(&mut self, a: &Number, b: &Number) -> Option<[BinaryWord; 2]> {
        let lo = a.lo().min(b.lo());
        let width = digits_between(lo, a.hi().max(b.hi()));
        let is_unary = a.encoding() == Encoding::Unary && b.encoding() == Encoding::Unary;
        (!is_unary).then(|| [a, b].map(|number| self.word(number, lo.into(), width)))
    }

    fn equal(&mut self, a: &Number, b: &Number) -> Lit {
        if let Some([a, b]) = self.aligned(a, b) {
            return self.same(&a, &b);
        }
        // Value by value, so that the solver sees at once that a value is taken where the two must differ.
        let both_are = |value| {
            let [a, b] = [a, b].map(|number| self.equals(number, value));
            self.and(a, b)
        };
        let ways: Vec<Lit> = (a.lo().max(b.lo())..=a.hi().min(b.hi()))
            .map(both_are)
            .collect();
        self.any(&ways)
    }

    fn at_most(&mut self, a: &Number, b: &Number) -> Lit {
        if let Some([a, b]) = self.aligned(a, b) {
            return self.word_at_least(&b, &a);
        }
        if a.lits().len() > b.lits().len() {
            return self.at_most(&b.negated(), &a.negated());
        }
        (a.lo()..=a.hi()).fold(Lit::TRUE, |all, value| {
            let follows = self.or(!a.step(value), b.step(value));
            self.and(all, follows)
        })
    }
}
