//! The main job: synthesise one instance, a sweep or all sizes, and keep each history in a log.

use std::path::PathBuf;
use std::sync::Arc;

use super::guesses;
use super::logfile::Destination;
use super::model::{GivenArgs, ModelArgs, pair};
use super::resume;
use super::session::Session;
use super::terminal::page;
use crate::base::error::{Error, Result};
use crate::jobs::general::{self, Space};
use crate::jobs::guesses::Guesses;
use crate::jobs::instances::HistoryOf;
use crate::jobs::job::Method;
use crate::jobs::load::BuiltIn;
use crate::jobs::os;
use crate::jobs::synthesise::SynthesisRequest;
use crate::language::checker::Checked;
use crate::present::{self, Answer, ComparedWith};
use crate::records::Log;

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
    /// Find one rule in the parameters for each test, at settings that are chosen for it. A value fixes a
    /// parameter, and a range confines it
    #[arg(long = "general", id = "general_rule")]
    general: bool,
    /// Without a clock, list every implementation
    #[arg(long)]
    implementations: bool,
    #[command(flatten)]
    given: GivenArgs,
    #[command(flatten)]
    model: ModelArgs,
}

pub fn run(mut args: SynthesiseArgs, session: &Session) -> Result<Answer> {
    args.model.assume(&args.given);
    let args = &args;
    let earlier = args.resume.as_deref().map(os::log).transpose()?;
    if earlier.as_ref().and_then(Log::compare_request).is_some() {
        let error = Error::input("the log is of a comparison, which cannot be resumed");
        return Err(error.help("run `compare` again"));
    }
    if let Some(question) = earlier.as_ref().and_then(Log::question) {
        let error = Error::input(format!(
            "the log is of `{}`, which cannot be resumed",
            question.asked
        ));
        return Err(error.help("ask the question again"));
    }
    let space = match &earlier {
        Some(log) => resume::space(&args.model, log, args.general)?,
        None if args.general => args.model.space()?,
        None => None,
    };
    if let Some(space) = space {
        return generalise(args, session, &space, earlier);
    }
    let (instances, request) = match args.resume.as_ref().zip(earlier) {
        Some((path, log)) => {
            let instances = resume::instances(&args.model, path, &log)?;
            let request = request(args, BuiltIn::matching(instances.first()))?;
            (
                instances,
                SynthesisRequest {
                    earlier: Some(log),
                    ..request
                },
            )
        }
        None => (
            args.model.instances()?,
            request(args, args.model.built_in())?,
        ),
    };
    let destination = destination(args, &request)?;
    let keep_log = |checked: &Arc<Checked>, history: HistoryOf| {
        let Some(destination) = destination.clone() else {
            return;
        };
        let destination = match history {
            HistoryOf::TheOnlyInstance => destination,
            HistoryOf::Sweep(grid, position) => destination.in_sweep(grid, position),
            HistoryOf::AllSizes => destination.named("-all"),
        };
        session.keep_log(checked, destination);
    };
    let method = Method {
        lists_implementations: args.implementations,
        ..args.model.method()
    };
    let result = instances.synthesise(&session.job(method), &request, &keep_log)?;
    let answer = present::syntheses(page(), &result, comparison(args), &|checked| {
        session.log_of(checked)
    });
    // The process is about to end, and taking a large circuit apart would only delay that.
    std::mem::forget(result);
    Ok(answer)
}

fn generalise(
    args: &SynthesiseArgs,
    session: &Session,
    space: &Space,
    earlier: Option<Log>,
) -> Result<Answer> {
    let built_in = match earlier {
        Some(_) => BuiltIn::matching(&space.home),
        None => args.model.built_in(),
    };
    let request = SynthesisRequest {
        earlier,
        ..request(args, built_in)?
    };
    if let Some(destination) = destination(args, &request)? {
        session.keep_log(&space.home, destination.named("-general"));
    }
    let result = general::generalise(&session.job(args.model.method()), space, &request)?;
    let answer = present::generalised(
        page(),
        space,
        &result,
        session.log_of(&space.home).as_deref(),
    );
    std::mem::forget(result);
    Ok(answer)
}

fn comparison(args: &SynthesiseArgs) -> ComparedWith {
    if args.candidates.is_some() {
        ComparedWith::OwnClaims
    } else {
        ComparedWith::KnownAnswers
    }
}

fn request(args: &SynthesiseArgs, built_in: Option<&BuiltIn>) -> Result<SynthesisRequest> {
    let start_from = guesses::in_file(args.start_from.as_deref())?;
    let claims = match &args.candidates {
        None => Guesses::known(built_in)?,
        // A pipe can be read only once.
        Some(_) if args.candidates == args.start_from => start_from.clone(),
        Some(file) => guesses::in_file(Some(file))?,
    };
    Ok(SynthesisRequest {
        starts: guesses::with_typed(start_from, &args.guesses),
        claims,
        ..SynthesisRequest::default()
    })
}

fn destination(args: &SynthesiseArgs, request: &SynthesisRequest) -> Result<Option<Destination>> {
    let Some(path) = &args.log else {
        return Ok((!args.no_log).then(|| Destination::new_in("logs".as_ref())));
    };
    let inputs = args
        .model
        .inputs()
        .and(&args.start_from)
        .and(&args.candidates)
        .and(&args.resume);
    match &request.earlier {
        Some(log) => inputs.and_model_of(log).spare(path)?,
        None => inputs.spare(path)?,
    }
    Ok(Some(Destination::File(path.clone())))
}
