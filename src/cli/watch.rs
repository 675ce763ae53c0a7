//! Keeps signals and `--timeout` working, whatever the command is doing.
//!
//! Neither a solve nor a write to a full pipe can be interrupted, so there are three threads. The
//! *worker* runs the command. The *presenter* shows progress, and then prints the answer or what is
//! settled. The main thread only waits, for the presenter or for an alarm, and so is never blocked.
//! When it returns, the process ends under the other two.

use std::io::IsTerminal;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use super::session::Session;
use super::signals::on_request_to_end;
use super::terminal::note;
use crate::base::error::{Error, Result};
use crate::base::visible::visible;
use crate::jobs::os;
use crate::present::{Answer, Exit};

/// Quicker work shows no progress line.
const PROGRESS_AFTER: Duration = Duration::from_secs(1);
/// How often the progress line is drawn.
const GLANCE: Duration = Duration::from_millis(100);
/// Keeps the main thread from spinning while the time-out is held back.
const SHORTEST_WAIT: Duration = Duration::from_micros(200);
/// How long the presenter has after an alarm, before its output is taken to be blocked.
const GRACE: Duration = Duration::from_secs(2);

/// What the main thread waits for.
enum Event {
    Presented(Exit),
    Interrupted,
}

/// Does `work`, and gives `present` its answer or else the reason why it was stopped.
pub fn watch(
    session: &Session,
    timeout: Option<Duration>,
    work: impl FnOnce() -> Result<Answer> + Send + 'static,
    present: impl FnOnce(Result<Answer>) -> Exit + Send + 'static,
) -> Result<Exit> {
    let (tell_main, events) = channel();
    let (tell_presenter, outcomes) = channel();

    let interrupt = tell_main.clone();
    on_request_to_end(move || drop(interrupt.send(Event::Interrupted)));

    let finish = tell_presenter.clone();
    spawn(move || {
        let outcome = catch_unwind(AssertUnwindSafe(work));
        drop(
            finish.send(
                outcome.unwrap_or_else(|_| Err(Error::internal("the work ended in a panic"))),
            ),
        );
    })?;

    let watched = session.clone();
    spawn(move || {
        let exit = catch_unwind(AssertUnwindSafe(|| {
            present(show_progress(&watched, &outcomes))
        }));
        drop(tell_main.send(Event::Presented(exit.unwrap_or(Exit::Internal))));
    })?;

    let timeout = timeout.unwrap_or(Duration::MAX);
    let reason = loop {
        match events.recv_timeout(
            timeout
                .saturating_sub(session.time_charged())
                .max(SHORTEST_WAIT),
        ) {
            Ok(Event::Presented(exit)) => return Ok(exit),
            Ok(Event::Interrupted) => break "interrupted".to_owned(),
            Err(RecvTimeoutError::Timeout) if session.time_charged() <= timeout => {}
            Err(_) => break format!("timed out after {timeout:?}"),
        }
    };
    drop(tell_presenter.send(Err(Error::limit(&reason))));
    Ok(wait_for_last_words(&events, reason))
}

/// Gives the presenter a little longer. `timeout` and some shells signal twice, so a second
/// interrupt must not cost the report.
fn wait_for_last_words(events: &Receiver<Event>, reason: String) -> Exit {
    let mut waited = std::iter::from_fn(|| events.recv_timeout(GRACE).ok()).take(3);
    if let Some(Event::Presented(exit)) = waited.find(|event| matches!(event, Event::Presented(_)))
    {
        return exit;
    }
    // Standard error may be blocked too, so even this is not written by the main thread.
    let (tell, told) = channel();
    let _ = spawn(move || {
        note(&format!(
            "error: {reason}, and the output is cut short because nothing reads it"
        ));
        let _ = tell.send(());
    });
    let _ = told.recv_timeout(GRACE / 4);
    Exit::Stopped
}

fn spawn(work: impl FnOnce() + Send + 'static) -> Result<()> {
    os::deep_thread()
        .spawn(work)
        .map(drop)
        .map_err(os::no_thread)
}

/// Keeps a progress line on the terminal until the first outcome comes.
fn show_progress(session: &Session, outcomes: &Receiver<Result<Answer>>) -> Result<Answer> {
    let is_watched = std::io::stderr().is_terminal() && !tracing::enabled!(tracing::Level::INFO);
    let mut line: Option<ProgressBar> = None;
    let outcome = loop {
        match outcomes.recv_timeout(GLANCE) {
            Ok(outcome) => break outcome,
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                break Err(Error::internal("the work gave no answer"));
            }
        }
        let elapsed = session.elapsed();
        match session.activity() {
            Some(activity) if is_watched && elapsed > PROGRESS_AFTER => {
                let line = line.get_or_insert_with(spinner);
                let activity = visible(&activity);
                line.set_message(format!(
                    "{}s, {}: {activity}",
                    elapsed.as_secs(),
                    session.work_done()
                ));
                line.tick();
            }
            _ => clear(line.take()),
        }
    };
    clear(line);
    outcome
}

fn spinner() -> ProgressBar {
    let style = ProgressStyle::with_template("{spinner} {wide_msg}");
    ProgressBar::new_spinner()
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()))
}

fn clear(line: Option<ProgressBar>) {
    if let Some(line) = line {
        line.finish_and_clear();
    }
}
