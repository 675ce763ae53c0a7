//! What the page is told. Places in the editor's text are counted in UTF-16 units, as JavaScript does.

use std::sync::{Arc, Mutex, PoisonError};

use serde_json::{Value, json};

use crate::base::error::{Error, ErrorKind, Source, Span};
use crate::jobs::job::Observer;
use crate::jobs::so_far::SoFar;
use crate::language::checker::Checked;
use crate::language::model::{Model, Test};
use crate::output::times;
use crate::records::{AutomatonTable, End, Entry, Log, ModelRecord, TestResult};
use crate::synthesis::Journal;

/// Sends one event to the page.
pub type Sender = Arc<dyn Fn(Value) + Send + Sync>;

/// Which predicates the page is sent as they are settled, along with the log.
#[derive(Clone, Copy, PartialEq)]
pub enum Shown {
    /// None, and no log either.
    Nothing,
    OneSize,
    /// Those of the one size that is logged are kept back, since the page would take them to be for all.
    AllSizes,
}

/// The page, as a job sees it.
pub struct Listener {
    send: Sender,
    shown: Shown,
    /// Whether a log has been begun and not ended.
    is_log_open: Mutex<bool>,
}

impl Listener {
    /// A page that is sent events through `send`.
    pub fn new(send: Sender, shown: Shown) -> Listener {
        Listener {
            send,
            shown,
            is_log_open: Mutex::new(false),
        }
    }

    /// Sends the last event of a request that succeeded.
    pub fn done(&self, result: Value) {
        (self.send)(json!({"event": "done", "result": result}));
    }

    /// Sends the last event of a request that failed, with a mark for each mistake in the editor's text.
    pub fn failed(&self, error: &Error, edited: Option<&Source>) {
        self.log(&Entry::End(End::incomplete(error.message())));
        let marks: Value = error
            .diagnostics()
            .filter_map(|error| mark(error, edited?))
            .collect();
        let is_limit = error.kind() == ErrorKind::Limit;
        (self.send)(
            json!({"event": "failed", "text": error.to_string(), "marks": marks, "isLimit": is_limit}),
        );
    }

    /// Sets whether the log is open, and says whether it was.
    fn set_log_open(&self, is_open: bool) -> bool {
        std::mem::replace(
            &mut self
                .is_log_open
                .lock()
                .unwrap_or_else(PoisonError::into_inner),
            is_open,
        )
    }

    fn log(&self, entry: &Entry) {
        match entry {
            Entry::End(_) if self.set_log_open(false) => self.append(entry.to_ron() + Log::TAIL),
            Entry::End(_) => {}
            _ => self.append(entry.to_ron()),
        }
    }

    fn append(&self, text: String) {
        (self.send)(json!({"event": "log", "text": text}));
    }
}

impl Observer for Listener {
    fn begin(&self, checked: &Arc<Checked>) -> Box<dyn Journal + '_> {
        if self.shown != Shown::Nothing {
            self.set_log_open(true);
            self.append(Log::head(&ModelRecord::of(&checked.model)));
        }
        let model = checked.model.clone();
        Box::new(Reporter {
            listener: self,
            so_far: SoFar::new(model.clone()),
            model,
        })
    }

    fn working_on(&self, what: &str) {
        (self.send)(json!({"event": "working", "on": what}));
    }
}

/// The journal of one synthesis.
struct Reporter<'a> {
    listener: &'a Listener,
    model: Arc<Model>,
    so_far: SoFar,
}

impl Journal for Reporter<'_> {
    fn wants_steps(&self) -> bool {
        self.listener.shown != Shown::Nothing
    }

    fn record(&mut self, entry: Entry) {
        if !self.wants_steps() {
            return;
        }
        self.listener.log(&entry);
        let is_news = self.so_far.record(&entry);
        let tests = match &entry {
            Entry::AllSizes(record) => &record.tests[..],
            _ if is_news && self.listener.shown == Shown::OneSize => self.so_far.tests(),
            _ => return,
        };
        let rows: Value = tests
            .iter()
            .map(|result| row(&self.model, result))
            .collect();
        (self.listener.send)(json!({"event": "settled", "rows": rows}));
    }

    fn working_on(&mut self, what: &str) {
        self.listener.working_on(what);
    }
}

/// A predicate, with where its test ends if that is in the editor's text and not in a base.
fn row(model: &Model, result: &TestResult) -> Value {
    let is_it =
        |test: &&Test| test.label == result.label && model[test.agent].name == result.tester().base;
    let place = model
        .tests
        .iter()
        .find(is_it)
        .and_then(|test| place(&test.span, &model.sources[0]));
    json!({
        "agent": result.agent,
        "label": result.label,
        "times": times(&result.times),
        "formula": result.formula,
        "predicate": (!result.is_unreachable()).then_some(&result.predicate),
        "automaton": AutomatonTable::of_predicate(&result.predicate),
        "at": place.map(|[_, end]| end),
    })
}

/// An error as the editor underlines it, if it is in the editor's text.
pub fn mark(error: &Error, edited: &Source) -> Option<Value> {
    let [from, to] = place(error.span()?, edited)?;
    let advice = error
        .advice()
        .map(|advice| format!("\nhelp: {advice}"))
        .unwrap_or_default();
    Some(json!({"from": from, "to": to, "message": format!("{}{advice}", error.message())}))
}

fn place(span: &Span, edited: &Source) -> Option<[usize; 2]> {
    let is_edited = span.source.name == edited.name && span.source.text == edited.text;
    is_edited.then(|| [span.start, span.end].map(|byte| edited.text[..byte].encode_utf16().count()))
}
