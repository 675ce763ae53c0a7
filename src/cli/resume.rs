//! `--resume` beside the flags that wrote the log.
//!
//! The model always comes from the log. The flags must only not contradict it: they name the same
//! built-in, or the user's same files, and give the same size and parameters. What ships with kbp-synth
//! may have changed since, so that is known by its name and never by its text.

use std::path::Path;

use super::model::ModelArgs;
use super::terminal::warn;
use crate::base::error::Result;
use crate::jobs::general::Space;
use crate::jobs::instances::Instances;
use crate::jobs::load::{self, Parsed};
use crate::jobs::setup::{Resumption, of_another_model};
use crate::records::{Log, ModelRecord};

/// The model of the log at `path`, at the instances that the flags ask for.
pub fn instances(flags: &ModelArgs, path: &Path, log: &Log) -> Result<Instances> {
    let logged = load::parse_logged(&log.model)?;
    if !names_the_model(flags, &logged, &log.model)? {
        return Err(of_another_model(log));
    }
    let setup = flags.setup();
    let names_model = flags.protocol.is_some();
    let resumption = Resumption {
        names_model,
        is_named_for_all: is_named_for_all(path, log),
    };
    let instances = setup.resumed(&logged, log, resumption)?;
    if names_model || setup.is_given() {
        warn(&instances.first().warnings);
    }
    Ok(instances)
}

/// The settings with which to go on from a log, if it was for general rules or they are `asked` for now.
///
/// A log of such work is resumed at its one setting only if flags name that setting and do not ask.
pub fn space(flags: &ModelArgs, log: &Log, asked: bool) -> Result<Option<Space>> {
    let setup = flags.setup();
    let is_set_afresh = flags.protocol.is_some() || setup.is_given();
    let request = log.general_request().filter(|_| !is_set_afresh);
    if !asked && request.is_none() {
        return Ok(None);
    }
    let logged = load::parse_logged(&log.model)?;
    let space = match request {
        Some(request) => Space::logged(&logged, &log.model, request)?,
        None => setup.space(&logged)?,
    };
    let begins_there = space
        .iter()
        .all(|space| log.model.is_set_as(&space.home.model));
    if !begins_there || !names_the_model(flags, &logged, &log.model)? {
        return Err(of_another_model(log));
    }
    Ok(space)
}

/// Before version 3, only its name shows that a stopped log was for all sizes.
fn is_named_for_all(path: &Path, log: &Log) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    log.version < 3
        && log
            .model
            .agents
            .is_some_and(|size| name.contains(&format!("-{size}-all.")))
}

fn names_the_model(flags: &ModelArgs, logged: &Parsed, record: &ModelRecord) -> Result<bool> {
    match (&flags.protocol, flags.built_in()) {
        (None, _) => Ok(true),
        (_, Some(built_in)) => Ok(built_in.name == record.protocol),
        (Some(_), None) => Ok(flags.parse()?.has_same_files(logged)),
    }
}
