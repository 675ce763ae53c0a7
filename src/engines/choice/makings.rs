//! What either engine is made from.

use std::sync::Arc;

use crate::base::effort::Effort;
use crate::base::error::Result;
use crate::engines::sat::SatEngine;
use crate::engines::seam::{EngineKind, Learner};
use crate::engines::states::{Budget, Installed, StatesEngine};
use crate::language::model::{Model, Symmetry};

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
        SatEngine::new(self.model.clone(), self.symmetry, self.learner.clone(), effort)
    }

    pub(super) fn states(&self, budget: Arc<Budget>) -> Result<StatesEngine> {
        StatesEngine::new(self.model.clone(), self.symmetry, budget)
    }

    pub(super) fn budget(&self) -> Arc<Budget> {
        Arc::new(Budget::new(self.effort.clone()))
    }
}
