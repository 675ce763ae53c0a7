//! The main job: synthesise one instance or a sweep, and keep each history in a log.

use std::path::PathBuf;
use std::sync::Arc;

use super::guesses;
use super::logfile::Destination;
use super::model::{ModelArgs, pair};
use super::resume;
use super::session::Session;
use super::terminal::page;
use crate::base::error::Result;
use crate::jobs::grid::Grid;
use crate::jobs::guesses::Guesses;
use crate::jobs::load::BuiltIn;
use crate::jobs::synthesise::{Request, synthesise};
use crate::jobs::{all_sizes, os, sweep};
use crate::language::checker::Checked;
use crate::present::{self, Answer, Comparison};

#[derive(clap::Args)]
pub struct SynthesiseArgs {
    /// Write the history here [default: a new file in logs/]
    #[arg(long, value_name = "FILE")]
    log: Option<PathBuf>,
    /// Write no history
    #[arg(long, conflicts_with = "log")]
    no_log: bool,
    /// Repair the guesses in this candidates file instead of starting from nothing
    #[arg(long, value_name = "FILE.ron")]
    start_from: Option<PathBuf>,
    /// Repair this guess
    #[arg(long = "guess", value_name = "TEST=PREDICATE", value_parser = pair)]
    guesses: Vec<(String, String)>,
    /// Compare the result with these claims [default: a built-in's known answers]
    #[arg(long, value_name = "FILE.ron")]
    candidates: Option<PathBuf>,
    /// Go on from a log that was cut short. The model is taken from the log
    #[arg(long, value_name = "LOG")]
    resume: Option<PathBuf>,
    #[command(flatten)]
    model: ModelArgs,
}

pub fn run(args: &SynthesiseArgs, session: &Session) -> Result<Answer> {
    if args.model.is_for_all_sizes() && args.resume.is_none() {
        return every_size(
            args,
            &args.model.load_for_all_sizes()?,
            request(args, args.model.built_in())?,
            session,
        );
    }
    let (grid, request) = match &args.resume {
        Some(path) => {
            let log = os::log(path)?;
            if let Some(checked) = super::all_sizes::resumed(&args.model, path, &log)? {
                let request = Request { earlier: Some(log), ..request(args, BuiltIn::matching(&checked))? };
                return every_size(args, &checked, request, session);
            }
            let grid = resume::instances(&args.model, &log)?;
            let request = request(args, BuiltIn::matching(&grid.instances[0]))?;
            (grid, Request { earlier: Some(log), ..request })
        }
        None => (args.model.load_all()?, request(args, args.model.built_in())?),
    };
    match grid.only() {
        Some(checked) => one_instance(args, checked, &request, session),
        None => all_instances(args, &grid, &request, session),
    }
}

fn one_instance(
    args: &SynthesiseArgs,
    checked: &Arc<Checked>,
    request: &Request,
    session: &Session,
) -> Result<Answer> {
    if let Some(destination) = destination(args, request)? {
        session.keep_log(checked, destination);
    }
    let (result, synthesis) = synthesise(&session.job(args.model.method()), checked, request)?;
    // The process is about to end, and taking a large circuit apart would only delay that.
    std::mem::forget(synthesis);
    Ok(present::synthesised(page(), &result, comparison(args), session.log_of(checked).as_deref()))
}

fn all_instances(args: &SynthesiseArgs, grid: &Grid, request: &Request, session: &Session) -> Result<Answer> {
    if let Some(destination) = destination(args, request)? {
        for (position, checked) in grid.instances.iter().enumerate() {
            session.keep_log(checked, destination.in_sweep(grid, position));
        }
    }
    let swept = sweep::synthesise(&session.job(args.model.method()), &grid.instances, request)?;
    let logs: Vec<_> = grid.instances.iter().map(|checked| session.log_of(checked)).collect();
    Ok(present::swept(page(), grid, &swept, &logs))
}

fn every_size(
    args: &SynthesiseArgs,
    checked: &Arc<Checked>,
    request: Request,
    session: &Session,
) -> Result<Answer> {
    let destination = destination(args, &request)?;
    let keep_log = |logged: &Arc<Checked>| {
        if let Some(destination) = destination {
            session.keep_log(logged, destination.for_all_sizes());
        }
    };
    let attempt = all_sizes::synthesise(&session.job(args.model.method()), checked, &request, keep_log)?;
    // The sizes that are swept as evidence start afresh.
    let request = Request { earlier: None, ..request };
    super::all_sizes::answer(
        attempt,
        |result| {
            present::synthesised_for_all(
                page(),
                result,
                comparison(args),
                session.log_of(&result.logged).as_deref(),
            )
        },
        |grid| all_instances(args, grid, &request, session),
    )
}

fn comparison(args: &SynthesiseArgs) -> Comparison {
    if args.candidates.is_some() { Comparison::OwnClaims } else { Comparison::KnownAnswers }
}

fn request(args: &SynthesiseArgs, built_in: Option<&BuiltIn>) -> Result<Request> {
    let start_from = guesses::in_file(args.start_from.as_deref())?;
    let claims = match &args.candidates {
        None => Guesses::known(built_in)?,
        // A pipe can be read only once.
        Some(_) if args.candidates == args.start_from => start_from.clone(),
        Some(file) => guesses::in_file(Some(file))?,
    };
    Ok(Request { starts: guesses::with_typed(start_from, &args.guesses), claims, ..Request::default() })
}

fn destination(args: &SynthesiseArgs, request: &Request) -> Result<Option<Destination>> {
    let Some(path) = &args.log else {
        return Ok((!args.no_log).then(|| Destination::new_in("logs".as_ref())));
    };
    let inputs = args.model.inputs().and(&args.start_from).and(&args.candidates).and(&args.resume);
    match &request.earlier {
        Some(log) => inputs.and_model_of(log).spare(path)?,
        None => inputs.spare(path)?,
    }
    Ok(Some(Destination::File(path.clone())))
}
