//! An integer for each row of a table, as a column for each binary digit.

use smallvec::{SmallVec, smallvec};

use super::Column;
use crate::language::model::Value;

/// How many digits the integers from `lo` to `hi` need. The last is a sign just if `lo` is negative.
pub fn width_of(lo: i64, hi: i64) -> usize {
    let digits = |magnitude: i64| 64 - magnitude.max(0).leading_zeros() as usize;
    if lo < 0 {
        1 + digits(hi).max(digits(!lo))
    } else {
        digits(hi)
    }
}

/// Integers in two's complement, all of which lie from `lo` to `hi`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IntColumn {
    pub lo: i64,
    pub hi: i64,
    /// Lowest first, and [`width_of`] the range in number.
    pub digits: SmallVec<[Column; 1]>,
}

impl IntColumn {
    pub fn constant(value: Value) -> IntColumn {
        let value = i64::from(value);
        let digits = (0..width_of(value, value)).map(|at| Column::Constant(value >> at & 1 == 1));
        IntColumn {
            lo: value,
            hi: value,
            digits: digits.collect(),
        }
    }

    pub fn of_truth(column: Column) -> IntColumn {
        IntColumn {
            lo: 0,
            hi: 1,
            digits: smallvec![column],
        }
    }

    /// The rows that are 1, of values that are all 0 or 1.
    pub fn truth(&self) -> Column {
        self.digits.first().cloned().unwrap_or(Column::FALSE)
    }

    pub fn get(&self, row: usize) -> Value {
        let unsigned = self
            .digits
            .iter()
            .rev()
            .fold(0, |value, digit| 2 * value + i64::from(digit.get(row)));
        let is_negative = self.lo < 0 && self.digits.last().is_some_and(|sign| sign.get(row));
        (unsigned - (i64::from(is_negative) << self.digits.len())) as Value
    }

    /// The value of every row, if they agree.
    pub fn as_constant(&self) -> Option<Value> {
        self.digits
            .iter()
            .all(|digit| digit.varying().is_none())
            .then(|| self.get(0))
    }

    /// Those of the rows `among` that have this value.
    pub fn equal_to(&self, value: Value, among: Column) -> Column {
        if !(self.lo..=self.hi).contains(&i64::from(value)) {
            return Column::FALSE;
        }
        self.digits
            .iter()
            .enumerate()
            .fold(among, |rows, (at, digit)| match digit {
                Column::Constant(fixed) if *fixed == (i64::from(value) >> at & 1 == 1) => rows,
                _ if i64::from(value) >> at & 1 == 1 => rows.and(digit),
                _ => rows.and_not(digit),
            })
    }

    /// The same integers for other rows.
    pub fn map(&self, rearrange: impl FnMut(&Column) -> Column) -> IntColumn {
        IntColumn {
            lo: self.lo,
            hi: self.hi,
            digits: self.digits.iter().map(rearrange).collect(),
        }
    }
}
