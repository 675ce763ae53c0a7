//! Truth values on many examples or states at once, one to a bit.

/// A set of positions. Two sets that meet in an operation have the same number of words.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Bits(pub Vec<u64>);

impl Bits {
    pub fn zeros(words: usize) -> Bits {
        Bits(vec![0; words])
    }

    pub fn words(&self) -> usize {
        self.0.len()
    }

    pub fn has(&self, position: usize) -> bool {
        has(&self.0, position)
    }

    pub fn insert(&mut self, position: usize) {
        self.0[position / 64] |= 1 << (position % 64);
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(|&word| word == 0)
    }

    pub fn count(&self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }

    pub fn first(&self) -> Option<usize> {
        let at = self.0.iter().position(|&word| word != 0)?;
        Some(64 * at + self.0[at].trailing_zeros() as usize)
    }

    pub fn meets(&self, other: &Bits) -> bool {
        self.0.iter().zip(&other.0).any(|(a, b)| a & b != 0)
    }

    pub fn is_within(&self, other: &Bits) -> bool {
        self.0.iter().zip(&other.0).all(|(a, b)| a & !b == 0)
    }

    pub fn and(&self, other: &Bits) -> Bits {
        self.zip(other, |a, b| a & b)
    }

    pub fn or(&self, other: &Bits) -> Bits {
        self.zip(other, |a, b| a | b)
    }

    pub fn xor(&self, other: &Bits) -> Bits {
        self.zip(other, |a, b| a ^ b)
    }

    pub fn without(&self, other: &Bits) -> Bits {
        self.zip(other, |a, b| a & !b)
    }

    /// The part of this set on which `other` has the value given.
    pub fn on_which(&self, other: &Bits, value: bool) -> Bits {
        if value {
            self.and(other)
        } else {
            self.without(other)
        }
    }

    /// `then` inside this set, and `otherwise` outside it.
    pub fn select(&self, then: &Bits, otherwise: &Bits) -> Bits {
        let words = self.0.iter().zip(&then.0).zip(&otherwise.0);
        Bits(
            words
                .map(|((inside, a), b)| (inside & a) | (!inside & b))
                .collect(),
        )
    }

    pub fn zip(&self, other: &Bits, join: impl Fn(u64, u64) -> u64) -> Bits {
        Bits(
            self.0
                .iter()
                .zip(&other.0)
                .map(|(&a, &b)| join(a, b))
                .collect(),
        )
    }
}

/// Whether a position is set among `words`.
pub fn has(words: &[u64], position: usize) -> bool {
    words[position / 64] >> (position % 64) & 1 == 1
}

/// A hash that stands for a whole column. A collision only costs the search a term.
pub fn fingerprint(seed: u64, words: impl Iterator<Item = u64>) -> u64 {
    const ODD: u128 = 0x9e37_79b9_7f4a_7c15;
    words.fold(seed ^ 0x2545_f491_4f6c_dd1d, |hash, word| {
        let product = u128::from(hash ^ word) * ODD;
        (product as u64 ^ (product >> 64) as u64).wrapping_add(ODD as u64)
    })
}
