//! `runs`, `states` and `paper`.

use super::model::ModelArgs;
use super::session::Session;
use super::terminal::{emit, note, page};
use crate::base::error::Result;
use crate::jobs::job::Method;
use crate::jobs::{runs, states, tables};
use crate::present::{self, Answer, Exit};

#[derive(clap::Args)]
pub struct RunsArgs {
    /// Skip synthesis, and work each test out from the definition of knowledge
    #[arg(long)]
    by_definition: bool,
    #[command(flatten)]
    model: ModelArgs,
}

/// Prints the runs itself, a line at a time, since together they can be large.
pub fn runs(args: &RunsArgs, session: &Session) -> Result<Answer> {
    let checked = args.model.load()?;
    let found = runs::runs(
        &session.job(args.model.method()),
        &checked,
        args.by_definition,
    )?;
    session.hide_progress();
    if let Some(warning) = present::runs_warning(&found) {
        note(&warning);
    }
    emit(present::run_lines(&checked.model, &found))?;
    Ok(Answer::silent(Exit::Done))
}

#[derive(clap::Args)]
pub struct StatesArgs {
    /// The time whose states are listed
    #[arg(long, value_name = "T", default_value_t = 0)]
    time: u32,
    /// Only the states in which this formula holds on some run
    #[arg(long = "where", value_name = "FORMULA", allow_hyphen_values = true)]
    condition: Option<String>,
    #[command(flatten)]
    model: ModelArgs,
}

pub fn states(args: &StatesArgs, session: &Session) -> Result<Answer> {
    let checked = args.model.load()?;
    let job = session.job(args.model.method());
    let found = states::states(&job, &checked, args.time, args.condition.as_deref())?;
    Ok(present::listed_states(page(), &found))
}

pub fn paper(session: &Session) -> Result<Answer> {
    Ok(present::tables(
        page(),
        &tables::recompute(&session.job(Method::default()))?,
    ))
}
