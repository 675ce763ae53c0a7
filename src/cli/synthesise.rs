//! The main job: synthesise one instance or a sweep, and keep each history in a log.

use std::path::PathBuf;
use std::sync::Arc;

use super::guesses;
use super::inputs::Inputs;
use super::logfile::Destination;
use super::model::{ModelArgs, pair};
use super::session::Session;
use super::terminal::page;
use crate::base::error::{Error, Result};
use crate::jobs::grid::Grid;
use crate::jobs::guesses::Guesses;
use crate::jobs::load::{self, BuiltIn};
use crate::jobs::synthesise::{Request, synthesise};
use crate::jobs::{all_sizes, os, sweep};
use crate::language::checker::Checked;
use crate::present::{self, Answer, Comparison};
use crate::records::{Log, ModelRecord};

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
    #[arg(long, value_name = "LOG", conflicts_with_all = ["start_from", "guesses"])]
    resume: Option<PathBuf>,
    #[command(flatten)]
    model: ModelArgs,
}

pub fn run(args: &SynthesiseArgs, session: &Session) -> Result<Answer> {
    if let Some(path) = &args.resume {
        let log = os::log(path)?;
        let checked = resumed_model(&args.model, &log)?;
        let request = Request { earlier: Some(log), ..request(args, BuiltIn::matching(&checked))? };
        return one_instance(args, &checked, &request, session);
    }
    if args.model.is_for_all_sizes() {
        return every_size(args, session);
    }
    let grid = args.model.load_all()?;
    let request = request(args, args.model.built_in())?;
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
    if let Some(destination) = destination(args, checked)? {
        session.keep_log(checked, destination);
    }
    let (result, synthesis) = synthesise(&session.job(args.model.method()), checked, request)?;
    // The process is about to end, and taking a large circuit apart would only delay that.
    std::mem::forget(synthesis);
    Ok(present::synthesised(page(), &result, comparison(args), session.log_of(checked).as_deref()))
}

fn all_instances(args: &SynthesiseArgs, grid: &Grid, request: &Request, session: &Session) -> Result<Answer> {
    if let Some(destination) = destination(args, &grid.instances[0])? {
        for (position, checked) in grid.instances.iter().enumerate() {
            session.keep_log(checked, destination.in_sweep(grid, position));
        }
    }
    let swept = sweep::synthesise(&session.job(args.model.method()), &grid.instances, request)?;
    let logs: Vec<_> = grid.instances.iter().map(|checked| session.log_of(checked)).collect();
    Ok(present::swept(page(), grid, &swept, &logs))
}

fn every_size(args: &SynthesiseArgs, session: &Session) -> Result<Answer> {
    let checked = args.model.load_for_all_sizes()?;
    let request = request(args, args.model.built_in())?;
    let destination = destination(args, &checked)?;
    let keep_log = |logged: &Arc<Checked>| {
        if let Some(destination) = destination {
            session.keep_log(logged, destination.for_all_sizes());
        }
    };
    let attempt = all_sizes::synthesise(&session.job(args.model.method()), &checked, &request, keep_log)?;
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

/// The log's own model. Flags may repeat it, as when `--resume` is added to the first command.
fn resumed_model(flags: &ModelArgs, log: &Log) -> Result<Arc<Checked>> {
    if flags.is_given() && !is_same_system(&ModelRecord::of(&flags.load()?.model), &log.model) {
        return Err(Error::input(format!("the log is of another model ({})", log.model.title()))
            .help("give `--resume` alone: it takes the model from the log"));
    }
    load::logged_protocol(&log.model)
}

/// Whether two records differ in nothing but the paths of their files.
fn is_same_system(a: &ModelRecord, b: &ModelRecord) -> bool {
    let have_same_text =
        a.sources.iter().map(|file| &file.lines).eq(b.sources.iter().map(|file| &file.lines));
    a.title() == b.title() && (a.horizon, a.all_time) == (b.horizon, b.all_time) && have_same_text
}

fn destination(args: &SynthesiseArgs, checked: &Checked) -> Result<Option<Destination>> {
    let Some(path) = &args.log else {
        return Ok((!args.no_log).then(|| Destination::new_in("logs".as_ref())));
    };
    let others = [&args.start_from, &args.candidates, &args.resume];
    Inputs::of(args.model.protocol.as_deref(), checked, &others)?.spare(path)?;
    Ok(Some(Destination::File(path.clone())))
}
