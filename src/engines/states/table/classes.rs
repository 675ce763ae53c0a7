//! Numbers the distinct rows of a table. Rows are compared in full, never by a hash alone.

use std::hash::Hash;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{BitList, Column, HashIndex};

/// The rows of a table, in classes of equal ones. Classes are numbered as they first occur.
#[derive(Clone, Debug)]
pub struct RowClasses {
    pub of_row: Vec<u32>,
    /// True at the first row of each class.
    pub firsts: Column,
    pub count: usize,
}

impl RowClasses {
    /// Rows are equal if they agree in every column, and in `tags` if there are any.
    pub fn of<'a>(
        columns: impl IntoIterator<Item = &'a Column>,
        tags: Option<&[u32]>,
        rows: usize,
    ) -> RowClasses {
        let varying = columns.into_iter().filter_map(Column::varying);
        let columns = varying
            .unique_by(|bits| Arc::as_ptr(bits))
            .map(|bits| &**bits)
            .collect_vec();
        let width = (columns.len() + if tags.is_some() { 32 } else { 0 })
            .div_ceil(64)
            .max(1);
        let mut index = HashIndex::default();
        // The key of each class, end to end.
        let mut seen: Vec<u64> = Vec::new();
        let mut classes = Numbering::new(rows);
        let mut keys = vec![0; 64 * width];
        for start in (0..rows).step_by(64) {
            keys.fill(0);
            for (at, group) in columns.chunks(64).enumerate() {
                let words = words_by_row(group, start / 64);
                (0..64).for_each(|row| keys[row * width + at] = words[row]);
            }
            for (row, key) in (start..rows).zip(keys.chunks_exact_mut(width)) {
                key[width - 1] |= tags.map_or(0, |tags| u64::from(tags[row]) << 32);
                let hash = key.iter().fold(0, |hash, word| scrambled(hash ^ word));
                let is_it = |class: u32| {
                    seen[class as usize * width..][..width]
                        .iter()
                        .eq(key.iter())
                };
                let class = index.number(hash, classes.count, is_it);
                if class == classes.count {
                    seen.extend_from_slice(key);
                }
                classes.push(class);
            }
        }
        classes.finish()
    }

    /// The classes of `rows` rows, each given by a key.
    pub fn of_keys<K: Hash + Eq>(rows: usize, keys: impl Iterator<Item = K>) -> RowClasses {
        let mut numbers = FxHashMap::default();
        let mut classes = Numbering::new(rows);
        keys.for_each(|key| classes.push(*numbers.entry(key).or_insert(classes.count)));
        classes.finish()
    }
}

/// [`RowClasses`] in the making.
struct Numbering {
    of_row: Vec<u32>,
    firsts: BitList,
    count: u32,
}

impl Numbering {
    fn new(rows: usize) -> Numbering {
        Numbering {
            of_row: Vec::with_capacity(rows),
            firsts: BitList::filled(false, rows),
            count: 0,
        }
    }

    fn push(&mut self, class: u32) {
        if class == self.count {
            self.firsts.set(self.of_row.len());
            self.count += 1;
        }
        self.of_row.push(class);
    }

    fn finish(self) -> RowClasses {
        RowClasses {
            of_row: self.of_row,
            firsts: self.firsts.into(),
            count: self.count as usize,
        }
    }
}

/// Every bit of the result depends on every bit of the word.
fn scrambled(word: u64) -> u64 {
    let product = u128::from(word) * 0xf135_7aea_2e62_a9c5;
    (product >> 64) as u64 ^ product as u64
}

/// The rows from `64 * at` on, of at most 64 columns, each as one word.
fn words_by_row(columns: &[&BitList], at: usize) -> [u64; 64] {
    let mut square = [0; 64];
    square
        .iter_mut()
        .zip(columns)
        .for_each(|(word, bits)| *word = bits.words()[at]);
    transpose(&mut square);
    square
}

/// Exchanges the rows and columns of a square of bits, by exchanging ever smaller blocks.
fn transpose(square: &mut [u64; 64]) {
    exchange_blocks::<32>(square);
    exchange_blocks::<16>(square);
    exchange_blocks::<8>(square);
    exchange_blocks::<4>(square);
    exchange_blocks::<2>(square);
    exchange_blocks::<1>(square);
}

fn exchange_blocks<const SIZE: usize>(square: &mut [u64; 64]) {
    let low_halves = u64::MAX / ((1 << SIZE) + 1);
    for band in square.chunks_exact_mut(2 * SIZE) {
        let (upper, lower) = band.split_at_mut(SIZE);
        for (upper, lower) in upper.iter_mut().zip(lower) {
            let differing = (*upper >> SIZE ^ *lower) & low_halves;
            *upper ^= differing << SIZE;
            *lower ^= differing;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_share_a_class_just_if_they_are_equal() {
        let mut random = fastrand::Rng::with_seed(2);
        for (width, is_tagged) in [0, 3, 31, 32, 33, 64, 97, 130]
            .into_iter()
            .cartesian_product([false, true])
        {
            let rows = 150;
            // Rows differ in few places, so that a lost column would show.
            let columns: Vec<Column> = (0..width)
                .map(|_| (0..rows).map(|_| random.usize(..width) == 0).collect())
                .collect();
            let tags = (0..rows)
                .map(|_| u32::from(is_tagged) * random.u32(..2))
                .collect_vec();
            let row = |at: usize| {
                (
                    tags[at],
                    columns.iter().map(|column| column.get(at)).collect_vec(),
                )
            };
            let expected = RowClasses::of_keys(rows, (0..rows).map(row));
            let classes = RowClasses::of(&columns, is_tagged.then_some(&tags), rows);
            assert_eq!(classes.of_row, expected.of_row);
        }
    }
}
