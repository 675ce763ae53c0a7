//! Editors differ in what they send and in what they can show, and files change behind their backs.

use serde_json::{Value, json};

use super::MODEL;
use super::client::Client;
use crate::harness::assert_has;

fn has_error(client: &mut Client, code: i64) -> Value {
    client.next(|message| message["error"]["code"] == code)["id"].take()
}

#[test]
fn a_hint_follows_a_base_and_a_library_that_change_on_disk() {
    let abilities = json!({"textDocument": {"inlayHint": {}}, "workspace": {"inlayHint": {"refreshSupport": true}}});
    let (mut client, _) = Client::start(json!({"capabilities": abilities}));
    let base = |seen: &str| {
        format!(
            "horizon 1; use \"facts.kbp\"(1); agent a {{ observes {seen}; program {{ if [sees: K[a](fact)] {{ }} }} }}"
        )
    };
    let library = |fact: &str| {
        format!("library(k); var x: bool = any; var y: bool = any; def fact = {fact};")
    };
    client
        .folder
        .write("base.kbp", base("x"))
        .write("facts.kbp", library("x"));
    client.open("top.kbp", "extends \"base.kbp\";");
    let mut await_hint = |change: Option<(&str, String)>, wanted: &str| {
        if let Some((name, text)) = change {
            client.folder.write(name, text);
        }
        loop {
            client.next(|message| message["method"] == "workspace/inlayHint/refresh");
            let hints = client.result("inlayHint", client.at("top.kbp", 0, 0));
            if hints[0]["label"] == wanted {
                return;
            }
        }
    };
    await_hint(None, "sees <=> x");
    await_hint(Some(("base.kbp", base("y"))), "sees <=> false");
    await_hint(Some(("facts.kbp", library("y"))), "sees <=> y");
    std::fs::remove_file(client.folder.path("base.kbp")).unwrap();
    assert_eq!(
        client.result("inlayHint", client.at("top.kbp", 0, 0)),
        json!([])
    );
}

#[test]
fn no_malformed_or_early_message_ends_the_session() {
    let mut client = Client::unannounced();
    client.open("early.kbp", MODEL);
    assert_eq!(client.ask("shutdown", Value::Null)["error"]["code"], -32002);
    client.ask("initialize", json!({"capabilities": {}}));
    client.open("m.kbp", MODEL);
    assert_eq!(client.diagnostics("m.kbp"), [Value::Null; 0]);

    client.send_text("{not json");
    assert_eq!(has_error(&mut client, -32700), Value::Null);
    for (body, id) in [
        (
            r#"{"jsonrpc":"2.0","id":null,"method":"shutdown"}"#,
            Value::Null,
        ),
        (
            r#"{"jsonrpc":"2.0","id":1.5,"method":"shutdown"}"#,
            json!(1.5),
        ),
        ("[]", Value::Null),
    ] {
        client.send_text(body);
        assert_eq!(has_error(&mut client, -32600), id, "{body}");
    }
    client.send_text(r#"{"jsonrpc":"2.0","id":null,"error":{"code":-32700,"message":""}}"#);

    let document = json!({"uri": client.uri("half.kbp"), "version": 1, "text": "/* HALF */ initially y; agent a { }"});
    let opened = json!({"jsonrpc": "2.0", "method": "textDocument/didOpen", "params": {"textDocument": document}});
    client.send_text(&opened.to_string().replace("HALF", r"\ud83d"));
    assert_eq!(
        client.diagnostics("half.kbp")[0]["range"]["start"]["character"],
        18
    );
}

#[test]
fn hovers_and_outlines_have_the_form_that_the_editor_asks_for() {
    for (formats, nests) in [
        (["markdown", "plaintext"], true),
        (["plaintext", "markdown"], false),
    ] {
        let hover = json!({"contentFormat": formats});
        let abilities =
            json!({"hover": hover, "documentSymbol": {"hierarchicalDocumentSymbolSupport": nests}});
        let (mut client, _) = Client::start(json!({"capabilities": {"textDocument": abilities}}));
        client.open("m.kbp", MODEL);
        let contents = client.result("hover", client.at("m.kbp", 1, 4))["contents"].take();
        assert_eq!(contents["kind"], formats[0]);
        assert_eq!(contents["value"].as_str().unwrap().contains("```"), nests);
        let symbols = client.result("documentSymbol", client.at("m.kbp", 0, 0));
        if nests {
            assert_eq!(symbols[1]["children"][0]["name"], "sees");
        } else {
            assert_eq!(
                [&symbols[2]["name"], &symbols[2]["containerName"]],
                ["sees", "a"]
            );
            assert_eq!(symbols[2]["location"]["uri"], client.uri("m.kbp"));
        }
    }
}

#[test]
fn a_base_is_found_beside_any_spelling_of_a_file_and_an_old_version_stands_for_none() {
    let mut client = Client::new();
    client.folder.write("base.kbp", MODEL);
    let in_git = |uri: String| uri.replace("file://", "git:") + "?%7B%22ref%22%3A%22HEAD%22%7D";
    let top = "extends \"base.kbp\"; spec s: x;";
    for (uri, text) in [
        (in_git(client.uri("base.kbp")), &*MODEL.replace('x', "z")),
        (client.uri("top.kbp").replace("file://", "file:"), top),
        (in_git(client.uri("top.kbp")), top),
    ] {
        client.notify(
            "textDocument/didOpen",
            json!({"textDocument": {"uri": uri, "version": 1, "text": text}}),
        );
        let published = client.next(|message| message["params"]["uri"] == uri);
        assert_eq!(published["params"]["diagnostics"], json!([]), "{uri}");
    }
}

#[test]
fn a_missing_brace_or_a_bad_range_of_members_hides_no_other_error() {
    let mut client = Client::new();
    for (name, head, end, first) in [
        ("brace.kbp", "1..2", "", "never closed"),
        ("name.kbp", "1..nn", "}", "`nn`"),
        ("empty.kbp", "3..1", "}", "empty"),
        ("syntax.kbp", "1..", "}", "expected"),
    ] {
        let text = format!("spec s: one;\nagent p[i in {head}] {{\n    var x: bool = two;\n{end}");
        client.open(name, &text);
        let errors = client.diagnostics(name);
        assert_eq!(errors.len(), 3, "{errors:?}");
        for wanted in [first, "`one`", "`two`"] {
            assert_has(&json!(errors).to_string(), wanted);
        }
    }
}
