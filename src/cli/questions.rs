//! `verify`, `check` and `bounds`: questions about an implementation.

use super::all_sizes::answer;
use std::path::PathBuf;

use super::guesses::GuessArgs;
use super::model::ModelArgs;
use super::session::Session;
use super::terminal::page;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::jobs::grid::Grid;
use crate::jobs::guesses::Guesses;
use crate::jobs::select::Selection;
use crate::jobs::{all_sizes, bounds, check, sweep, verify};
use crate::language::model::Time;
use crate::present::{self, Answer};

#[derive(clap::Args)]
pub struct VerifyArgs {
    #[command(flatten)]
    guesses: GuessArgs,
    /// Put all the predicates into the program, and ask whether it implements the knowledge-based one
    #[arg(long)]
    implements: bool,
    #[command(flatten)]
    model: ModelArgs,
}

pub fn verify(args: &VerifyArgs, session: &Session) -> Result<Answer> {
    let given = args.guesses.read()?;
    let claims = if given.is_absent() { Guesses::known(args.model.built_in())? } else { given };
    let request = verify::Request { claims, implements: args.implements };
    let job = session.job(args.model.method());
    let at_each = |grid: &Grid| {
        Ok(present::verified_at_each(page(), grid, &sweep::verify(&job, &grid.instances, &request)?))
    };
    if args.model.is_for_all_sizes() {
        let attempt = all_sizes::verify(&job, &args.model.load_for_all_sizes()?, &request)?;
        return answer(
            attempt,
            |result| present::verified_for_all(page(), result, request.implements),
            at_each,
        );
    }
    let grid = args.model.load_all()?;
    match grid.only() {
        Some(checked) => Ok(present::verified(page(), &verify::verify(&job, checked, &request)?)),
        None => at_each(&grid),
    }
}

#[derive(clap::Args)]
pub struct CheckArgs {
    /// Decide only this specification
    #[arg(long = "spec", value_name = "NAME")]
    specs: Vec<String>,
    /// Decide this formula instead
    #[arg(long = "formula", value_name = "FORMULA", allow_hyphen_values = true)]
    formulas: Vec<String>,
    /// Also write the verdicts as a page, with a chart of each run
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    #[command(flatten, next_help_heading = "Run the program with your own predicates")]
    guesses: GuessArgs,
    #[command(flatten)]
    model: ModelArgs,
}

pub fn check(args: CheckArgs, session: &Session) -> Result<Answer> {
    let specs = Selection { names: args.specs, formulas: args.formulas };
    let request = check::Request { specs, installed: args.guesses.read()? };
    let job = session.job(args.model.method());
    let at_each = |grid: &Grid| {
        Ok(present::decided_at_each(page(), grid, &sweep::check(&job, &grid.instances, &request)?))
    };
    if args.model.is_for_all_sizes() {
        refuse_report(&args.report)?;
        let attempt = all_sizes::check(&job, &args.model.load_for_all_sizes()?, &request)?;
        return answer(attempt, |result| present::decided_for_all(page(), result), at_each);
    }
    let grid = args.model.load_all()?;
    let Some(checked) = grid.only() else {
        refuse_report(&args.report)?;
        return at_each(&grid);
    };
    let inputs = args.model.inputs().and(&args.guesses.candidates);
    if let Some(path) = &args.report {
        inputs.spare(path)?;
    }
    let decided = check::check(&job, checked, &request)?;
    if let Some(path) = &args.report {
        inputs.write(path, &decided.to_html(&checked.model))?;
    }
    Ok(present::decided(page(), &decided))
}

fn refuse_report(report: &Option<PathBuf>) -> Result<()> {
    let error = || {
        Error::input("`--report` is for one instance").help("give one size, and one value of each parameter")
    };
    if report.is_some() { Err(error()) } else { Ok(()) }
}

#[derive(clap::Args)]
pub struct BoundsArgs {
    /// Bound only this goal
    #[arg(long = "goal", value_name = "NAME")]
    goals: Vec<String>,
    /// Take this formula as the goal instead
    #[arg(long = "formula", value_name = "FORMULA", allow_hyphen_values = true)]
    formulas: Vec<String>,
    /// Count a formula's rounds and messages from this time
    #[arg(long, value_name = "TIME", requires = "formulas", value_parser = clap::value_parser!(u32).range(..=i64::from(limits::HORIZON)))]
    from: Option<u32>,
    #[command(flatten)]
    model: ModelArgs,
}

pub fn bounds(args: BoundsArgs, session: &Session) -> Result<Answer> {
    let checked = args.model.load()?;
    let goals = Selection { names: args.goals, formulas: args.formulas };
    let from = Time(args.from.unwrap_or(0));
    let bounded = bounds::bounds(&session.job(args.model.method()), &checked, &goals, from)?;
    Ok(present::bounded(page(), &bounded))
}
