//! `solve` and `improve`: questions about all the protocols that a model allows.

use std::path::PathBuf;

use itertools::Itertools;

use super::guesses::GuessArgs;
use super::inputs::Inputs;
use super::logfile::Destination;
use super::model::ModelArgs;
use super::session::Session;
use super::terminal::{note, page};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::jobs::design::{self, DesignRequest, Designed};
use crate::jobs::guesses::Guesses;
use crate::jobs::instances::{Instances, takes_one_size};
use crate::jobs::select::Selection;
use crate::jobs::sweep;
use crate::present::{self, Answer};
use crate::records::{Asked, Candidates, Guess};

/// Where the history of a question goes.
#[derive(clap::Args)]
pub struct LogArgs {
    /// Write the history here [default: a new file in logs/]
    #[arg(long, value_name = "FILE")]
    log: Option<PathBuf>,
    /// Write no history
    #[arg(long, conflicts_with = "log")]
    no_log: bool,
}

impl LogArgs {
    /// The place for the log, which is none of the `inputs`. A new file is named after the question.
    pub fn destination(&self, asked: Asked, inputs: &Inputs) -> Result<Option<Destination>> {
        match &self.log {
            Some(path) => inputs
                .spare(path)
                .map(|()| Some(Destination::File(path.clone()))),
            None if self.no_log => Ok(None),
            None => Ok(Some(
                Destination::new_in("logs".as_ref()).named(&format!("-{asked}")),
            )),
        }
    }
}

#[derive(clap::Args)]
pub struct SolveArgs {
    /// Require only this specification
    #[arg(long = "spec", value_name = "NAME")]
    specs: Vec<String>,
    /// Require this formula instead
    #[arg(long = "formula", value_name = "FORMULA", allow_hyphen_values = true)]
    formulas: Vec<String>,
    /// Also have a proof checker verify every unsatisfiable query behind the verdict
    #[arg(long)]
    certify: bool,
    /// Give up after learning from so many runs
    #[arg(long, value_name = "RUNS", default_value_t = limits::DESIGN_RUNS)]
    budget: usize,
    /// Write the protocol that is found as a candidates file
    #[arg(short, long, value_name = "FILE.ron")]
    out: Option<PathBuf>,
    #[command(flatten)]
    log: LogArgs,
    #[command(flatten)]
    model: ModelArgs,
}

#[derive(clap::Args)]
pub struct ImproveArgs {
    /// The goal to meet sooner [default: all the model's goals]
    #[arg(long = "goal", value_name = "NAME")]
    goals: Vec<String>,
    #[command(flatten)]
    shared: SolveArgs,
    #[command(flatten, next_help_heading = "Start from your own predicates")]
    guesses: GuessArgs,
}

pub fn solve(args: &SolveArgs, session: &Session) -> Result<Answer> {
    ask(args, &request(args, Asked::Solve), None, session)
}

pub fn improve(args: &ImproveArgs, session: &Session) -> Result<Answer> {
    let request = DesignRequest {
        goals: args.goals.clone(),
        given: args.guesses.read()?,
        ..request(&args.shared, Asked::Improve)
    };
    ask(
        &args.shared,
        &request,
        args.guesses.candidates.as_ref(),
        session,
    )
}

fn request(args: &SolveArgs, asked: Asked) -> DesignRequest {
    DesignRequest {
        asked,
        specs: Selection {
            names: args.specs.clone(),
            formulas: args.formulas.clone(),
        },
        goals: Vec::new(),
        given: Guesses::default(),
        budget: args.budget,
        certify: args.certify,
    }
}

fn ask(
    args: &SolveArgs,
    request: &DesignRequest,
    candidates: Option<&PathBuf>,
    session: &Session,
) -> Result<Answer> {
    let instances = args.model.instances()?;
    let inputs = args.model.inputs().and(candidates);
    let destination = args.log.destination(request.asked, &inputs)?;
    let job = session.job(args.model.method());
    match &instances {
        Instances::AllSizes(_) => Err(takes_one_size()),
        Instances::Sweep(_) if args.out.is_some() => {
            Err(Error::input("`--out` is for one instance")
                .help("give one size, and one value of each parameter"))
        }
        Instances::Sweep(grid) => {
            for (position, checked) in grid.instances.iter().enumerate() {
                if let Some(destination) = &destination {
                    session.keep_log(checked, destination.in_sweep(grid, position));
                }
            }
            let each = sweep::at_each(&job, &grid.instances, |checked| {
                design::ask(&job, checked, request)
            })?;
            let logs = grid.instances.iter().map(|checked| session.log_of(checked));
            Ok(present::designed_at_each(
                page(),
                grid,
                &each,
                &logs.collect_vec(),
            ))
        }
        Instances::One(checked) => {
            if args.out.is_some() && args.out == args.log.log {
                return Err(Error::input("`--out` and `--log` name the same file"));
            }
            args.out.iter().try_for_each(|out| inputs.spare(out))?;
            destination
                .into_iter()
                .for_each(|destination| session.keep_log(checked, destination));
            let result = design::ask(&job, checked, request)?;
            let log = session.log_of(checked);
            match (&args.out, candidates_file(&result)) {
                (Some(out), Some(text)) => inputs.and(&log).write(out, &text)?,
                (Some(out), None) => note(&format!(
                    "warning: there is no protocol, so {} is not written",
                    out.display()
                )),
                (None, _) => {}
            }
            Ok(present::designed(page(), &result, log.as_deref()))
        }
    }
}

/// The protocol of an answer, if it has one.
fn candidates_file(result: &Designed) -> Option<String> {
    let tests = &result.finding.as_ref()?.tests;
    let claims = tests
        .iter()
        .filter(|test| !test.is_unreachable())
        .map(Guess::of_result);
    let source = format!(
        "kbp-synth {}, for {}",
        result.question.asked,
        result.about.model.title()
    );
    (!tests.is_empty()).then(|| Candidates::new(Some(source), claims.collect()).to_ron())
}
