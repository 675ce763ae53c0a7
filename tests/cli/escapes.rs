//! What a terminal would act on never reaches it from a name, a comment, a file's name or a log.

use crate::harness::{Folder, assert_has};

/// Sets the window's title, clears the screen by the one-byte form of a command, and turns the text round.
const HOSTILE: &str = "a\u{1b}]0;x\u{7}\u{9b}2J\u{202e}\u{200f}\u{8}z";
const SHOWN: &str = "a␛]0;x␇�2J��␈z";

#[track_caller]
fn assert_harmless(text: &str, line: &str) {
    let is_harmful = |c: char| HOSTILE.contains(c) && !c.is_ascii_graphic();
    assert!(!text.contains(is_harmful), "{line:?}: {text:?}");
}

#[cfg(unix)]
#[test]
fn no_command_passes_them_on() {
    let folder = Folder::new();
    let model = format!(
        "horizon 1; // {HOSTILE}
        agent a {{ var x: bool = any; program {{ if [t: K[a](x /* {HOSTILE} */)] {{ }} }} }}
        spec \"{HOSTILE}\": a.x; goal \"{HOSTILE}\": true;"
    );
    let (file, log) = (format!("{HOSTILE}.kbp"), format!("{HOSTILE}.ron"));
    folder
        .write(&file, &model)
        .write(&format!("bad{file}"), model.replace("bool", "boo"));
    folder.text(&format!("-p {file} --log {log}"));
    let forged = folder.read(&log).replace(
        "predicate: \"x",
        &format!("predicate: \"{}", HOSTILE.escape_debug()),
    );
    folder.write("forged.ron", forged);
    for (code, line) in [
        (0, format!("-p {file} -vv")),
        (0, format!("bounds -p {file}")),
        (1, format!("check -p {file} --report page.html")),
        (2, format!("check -p {file} --spec other")),
        (2, format!("-p bad{file}")),
        (2, format!("-p missing{file}")),
        (2, format!("verify -p {file} --guess t={HOSTILE}")),
        (0, format!("export -p {file} --to kbp")),
        (0, format!("export -p {file} --to dot --out {HOSTILE}.dot")),
        (1, format!("fmt --check {file}")),
        (0, format!("report {log}")),
        (0, "history forged.ron".to_owned()),
        (1, "replay forged.ron".to_owned()),
        (2, format!("--agents {HOSTILE}")),
    ] {
        for format in ["text", "json"] {
            let outcome = folder.exits(code, &format!("{line} --format {format}"));
            assert_harmless(&(outcome.stdout + &outcome.stderr), &line);
        }
    }
    assert_harmless(&folder.read("page.html"), "page.html");
    assert_has(&folder.exits(1, &format!("check -p {file}")).stdout, SHOWN);
    // A script still gets the name as it was written.
    assert_eq!(
        folder.json(1, &format!("check -p {file}"))["specs"][0]["name"],
        HOSTILE
    );
}
