//! Reads the editor's messages. One that is malformed gets an error, and never ends the session.
//!
//! The reader of `lsp-server` gives up at the first such message, so only its types and its writer are used.

use std::io::{self, BufRead, Read, Write};
use std::sync::mpsc::{Receiver, channel};

use lsp_server::{ErrorCode, Message, RequestId};
use serde::Deserialize;
use serde_json::{Value, json};

const LENGTH: &str = "content-length:";
/// The characters of an escape such as `\ud83d`.
const ESCAPE: usize = 6;

/// The messages on standard input, until it closes.
pub fn listen() -> Receiver<Message> {
    let (sender, receiver) = channel();
    std::thread::spawn(move || {
        let mut input = io::stdin().lock();
        while let Ok(Some(body)) = next_body(&mut input) {
            match understood(&body) {
                Ok(message) => drop(sender.send(message)),
                Err(refusal) => send_text(&refusal.to_string()),
            }
        }
    });
    receiver
}

/// If the editor has gone, its input closes too.
pub fn send(message: impl Into<Message>) {
    let _ = message.into().write(&mut io::stdout().lock());
}

fn send_text(body: &str) {
    let mut output = io::stdout().lock();
    let written = write!(output, "Content-Length: {}\r\n\r\n{body}", body.len());
    let _ = written.and_then(|()| output.flush());
}

/// The body after the next header that gives a length. Whatever comes before that is passed over.
fn next_body(input: &mut impl BufRead) -> io::Result<Option<String>> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        if input.read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&line).to_lowercase();
        if let Some((_, number)) = line.rsplit_once(LENGTH) {
            length = number.trim().parse::<u64>().ok();
        } else if let Some(length) = length.filter(|_| line.trim().is_empty()) {
            let mut body = Vec::new();
            input.take(length).read_to_end(&mut body)?;
            return Ok(Some(String::from_utf8_lossy(&body).into_owned()));
        }
    }
}

/// The message in a body, or else the answer that refuses it.
fn understood(body: &str) -> Result<Message, Value> {
    let refusal = |id: &Value, code: ErrorCode, why: String| json!({"jsonrpc": "2.0", "id": id, "error": {"code": code as i32, "message": why}});
    let json: Value = serde_json::from_str(&without_lone_surrogates(body))
        .map_err(|error| refusal(&Value::Null, ErrorCode::ParseError, error.to_string()))?;
    let invalid = |why: &str| refusal(&json["id"], ErrorCode::InvalidRequest, why.to_owned());
    let is_answer = json.get("result").or(json.get("error")).is_some();
    if is_answer && json.get("method").is_none() {
        // Nothing waits for an answer, and to refuse one could go back and forth for ever.
        return Ok(lsp_server::Response::new_ok(0.into(), Value::Null).into());
    }
    if json
        .get("id")
        .is_some_and(|id| RequestId::deserialize(id).is_err())
    {
        return Err(invalid(
            "the id of a request is a 32-bit integer or a string",
        ));
    }
    Message::deserialize(&json).map_err(|_| invalid("this is no request and no notification"))
}

/// An editor's text may hold half of a surrogate pair. U+FFFD takes its place, and so keeps the columns.
fn without_lone_surrogates(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let mut mended = String::with_capacity(json.len());
    let mut rest = json;
    while let Some(at) = rest.find('\\') {
        mended.push_str(&rest[..at]);
        rest = &rest[at..];
        let following = rest.get(ESCAPE..).and_then(unit);
        let (length, is_lone) = match (unit(rest), following) {
            (Some(0xd800..=0xdbff), Some(0xdc00..=0xdfff)) => (2 * ESCAPE, false),
            (Some(0xd800..=0xdfff), _) => (ESCAPE, true),
            _ if rest.starts_with("\\\\") => (2, false),
            _ => (1, false),
        };
        mended.push_str(if is_lone { "\\ufffd" } else { &rest[..length] });
        rest = &rest[length..];
    }
    mended + rest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_surrogate_without_its_other_half_is_replaced() {
        let json = r#""\ud83d\ude42 \ud83d \ude42 \\ud83d \ud83d\ud83d\ude42 é\n\ud83""#;
        let mended = r#""\ud83d\ude42 \ufffd \ufffd \\ud83d \ufffd\ud83d\ude42 é\n\ud83""#;
        assert_eq!(without_lone_surrogates(json), mended);
    }
}
