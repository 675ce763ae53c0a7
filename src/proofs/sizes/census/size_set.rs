//! A set of sizes that holds, from some size on, either all or none.

/// Whether each size from 0 is in the set. The last entry is for all greater sizes too, and
/// differs from the one before it, so equal sets have equal lists.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SizeSet(Vec<bool>);

impl SizeSet {
    /// The set with these entries, of which there is at least one.
    pub fn new(mut entries: Vec<bool>) -> SizeSet {
        while matches!(entries[..], [.., before, last] if before == last) {
            entries.pop();
        }
        SizeSet(entries)
    }

    pub fn empty() -> SizeSet {
        SizeSet(vec![false])
    }

    /// The set of one size.
    pub fn only(size: u32) -> SizeSet {
        SizeSet::new((0..=size + 1).map(|other| other == size).collect())
    }

    pub fn contains(&self, size: u32) -> bool {
        self.0[(size as usize).min(self.0.len() - 1)]
    }

    /// The least size that all greater ones agree with.
    pub fn steady_from(&self) -> u32 {
        self.0.len() as u32 - 1
    }

    pub fn is_empty(&self) -> bool {
        self.first().is_none()
    }

    pub fn first(&self) -> Option<u32> {
        self.up_to(self.steady_from()).next()
    }

    /// Its sizes, least first, as far as `last`.
    pub fn up_to(&self, last: u32) -> impl DoubleEndedIterator<Item = u32> {
        (0..=last).filter(|&size| self.contains(size))
    }

    /// The sizes that are in this set once `offset` is added to them.
    pub fn less(&self, offset: i32) -> SizeSet {
        let last = self.steady_from() + offset.unsigned_abs();
        let is_in = |size: u32| {
            size.checked_add_signed(offset)
                .is_some_and(|size| self.contains(size))
        };
        SizeSet::new((0..=last).map(is_in).collect())
    }

    /// Its sizes from `least` on.
    pub fn starting_at(&self, least: u32) -> SizeSet {
        self.intersection(&SizeSet::new(
            (0..=least).map(|size| size == least).collect(),
        ))
    }

    pub fn union(&self, other: &SizeSet) -> SizeSet {
        self.combined(other, |here, there| here || there)
    }

    pub fn intersection(&self, other: &SizeSet) -> SizeSet {
        self.combined(other, |here, there| here && there)
    }

    pub fn without(&self, other: &SizeSet) -> SizeSet {
        self.combined(other, |here, there| here && !there)
    }

    fn combined(&self, other: &SizeSet, is_in: impl Fn(bool, bool) -> bool) -> SizeSet {
        let last = self.steady_from().max(other.steady_from());
        SizeSet::new(
            (0..=last)
                .map(|size| is_in(self.contains(size), other.contains(size)))
                .collect(),
        )
    }
}
