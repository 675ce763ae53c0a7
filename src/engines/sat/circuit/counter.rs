//! Counting true literals: in unary for formulas, and in binary for large weighted sums.

use itertools::{EitherOrBoth, Itertools};

use super::gates::{Circuit, Counter};
use super::number::Number;
use crate::base::tuning::sat::{COUNTER_SHARING_FROM, KEPT_COUNTERS};
use crate::engines::symbolic::Lit;
use crate::language::model::Value;

impl Counter {
    fn new(lits: Vec<Lit>) -> Counter {
        Counter {
            totals: vec![Lit::TRUE],
            prefixes: vec![Lit::TRUE; lits.len() + 1],
            lits,
        }
    }

    fn at_least(&mut self, circuit: &mut Circuit, threshold: Value) -> Lit {
        let threshold = threshold.max(0) as usize;
        while self.totals.len() <= threshold && threshold <= self.lits.len() {
            let mut higher = vec![Lit::FALSE];
            for (at, &lit) in self.lits.iter().enumerate() {
                let reached_here = circuit.and(lit, self.prefixes[at]);
                higher.push(circuit.or(higher[at], reached_here));
            }
            if self.totals.len() > 1 {
                circuit.thresholds.insert(higher[self.lits.len()]);
            }
            self.totals.push(higher[self.lits.len()]);
            self.prefixes = higher;
        }
        self.totals.get(threshold).copied().unwrap_or(Lit::FALSE)
    }

    /// The literals to take out and put in to get `lits`, if there is at most one of each.
    fn edits_to(&self, lits: &[Lit]) -> Option<(Lit, Lit)> {
        let mut out = None;
        let mut added = None;
        for entry in self.lits.iter().merge_join_by(lits, Ord::cmp) {
            let displaced = match entry {
                EitherOrBoth::Left(&lit) => out.replace(lit),
                EitherOrBoth::Right(&lit) => added.replace(lit),
                EitherOrBoth::Both(..) => None,
            };
            if displaced.is_some() {
                return None;
            }
        }
        Some((out.unwrap_or(Lit::FALSE), added.unwrap_or(Lit::FALSE)))
    }
}

impl Circuit {
    /// How many of `lits` are true, held to `lo..=hi`. A narrow window needs few gates.
    ///
    /// When each agent counts the others, their lists differ in one place, and all share one counter.
    pub fn count(&mut self, lits: &[Lit], lo: Value, hi: Value) -> Number {
        let certain = lits.iter().filter(|&&lit| lit == Lit::TRUE).count() as Value;
        let open = lits
            .iter()
            .copied()
            .filter(|lit| !lit.is_constant())
            .sorted_unstable()
            .collect_vec();
        let mut counters = std::mem::take(&mut self.counters);
        let may_share = open.len() >= COUNTER_SHARING_FROM;
        let shared = counters
            .iter()
            .enumerate()
            .find_map(|(at, c)| Some((at, c.edits_to(&open).filter(|_| may_share)?)));
        let most = certain + open.len() as Value;
        let (mut counter, (out, added)) = match shared {
            Some((at, edits)) => (counters.remove(at), edits),
            None => (Counter::new(open), (Lit::FALSE, Lit::FALSE)),
        };
        let mut without = |circuit: &mut Circuit, threshold: Value| {
            let plain = counter.at_least(circuit, threshold);
            if out == Lit::FALSE || threshold <= 0 {
                return plain;
            }
            let one_more = counter.at_least(circuit, threshold + 1);
            circuit.mux(out, one_more, plain)
        };
        let (lo, hi) = (certain.clamp(lo, hi), most.clamp(lo, hi));
        let steps = (lo + 1..=hi).map(|value| {
            let reached = without(self, value - certain);
            let nearly = if added == Lit::FALSE {
                reached
            } else {
                without(self, value - certain - 1)
            };
            self.mux(added, nearly, reached)
        });
        let number = Number::new(lo, steps);
        if may_share {
            counters.insert(0, counter);
            counters.truncate(KEPT_COUNTERS);
        }
        self.counters = counters;
        number
    }

    /// The number of true literals in binary, least significant bit first.
    pub fn binary_count(&mut self, lits: impl IntoIterator<Item = Lit>) -> Vec<Lit> {
        let weights = lits
            .into_iter()
            .filter(|&lit| lit != Lit::FALSE)
            .sorted_unstable()
            .dedup_with_count();
        let terms = weights.map(|(weight, lit)| {
            (0..=weight.ilog2())
                .map(|bit| {
                    if weight >> bit & 1 == 1 {
                        lit
                    } else {
                        Lit::FALSE
                    }
                })
                .collect_vec()
        });
        terms
            .tree_reduce(|a, b| self.add_binary(&a, &b))
            .unwrap_or_default()
    }

    fn add_binary(&mut self, a: &[Lit], b: &[Lit]) -> Vec<Lit> {
        let digits = a.iter().copied().zip_longest(b.iter().copied());
        let (a, b): (Vec<Lit>, Vec<Lit>) =
            digits.map(|pair| pair.or(Lit::FALSE, Lit::FALSE)).unzip();
        let (mut sum, carry) = self.add_with_carry(&a, &b, Lit::FALSE);
        sum.extend(Some(carry).filter(|&carry| carry != Lit::FALSE));
        sum
    }
}
