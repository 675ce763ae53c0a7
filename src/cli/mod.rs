//! The command line: reads the arguments, runs a command under watch, and prints what it found.

mod args;
mod export;
mod guesses;
mod inputs;
mod listing;
mod logfile;
mod logs;
mod paper;
mod parallel;
mod questions;
mod report;
mod session;
mod sweep;
mod synthesise;
mod watch;

use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;
use std::sync::Arc;

use clap::{CommandFactory, Parser};
use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::layer::SubscriberExt;

use crate::base::error::{Error, ErrorKind, Result};
use crate::output::Page;
use args::{Cli, Command, Format};
use session::Session;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Exit {
    Done = 0,
    Refuted = 1,
    BadInput = 2,
    Stopped = 3,
    /// A fault in kbp-synth itself.
    Internal = 70,
}

/// What a command has to say, in both formats.
struct Answer {
    text: String,
    /// `None` where the text is already what a script wants.
    json: Option<serde_json::Value>,
    exit: Exit,
}

impl Answer {
    fn new(page: Page, json: serde_json::Value) -> Answer {
        Answer { text: page.text, json: Some(json), exit: Exit::Done }
    }

    fn plain(text: String) -> Answer {
        Answer { text, json: None, exit: Exit::Done }
    }

    fn refuted_if(self, is_refuted: bool) -> Answer {
        Answer { exit: if is_refuted { Exit::Refuted } else { self.exit }, ..self }
    }
}

/// Runs the `kbp-synth` command. It is not part of the library's interface.
pub fn main() -> ExitCode {
    let cli = Cli::parse_from(args::command_first(std::env::args_os().collect()));
    // Their output is a file format, in which a report of what is settled has no place.
    let is_streaming =
        matches!(cli.command, Some(Command::Runs(_) | Command::Export(_) | Command::Report(_)));
    trace(cli.general.verbose);
    let session = Arc::new(Session::new(cli.general.clone()));
    let worker = session.clone();
    let answer = match watch::watch(&session, move || run(cli, &worker)) {
        Ok(answer) => answer,
        Err(error) => {
            note(&error.render(has_colour(&io::stderr())));
            match error.kind() {
                ErrorKind::Input => Answer { exit: Exit::BadInput, ..Answer::plain(session.abandon(&error)) },
                ErrorKind::Internal => {
                    Answer { exit: Exit::Internal, ..Answer::plain(session.abandon(&error)) }
                }
                ErrorKind::Limit if is_streaming => {
                    note(session.stop(&error).text.trim_end());
                    Answer { exit: Exit::Stopped, ..Answer::plain(String::new()) }
                }
                ErrorKind::Limit => session.stop(&error),
            }
        }
    };
    let stats = session.general.stats.then(|| session.stats());
    let text = match answer.json.filter(|_| session.general.format == Format::Json) {
        Some(mut json) => {
            if let (Some(fields), Some((_, stats))) = (json.as_object_mut(), &stats) {
                fields.insert("stats".to_owned(), stats.clone());
            }
            format!("{json:#}\n")
        }
        None => answer.text,
    };
    // With nothing to say, standard output is left alone: stopped work may be blocked on it.
    let exit = match if text.is_empty() { Ok(()) } else { emit(|out| out.write_all(text.as_bytes())) } {
        Ok(()) => answer.exit,
        Err(error) => {
            note(&error.render(false));
            Exit::BadInput
        }
    };
    stats.into_iter().for_each(|(text, _)| note(text.trim_end()));
    ExitCode::from(exit as u8)
}

fn run(cli: Cli, session: &Session) -> Result<Answer> {
    match cli.command {
        None => synthesise::run(&cli.synthesise, session),
        Some(Command::Verify(args)) => questions::verify(&args, session),
        Some(Command::Check(args)) => questions::check(&args, session),
        Some(Command::Bounds(args)) => questions::bounds(&args, session),
        Some(Command::Runs(args)) => listing::runs(&args, session),
        Some(Command::List { name }) => listing::protocols(name.as_deref(), session),
        Some(Command::Paper) => paper::run(session),
        Some(Command::History(args)) => logs::history(args, session),
        Some(Command::Replay { log, certify }) => logs::replay(&log, certify, session),
        Some(Command::Report(args)) => report::run(&args, session),
        Some(Command::Export(args)) => export::run(&args, session),
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "kbp-synth", &mut script);
            Ok(Answer::plain(String::from_utf8_lossy(&script).into_owned()))
        }
    }
}

fn has_colour(stream: &impl IsTerminal) -> bool {
    let is_set = |name, unless: &str| std::env::var_os(name).is_some_and(|value| value != unless);
    stream.is_terminal()
        && !is_set("NO_COLOR", "")
        && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

/// Writes to standard output. A reader that has had enough, as `head` does, is no error.
fn emit(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = io::BufWriter::new(io::stdout());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::input(format!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Writes a line to standard error. If that fails there is nobody left to tell.
fn note(line: &str) {
    let _ = writeln!(io::stderr(), "{line}");
}

fn trace(verbosity: u8) {
    let levels = [LevelFilter::OFF, LevelFilter::INFO, LevelFilter::DEBUG, LevelFilter::TRACE];
    let by_flag = Targets::new().with_target("kbp_synth", levels[usize::from(verbosity).min(3)]);
    let directives = std::env::var("RUST_LOG").ok().filter(|text| verbosity == 0 && !text.is_empty());
    let filter = directives.and_then(|text| text.parse().ok()).unwrap_or(by_flag);
    let lines = tracing_subscriber::fmt::layer()
        .with_writer(io::stderr)
        .with_ansi(has_colour(&io::stderr()))
        .with_timer(tracing_subscriber::fmt::time::uptime())
        .with_target(false)
        .log_internal_errors(false);
    let _ = tracing::subscriber::set_global_default(tracing_subscriber::registry().with(filter).with(lines));
}
