//! `--resume` beside the flags that wrote the log.
//!
//! The model always comes from the log. The flags must only not contradict it: they name the same
//! built-in, or the user's same files, and give the same size and parameters. What ships with kbp-synth
//! may have changed since, so that is known by its name and never by its text.

use super::model::ModelArgs;
use crate::base::error::{Error, Result};
use crate::jobs::grid::Grid;
use crate::jobs::load::{self, Parsed};
use crate::records::{Log, ModelRecord};

/// The log's own model, at each instance that the flags ask for. The log is of one of them.
pub fn instances(flags: &ModelArgs, log: &Log) -> Result<Grid> {
    let logged = logged_model(flags, log)?;
    if !flags.is_given() {
        return Grid::new(&logged, &load::logged_settings(&log.model), Vec::new());
    }
    let grid = flags.instances_of(&logged)?;
    let has_logged = grid.instances.iter().any(|checked| log.model.is_set_as(&checked.model));
    if has_logged { Ok(grid) } else { Err(another(log)) }
}

/// The log's own model, unless the flags name another.
pub fn logged_model(flags: &ModelArgs, log: &Log) -> Result<Parsed> {
    let logged = load::parse_logged(&log.model)?;
    if names_the_model(flags, &logged, &log.model)? { Ok(logged) } else { Err(another(log)) }
}

fn another(log: &Log) -> Error {
    let horizon = log.model.horizon.map(|last| format!(", horizon {last}")).unwrap_or_default();
    let all_time = if log.model.all_time { ", for all time" } else { "" };
    Error::input(format!("the log is of another model ({}{horizon}{all_time})", log.model.title()))
        .help("give `--resume` alone: it takes the model from the log")
}

fn names_the_model(flags: &ModelArgs, logged: &Parsed, record: &ModelRecord) -> Result<bool> {
    match (&flags.protocol, flags.built_in()) {
        (None, _) => Ok(true),
        (_, Some(built_in)) => Ok(built_in.name == record.protocol),
        (Some(_), None) => Ok(flags.parse()?.has_same_files(logged)),
    }
}
