//! The least that an editor does: it frames messages, and matches answers to requests.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::{Value, json};

use crate::harness::Folder;

/// A test that waits longer than this for a message has hung.
const HUNG: Duration = Duration::from_secs(120);

pub struct Client {
    pub folder: Folder,
    pub server: Child,
    messages: Receiver<Value>,
    /// Messages that came while another was awaited.
    unread: Vec<Value>,
    requests: i64,
}

fn read_message(from: &mut BufReader<ChildStdout>) -> Option<Value> {
    let mut header = String::new();
    from.read_line(&mut header).ok()?;
    let mut body = vec![
        0;
        header
            .strip_prefix("Content-Length: ")?
            .trim()
            .parse()
            .ok()?
    ];
    from.read_line(&mut header).ok()?;
    from.read_exact(&mut body).ok()?;
    serde_json::from_slice(&body).ok()
}

impl Client {
    /// Starts a server, and returns its capabilities too.
    pub fn start(initialize: Value) -> (Client, Value) {
        let mut client = Client::unannounced();
        let capabilities = client.ask("initialize", initialize)["result"]["capabilities"].take();
        client.notify("initialized", json!({}));
        (client, capabilities)
    }

    /// Starts a server, and says nothing to it.
    pub fn unannounced() -> Client {
        let folder = Folder::new();
        let mut server = folder
            .command("lsp")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut output = BufReader::new(server.stdout.take().unwrap());
        let (sender, messages) = channel();
        std::thread::spawn(move || {
            std::iter::from_fn(|| read_message(&mut output)).try_for_each(|it| sender.send(it))
        });
        Client {
            folder,
            server,
            messages,
            unread: Vec::new(),
            requests: 0,
        }
    }

    pub fn new() -> Client {
        Client::start(json!({"capabilities": {}})).0
    }

    fn send(&mut self, message: Value) {
        self.send_text(&message.to_string());
    }

    pub fn send_text(&mut self, body: &str) {
        write!(
            self.server.stdin.as_mut().unwrap(),
            "Content-Length: {}\r\n\r\n{body}",
            body.len()
        )
        .unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({"jsonrpc": "2.0", "method": method, "params": params}));
    }

    /// Sends a request, and returns its number.
    pub fn request(&mut self, method: &str, params: Value) -> i64 {
        self.requests += 1;
        self.send(
            json!({"jsonrpc": "2.0", "id": self.requests, "method": method, "params": params}),
        );
        self.requests
    }

    /// The first unread message that passes `is_wanted`.
    pub fn next(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            if let Some(at) = self.unread.iter().position(&is_wanted) {
                return self.unread.remove(at);
            }
            self.unread.push(
                self.messages
                    .recv_timeout(HUNG)
                    .expect("the server answers"),
            );
        }
    }

    pub fn response(&mut self, id: i64) -> Value {
        self.next(|message| message["id"] == id && message["method"].is_null())
    }

    pub fn ask(&mut self, method: &str, params: Value) -> Value {
        let id = self.request(method, params);
        self.response(id)
    }

    pub fn uri(&self, name: &str) -> String {
        format!(
            "file://{}",
            self.folder
                .path("")
                .canonicalize()
                .unwrap()
                .join(name)
                .display()
        )
        .replace(' ', "%20")
    }

    pub fn open(&mut self, name: &str, text: &str) {
        let document =
            json!({"uri": self.uri(name), "languageId": "kbp", "version": 1, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": document}));
    }

    pub fn change(&mut self, name: &str, version: i64, text: &str) {
        let document = json!({"uri": self.uri(name), "version": version});
        self.notify(
            "textDocument/didChange",
            json!({"textDocument": document, "contentChanges": [{"text": text}]}),
        );
    }

    /// The parameters of a request about a place, and about all the text from there on.
    pub fn at(&self, name: &str, line: u32, character: u32) -> Value {
        let position = json!({"line": line, "character": character});
        let range = json!({"start": position, "end": {"line": 1_000, "character": 0}});
        json!({"textDocument": {"uri": self.uri(name)}, "position": position, "range": range})
    }

    pub fn result(&mut self, service: &str, params: Value) -> Value {
        self.ask(&format!("textDocument/{service}"), params)["result"].take()
    }

    /// The next diagnostics that are published for a file.
    pub fn diagnostics(&mut self, name: &str) -> Vec<Value> {
        let uri = self.uri(name);
        let published = self.next(|message| message["params"]["uri"] == uri);
        published["params"]["diagnostics"]
            .as_array()
            .unwrap()
            .clone()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        // Closing its input ends the server, and lets it clear up.
        drop(self.server.stdin.take());
        let _ = self.server.wait();
    }
}
