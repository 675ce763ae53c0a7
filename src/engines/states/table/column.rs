//! One bit for each row of a table.
//!
//! A column whose rows all agree is always held as a constant, so a varying one has both values.

use std::sync::Arc;

use crate::base::bits::Bits;

/// A set of rows that knows how many rows there are, and can grow. No position past the end is in it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct BitList {
    set: Bits,
    len: usize,
}

/// A word with its lowest `count` bits set.
fn low_bits(count: usize) -> u64 {
    if count >= 64 {
        u64::MAX
    } else {
        (1 << count) - 1
    }
}

impl BitList {
    pub fn with_capacity(len: usize) -> BitList {
        BitList {
            set: Bits(Vec::with_capacity(len.div_ceil(64))),
            len: 0,
        }
    }

    pub fn filled(value: bool, len: usize) -> BitList {
        BitList::of_words(
            vec![if value { u64::MAX } else { 0 }; len.div_ceil(64)],
            len,
        )
    }

    /// The first `len` bits of `words`, which has no word to spare.
    pub fn of_words(mut words: Vec<u64>, len: usize) -> BitList {
        if let Some(last) = words.last_mut() {
            *last &= low_bits((len - 1) % 64 + 1);
        }
        BitList {
            set: Bits(words),
            len,
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn words(&self) -> &[u64] {
        &self.set.0
    }

    pub fn get(&self, row: usize) -> bool {
        self.set.has(row)
    }

    pub fn set(&mut self, row: usize) {
        self.set.insert(row);
    }

    pub fn push(&mut self, value: bool) {
        self.push_word(u64::from(value), 1);
    }

    /// Appends the lowest `count` bits of `word`, whose other bits are zero.
    pub fn push_word(&mut self, word: u64, count: usize) {
        let used = self.len % 64;
        match self.set.0.last_mut() {
            _ if count == 0 => {}
            Some(last) if used > 0 => {
                *last |= word << used;
                if used + count > 64 {
                    self.set.0.push(word >> (64 - used));
                }
            }
            _ => self.set.0.push(word),
        }
        self.len += count;
    }

    /// Appends the `rows` rows of a column.
    pub fn append(&mut self, column: &Column, rows: usize) {
        self.set.0.reserve(rows.div_ceil(64));
        for at in 0..rows.div_ceil(64) {
            let count = (rows - 64 * at).min(64);
            self.push_word(column.word(at) & low_bits(count), count);
        }
    }

    /// The value of all the bits, if they agree.
    fn uniform(&self) -> Option<bool> {
        let Some((&last, whole)) = self.set.0.split_last() else {
            return Some(false);
        };
        let fill = if last == 0 { 0 } else { u64::MAX };
        let agree = last == fill & low_bits((self.len - 1) % 64 + 1)
            && whole.iter().all(|&word| word == fill);
        agree.then_some(fill != 0)
    }
}

impl FromIterator<bool> for BitList {
    fn from_iter<I: IntoIterator<Item = bool>>(values: I) -> BitList {
        let mut bits = BitList::default();
        values.into_iter().for_each(|value| bits.push(value));
        bits
    }
}

/// A truth value for each row. Copies share their bits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Column {
    Constant(bool),
    Varying(Arc<BitList>),
}

impl From<BitList> for Column {
    fn from(bits: BitList) -> Column {
        bits.uniform()
            .map_or_else(|| Column::Varying(Arc::new(bits)), Column::Constant)
    }
}

impl FromIterator<bool> for Column {
    fn from_iter<I: IntoIterator<Item = bool>>(values: I) -> Column {
        BitList::from_iter(values).into()
    }
}

impl Column {
    pub const TRUE: Column = Column::Constant(true);
    pub const FALSE: Column = Column::Constant(false);

    pub fn get(&self, row: usize) -> bool {
        match self {
            Column::Constant(value) => *value,
            Column::Varying(bits) => bits.get(row),
        }
    }

    /// Rows `64 * at` and up. Those past the end may read as anything.
    pub fn word(&self, at: usize) -> u64 {
        match self {
            Column::Constant(value) => u64::from(*value).wrapping_neg(),
            Column::Varying(bits) => bits.set.0[at],
        }
    }

    /// Roughly the memory that it takes, if it is shared with no other.
    pub fn bytes(&self) -> usize {
        size_of::<Column>()
            + self
                .varying()
                .map_or(0, |bits| size_of::<BitList>() + bits.len() / 8)
    }

    pub fn varying(&self) -> Option<&Arc<BitList>> {
        match self {
            Column::Constant(_) => None,
            Column::Varying(bits) => Some(bits),
        }
    }

    /// Whether some row is true, given that there is a row.
    pub fn any(&self) -> bool {
        !matches!(self, Column::Constant(false))
    }

    /// The rows that are true, in order.
    pub fn rows(&self, rows: usize) -> impl Iterator<Item = usize> + '_ {
        let words = if self.any() { rows.div_ceil(64) } else { 0 };
        (0..words).flat_map(move |at| {
            let mut word = self.word(at) & low_bits(rows - 64 * at);
            std::iter::from_fn(move || {
                let row = (word != 0).then(|| 64 * at + word.trailing_zeros() as usize);
                word &= word.wrapping_sub(1);
                row
            })
        })
    }

    /// The first row that is true, given that there is a row.
    pub fn first(&self) -> Option<usize> {
        self.rows(self.varying().map_or(1, |bits| bits.len)).next()
    }

    /// This column if `positive`, and else its negation.
    pub fn is(&self, positive: bool) -> Column {
        if positive {
            self.clone()
        } else {
            self.xor(&Column::TRUE)
        }
    }

    pub fn and(&self, other: &Column) -> Column {
        self.combine(other, |a, b| a & b)
    }

    pub fn and_not(&self, other: &Column) -> Column {
        self.combine(other, |a, b| a & !b)
    }

    pub fn or(&self, other: &Column) -> Column {
        self.combine(other, |a, b| a | b)
    }

    pub fn xor(&self, other: &Column) -> Column {
        self.combine(other, |a, b| a ^ b)
    }

    fn combine(&self, other: &Column, op: impl Fn(u64, u64) -> u64) -> Column {
        match self.varying().or(other.varying()) {
            None => Column::Constant(op(self.word(0), other.word(0)) != 0),
            Some(bits) => {
                let words = (0..bits.set.0.len()).map(|at| op(self.word(at), other.word(at)));
                BitList::of_words(words.collect(), bits.len).into()
            }
        }
    }

    /// A column whose rows are these rows of this one.
    pub fn gather(&self, rows: impl Iterator<Item = usize>) -> Column {
        match self {
            Column::Constant(_) => self.clone(),
            Column::Varying(bits) => rows.map(|row| bits.get(row)).collect(),
        }
    }

    /// A run of rows, which starts at a multiple of 64.
    pub fn slice(&self, rows: std::ops::Range<usize>) -> Column {
        let Some(bits) = self.varying() else {
            return self.clone();
        };
        BitList::of_words(
            bits.set.0[rows.start / 64..rows.end.div_ceil(64)].to_vec(),
            rows.len(),
        )
        .into()
    }

    /// The `rows` rows of this column, followed by the `more` rows of another.
    pub fn followed_by(self, rows: usize, other: &Column, more: usize) -> Column {
        let mut bits = match self {
            Column::Constant(_) if self == *other => return self,
            Column::Constant(value) => BitList::filled(value, rows),
            Column::Varying(bits) => Arc::unwrap_or_clone(bits),
        };
        bits.append(other, more);
        bits.into()
    }
}
