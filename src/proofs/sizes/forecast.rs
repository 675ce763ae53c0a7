//! What the diagrams say of a claim or a specification, size by size.

use super::census::SizeSet;
use crate::analysis::SpecVerdict;
use crate::language::model::Spec;
use crate::records::{Direction, Guess, Judgement, Verdict};

/// The sizes at which a predicate differs from its test.
#[derive(Clone)]
pub struct Errors {
    /// It is false on some run where the test is true.
    pub too_strong: SizeSet,
    /// It is true on some run where the test is false.
    pub too_weak: SizeSet,
    /// Neither changes past this size.
    pub cutoff: u32,
}

impl Errors {
    pub fn either(&self) -> SizeSet {
        self.too_strong.union(&self.too_weak)
    }

    /// The sizes at which the predicate would have to move one way.
    pub fn towards(&self, direction: Direction) -> &SizeSet {
        match direction {
            Direction::Weaken => &self.too_strong,
            Direction::Strengthen => &self.too_weak,
        }
    }

    /// The verdict on all sizes together.
    pub fn verdict(&self) -> Verdict {
        verdict(!self.too_strong.is_empty(), !self.too_weak.is_empty())
    }

    pub fn verdict_at(&self, size: u32) -> Verdict {
        verdict(self.too_strong.contains(size), self.too_weak.contains(size))
    }
}

fn verdict(is_too_strong: bool, is_too_weak: bool) -> Verdict {
    match (is_too_strong, is_too_weak) {
        (false, false) => Verdict::Equivalent,
        (true, false) => Verdict::TooStrong,
        (false, true) => Verdict::TooWeak,
        (true, true) => Verdict::Incomparable,
    }
}

/// A claim over all sizes.
#[derive(Clone)]
pub struct ClaimForecast {
    pub guess: Guess,
    /// The sizes that the claim is made for.
    pub made_for: SizeSet,
    pub errors: Errors,
    /// A direction fails if it fails at any size. Each refutation is of the smallest size that has one.
    pub judgement: Judgement,
}

/// A specification over all sizes.
#[derive(Clone)]
pub struct SpecForecast {
    pub spec: Spec,
    /// The sizes at which it fails for good.
    pub fails: SizeSet,
    /// Those at which some run has not met it by the horizon.
    pub owes: SizeSet,
    /// Those at which a later time might change its value.
    pub open: SizeSet,
}

impl SpecForecast {
    pub fn verdict_at(&self, size: u32) -> SpecVerdict {
        match (self.fails.contains(size), self.open.contains(size), self.owes.contains(size)) {
            (true, _, _) => SpecVerdict::Fails,
            (false, false, _) => SpecVerdict::Holds,
            (false, true, false) => SpecVerdict::HoldsToHorizon,
            (false, true, true) => SpecVerdict::Unresolved,
        }
    }

    /// The worst verdict, with the sizes that have it if it is that the specification is not met.
    pub fn worst(&self) -> (SpecVerdict, SizeSet) {
        let unresolved = self.owes.intersection(&self.open);
        if !self.fails.is_empty() {
            (SpecVerdict::Fails, self.fails.clone())
        } else if !unresolved.is_empty() {
            (SpecVerdict::Unresolved, unresolved)
        } else if !self.open.is_empty() {
            (SpecVerdict::HoldsToHorizon, SizeSet::empty())
        } else {
            (SpecVerdict::Holds, SizeSet::empty())
        }
    }

    /// Whether an engine's verdict at one size can be true with this. One may be final where the other is not.
    pub fn agrees(&self, size: u32, verdict: SpecVerdict) -> bool {
        let is_final = |verdict| matches!(verdict, SpecVerdict::Holds | SpecVerdict::Fails);
        let foretold = self.verdict_at(size);
        match (is_final(verdict), is_final(foretold)) {
            (true, true) => verdict == foretold,
            (false, true) => !self.open.contains(size),
            (_, false) => true,
        }
    }
}
