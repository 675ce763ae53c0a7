//! `history`, `replay` and `report`, which need nothing but a log.

use std::path::PathBuf;

use serde_json::json;

use super::inputs::Inputs;
use super::session::Session;
use super::terminal::page;
use crate::base::error::Result;
use crate::jobs::job::Method;
use crate::jobs::{logs, os};
use crate::output::history::StepFilter;
use crate::present::{self, Answer};

#[derive(clap::Args)]
pub struct HistoryArgs {
    /// The log to tell
    log: PathBuf,
    /// Only this test, named as label or agent.label
    #[arg(long, value_name = "LABEL")]
    test: Option<String>,
    /// Only tests made at this time
    #[arg(long, value_name = "N")]
    time: Option<u32>,
    /// Only this step, counted from 1 for each test and time
    #[arg(long, value_name = "N")]
    step: Option<usize>,
}

pub fn history(args: HistoryArgs) -> Result<Answer> {
    let log = os::log(&args.log)?;
    let filter = StepFilter {
        test: args.test,
        time: args.time,
        step: args.step,
    };
    present::history(page(), &log, &args.log.display().to_string(), &filter)
}

#[derive(clap::Args)]
pub struct ReplayArgs {
    /// The log to check
    log: PathBuf,
    /// Also have a proof checker verify every unsatisfiable query behind "exact". This needs the SAT engine
    #[arg(long)]
    certify: bool,
}

pub fn replay(args: &ReplayArgs, session: &Session) -> Result<Answer> {
    let log = os::log(&args.log)?;
    let replay = logs::replay(&session.job(Method::default()), &log, args.certify)?;
    Ok(present::replay(page(), &log, &replay, args.certify))
}

#[derive(clap::Args)]
#[command(after_help = "Example:\n  kbp-synth report logs/2pc-byz-4.ron --out 2pc-byz.html")]
pub struct ReportArgs {
    /// The log to show
    log: PathBuf,
    /// Write the page here [default: standard output]
    #[arg(short, long, value_name = "FILE.html")]
    out: Option<PathBuf>,
}

pub fn report(args: &ReportArgs) -> Result<Answer> {
    let log = os::log(&args.log)?;
    let html = logs::report(&log);
    let Some(out) = &args.out else {
        return Ok(Answer {
            json: Some(json!({"out": null, "html": html})),
            ..Answer::plain(html)
        });
    };
    Inputs::default()
        .and([&args.log])
        .and_model_of(&log)
        .write(out, &html)?;
    let name = out.display().to_string();
    Ok(Answer {
        json: Some(json!({"out": name})),
        ..Answer::plain(format!("Wrote {name}\n"))
    })
}
