//! `export`.

use super::Answer;
use super::session::Session;
use crate::error::{Error, Result};

#[derive(clap::Args)]
pub struct ExportArgs {}

pub fn run(_: &ExportArgs, _: &Session) -> Result<Answer> {
    Err(Error::input("`export` is not built yet"))
}
