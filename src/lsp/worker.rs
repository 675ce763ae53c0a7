//! Synthesis in a process of its own: both the server's handle on it, and what the process does.
//!
//! The server writes one line of JSON, and keeps the pipe open. The process answers with one line. It
//! ends when that pipe closes, so it cannot outlive the server even if the server is killed.

use std::io::{self, BufRead, BufReader, Write};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use crate::base::error::{Error, Result, Source};
use crate::jobs::editor::{Document, EditorPredicates};
use crate::jobs::job::Job;
use crate::jobs::synthesise::Synthesised;
use crate::language::checker::Settings;
use crate::language::model::Semantics;
use crate::present;

/// An editor that is left open should not keep a core busy for longer than this.
const PATIENCE: Duration = Duration::from_secs(60);

/// What the process is to synthesise.
#[derive(Serialize, Deserialize)]
struct WorkOrder {
    /// The name and the text of the file, and then of each base.
    sources: Vec<(String, String)>,
    semantics: Semantics,
}

/// A running synthesis. Dropping it ends the process.
pub struct Worker {
    /// The address of the file that it is about.
    pub uri: String,
    process: Child,
    /// Gives the process's answer, and the pipe that keeps the process alive.
    exchange: Option<JoinHandle<io::Result<(String, ChildStdin)>>>,
    started: Instant,
}

impl Worker {
    /// Starts this same program on a document.
    pub fn start(uri: &str, document: &Document, semantics: Semantics) -> io::Result<Worker> {
        let sources = std::iter::once(&document.source).chain(&document.bases);
        let sources = sources
            .map(|source| (source.name.clone(), source.text.clone()))
            .collect();
        let order = serde_json::to_string(&WorkOrder { sources, semantics })?;
        let mut command = Command::new(std::env::current_exe()?);
        command
            .args(["lsp", "--worker"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        let mut process = command.spawn()?;
        let pipes = process.stdin.take().zip(process.stdout.take());
        let mut worker = Worker {
            uri: uri.to_owned(),
            process,
            exchange: None,
            started: Instant::now(),
        };
        let (mut input, output) = pipes.ok_or(io::ErrorKind::BrokenPipe)?;
        worker.exchange = Some(thread::Builder::new().spawn(move || {
            writeln!(input, "{order}")?;
            let mut answer = String::new();
            BufReader::new(output).read_line(&mut answer)?;
            Ok((answer, input))
        })?);
        Ok(worker)
    }

    /// The predicates or the reason why there are none, once the work is over. It never waits.
    pub fn outcome(&mut self) -> Option<std::result::Result<EditorPredicates, String>> {
        if let Some(exchange) = self.exchange.take_if(|exchange| exchange.is_finished()) {
            let answer = exchange.join().ok().and_then(io::Result::ok);
            let predicates = answer.and_then(|(line, _)| serde_json::from_str(&line).ok());
            return Some(
                predicates.ok_or_else(|| "the synthesis ended without an answer".to_owned()),
            );
        }
        let is_late = self.started.elapsed() > PATIENCE;
        is_late.then(|| {
            Err(format!(
                "synthesis takes over {PATIENCE:?}; run it from the command line"
            ))
        })
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

/// The process's side: reads an order, and returns the line to answer with.
pub fn work(job: &Job) -> Result<String> {
    let unreadable = || Error::input("`--worker` is for the language server's own use");
    let mut line = String::new();
    io::stdin().read_line(&mut line).map_err(|_| unreadable())?;
    let order: WorkOrder = serde_json::from_str(&line).map_err(|_| unreadable())?;
    thread::spawn(|| {
        let _ = io::copy(&mut io::stdin(), &mut io::sink());
        std::process::exit(present::Exit::Stopped as i32);
    });
    let mut sources = order
        .sources
        .into_iter()
        .map(|(name, text)| Source::new(name, text));
    let settings = Settings {
        semantics: order.semantics,
        ..Settings::default()
    };
    let model = sources.next().ok_or_else(unreadable)?;
    let document = Document::new(model, settings, |_, _| {
        sources.next().ok_or_else(unreadable)
    });
    let predicates = document.predicates(job, Synthesised::conclusion);
    serde_json::to_string(&predicates)
        .map(|line| line + "\n")
        .map_err(Error::internal)
}
