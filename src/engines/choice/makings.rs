//! What either engine is made from.

use std::sync::Arc;

use crate::base::effort::Effort;
use crate::base::error::Result;
use crate::base::tuning::choice::INNER_SEARCH_WORK;
use crate::engines::sat::SatEngine;
use crate::engines::seam::{EngineKind, Exact, Learner, Prover, Subject, Target};
use crate::engines::states::{Budget, Installed, StatesEngine};
use crate::language::model::{Expr, Model, Symmetry};

/// Which engine is wanted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Preference {
    /// Whichever seems to have less to do.
    #[default]
    Quickest,
    /// SAT, whose proofs can be checked, unless it takes very long.
    Proofs,
    /// This one, however long it takes.
    Only(EngineKind),
    /// SAT until it has done so much work, and then the states.
    #[cfg(test)]
    ChangeAfter(u64),
}

/// All that is needed to make an engine for one model.
#[derive(Clone)]
pub struct Makings {
    pub model: Arc<Model>,
    pub symmetry: Symmetry,
    pub installed: Arc<Installed>,
    pub learner: Arc<dyn Learner>,
    pub effort: Arc<Effort>,
}

impl Makings {
    pub(super) fn sat(&self, effort: Arc<Effort>) -> Result<SatEngine> {
        let learner = Arc::new(Charged { learner: self.learner.clone(), effort: effort.clone() });
        SatEngine::new(self.model.clone(), self.symmetry, learner, effort)
    }

    pub(super) fn states(&self, budget: Arc<Budget>) -> Result<StatesEngine> {
        StatesEngine::new(self.model.clone(), self.symmetry, budget)
    }

    pub(super) fn budget(&self) -> Arc<Budget> {
        Arc::new(Budget::new(self.effort.clone()))
    }
}

/// A learner whose searches count as the work of the engine that asks for them.
struct Charged {
    learner: Arc<dyn Learner>,
    effort: Arc<Effort>,
}

impl Learner for Charged {
    fn change_engine(&self) {
        self.learner.change_engine();
    }

    fn learn(
        &self,
        prover: &mut dyn Prover,
        target: Target,
        subject: &Subject,
        guesses: &[Expr],
    ) -> Result<Exact> {
        let exact = self.learner.learn(prover, target, subject, guesses)?;
        let predicate = &**exact.predicate();
        if !matches!(predicate, Expr::Bool(_)) && !guesses.contains(predicate) {
            self.effort.spend(INNER_SEARCH_WORK)?;
        }
        Ok(exact)
    }
}
