//! Gives an engine a fixed number of steps. Counting at a large size can take it very long, and the
//! diagrams have the answer already. Steps are counted, not timed, so the outcome always repeats.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::base::effort::{Effort, Host};
use crate::base::error::{ErrorKind, Result};

/// A host that cancels the work once it has been asked often enough.
struct Ration {
    whole: Arc<Effort>,
    left: AtomicU64,
}

impl Host for Ration {
    fn is_cancelled(&self) -> bool {
        let is_spent = self.left.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(1)).is_err();
        is_spent || self.whole.check_cancelled().is_err()
    }
}

/// The result of `work`, unless it takes more than `steps` or meets a limit.
pub fn rationed<T>(
    whole: &Arc<Effort>,
    steps: u64,
    work: impl FnOnce(Arc<Effort>) -> Result<T>,
) -> Result<Option<T>> {
    let ration = Arc::new(Ration { whole: whole.clone(), left: AtomicU64::new(steps) });
    let part = Arc::new(Effort::with_host(ration.clone()));
    let outcome = work(part.clone());
    // The result may hold an engine, which is free to do more.
    ration.left.store(u64::MAX, Relaxed);
    (0..part.calls()).for_each(|_| whole.count_sat_call());
    whole.check_cancelled()?;
    match outcome {
        Err(error) if error.kind() == ErrorKind::Limit => Ok(None),
        outcome => outcome.map(Some),
    }
}
