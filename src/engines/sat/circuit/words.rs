//! Unsigned binary arithmetic on words: lists of digits, least significant first.
//!
//! Words that meet in one operation have one width, and results wrap round at that width.

use super::gates::Circuit;
use crate::base::adder::Logic;
use crate::engines::symbolic::Lit;

pub type BinaryWord = Vec<Lit>;

/// A constant, in two's complement if it is negative.
pub fn constant_word(value: i64, width: usize) -> BinaryWord {
    (0..width)
        .map(|position| Lit::constant(value >> position & 1 == 1))
        .collect()
}

pub fn inverted(word: &[Lit]) -> BinaryWord {
    word.iter().map(|&digit| !digit).collect()
}

impl Circuit {
    /// The sum of two words and a carry, and the carry out of it.
    pub(super) fn add_with_carry(&mut self, a: &[Lit], b: &[Lit], carry: Lit) -> (BinaryWord, Lit) {
        let mut sum = a[..a.len().min(b.len())].to_vec();
        let carry = self.accumulate(&mut sum, b, carry);
        (sum, carry)
    }

    pub(super) fn add_words(&mut self, a: &[Lit], b: &[Lit]) -> BinaryWord {
        self.add_with_carry(a, b, Lit::FALSE).0
    }

    /// Whether `a` is at least `b`. The highest digit in which they differ decides.
    pub fn word_at_least(&mut self, a: &[Lit], b: &[Lit]) -> Lit {
        a.iter().zip(b).fold(Lit::TRUE, |lower_digits, (&a, &b)| {
            let differ = self.xor(a, b);
            self.mux(differ, a, lower_digits)
        })
    }

    pub(super) fn select_word(&mut self, condition: Lit, a: &[Lit], b: &[Lit]) -> BinaryWord {
        a.iter()
            .zip(b)
            .map(|(&a, &b)| self.mux(condition, a, b))
            .collect()
    }

    pub(super) fn multiply_words(&mut self, a: &[Lit], b: &[Lit]) -> BinaryWord {
        let mut product = constant_word(0, a.len());
        for (shift, &digit) in b.iter().enumerate() {
            let mut partial = constant_word(0, shift);
            partial.extend(a[..a.len() - shift].iter().map(|&own| self.and(own, digit)));
            product = self.add_words(&product, &partial);
        }
        product
    }

    /// The quotient and the remainder, by long division. The divisor is positive, and its top digit is false.
    pub(super) fn divide_words(
        &mut self,
        dividend: &[Lit],
        divisor: &[Lit],
    ) -> (BinaryWord, BinaryWord) {
        let mut quotient = constant_word(0, dividend.len());
        let mut remainder = constant_word(0, divisor.len());
        for (position, &digit) in dividend.iter().enumerate().rev() {
            remainder.pop();
            remainder.insert(0, digit);
            let (difference, fits) = self.add_with_carry(&remainder, &inverted(divisor), Lit::TRUE);
            remainder = self.select_word(fits, &difference, &remainder);
            quotient[position] = fits;
        }
        (quotient, remainder)
    }
}
