//! One attempt of the states to get through, on a spare core or else at once.
//!
//! They need no predicates to go forwards, so an attempt leaves no trace unless it takes over.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};

use super::config::EngineConfig;
use crate::base::budget::{Budget, Pace};
use crate::base::error::{Error, Result, Stop};
use crate::engines::seam::Until;
use crate::engines::states::StatesEngine;
use crate::language::model::Time;

/// The states, once they have got through, with their budget.
pub struct Winner {
    pub engine: StatesEngine,
    pub budget: Arc<Budget>,
}

pub struct Attempt {
    pub pace: Arc<Pace>,
    outcome: Receiver<Result<Winner>>,
}

/// Ends a pace however its work ends, so that even a panic leaves nobody waiting.
struct Ending {
    pace: Arc<Pace>,
    is_cancelled: bool,
}

impl Drop for Ending {
    fn drop(&mut self) {
        self.pace.end(self.is_cancelled);
    }
}

impl Attempt {
    /// An attempt that waits wherever it has done all that it is allowed. `None` if there is no spare core.
    pub fn on_spare_core(config: &EngineConfig, until: Until, allowed: u64) -> Option<Attempt> {
        let (attempt, work) = Attempt::prepare(config, until, Pace::new(allowed, true));
        let has_begun = config.effort.on_spare_core(Box::new(work));
        has_begun.then_some(attempt)
    }

    /// An attempt that has ended, since it gives up there.
    pub fn at_once(config: &EngineConfig, until: Until, allowed: u64) -> Attempt {
        let (attempt, work) = Attempt::prepare(config, until, Pace::new(allowed, false));
        work();
        attempt
    }

    fn prepare(
        config: &EngineConfig,
        until: Until,
        pace: Pace,
    ) -> (Attempt, impl FnOnce() + Send + use<>) {
        let pace = Arc::new(pace);
        let (sender, outcome) = channel();
        let attempt = Attempt {
            pace: pace.clone(),
            outcome,
        };
        let config = config.clone();
        let work = move || {
            let mut ending = Ending {
                pace: pace.clone(),
                is_cancelled: false,
            };
            let outcome = get_through(&config, until, pace);
            let stop = outcome.as_ref().err().and_then(Error::stop);
            ending.is_cancelled = stop == Some(Stop::Cancelled);
            // Nobody listens to an attempt that was called off.
            let _ = sender.send(outcome);
        };
        (attempt, work)
    }

    /// What came of it, once it has ended.
    pub fn outcome(self) -> Result<Winner> {
        self.outcome.recv().map_err(Error::internal)?
    }
}

impl Drop for Attempt {
    fn drop(&mut self) {
        self.pace.call_off();
    }
}

fn get_through(config: &EngineConfig, until: Until, pace: Arc<Pace>) -> Result<Winner> {
    let budget = Budget::paced(config.effort.clone(), pace);
    budget.expect_layers(until.layers_from(Time(0)));
    let mut engine = config.states(budget.clone())?;
    engine.settle_by_definition(until, &*config.installed)?;
    Ok(Winner { engine, budget })
}
