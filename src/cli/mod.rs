//! The command line: reads the arguments, runs a command under watch, and prints what it found.

mod answer;
mod args;
mod export;
mod guesses;
mod inputs;
mod listing;
mod logfile;
mod logs;
mod order;
mod paper;
mod parallel;
mod questions;
mod report;
mod session;
mod sweep;
mod synthesise;
mod terminal;
mod watch;

use std::process::ExitCode;
use std::sync::Arc;

use clap::{CommandFactory, Parser};

use crate::base::error::{Error, ErrorKind, Result};
use answer::{Answer, Exit};
use args::{Cli, Command, Format};
use session::Session;
use terminal::{complain, emit, note};

/// Runs the `kbp-synth` command. It is not part of the library's interface.
pub fn main() -> ExitCode {
    let cli = Cli::parse_from(order::command_first(&Cli::command(), std::env::args_os().collect()));
    // Their output is a file format, in which a report of what is settled has no place.
    let is_streaming =
        matches!(cli.command, Some(Command::Runs(_) | Command::Export(_) | Command::Report(_)));
    terminal::trace(cli.general.verbose);
    let session = Arc::new(Session::new(cli.general.clone()));
    let work = {
        let session = session.clone();
        move || run(cli, &session)
    };
    let present = {
        let session = session.clone();
        move |outcome: Result<Answer>| {
            let answer = outcome.unwrap_or_else(|error| give_up(&error, is_streaming, &session));
            print(answer, &session)
        }
    };
    let exit = watch::watch(&session, work, present).unwrap_or_else(|error| {
        complain(&error);
        Exit::Stopped
    });
    ExitCode::from(exit as u8)
}

/// Reports an error. After a limit or an interrupt, the answer is what was settled by then.
fn give_up(error: &Error, is_streaming: bool, session: &Session) -> Answer {
    session.abandon(error);
    complain(error);
    match error.kind() {
        ErrorKind::Input => Answer::silent(Exit::BadInput),
        ErrorKind::Internal => Answer::silent(Exit::Internal),
        ErrorKind::Limit if is_streaming => {
            note(session.stop(error).text.trim_end());
            Answer::silent(Exit::Stopped)
        }
        ErrorKind::Limit => session.stop(error),
    }
}

fn print(answer: Answer, session: &Session) -> Exit {
    let stats = session.general.stats.then(|| session.stats());
    let text = match answer.json {
        Some(mut json) if session.general.format == Format::Json => {
            if let (Some(fields), Some((_, stats))) = (json.as_object_mut(), &stats) {
                fields.insert("stats".to_owned(), stats.clone());
            }
            format!("{json:#}\n")
        }
        _ => answer.text,
    };
    let mut exit = answer.exit;
    // With nothing to say, standard output is left alone: stopped work may be blocked on it.
    if !text.is_empty()
        && let Err(error) = emit(|out| out.write_all(text.as_bytes()))
    {
        complain(&error);
        exit = Exit::BadInput;
    }
    if let Some((text, _)) = stats {
        note(text.trim_end());
    }
    exit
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
