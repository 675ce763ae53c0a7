//! Keeps some rows of a table, in their order, a word at a time.

use super::{BitList, Column};

/// The rows to keep, worked out once for all the columns of a table.
pub struct RowSelection {
    mask: Column,
    rows: usize,
    kept: usize,
    words: Vec<Squeeze>,
}

/// How to move the kept bits of one word to its low end.
struct Squeeze {
    at: usize,
    mask: u64,
    count: usize,
    /// The bits that move down by 1, 2, 4 and so on, in that order.
    moves: [u64; 6],
}

impl Squeeze {
    /// Each bit moves down by the number of gaps below it, one binary digit of that number at a time.
    fn new(at: usize, mask: u64) -> Squeeze {
        let mut moves = [0; 6];
        let mut placed = mask;
        let mut gaps = !mask << 1;
        for (digit, moving) in moves.iter_mut().enumerate() {
            let odd_gaps_below = (0..6).fold(gaps, |parity, step| parity ^ parity << (1 << step));
            *moving = odd_gaps_below & placed;
            placed = placed ^ *moving | *moving >> (1 << digit);
            gaps &= !odd_gaps_below;
        }
        Squeeze {
            at,
            mask,
            count: mask.count_ones() as usize,
            moves,
        }
    }

    fn apply(&self, word: u64) -> u64 {
        let mut word = word & self.mask;
        if word == 0 || self.count == 64 {
            return word;
        }
        for (digit, moving) in self.moves.iter().enumerate() {
            let moved = word & moving;
            word = word ^ moved | moved >> (1 << digit);
        }
        word
    }
}

impl RowSelection {
    /// The rows at which `mask` is true, of a table with `rows` rows.
    pub fn new(mask: &Column, rows: usize) -> RowSelection {
        let words = mask
            .varying()
            .map_or(&[][..], |bits| bits.words())
            .iter()
            .enumerate();
        let words: Vec<Squeeze> = words
            .filter(|(_, word)| **word != 0)
            .map(|(at, &word)| Squeeze::new(at, word))
            .collect();
        let kept = if *mask == Column::TRUE {
            rows
        } else {
            words.iter().map(|word| word.count).sum()
        };
        RowSelection {
            mask: mask.clone(),
            rows,
            kept,
            words,
        }
    }

    /// How many rows are kept.
    pub fn len(&self) -> usize {
        self.kept
    }

    pub fn of(&self, column: &Column) -> Column {
        let Some(bits) = column.varying().filter(|_| self.kept < self.rows) else {
            return column.clone();
        };
        let mut kept = BitList::with_capacity(self.kept);
        for squeeze in &self.words {
            kept.push_word(squeeze.apply(bits.words()[squeeze.at]), squeeze.count);
        }
        kept.into()
    }

    /// The kept entries of a list with one for each row.
    pub fn of_list(&self, list: &[u32]) -> Vec<u32> {
        let mut kept = Vec::with_capacity(self.kept);
        self.mask
            .rows(self.rows)
            .for_each(|row| kept.push(list[row]));
        kept
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_selection_and_the_rest_are_the_rows_one_by_one() {
        let mut random = fastrand::Rng::with_seed(1);
        for rows in (1..300).step_by(7) {
            let density = random.u8(..);
            let mask: Column = (0..rows).map(|_| random.u8(..) <= density).collect();
            let column: Column = (0..rows).map(|_| random.bool()).collect();
            let selection = RowSelection::new(&mask, rows);
            let kept = (0..rows).filter(|&row| mask.get(row));
            let expected = column.gather((0..rows).chain(kept));
            assert_eq!(
                column
                    .clone()
                    .followed_by(rows, &selection.of(&column), selection.len()),
                expected
            );
        }
    }
}
