//! What either engine is made from, and which one is wanted.

use std::sync::Arc;

use crate::base::budget::Budget;
use crate::base::effort::Effort;
use crate::base::error::Result;
use crate::base::tuning::choice::{
    HEAD_START_FOR_PROOFS, LONG_HORIZON, SAT_HEAD_START, STATES_HEAD_START, WIDE_TYPE,
};
use crate::engines::sat::SatEngine;
use crate::engines::seam::{EngineKind, Learner};
use crate::engines::states::{Installed, StatesEngine};
use crate::language::model::{Expr, Group, Model, Role, Symmetry};

/// Which engine is wanted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Preference {
    /// Whichever seems to have less to do.
    #[default]
    Quickest,
    /// A race with this opening, whatever the model is like.
    SatFirst(Opening),
    /// This one, however long it takes.
    Only(EngineKind),
}

impl Preference {
    /// SAT, whose proofs can be checked, unless it takes very long.
    pub const PROOFS: Preference = Preference::SatFirst(Opening {
        due: HEAD_START_FOR_PROOFS,
        allowance: 0,
    });

    pub(super) fn opening(self, model: &Model) -> Opening {
        match self {
            Preference::SatFirst(opening) => opening,
            _ => Opening {
                due: if suits_states(model) {
                    0
                } else {
                    SAT_HEAD_START
                },
                allowance: STATES_HEAD_START,
            },
        }
    }
}

/// How a race begins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Opening {
    /// The states cannot win until SAT has done this much work.
    pub due: u64,
    /// They then win with this much, however little SAT has done.
    pub allowance: u64,
}

/// Whether the model has what the unrolled circuit is poor at: wide numbers, many ticks or common knowledge.
/// That settles only whether SAT has a head start.
fn suits_states(model: &Model) -> bool {
    let is_wide = model
        .vars
        .iter()
        .any(|var| var.role != Role::Pc && model.size(var.ty) > WIDE_TYPE);
    let is_long = model
        .horizon
        .is_some_and(|horizon| horizon.0 > LONG_HORIZON);
    let is_common =
        |expr: &Expr| matches!(expr, Expr::Group(group) if group.kind != Group::Distributed);
    is_wide
        || is_long
        || model
            .tests
            .iter()
            .any(|test| test.formula.contains(&is_common))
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
