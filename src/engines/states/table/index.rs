//! Finds the number of something that is stored elsewhere, by its hash.

use rustc_hash::FxHashMap;

/// Where two things have one hash, the later takes the next that is free.
#[derive(Default)]
pub struct HashIndex(FxHashMap<u32, u32>);

impl HashIndex {
    /// The number that `is_it` accepts, of those entered with this hash. If there is none, `next` is entered.
    pub fn number(&mut self, hash: u64, next: u32, is_it: impl Fn(u32) -> bool) -> u32 {
        let mut key = (hash >> 32) as u32 ^ hash as u32;
        loop {
            let number = *self.0.entry(key).or_insert(next);
            if number == next || is_it(number) {
                return number;
            }
            key = key.wrapping_add(1);
        }
    }

    pub fn bytes(&self) -> usize {
        9 * self.0.capacity()
    }
}
