//! Standard output and standard error. No failure to write them is a panic, and no character of a user's
//! text acts on the terminal.

use std::io::{self, IsTerminal, Write};

use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::layer::SubscriberExt;

use crate::base::error::{Error, Result};
use crate::base::visible::for_terminal;
use crate::output::Page;

/// Whether `stream` is a terminal whose user wants colour.
fn has_colour(stream: &impl IsTerminal) -> bool {
    let is_refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    let is_dumb = std::env::var_os("TERM").is_some_and(|term| term == "dumb");
    stream.is_terminal() && !is_refused && !is_dumb
}

/// An empty page for standard output.
pub fn page() -> Page {
    Page::new(has_colour(&io::stdout()))
}

/// Writes to standard output. A reader that has had enough, as `head` does, is no error.
pub fn emit(texts: impl IntoIterator<Item = String>) -> Result<()> {
    let mut out = io::BufWriter::new(io::stdout());
    let written = texts
        .into_iter()
        .try_for_each(|text| out.write_all(for_terminal(&text).as_bytes()));
    match written.and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::input(format!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Writes a line to standard error. If that fails there is nobody left to tell.
pub fn note(line: &str) {
    let _ = writeln!(io::stderr(), "{}", for_terminal(line));
}

/// Writes a diagnostic to standard error.
pub fn complain(error: &Error) {
    note(&error.render(has_colour(&io::stderr())));
}

/// Writes warnings to standard error.
pub fn warn(warnings: &[Error]) {
    for warning in warnings {
        note(&warning.render_as_warning(has_colour(&io::stderr())));
    }
}

/// Takes the trace, which comes a whole line at a time.
struct TraceLines;

impl Write for TraceLines {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        note(String::from_utf8_lossy(line).trim_end());
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Sends tracing to standard error, as `-v` or else `RUST_LOG` asks.
pub fn trace(verbosity: u8) {
    let levels = [
        LevelFilter::OFF,
        LevelFilter::INFO,
        LevelFilter::DEBUG,
        LevelFilter::TRACE,
    ];
    let by_flag = Targets::new().with_target("kbp_synth", levels[usize::from(verbosity).min(3)]);
    let directives = std::env::var("RUST_LOG")
        .ok()
        .filter(|text| verbosity == 0 && !text.is_empty());
    let filter = directives
        .and_then(|text| text.parse().ok())
        .unwrap_or(by_flag);
    let lines = tracing_subscriber::fmt::layer()
        .with_writer(|| TraceLines)
        .with_ansi(false)
        .with_timer(tracing_subscriber::fmt::time::uptime())
        .with_target(false)
        .log_internal_errors(false);
    let _ = tracing::subscriber::set_global_default(
        tracing_subscriber::registry().with(filter).with(lines),
    );
}
