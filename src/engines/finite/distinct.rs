//! Numbers rows of words in the order in which they are first met. It stores them end to end, since a
//! row is often no larger than a pointer to it would be.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::base::budget::{list_bytes, table_bytes};
use crate::engines::states::table::HashIndex;

pub struct Distinct {
    width: usize,
    words: Vec<u64>,
    index: HashIndex,
}

impl Distinct {
    /// A row has at least one word.
    pub fn new(width: usize) -> Distinct {
        Distinct {
            width,
            words: Vec::new(),
            index: HashIndex::default(),
        }
    }

    pub fn len(&self) -> usize {
        self.words.len() / self.width
    }

    pub fn row(&self, number: usize) -> &[u64] {
        &self.words[number * self.width..][..self.width]
    }

    /// The number of a row, and whether it is new.
    pub fn number(&mut self, row: &[u64]) -> (u32, bool) {
        let next = self.len() as u32;
        let is_it = |number: u32| self.words[number as usize * self.width..][..self.width] == *row;
        let number = self.index.number(FxBuildHasher.hash_one(row), next, is_it);
        if number == next {
            self.words.extend_from_slice(row);
        }
        (number, number == next)
    }

    /// The memory that it takes on the way to having so many more rows.
    pub fn bytes_with(&self, more: usize) -> usize {
        let rows = self.len() + more;
        list_bytes::<u64>(rows * self.width) + table_bytes::<(u32, u32)>(rows)
    }
}
