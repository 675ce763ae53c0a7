//! Gives the SAT engine a fixed amount of work. Counting at a large size can take it very long, and the
//! diagrams have the answer already. Work is counted, not timed, so the outcome always repeats.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::base::effort::Referee;
use crate::base::error::{ErrorKind, Result};
use crate::engines::choice::Preference;
use crate::engines::seam::EngineKind;
use crate::synthesis::Plan;

/// The work that is left, of which there is no end at `u64::MAX`.
struct Ration(AtomicU64);

impl Referee for Ration {
    fn is_watching(&self) -> bool {
        self.0.load(Relaxed) != u64::MAX
    }

    fn allows(&self, work: u64) -> bool {
        !self.is_watching()
            || self
                .0
                .fetch_update(Relaxed, Relaxed, |left| Some(left.saturating_sub(work)))
                .is_ok_and(|left| left > work)
    }
}

/// What `follow` makes of the plan, unless that takes more than `work` or meets a limit.
///
/// The plan is given to SAT, since the states double with each member and have no proofs to certify.
pub fn rationed<T>(plan: &Plan, work: u64, follow: impl FnOnce(Plan) -> Result<T>) -> Result<Option<T>> {
    let ration = Arc::new(Ration(AtomicU64::new(work)));
    let effort = Arc::new(plan.effort.refereed_by(ration.clone()));
    let outcome = follow(Plan { effort, engine: Preference::Only(EngineKind::Sat), ..plan.clone() });
    // The result may hold an engine, which is free to do more.
    ration.0.store(u64::MAX, Relaxed);
    plan.effort.check_cancelled()?;
    match outcome {
        Err(error) if error.kind() == ErrorKind::Limit => Ok(None),
        outcome => outcome.map(Some),
    }
}
