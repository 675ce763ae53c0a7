//! `report`.

use super::Answer;
use super::session::Session;
use crate::error::{Error, Result};

#[derive(clap::Args)]
pub struct ReportArgs {}

pub fn run(_: &ReportArgs, _: &Session) -> Result<Answer> {
    Err(Error::input("`report` is not built yet"))
}
