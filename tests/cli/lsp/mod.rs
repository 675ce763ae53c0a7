//! `lsp`, message by message, and with Neovim as its client.

mod client;
mod editors;

use serde_json::{Value, json};

use crate::harness::{Folder, assert_has, in_repository};
use client::Client;

const MODEL: &str = "horizon 1;
var x: bool = any;
agent a {
    observes x;
    program { /* 🙂 */ if [sees: K[a](x)] { wait; } }
}
";

fn place(line: u32, character: u32) -> Value {
    json!({"line": line, "character": character})
}

#[test]
fn errors_follow_the_text_and_count_columns_in_utf16() {
    let mut client = Client::new();
    client.open(
        "my model.kbp",
        &MODEL.replace("(x)", "(y)").replace('\n', "\r\n"),
    );
    let errors = client.diagnostics("my model.kbp");
    assert_eq!(
        errors[0]["range"],
        json!({"start": place(4, 38), "end": place(4, 39)})
    );
    assert_has(errors[0]["message"].as_str().unwrap(), "unknown name `y`");
    client.change("my model.kbp", 2, &format!("{MODEL}def idle = x;"));
    let warnings = client.diagnostics("my model.kbp");
    assert_eq!((warnings.len(), &warnings[0]["severity"]), (1, &json!(2)));
    client.notify("textDocument/didClose", client.at("my model.kbp", 0, 0));
    assert_eq!(client.diagnostics("my model.kbp"), [Value::Null; 0]);
}

#[test]
fn a_base_is_read_from_its_buffer_or_its_file_or_the_binary() {
    let mut client = Client::new();
    client.folder.write("base.kbp", MODEL);
    client.open("top.kbp", "extends \"base.kbp\";\nspec s: x;");
    assert_eq!(client.diagnostics("top.kbp"), [Value::Null; 0]);
    let declared = client.result("definition", client.at("top.kbp", 1, 8));
    assert_eq!(declared["uri"], client.uri("base.kbp"));
    assert_eq!(declared["range"]["start"], place(1, 4));

    client.open("base.kbp", &MODEL.replace('x', "z"));
    assert_has(
        &client.diagnostics("top.kbp")[0].to_string(),
        "unknown name `x`",
    );

    client.change("top.kbp", 2, "extends \"robot\";\nspec s: halted;");
    let declared = client.result("definition", client.at("top.kbp", 1, 8));
    let copy = std::fs::read_to_string(
        declared["uri"]
            .as_str()
            .unwrap()
            .strip_prefix("file://")
            .unwrap(),
    )
    .unwrap();
    let line = declared["range"]["start"]["line"].as_u64().unwrap();
    assert_has(copy.lines().nth(line as usize).unwrap(), "var halted");

    client.change("top.kbp", 3, "extends \".\";");
    client.next(|message| message.to_string().contains("is not a file"));
}

#[test]
fn predicates_come_as_hints_and_violations_as_errors() {
    let abilities = json!({"textDocument": {"inlayHint": {}}, "workspace": {"inlayHint": {"refreshSupport": true}}});
    let (mut client, capabilities) = Client::start(json!({"capabilities": abilities}));
    assert!(capabilities["codeLensProvider"].is_null());
    client.open("m.kbp", MODEL);
    client.next(|message| message["method"] == "workspace/inlayHint/refresh");
    let hints = client.result("inlayHint", client.at("m.kbp", 0, 0));
    assert_eq!(
        (&hints[0]["label"], &hints[0]["position"]),
        (&json!("<=> x"), &place(4, 41))
    );
    assert_has(hints[0]["tooltip"].as_str().unwrap(), "for all time");
    assert_eq!(
        client.result("inlayHint", client.at("m.kbp", 5, 0)),
        json!([])
    );
    assert_has(
        &client
            .result("hover", client.at("m.kbp", 4, 28))
            .to_string(),
        "<=> x",
    );

    client.change(
        "m.kbp",
        2,
        "agent a { var k: 0..1 = 1; program { k := k + 1; } }",
    );
    client.next(|message| message.to_string().contains("outside 0..1"));
}

#[test]
fn a_bad_request_gets_an_error_and_the_session_goes_on() {
    let mut client = Client::new();
    client.open("m.kbp", MODEL);
    assert_eq!(
        client.ask("workspace/symbol", json!({}))["error"]["code"],
        -32601
    );
    let no_position = json!({"textDocument": {"uri": client.uri("m.kbp")}});
    assert_eq!(
        client.ask("textDocument/hover", no_position)["error"]["code"],
        -32602
    );
    assert_eq!(
        client.result("hover", client.at("unopened.kbp", 0, 0)),
        Value::Null
    );
    assert_eq!(
        client.result("hover", client.at("m.kbp", 99, 99)),
        Value::Null
    );
    client.notify("textDocument/didChange", json!(7));
    assert_eq!(
        client.result("formatting", client.at("m.kbp", 0, 0)),
        json!([])
    );
    client.ask("shutdown", Value::Null);
    client.notify("exit", Value::Null);
    assert_eq!(client.server.wait().unwrap().code(), Some(0));
}

/// These tests watch the server's child processes, which they find in `/proc`.
#[cfg(target_os = "linux")]
mod slow {
    use super::*;

    const SLOW: &str = "extends \"2pc-lossy\";\nagents d = 200;\nhorizon 200;";

    fn wait_until<T>(mut outcome: impl FnMut() -> Option<T>) -> T {
        let found = (0..6_000).find_map(|_| {
            std::thread::sleep(std::time::Duration::from_millis(10));
            outcome()
        });
        found.expect("it happens in the end")
    }

    /// The state of a process and the number of its parent.
    fn status(process: &str) -> Option<(String, String)> {
        let stat = std::fs::read_to_string(format!("/proc/{process}/stat")).ok()?;
        let mut fields = stat.rsplit(") ").next()?.split(' ').map(str::to_owned);
        fields.next().zip(fields.next())
    }

    /// Starts a slow synthesis, and returns the number of its process.
    fn start(client: &mut Client) -> String {
        client.open("m.kbp", SLOW);
        let server = client.server.id().to_string();
        wait_until(|| {
            let mut processes = std::fs::read_dir("/proc")
                .unwrap()
                .filter_map(|entry| entry.ok()?.file_name().into_string().ok());
            processes.find(|process| status(process).is_some_and(|(_, parent)| parent == server))
        })
    }

    #[test]
    fn a_synthesis_blocks_nothing_and_ends_with_the_next_edit() {
        let mut client = Client::new();
        let worker = start(&mut client);
        let waiting = client.request("textDocument/codeLens", client.at("m.kbp", 0, 0));
        assert_has(
            &client.result("hover", client.at("m.kbp", 1, 7)).to_string(),
            "Here it is 200",
        );
        assert!(status(&worker).is_some());
        client.change("m.kbp", 2, MODEL);
        assert_eq!(
            client.result("documentSymbol", client.at("m.kbp", 0, 0))[0]["name"],
            "x"
        );
        assert_eq!(status(&worker), None);
        let stale = client.response(waiting);
        assert!(
            stale["error"]["code"] == -32801 || stale["result"] == json!([]),
            "{stale}"
        );
    }

    #[test]
    fn a_synthesis_does_not_outlive_a_server_that_is_killed() {
        let mut client = Client::new();
        let worker = start(&mut client);
        client.server.kill().unwrap();
        wait_until(|| {
            status(&worker)
                .is_none_or(|(state, _)| state == "Z")
                .then_some(())
        });
    }
}

#[test]
#[ignore = "it needs Neovim, which .ci/run installs"]
fn in_neovim() {
    let folder = Folder::new();
    folder
        .write("base.kbp", MODEL)
        .write("top.kbp", "extends \"base.kbp\";\nspec  s:x;\n");
    let binary = std::path::Path::new(env!("CARGO_BIN_EXE_kbp-synth"));
    let search_path = std::env::var_os("PATH").unwrap();
    let folders = binary
        .parent()
        .map(Into::into)
        .into_iter()
        .chain(std::env::split_paths(&search_path));
    let output = std::process::Command::new("nvim")
        .args([
            "--headless",
            "--clean",
            "-n",
            "--cmd",
            "let &runtimepath .= ',' . $PLUGIN",
        ])
        .args(["top.kbp", "-c", "lua dofile(vim.env.SESSION)"])
        .env("PLUGIN", in_repository("editors/nvim"))
        .env("SESSION", in_repository("tests/cli/lsp/neovim.lua"))
        .env("PATH", std::env::join_paths(folders).unwrap())
        .env("XDG_CACHE_HOME", folder.path("cache"))
        .env("XDG_STATE_HOME", folder.path("state"))
        .current_dir(folder.path(""))
        .output()
        .expect("Neovim is installed");
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    assert_eq!(
        folder.read("top.kbp"),
        "extends \"base.kbp\";\nspec s: x;\n"
    );
}
