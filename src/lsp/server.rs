//! The loop that takes the editor's messages, and starts and ends syntheses between them.

use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::abilities::Abilities;
use super::answers::Responder;
use super::files::{Files, OpenFile};
use super::places::Lines;
use super::wire::{self, send};
use super::worker::Worker;
use crate::jobs::editor::EditorPredicates;
use crate::language::model::Semantics;

/// How long the server waits for another message before it turns to work that is pending.
const GLANCE: Duration = Duration::from_millis(20);
/// With nothing pending, it looks this often whether a base or a library has changed on disk.
const WATCH: Duration = Duration::from_millis(500);
/// Synthesis starts when a file has not been edited for so long.
const PAUSE: Duration = Duration::from_millis(300);
/// A request for predicates is held so long for them. Then it gets none, and the editor is told to ask again.
const HOLD: Duration = Duration::from_secs(3);

const INLAY_HINT: &str = "textDocument/inlayHint";
const CODE_LENS: &str = "textDocument/codeLens";

/// Why a request gets no result.
type RequestError = (ErrorCode, String);

struct Server {
    messages: Receiver<Message>,
    abilities: Abilities,
    files: Files,
    synthesises: bool,
    worker: Option<Worker>,
    /// The requests that wait for predicates, each with the time at which it came.
    held: Vec<(Request, Instant)>,
    requests_sent: i32,
    is_shut_down: bool,
}

/// Serves one editor on standard input and output. It says whether the editor ended the session in order.
pub fn serve() -> bool {
    let messages = wire::listen();
    let Some(Request { id, params, .. }) = greeting(&messages) else {
        return false;
    };
    let server = Server::new(messages, &params);
    let about = json!({"name": "kbp-synth", "version": env!("CARGO_PKG_VERSION")});
    let result = json!({"capabilities": server.abilities.offer(), "serverInfo": about});
    send(Response::new_ok(id, result));
    server.run()
}

/// Waits for `initialize`. Until then a request is refused, and any notification but `exit` is dropped.
fn greeting(messages: &Receiver<Message>) -> Option<Request> {
    loop {
        match messages.recv().ok()? {
            Message::Request(request) if request.method == "initialize" => return Some(request),
            Message::Request(request) => {
                let code = ErrorCode::ServerNotInitialized as i32;
                send(Response::new_err(
                    request.id,
                    code,
                    "`initialize` comes first".to_owned(),
                ));
            }
            Message::Notification(note) if note.method == "exit" => return None,
            Message::Notification(_) | Message::Response(_) => {}
        }
    }
}

fn uri(params: &Value) -> &str {
    params["textDocument"]["uri"].as_str().unwrap_or_default()
}

fn field<T: DeserializeOwned>(value: &Value) -> Result<T, RequestError> {
    T::deserialize(value).map_err(|error| (ErrorCode::InvalidParams, error.to_string()))
}

impl Server {
    fn new(messages: Receiver<Message>, client: &Value) -> Server {
        let options = &client["initializationOptions"];
        let mut files = Files::default();
        if options["semantics"] == "clock" {
            files.settings.semantics = Semantics::Clock;
        }
        Server {
            messages,
            abilities: Abilities::of(&client["capabilities"]),
            files,
            synthesises: options["predicates"] != false,
            worker: None,
            held: Vec::new(),
            requests_sent: 0,
            is_shut_down: false,
        }
    }

    fn run(mut self) -> bool {
        loop {
            let is_busy = self
                .files
                .open
                .values()
                .any(|file| file.predicates.is_none());
            let wait = if is_busy { GLANCE } else { WATCH };
            match self.messages.recv_timeout(wait) {
                Ok(Message::Notification(note)) if note.method == "exit" => {
                    return self.is_shut_down;
                }
                Ok(Message::Notification(note)) => self.take_note(&note),
                Ok(Message::Request(request)) => self.take_request(request),
                Ok(Message::Response(_)) => {}
                // So a burst of edits is checked only once.
                Err(RecvTimeoutError::Timeout) => self.check_changed(),
                Err(_) => return self.is_shut_down,
            }
            self.collect_predicates();
            self.start_synthesis();
            self.release_held();
        }
    }

    fn take_note(&mut self, note: &Notification) {
        let params = &note.params;
        let uri = uri(params);
        let version = params["textDocument"]["version"].as_i64();
        match note.method.as_str() {
            "textDocument/didOpen" => {
                self.files
                    .set(uri, params["textDocument"]["text"].as_str(), version)
            }
            "textDocument/didChange" => {
                let last = params["contentChanges"]
                    .as_array()
                    .and_then(|changes| changes.last());
                let Some(text) = last.and_then(|change| change["text"].as_str()) else {
                    return;
                };
                self.files.set(uri, Some(text), version);
            }
            "textDocument/didClose" => {
                self.files.set(uri, None, None);
                self.publish(uri);
            }
            "$/cancelRequest" => {
                let id = field::<RequestId>(&params["id"]).ok();
                return self.refuse_held(ErrorCode::RequestCanceled, |request| {
                    Some(&request.id) == id.as_ref()
                });
            }
            _ => return,
        }
        // The work is stale, or is about another file and can wait.
        self.worker = None;
        self.refuse_held(ErrorCode::ContentModified, |request| {
            self::uri(&request.params) == uri
        });
    }

    fn take_request(&mut self, request: Request) {
        self.check_changed();
        if [INLAY_HINT, CODE_LENS].contains(&request.method.as_str()) {
            self.held.push((request, Instant::now()));
        } else {
            self.respond(request);
        }
    }

    fn respond(&mut self, request: Request) {
        let response = match self.answer(&request.method, &request.params) {
            Ok(result) => Response::new_ok(request.id, result),
            Err((code, message)) => Response::new_err(request.id, code as i32, message),
        };
        send(response);
    }

    fn answer(&mut self, method: &str, params: &Value) -> Result<Value, RequestError> {
        if self.is_shut_down {
            return Err((
                ErrorCode::InvalidRequest,
                "the server is shut down".to_owned(),
            ));
        } else if method == "shutdown" {
            self.is_shut_down = true;
            self.files.open.clear();
            self.worker = None;
            return Ok(Value::Null);
        }
        let unknown = || {
            (
                ErrorCode::MethodNotFound,
                format!("`{method}` is not supported"),
            )
        };
        let service = method.strip_prefix("textDocument/").ok_or_else(unknown)?;
        let Some(OpenFile {
            document: Some(document),
            predicates,
            ..
        }) = self.files.open.get(uri(params))
        else {
            return Ok(Value::Null);
        };
        let none = EditorPredicates::default();
        let answers = Responder::new(document, predicates.as_ref().unwrap_or(&none));
        Ok(match service {
            "hover" => answers.hover(field(&params["position"])?, self.abilities.reads_markdown),
            "completion" => answers.completions(field(&params["position"])?),
            "documentSymbol" if self.abilities.nests_symbols => answers.outline(),
            "documentSymbol" => answers.flat_outline(uri(params)),
            "formatting" => answers.formatting(),
            "inlayHint" => answers.inlay_hints(
                field(&params["range"]["start"])?,
                field(&params["range"]["end"])?,
            ),
            "codeLens" => answers.code_lenses(),
            "definition" => {
                let span = document.definition(answers.lines.offset(field(&params["position"])?));
                span.map_or(Value::Null, |span| {
                    let range = Lines::of(&span.source.text).range(&(span.start..span.end));
                    self.files
                        .uri_of(&span.source)
                        .map_or(Value::Null, |uri| json!({"uri": uri, "range": range}))
                })
            }
            _ => return Err(unknown()),
        })
    }

    fn check_changed(&mut self) {
        self.files.notice_changes_on_disk();
        for uri in self.files.read_changed() {
            self.worker.take_if(|worker| worker.uri == uri);
            self.publish(&uri);
        }
        // The editor still shows predicates that were proved with a base as it was.
        if std::mem::take(&mut self.files.has_withdrawn_predicates) {
            self.ask_to_refresh();
        }
    }

    /// Sends the problems of a file. A closed one has none.
    fn publish(&self, uri: &str) {
        let mut params = json!({"uri": uri, "diagnostics": []});
        if let Some(OpenFile {
            document: Some(document),
            predicates,
            version,
            ..
        }) = self.files.open.get(uri)
        {
            let none = EditorPredicates::default();
            params["diagnostics"] =
                Responder::new(document, predicates.as_ref().unwrap_or(&none)).diagnostics();
            if let Some(version) = version {
                params["version"] = json!(version);
            }
        }
        send(Notification::new(
            "textDocument/publishDiagnostics".to_owned(),
            params,
        ));
    }

    /// Starts on the file that was edited last, of those that lack their predicates.
    fn start_synthesis(&mut self) {
        let lacking = self
            .files
            .open
            .iter_mut()
            .filter(|(_, file)| file.predicates.is_none());
        let Some((uri, file)) = lacking.max_by_key(|(_, file)| file.edited) else {
            return;
        };
        let Some(document) = &file.document else {
            return;
        };
        if !self.synthesises || document.checked.is_err() {
            file.predicates = Some(EditorPredicates::default());
        } else if self.worker.is_none() && file.edited.elapsed() > PAUSE {
            match Worker::start(uri, document, self.files.settings.semantics) {
                Ok(worker) => self.worker = Some(worker),
                Err(error) => {
                    let uri = uri.clone();
                    self.note_predicates(
                        &uri,
                        Err(format!("the synthesis cannot be started: {error}")),
                    );
                }
            }
        }
    }

    fn collect_predicates(&mut self) {
        let Some(outcome) = self.worker.as_mut().and_then(Worker::outcome) else {
            return;
        };
        if let Some(worker) = self.worker.take() {
            self.note_predicates(&worker.uri, outcome);
        }
    }

    fn note_predicates(&mut self, uri: &str, outcome: Result<EditorPredicates, String>) {
        let Some(OpenFile {
            document: Some(document),
            predicates,
            ..
        }) = self.files.open.get_mut(uri)
        else {
            return;
        };
        let found = predicates
            .insert(outcome.unwrap_or_else(|reason| document.without_predicates(&reason)));
        if !found.problems.is_empty() {
            self.publish(uri);
        }
        self.ask_to_refresh();
    }

    fn ask_to_refresh(&mut self) {
        for method in &self.abilities.refreshes {
            self.requests_sent += 1;
            send(Request::new(
                self.requests_sent.into(),
                method.to_owned(),
                Value::Null,
            ));
        }
    }

    /// Answers the requests whose predicates have come, or that have waited long enough.
    fn release_held(&mut self) {
        for (request, since) in std::mem::take(&mut self.held) {
            let is_pending = self
                .files
                .open
                .get(uri(&request.params))
                .is_some_and(|file| file.predicates.is_none());
            if is_pending && since.elapsed() < HOLD {
                self.held.push((request, since));
            } else {
                self.respond(request);
            }
        }
    }

    fn refuse_held(&mut self, code: ErrorCode, is_meant: impl Fn(&Request) -> bool) {
        let refused: Vec<_> = self
            .held
            .extract_if(.., |(request, _)| is_meant(request))
            .collect();
        for (request, _) in refused {
            send(Response::new_err(
                request.id,
                code as i32,
                "the answer is no longer wanted".to_owned(),
            ));
        }
    }
}
