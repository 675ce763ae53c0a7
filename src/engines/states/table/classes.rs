//! Numbers the distinct rows of a table. Rows are compared in full, never by a hash alone.

use std::hash::Hash;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Bits, Column};

/// A table with this many columns or fewer is numbered through an array, if that is not much longer than it.
const DIRECT_COLUMNS: usize = 24;

/// The rows of a table, in classes of equal ones. Classes are numbered as they first occur.
#[derive(Clone, Debug)]
pub struct Classes {
    pub of_row: Vec<u32>,
    /// True at the first row of each class.
    pub firsts: Column,
    pub count: usize,
}

impl Classes {
    /// Rows are equal if they agree in every column, and in `tags` if there are any.
    pub fn of<'a>(
        columns: impl IntoIterator<Item = &'a Column>,
        tags: Option<&[u32]>,
        rows: usize,
    ) -> Classes {
        let varying = columns.into_iter().filter_map(Column::varying);
        let columns = varying.unique_by(|bits| Arc::as_ptr(bits)).map(|bits| &**bits).collect_vec();
        let is_narrow = columns.len() <= DIRECT_COLUMNS && 1 << columns.len() <= 8 * rows;
        if is_narrow && tags.is_none() {
            let mut numbers = vec![u32::MAX; 1 << columns.len()];
            return Classes::number(rows, words_by_row(&columns, rows), |key, next| {
                let number = &mut numbers[key as usize];
                *number = next.min(*number);
                *number
            });
        }
        let width = (columns.len() + if tags.is_some() { 32 } else { 0 }).div_ceil(64).max(1);
        let mut keys = vec![0; rows * width];
        for (at, group) in columns.chunks(64).enumerate() {
            keys.chunks_mut(width).zip(words_by_row(group, rows)).for_each(|(key, word)| key[at] = word);
        }
        for (key, &tag) in keys.chunks_mut(width).zip(tags.unwrap_or_default()) {
            key[width - 1] |= u64::from(tag) << 32;
        }
        match width {
            1 => Classes::of_keys(rows, keys.into_iter()),
            _ => Classes::of_keys(rows, keys.chunks(width)),
        }
    }

    /// The classes of `rows` rows, each given by a key.
    pub fn of_keys<K: Hash + Eq>(rows: usize, keys: impl Iterator<Item = K>) -> Classes {
        let mut numbers = FxHashMap::default();
        Classes::number(rows, keys, |key, next| *numbers.entry(key).or_insert(next))
    }

    /// `number_of` gives the number that a key has, after giving it the next one if it had none.
    fn number<K>(
        rows: usize,
        keys: impl Iterator<Item = K>,
        mut number_of: impl FnMut(K, u32) -> u32,
    ) -> Classes {
        let mut of_row = Vec::with_capacity(rows);
        let mut firsts = Bits::filled(false, rows);
        let mut count = 0;
        keys.for_each(|key| {
            let number = number_of(key, count);
            if number == count {
                firsts.set(of_row.len());
                count += 1;
            }
            of_row.push(number);
        });
        Classes { of_row, firsts: firsts.into(), count: count as usize }
    }
}

/// Each row of at most 64 columns as one word.
fn words_by_row<'a>(columns: &'a [&Bits], rows: usize) -> impl Iterator<Item = u64> + 'a {
    (0..rows.div_ceil(64)).flat_map(move |at| {
        let mut square = [0; 64];
        square.iter_mut().zip(columns).for_each(|(word, bits)| *word = bits.words()[at]);
        transpose(&mut square);
        square.into_iter().take(rows - 64 * at)
    })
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
        for (width, is_tagged) in [0, 3, 31, 32, 33, 64, 97, 130].into_iter().cartesian_product([false, true])
        {
            let rows = 150;
            // Rows differ in few places, so that a lost column would show.
            let columns: Vec<Column> =
                (0..width).map(|_| (0..rows).map(|_| random.usize(..width) == 0).collect()).collect();
            let tags = (0..rows).map(|_| u32::from(is_tagged) * random.u32(..2)).collect_vec();
            let row = |at: usize| (tags[at], columns.iter().map(|column| column.get(at)).collect_vec());
            let expected = Classes::of_keys(rows, (0..rows).map(row));
            let classes = Classes::of(&columns, is_tagged.then_some(&tags), rows);
            assert_eq!(classes.of_row, expected.of_row);
        }
    }
}
