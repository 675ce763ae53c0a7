//! The positions at which a term is evaluated, and the operators that move between them.
//!
//! A closed term about the present has a value for each row. One under a past operator has one for
//! each *age* too, counted back from the row's own time, and one under a quantifier for each value of
//! the index. A column lists the innermost index slowest, then the outer ones, then ages, then rows.
//! Every column is zero at the positions that do not exist, so equal terms have equal columns.

use itertools::Itertools;

use super::numbers::SlicedInts;
use super::table::ExampleTable;
use crate::base::bits::Bits;
use crate::language::model::{Arith, Binder, Binding, Comparison, Value};

/// What a quantifier's index ranges over.
#[derive(Clone, Debug, PartialEq)]
pub struct IndexRange {
    pub binder: Binder,
    /// Its first and last value in each world.
    pub bounds: Vec<(Value, Value)>,
}

impl IndexRange {
    /// The values that it has in any world.
    pub fn values(&self) -> std::ops::RangeInclusive<Value> {
        let lo = self.bounds.iter().map(|bounds| bounds.0).min().unwrap_or(0);
        let hi = self.bounds.iter().map(|bounds| bounds.1).max().unwrap_or(0);
        lo..=hi.max(lo)
    }

    pub fn size(&self) -> usize {
        self.values().count()
    }
}

#[derive(Clone)]
pub struct Space<'t> {
    pub table: &'t ExampleTable,
    /// Outermost first.
    pub ranges: Vec<IndexRange>,
    /// 1 for the present alone.
    pub ages: usize,
    /// The positions that exist.
    pub valid: Bits,
}

impl<'t> Space<'t> {
    /// The space of closed terms about the present.
    pub fn of_rows(table: &'t ExampleTable) -> Space<'t> {
        Space {
            table,
            ranges: Vec::new(),
            ages: 1,
            valid: table.truths.or(&table.falsehoods),
        }
    }

    /// This space at every time that its rows recall.
    pub fn with_past(&self) -> Space<'t> {
        if self.ages == self.table.ages {
            return self.clone();
        }
        let mut past = Space {
            ages: self.table.ages,
            ..self.clone()
        };
        past.valid = past.at_all_ages(&self.valid);
        past.valid = past
            .time()
            .compare(Comparison::Ge, &past.constant(0), &past.valid);
        past
    }

    /// This space under one more quantifier.
    pub fn with_range(&self, range: IndexRange) -> Space<'t> {
        let worlds = (0..range.bounds.len())
            .map(|world| self.of_world(world))
            .collect_vec();
        let mut valid = Vec::new();
        for value in range.values() {
            let having = worlds
                .iter()
                .zip(&range.bounds)
                .filter(|(_, (lo, hi))| (*lo..=*hi).contains(&value));
            valid.extend(
                having
                    .fold(self.nowhere(), |all, (positions, _)| all.or(positions))
                    .0,
            );
        }
        let ranges = self.ranges.iter().cloned().chain([range]).collect();
        Space {
            table: self.table,
            ranges,
            ages: self.ages,
            valid: Bits(valid),
        }
    }

    pub fn words(&self) -> usize {
        self.valid.words()
    }

    pub fn nowhere(&self) -> Bits {
        Bits::zeros(self.words())
    }

    pub fn not(&self, truth: &Bits) -> Bits {
        self.valid.without(truth)
    }

    /// The words that one valuation of the indices takes.
    pub fn block(&self) -> usize {
        self.ages * self.table.words()
    }

    /// The valuation of the indices in each block.
    pub fn bindings(&self) -> Vec<Binding> {
        self.ranges
            .iter()
            .fold(vec![Binding::default()], |outer, range| {
                let pairs = range.values().cartesian_product(&outer);
                pairs
                    .map(|(value, binding)| binding.with(range.binder.slot, value))
                    .collect()
            })
    }

    /// A column of an outer space, or of the rows alone, as a column of this one.
    pub fn spread(&self, outer: &Bits) -> Bits {
        Bits(
            self.valid
                .0
                .iter()
                .zip(outer.0.iter().cycle())
                .map(|(valid, word)| valid & word)
                .collect(),
        )
    }

    fn of_world(&self, world: usize) -> Bits {
        self.spread(&self.table.rows_of_world(world))
    }

    pub fn constant(&self, value: Value) -> SlicedInts {
        SlicedInts::constant(value, &self.valid)
    }

    /// The column with one value for each world.
    pub fn by_world(&self, values: &[Value]) -> SlicedInts {
        let others = values
            .iter()
            .enumerate()
            .filter(|(_, value)| **value != values[0]);
        others.fold(self.constant(values[0]), |column, (world, &value)| {
            self.constant(value).on(&self.of_world(world), &column)
        })
    }

    /// The column whose value depends only on which stretch of `words` words a position lies in.
    pub fn by_stretch(&self, words: usize, values: &[Value]) -> SlicedInts {
        let width = values
            .iter()
            .map(|&value| super::numbers::width_of(value))
            .max()
            .unwrap_or(1);
        let digit = |at: usize| {
            let stretches = self.valid.0.chunks(words).zip(values.iter().cycle());
            let masked = stretches
                .flat_map(|(valid, value)| valid.iter().map(move |v| v * (value >> at & 1) as u64));
            Bits(masked.collect())
        };
        SlicedInts::of_digits((0..width).map(digit).collect())
    }

    pub fn time(&self) -> SlicedInts {
        let ages = (0..self.ages as Value).collect_vec();
        let now = self.table.times().map(|digit| self.spread(digit));
        now.arith(Arith::Sub, &self.by_stretch(self.table.words(), &ages))
    }

    /// Where a column of the space under one more quantifier is true for some value of its index.
    pub fn exists(&self, inner: &Bits) -> Bits {
        self.fold(inner, |a, b| a | b)
    }

    pub fn odd(&self, inner: &Bits) -> Bits {
        self.fold(inner, |a, b| a ^ b)
    }

    fn fold(&self, inner: &Bits, join: impl Fn(u64, u64) -> u64) -> Bits {
        let mut folded = self.nowhere();
        for instance in inner.0.chunks(self.words()) {
            folded
                .0
                .iter_mut()
                .zip(instance)
                .for_each(|(word, &next)| *word = join(*word, next));
        }
        folded
    }

    pub fn count(&self, inner: &Bits) -> SlicedInts {
        let most = inner.words() / self.words();
        let mut digits = vec![self.nowhere(); super::numbers::width_of(most as Value)];
        for instance in inner.0.chunks(self.words()) {
            for (at, &word) in instance.iter().enumerate() {
                increment(&mut digits, at, word);
            }
        }
        SlicedInts::of_digits(digits)
    }

    /// Joins by `op` the values that pass `filter`. Where none does, the result is `empty`.
    pub fn aggregate(
        &self,
        op: Arith,
        filter: &Bits,
        inner: &SlicedInts,
        empty: &SlicedInts,
    ) -> SlicedInts {
        let mut so_far = empty.clone();
        let mut has_begun = self.nowhere();
        for start in (0..filter.words()).step_by(self.words()) {
            let instance = |column: &Bits| Bits(column.0[start..start + self.words()].to_vec());
            let passes = instance(filter);
            let next = inner.map(instance);
            so_far = so_far
                .arith(op, &next)
                .on(&has_begun, &next)
                .on(&passes, &so_far);
            has_begun = has_begun.or(&passes);
        }
        so_far
    }

    /// The present of a column of this space.
    pub fn present(&self, column: &Bits) -> Bits {
        Bits(
            column
                .0
                .chunks(self.block())
                .flat_map(|block| &block[..self.table.words()])
                .copied()
                .collect(),
        )
    }

    /// A column about the present, repeated at every age of this space.
    pub fn at_all_ages(&self, present: &Bits) -> Bits {
        Bits(
            present
                .0
                .chunks(self.table.words())
                .flat_map(|rows| rows.repeat(self.ages))
                .collect(),
        )
    }

    /// The value so many ticks ago, or false before time 0.
    pub fn ago(&self, column: &Bits, ticks: usize) -> Bits {
        let shift = ticks.min(self.ages) * self.table.words();
        let mut earlier = self.nowhere();
        for (block, source) in earlier
            .0
            .chunks_mut(self.block())
            .zip(column.0.chunks(self.block()))
        {
            block[..source.len() - shift].copy_from_slice(&source[shift..]);
        }
        earlier
    }

    /// `trigger` held now or earlier, and `holding` at every later time.
    pub fn since(&self, holding: &Bits, trigger: &Bits) -> Bits {
        let words = self.table.words();
        let mut since = trigger.clone();
        for (block, holding) in since
            .0
            .chunks_mut(self.block())
            .zip(holding.0.chunks(self.block()))
        {
            for at in (0..block.len() - words).rev() {
                block[at] |= holding[at] & block[at + words];
            }
        }
        since
    }

    /// The positions after which a column has been true at every time up to the present.
    pub fn unbroken(&self, column: &Bits) -> Bits {
        let words = self.table.words();
        let mut unbroken = self.valid.clone();
        for (block, column) in unbroken
            .0
            .chunks_mut(self.block())
            .zip(column.0.chunks(self.block()))
        {
            for at in words..block.len() {
                block[at] &= block[at - words] & column[at - words];
            }
        }
        unbroken
    }

    pub fn once(&self, column: &Bits) -> Bits {
        self.since(&self.valid, column)
    }

    /// True at one of the last so many times, now included.
    pub fn within(&self, column: &Bits, times: usize) -> Bits {
        let mut found = if times == 0 {
            self.nowhere()
        } else {
            column.clone()
        };
        let mut covered = 1;
        while covered < times.min(self.ages) {
            let step = covered.min(times - covered);
            found = found.or(&self.ago(&found, step));
            covered += step;
        }
        found
    }

    /// Applies `operator` to each world's own number of ticks.
    pub fn for_ticks(&self, ticks: &[Value], operator: impl Fn(usize) -> Bits) -> Bits {
        let apply = |ticks: Value| operator(ticks.max(0) as usize);
        let others = ticks
            .iter()
            .enumerate()
            .filter(|(_, own)| **own != ticks[0]);
        others.fold(apply(ticks[0]), |column, (world, &own)| {
            self.of_world(world).select(&apply(own), &column)
        })
    }

    /// At how many times so far a column was true.
    pub fn times(&self, column: &Bits) -> SlicedInts {
        let words = self.table.words();
        let mut digits = vec![self.nowhere(); super::numbers::width_of(self.ages as Value)];
        for start in (0..self.words()).step_by(self.block()) {
            for at in (start..start + self.block()).rev() {
                if at + words < start + self.block() {
                    digits
                        .iter_mut()
                        .for_each(|digit| digit.0[at] = digit.0[at + words]);
                }
                increment(&mut digits, at, column.0[at]);
            }
        }
        SlicedInts::of_digits(digits)
    }

    /// The value when `condition` last held, or else `default`.
    pub fn last(&self, value: &SlicedInts, condition: &Bits, default: &SlicedInts) -> SlicedInts {
        let unmet = self.not(condition);
        let held = value.map(|digit| self.since(&unmet, &digit.and(condition)));
        held.on(&self.once(condition), default)
    }
}

/// Adds one to the numbers in the lanes of word `at` that `carry` marks.
fn increment(digits: &mut [Bits], at: usize, mut carry: u64) {
    for digit in digits {
        let before = digit.0[at];
        digit.0[at] ^= carry;
        carry &= before;
    }
}
