//! The command line. It parses the arguments, calls a job under watch, and prints the answer.

mod commands;
mod compare;
mod design;
mod editing;
mod export;
mod general;
mod guesses;
mod inputs;
mod listing;
mod logfile;
mod logs;
mod model;
mod needs;
mod obligations;
mod order;
mod questions;
mod resume;
mod saving;
mod session;
mod signals;
mod stats;
mod synthesise;
mod terminal;
mod watch;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::visible::{in_json, visible};
use crate::present::{Answer, Exit};
use commands::Cli;
use general::{GeneralFlags, OutputFormat};
use session::Session;
use terminal::{complain, emit, note};

/// Runs the `kbp-synth` command. It is not part of the library's interface.
pub fn main() -> ExitCode {
    let cli = parse_arguments();
    let general = cli.general.clone();
    let timeout = general.timeout;
    let is_streaming = cli.is_streaming();
    terminal::trace(general.verbose);
    let session = Session::new(general.threads.map(usize::from), general.engine.into());
    let work = {
        let session = session.clone();
        move || cli.run(&session)
    };
    let present = {
        let session = session.clone();
        move |outcome: Result<Answer>| {
            let answer = outcome.unwrap_or_else(|error| give_up(&error, is_streaming, &session));
            print(answer, &general, &session)
        }
    };
    let exit = watch::watch(&session, timeout, work, present).unwrap_or_else(|error| {
        complain(&error);
        Exit::Stopped
    });
    saving::abandon_drafts();
    ExitCode::from(exit as u8)
}

/// Ends the process if the arguments are wrong, or ask for help.
fn parse_arguments() -> Cli {
    let words = order::command_first(&Cli::command(), std::env::args_os().collect());
    Cli::try_parse_from(&words).unwrap_or_else(|error| {
        // The complaint quotes the arguments, so it is made about their visible form.
        let shown = words
            .iter()
            .map(|word| visible(&word.to_string_lossy()).into_owned());
        Cli::try_parse_from(shown).err().unwrap_or(error).exit()
    })
}

/// Reports an error. After a limit or an interrupt, the answer is what was settled by then.
fn give_up(error: &Error, is_streaming: bool, session: &Session) -> Answer {
    session.close_logs(error);
    if error.kind() == ErrorKind::NoImplementation && !is_streaming {
        return session.incomplete(error);
    }
    complain(error);
    match error.kind() {
        ErrorKind::NoImplementation => Answer::silent(Exit::Refuted),
        ErrorKind::Input => Answer::silent(Exit::BadInput),
        ErrorKind::Internal => Answer::silent(Exit::Internal),
        ErrorKind::Limit if is_streaming => {
            note(session.incomplete(error).text.trim_end());
            Answer::silent(Exit::Stopped)
        }
        ErrorKind::Limit => session.incomplete(error),
    }
}

fn print(answer: Answer, general: &GeneralFlags, session: &Session) -> Exit {
    let stats = general.stats.then(|| session.stats());
    let text = match answer.json {
        Some(mut json) if general.format == OutputFormat::Json => {
            if let (Some(fields), Some(stats)) = (json.as_object_mut(), &stats) {
                fields.insert("stats".to_owned(), stats.json());
            }
            in_json(&format!("{json:#}\n"))
        }
        _ => answer.text,
    };
    let mut exit = answer.exit;
    // With nothing to say, standard output is left alone: stopped work may be blocked on it.
    if !text.is_empty()
        && let Err(error) = emit([text])
    {
        complain(&error);
        exit = Exit::BadInput;
    }
    if let Some(stats) = stats {
        note(&stats.text());
    }
    exit
}
