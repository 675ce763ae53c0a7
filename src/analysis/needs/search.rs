//! The loop of candidate sets and clashes, for one test.

use super::hitting::{HittingSets, Names, over_budget};
use super::question::{Clash, TestQuestion};
use crate::base::error::Result;
use crate::engines::seam::Prover;
use crate::language::model::TestId;
use crate::records::{Attempt, Needs};
use crate::synthesis::Synthesis;

struct Search<'a> {
    question: &'a TestQuestion,
    prover: Box<dyn Prover + 'a>,
    /// The sets that are proved to be enough.
    enough: Vec<Names>,
}

/// The least sets that a test needs. `on_step` is told of each candidate that is not enough, and at most
/// `budget` are tried.
pub fn find_needs(
    synthesis: &mut Synthesis,
    test: TestId,
    budget: usize,
    on_step: &mut dyn FnMut(Attempt),
) -> Result<Needs> {
    let question = TestQuestion::new(synthesis, test);
    let effort = synthesis.plan.effort.clone();
    let mut search = Search {
        enough: vec![question.all_names()],
        prover: synthesis.engine.prover(),
        question: &question,
    };
    let mut candidates = HittingSets::new(budget);
    let mut tried = 0;
    while let Some(candidate) = candidates
        .sets
        .iter()
        .find(|set| !search.is_proved(set))
        .cloned()
    {
        effort.take_steps(1)?;
        tried += 1;
        if tried > budget {
            return Err(over_budget(budget));
        }
        if let Some(clash) = search.clash(&candidate)? {
            let clash = search.narrowed(clash)?;
            on_step(question.attempt(&candidate, &clash));
            candidates.meet(&question.difference(&clash))?;
        }
    }
    Ok(question.answer(candidates.listed()))
}

impl Search<'_> {
    fn is_proved(&self, names: &Names) -> bool {
        self.enough.iter().any(|enough| enough.is_subset(names))
    }

    fn clash(&mut self, names: &Names) -> Result<Option<Clash>> {
        if self.is_proved(names) {
            return Ok(None);
        }
        let clash = self.question.clash(&mut *self.prover, names)?;
        self.enough.extend(clash.is_none().then(|| names.clone()));
        Ok(clash)
    }

    /// A clash whose difference lies within that of this one, and holds no smaller difference.
    fn narrowed(&mut self, mut clash: Clash) -> Result<Clash> {
        let all = self.question.all_names();
        for name in self.question.difference(&clash) {
            let mut agreeing = &all - &self.question.difference(&clash);
            if agreeing.insert(name) {
                clash = self.clash(&agreeing)?.unwrap_or(clash);
            }
        }
        Ok(clash)
    }
}
