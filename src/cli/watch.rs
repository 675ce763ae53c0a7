//! Runs a command on its own thread, and watches the clock and Ctrl-C meanwhile.
//!
//! varisat cannot be interrupted, so work is never asked to stop. The watcher reports what is
//! settled and the process ends under it.

use std::io::IsTerminal;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::Answer;
use super::session::Session;
use crate::base::error::{Error, Result};
use crate::base::limits;

const PROGRESS_AFTER: Duration = Duration::from_secs(1);
const GLANCE: Duration = Duration::from_millis(100);

pub fn watch(session: &Session, work: impl FnOnce() -> Result<Answer> + Send + 'static) -> Result<Answer> {
    let (start, (finish, finished)) = (Instant::now(), channel());
    let interrupt = finish.clone();
    // Without a handler Ctrl-C still ends the process, and the log still opens.
    let _ = ctrlc::set_handler(move || drop(interrupt.send(Err(Error::limit("interrupted")))));
    let worker = std::thread::Builder::new().stack_size(limits::STACK_BYTES).spawn(move || {
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work));
        drop(finish.send(outcome.unwrap_or_else(|_| Err(Error::internal("the work ended in a panic")))));
    });
    worker.map_err(|error| Error::limit(format!("cannot start a thread: {error}")))?;
    let is_watched = std::io::stderr().is_terminal() && !tracing::enabled!(tracing::Level::INFO);
    let mut progress: Option<ProgressBar> = None;
    let outcome = loop {
        let left = session.general.timeout.map_or(GLANCE, |timeout| timeout.saturating_sub(start.elapsed()));
        match finished.recv_timeout(left.min(GLANCE)) {
            Ok(outcome) => break outcome,
            Err(RecvTimeoutError::Timeout) if !left.is_zero() => {}
            Err(_) => {
                break Err(Error::limit(format!(
                    "timed out after {:?}",
                    session.general.timeout.unwrap_or_default()
                )));
            }
        }
        match session.activity().filter(|_| is_watched && start.elapsed() > PROGRESS_AFTER) {
            Some(activity) => {
                let bar = progress.get_or_insert_with(spinner);
                bar.set_message(format!(
                    "{}s, {} SAT calls: {activity}",
                    start.elapsed().as_secs(),
                    session.effort.calls()
                ));
                bar.tick();
            }
            None => progress.take().into_iter().for_each(|bar| bar.finish_and_clear()),
        }
    };
    progress.into_iter().for_each(|bar| bar.finish_and_clear());
    outcome
}

fn spinner() -> ProgressBar {
    let style = ProgressStyle::with_template("{spinner} {wide_msg}")
        .unwrap_or_else(|_| ProgressStyle::default_spinner());
    ProgressBar::new_spinner().with_style(style)
}
