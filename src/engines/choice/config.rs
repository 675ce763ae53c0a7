//! What either engine is made from, and which one is wanted.

use std::sync::Arc;

use crate::base::budget::Budget;
use crate::base::effort::Effort;
use crate::base::error::Result;
use crate::base::tuning::choice::SAT_WORK_FOR_PROOFS;
use crate::engines::sat::SatEngine;
use crate::engines::seam::{EngineKind, Learner};
use crate::engines::states::{Installed, StatesEngine};
use crate::language::model::{Model, Symmetry};

/// Which engine is wanted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Preference {
    /// Whichever seems to have less to do.
    #[default]
    Quickest,
    /// SAT until a first trial of the states, which is this one whatever the model is like.
    SatFirst(StatesTrial),
    /// This one, however long it takes.
    Only(EngineKind),
}

impl Preference {
    /// SAT, whose proofs can be checked, unless it takes very long.
    pub const PROOFS: Preference = Preference::SatFirst(StatesTrial {
        due: SAT_WORK_FOR_PROOFS,
        allowance: SAT_WORK_FOR_PROOFS,
    });
}

/// One attempt of the states to take over from SAT.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StatesTrial {
    /// SAT's work by then.
    pub due: u64,
    /// The work that the states may do.
    pub allowance: u64,
}

/// All that is needed to make an engine for one model.
#[derive(Clone)]
pub struct EngineConfig {
    pub model: Arc<Model>,
    pub symmetry: Symmetry,
    pub installed: Arc<Installed>,
    pub learner: Arc<dyn Learner>,
    pub effort: Arc<Effort>,
}

impl EngineConfig {
    pub(super) fn sat(&self, effort: Arc<Effort>) -> Result<SatEngine> {
        SatEngine::new(
            self.model.clone(),
            self.symmetry,
            self.learner.clone(),
            effort,
        )
    }

    pub(super) fn states(&self, budget: Arc<Budget>) -> Result<StatesEngine> {
        StatesEngine::new(self.model.clone(), self.symmetry, budget)
    }
}
