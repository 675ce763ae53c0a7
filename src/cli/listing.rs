//! `runs`, `states`, `list` and `paper`.

use super::model::ModelArgs;
use super::session::Session;
use super::terminal::{emit, note, page};
use crate::base::error::Result;
use crate::base::visible::in_json;
use crate::jobs::job::Method;
use crate::jobs::load;
use crate::jobs::runs::{self, Runs};
use crate::jobs::states;
use crate::jobs::tables::{self, Paper};
use crate::output::json::RunWriter;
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
    let found = runs::runs(&session.job(args.model.method()), &checked, args.by_definition)?;
    session.hide_progress();
    if let Some(warning) = present::runs_warning(&found) {
        note(&warning);
    }
    let Runs { runs, horizon, .. } = found;
    let writer = RunWriter::new(&checked.model);
    emit(runs.iter().map(|run| in_json(&writer.line(run, horizon))))?;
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

pub fn protocols(name: Option<&str>) -> Result<Answer> {
    match name {
        Some(name) => present::built_in(name),
        None => present::built_ins(page()),
    }
}

pub fn paper(session: &Session) -> Result<Answer> {
    let paper = Paper::parse(&load::printed_tables())?;
    let job = session.job(Method::default());
    let columns = tables::compute(&job, &paper)?;
    Ok(present::tables(page(), &paper, &columns, &tables::settle_conjecture(&job, &paper)?))
}
