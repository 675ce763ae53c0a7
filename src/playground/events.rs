//! What the page is told while a job runs, and when it ends.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde_json::{Value, json};

use super::jobs::{NOT_FOR_ALL, Outcome};
use super::shown;
use super::wording::error_for_the_page;
use crate::base::error::{Error, ErrorKind, Source};
use crate::jobs::job::Observer;
use crate::language::checker::Checked;
use crate::present::{self, Answer, Exit, Unfinished};
use crate::records::{End, Entry, Log};
use crate::synthesis::Journal;

/// Sends one event to the page.
pub type Sender = Arc<dyn Fn(Value) + Send + Sync>;

/// What the page is sent of a job's history as it is made.
#[derive(Clone, Copy, PartialEq)]
pub enum Followed {
    Nothing,
    /// The log alone. The predicates in it are of one setting, and the page would take them for the answer.
    Log,
    /// The log, and each predicate as it is settled.
    Predicates,
}

/// The instance that a job has begun on.
struct Begun {
    checked: Arc<Checked>,
    known: Unfinished,
    is_log_open: bool,
}

/// The page, as a job sees it.
pub struct Listener {
    send: Sender,
    followed: Followed,
    begun: Mutex<Option<Begun>>,
}

impl Listener {
    /// A page that is sent events through `send`.
    pub fn new(send: Sender, followed: Followed) -> Listener {
        Listener {
            send,
            followed,
            begun: Mutex::new(None),
        }
    }

    fn begun(&self) -> MutexGuard<'_, Option<Begun>> {
        self.begun.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Sends the last event of a request that succeeded.
    pub fn done(&self, result: Value) {
        (self.send)(json!({"event": "done", "result": result}));
    }

    /// Sends the last event of a request that failed, with a mark for each mistake in the editor's text.
    pub fn failed(&self, error: &Error, edited: Option<&Source>) {
        self.log(&Entry::End(End::incomplete(error.message())));
        if error.kind() == ErrorKind::NoImplementation
            && let Some(Begun { checked, known, .. }) = self.begun().take()
        {
            let why_not = move |page| {
                present::no_implementation(page, &[&known]).unwrap_or(Answer::silent(Exit::Refuted))
            };
            let outcome = Outcome {
                conclusion: Some("The program has no implementation.".to_owned()),
                ..Outcome::new(why_not)
            };
            return self.done(shown::answer(&outcome, &checked.model));
        }
        let text = error_for_the_page(&error.to_string());
        let cause = match error.kind() {
            _ if text.contains(NOT_FOR_ALL) => "not-for-all",
            ErrorKind::Limit => "limit",
            _ => "error",
        };
        let marks = edited.map(|edited| shown::marks(error, "error", edited));
        (self.send)(
            json!({"event": "failed", "text": text, "marks": marks.unwrap_or_default(), "cause": cause}),
        );
    }

    fn log(&self, entry: &Entry) {
        let mut begun = self.begun();
        let Some(begun) = begun.as_mut().filter(|begun| begun.is_log_open) else {
            return;
        };
        begun.is_log_open = !matches!(entry, Entry::End(_));
        let tail = if begun.is_log_open { "" } else { Log::TAIL };
        (self.send)(json!({"event": "log", "text": entry.to_ron() + tail}));
    }

    /// Takes in an entry, and gives the predicates to show if it changes them.
    fn news(&self, entry: &Entry) -> Option<Value> {
        let mut begun = self.begun();
        let Begun { checked, known, .. } = begun.as_mut()?;
        let is_news = known.so_far.record(entry) && self.followed == Followed::Predicates;
        is_news.then(|| shown::rows(&checked.model, known.so_far.tests()))
    }
}

impl Observer for Listener {
    fn begin(&self, checked: &Arc<Checked>) -> Box<dyn Journal + '_> {
        let known = Unfinished::new(checked);
        let is_log_open = self.followed != Followed::Nothing;
        if is_log_open {
            (self.send)(json!({"event": "log", "text": Log::head(&known.model), "isFirst": true}));
        }
        *self.begun() = Some(Begun {
            checked: checked.clone(),
            known,
            is_log_open,
        });
        Box::new(Reporter(self))
    }

    fn working_on(&self, what: &str) {
        (self.send)(json!({"event": "working", "on": what}));
    }
}

/// The journal of one job.
struct Reporter<'a>(&'a Listener);

impl Journal for Reporter<'_> {
    fn wants_steps(&self) -> bool {
        self.0.followed != Followed::Nothing
    }

    fn record(&mut self, entry: Entry) {
        self.0.log(&entry);
        if let Some(rows) = self.0.news(&entry) {
            (self.0.send)(json!({"event": "settled", "rows": rows}));
        }
    }

    fn working_on(&mut self, what: &str) {
        self.0.working_on(what);
    }
}
