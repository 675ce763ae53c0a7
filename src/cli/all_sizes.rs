//! `--agents all`: a proof for every size, or else a sweep with the reason why there is none.

use std::path::Path;
use std::sync::Arc;

use super::model::ModelArgs;
use super::resume;
use super::terminal::page;
use crate::base::error::Result;
use crate::jobs::all_sizes::{Attempt, Refused, first_asked};
use crate::jobs::grid::Grid;
use crate::language::checker::Checked;
use crate::present::{self, Answer};
use crate::records::Log;

/// The model to go on with, if the log at `path` is to be resumed for all sizes.
pub fn resumed(flags: &ModelArgs, path: &Path, log: &Log) -> Result<Option<Arc<Checked>>> {
    let was_for_all =
        log.all_sizes_request().is_some() || log.all_sizes().is_some() || is_named_for_all(path, log);
    let is_for_all = if flags.names_sizes() { flags.is_for_all_sizes() } else { was_for_all };
    if !is_for_all {
        return Ok(None);
    }
    let logged = resume::logged_model(flags, log)?;
    let checked = if flags.sets_more_than_sizes() {
        flags.for_all_sizes_of(&logged)
    } else {
        first_asked(&logged, log)
    };
    checked.map(Some)
}

/// Before version 3, only its name shows that a stopped log was for all sizes.
fn is_named_for_all(path: &Path, log: &Log) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    log.version < 3 && log.model.agents.is_some_and(|size| name.contains(&format!("-{size}-all.")))
}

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
