//! Counts a very long list by sorting it, with Batcher's odd-even merge.
//!
//! That takes n log² n gates whatever the count. Unlike an adder it has no `xor`, so the circuit
//! shows that one more true literal never lowers the count.

use itertools::{EitherOrBoth, Itertools};

use super::gates::Circuit;
use super::number::Number;
use crate::base::planted::Planted;
use crate::engines::symbolic::Lit;
use crate::language::model::Value;

impl Circuit {
    /// How many of `lits` are true, or `most` if that is less and not negative.
    pub(super) fn count_by_sorting(&mut self, lits: &[Lit], most: Value) -> Number {
        let count = Number::new(0, self.sorted(lits, most.max(0) as usize));
        self.thresholds.extend(count.lits().iter().skip(1));
        count
    }

    /// The first `most` of `lits`, once the true ones are put first.
    fn sorted(&mut self, lits: &[Lit], most: usize) -> Vec<Lit> {
        let mut sorted = if lits.len() < 2 {
            lits.to_vec()
        } else {
            let (left, right) = lits.split_at(lits.len() / 2);
            let left = self.sorted(left, most);
            let right = self.sorted(right, most);
            self.merged(&left, &right)
        };
        sorted.truncate(most);
        sorted
    }

    fn merged(&mut self, left: &[Lit], right: &[Lit]) -> Vec<Lit> {
        match (left, right) {
            ([], only) | (only, []) => return only.to_vec(),
            (&[a], &[b]) => return vec![self.or(a, b), self.and(a, b)],
            _ => {}
        }
        let [evens, odds] = [0, 1].map(|first| {
            let every_other = |lits: &[Lit]| lits[first..].iter().step_by(2).copied().collect_vec();
            self.merged(&every_other(left), &every_other(right))
        });
        let mut merged = vec![evens[0]];
        for pair in odds.iter().zip_longest(&evens[1..]) {
            match pair {
                EitherOrBoth::Both(&a, &b) if Planted::UnsortedPair.is_planted() => {
                    merged.extend([a, b])
                }
                EitherOrBoth::Both(&a, &b) => merged.extend([self.or(a, b), self.and(a, b)]),
                EitherOrBoth::Left(&last) | EitherOrBoth::Right(&last) => merged.push(last),
            }
        }
        merged
    }
}
