//! Many lists of numbers, end to end in one allocation.

use std::ops::Index;

/// The lists are numbered from 0. Together they hold fewer than 2^32 numbers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lists {
    /// Where each list begins, and then where the last one ends.
    starts: Vec<u32>,
    items: Vec<u32>,
}

impl Default for Lists {
    fn default() -> Lists {
        Lists {
            starts: vec![0],
            items: Vec::new(),
        }
    }
}

impl Index<usize> for Lists {
    type Output = [u32];

    fn index(&self, list: usize) -> &[u32] {
        &self.items[self.starts[list] as usize..self.starts[list + 1] as usize]
    }
}

impl Lists {
    /// `count` lists, from pairs of a list's number and an item. Each list keeps the order of its items.
    pub fn of_pairs(count: usize, pairs: impl Iterator<Item = (u32, u32)> + Clone) -> Lists {
        let mut starts = vec![0; count + 1];
        pairs
            .clone()
            .for_each(|(list, _)| starts[list as usize + 1] += 1);
        (0..count).for_each(|list| starts[list + 1] += starts[list]);
        let mut items = vec![0; starts[count] as usize];
        let mut ends = starts.clone();
        pairs.for_each(|(list, item)| {
            items[ends[list as usize] as usize] = item;
            ends[list as usize] += 1;
        });
        Lists { starts, items }
    }

    /// How many lists there are.
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// Their lengths, added up.
    pub fn size(&self) -> usize {
        self.items.len()
    }

    pub fn bytes(&self) -> usize {
        4 * (self.starts.capacity() + self.items.capacity())
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u32]> + Clone {
        self.starts
            .windows(2)
            .map(|ends| &self.items[ends[0] as usize..ends[1] as usize])
    }

    /// Adds a list, and gives its number.
    pub fn push(&mut self, items: &[u32]) -> u32 {
        self.items.extend_from_slice(items);
        self.starts.push(self.items.len() as u32);
        self.len() as u32 - 1
    }

    /// For each number below `count`, the lists that hold it.
    pub fn inverse(&self, count: usize) -> Lists {
        let pairs = self
            .iter()
            .zip(0..)
            .flat_map(|(items, list)| items.iter().map(move |&item| (item, list)));
        Lists::of_pairs(count, pairs)
    }
}
