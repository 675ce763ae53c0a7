//! `verify`, `check` and `bounds`: questions about an implementation.

use std::path::PathBuf;

use super::guesses::GuessArgs;
use super::model::{GivenArgs, ModelArgs};
use super::session::Session;
use super::terminal::page;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::jobs::guesses::Guesses;
use crate::jobs::instances::{Answered, Instances};
use crate::jobs::select::Selection;
use crate::jobs::{bounds, check, verify};
use crate::language::model::Time;
use crate::present::{self, Answer};

#[derive(clap::Args)]
pub struct VerifyArgs {
    #[command(flatten)]
    guesses: GuessArgs,
    /// Put all the predicates into the program, and ask whether it implements the knowledge-based one
    #[arg(long, conflicts_with = "given")]
    implements: bool,
    #[command(flatten)]
    given: GivenArgs,
    #[command(flatten)]
    model: ModelArgs,
}

pub fn verify(mut args: VerifyArgs, session: &Session) -> Result<Answer> {
    args.model.assume(&args.given);
    let given = args.guesses.read()?;
    let claims = if given.is_absent() {
        Guesses::known(args.model.built_in())?
    } else {
        given
    };
    let request = verify::VerifyRequest {
        claims,
        implements: args.implements,
    };
    let verdicts = args
        .model
        .instances()?
        .verify(&session.job(args.model.method()), &request)?;
    Ok(present::claim_verdicts(
        page(),
        &verdicts,
        request.implements,
    ))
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
    #[command(
        flatten,
        next_help_heading = "Run the program with your own predicates"
    )]
    guesses: GuessArgs,
    #[command(flatten)]
    model: ModelArgs,
}

pub fn check(args: CheckArgs, session: &Session) -> Result<Answer> {
    let specs = Selection {
        names: args.specs,
        formulas: args.formulas,
    };
    let request = check::CheckRequest {
        specs,
        installed: args.guesses.read()?,
    };
    let instances = args.model.instances()?;
    let inputs = args.model.inputs().and(&args.guesses.candidates);
    if let Some(path) = &args.report {
        if !matches!(instances, Instances::One(_)) {
            return Err(Error::input("`--report` is for one instance")
                .help("give one size, and one value of each parameter"));
        }
        inputs.spare(path)?;
    }
    let verdicts = instances.check(&session.job(args.model.method()), &request)?;
    if let (Some(path), Answered::One(decided)) = (&args.report, &verdicts) {
        inputs.write(path, &decided.to_html(&instances.first().model))?;
    }
    Ok(present::spec_verdicts(page(), &verdicts))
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
    let goals = Selection {
        names: args.goals,
        formulas: args.formulas,
    };
    let from = Time(args.from.unwrap_or(0));
    let bounded = bounds::bounds(&session.job(args.model.method()), &checked, &goals, from)?;
    Ok(present::bounded(page(), &bounded))
}
