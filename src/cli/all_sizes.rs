//! `--agents all`: a proof for every size, or else a sweep with the reason why there is none.

use super::terminal::page;
use crate::base::error::Result;
use crate::jobs::all_sizes::{Attempt, Refused};
use crate::jobs::grid::Grid;
use crate::present::{self, Answer};

/// The answer that `proved` gives for a proof. Without one, it is that of `sweep` on the sizes for evidence.
pub fn answer<T>(
    attempt: Attempt<T>,
    proved: impl FnOnce(&T) -> Answer,
    sweep: impl FnOnce(&Grid) -> Result<Answer>,
) -> Result<Answer> {
    let Refused { reason, evidence } = match attempt {
        Ok(result) => return Ok(proved(&result)),
        Err(refused) => refused,
    };
    let why = format!("single sizes were tried because there is no proof for all: {}", reason.message());
    let swept = sweep(&evidence).map_err(|error| error.noting(why))?;
    Ok(present::not_for_all(page(), swept, &reason))
}
