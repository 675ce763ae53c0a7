//! What the diagrams say of a claim or a specification, size by size.

use super::census::SizeSet;
use crate::analysis::SpecVerdict;
use crate::language::model::Spec;
use crate::records::{Direction, Guess, Judgement, Verdict};

/// What has been asked of a fragment.
#[derive(Default)]
pub struct Questions {
    pub installed: Vec<Guess>,
    pub claims: Vec<ClaimForecast>,
    pub specs: Vec<SpecForecast>,
    /// Whether to check the engine's proofs.
    pub certify: bool,
}

/// The sizes at which a predicate differs from its test.
#[derive(Clone)]
pub struct WrongSizes {
    /// It is false on some run where the test is true.
    pub too_strong: SizeSet,
    /// It is true on some run where the test is false.
    pub too_weak: SizeSet,
    /// Neither changes past this size.
    pub cutoff: u32,
}

impl WrongSizes {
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
    pub errors: WrongSizes,
    /// A direction fails if it fails at any size. Each refutation is of the smallest size that has one.
    pub judgement: Judgement,
}

/// A specification over all sizes.
#[derive(Clone)]
pub struct SpecForecast {
    pub spec: Spec,
    /// The sizes at which it fails for good.
    pub fails: SizeSet,
    /// Those of them at which that shows by the horizon, whether or not the runs are at rest.
    pub fails_by_horizon: SizeSet,
    /// Those at which some run has not met it by the horizon.
    pub owes: SizeSet,
    /// Those at which a later time might change its value.
    pub open: SizeSet,
}

impl SpecForecast {
    pub fn verdict_at(&self, size: u32) -> SpecVerdict {
        match (
            self.fails.contains(size),
            self.open.contains(size),
            self.owes.contains(size),
        ) {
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

    /// Whether an engine's verdict at one size can be true with this. One may be final where the other is
    /// not, since the two do not find the same runs to be at rest, nor the same formulas to settle.
    pub fn agrees(&self, size: u32, verdict: SpecVerdict) -> bool {
        let foretold = self.verdict_at(size);
        match verdict {
            SpecVerdict::Holds | SpecVerdict::Fails => verdict == foretold || !foretold.is_final(),
            _ if self.fails_by_horizon.contains(size) => false,
            SpecVerdict::Unresolved => self.owes.contains(size),
            SpecVerdict::HoldsToHorizon => !self.owes.contains(size),
        }
    }

    /// Takes in an engine's verdict that agrees with this. If it is final, it settles that size.
    pub fn settle(&mut self, size: u32, verdict: SpecVerdict) {
        let here = SizeSet::only(size);
        if verdict.is_final() {
            self.open = self.open.without(&here);
        }
        if verdict == SpecVerdict::Fails {
            self.fails = self.fails.union(&here);
        }
    }
}

/// The sizes at which a verdict speaks of fewer runs than it seems to.
#[derive(Clone)]
pub struct RunsLeft {
    /// The sizes at which announcements have ended every run by the horizon.
    pub all_ended: SizeSet,
    /// If the model has fairness conditions, and some specification has them as its premise.
    pub fairness: Option<FairnessForecast>,
}

/// What the fairness conditions rule out, size by size.
#[derive(Clone)]
pub struct FairnessForecast {
    /// The sizes at which they rule out every run that goes on.
    pub leaves_no_run: SizeSet,
    /// Those at which they rule out some runs that are at rest, and so a prefix.
    pub cuts_off: SizeSet,
    /// Those at which it is not known.
    pub unknown: SizeSet,
}
