//! Counts a solver's work from inside a solve.

use std::sync::Arc;

use crate::base::budget::steps_between;
use crate::base::effort::Effort;
use crate::base::error::Result;

pub struct Meter {
    pub effort: Arc<Effort>,
    pub spent: u64,
}

impl Meter {
    pub fn new(effort: Arc<Effort>) -> Meter {
        Meter { effort, spent: 0 }
    }

    /// Fails if the solve is to stop.
    pub fn spend(&mut self, work: u64) -> Result<()> {
        self.effort
            .take_steps(steps_between(self.spent, self.spent + work))?;
        self.spent += work;
        self.effort.spend(work)
    }
}
