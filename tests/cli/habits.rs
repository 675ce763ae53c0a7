//! The manners of a command-line tool.

use std::io::Read;
use std::process::Stdio;

use crate::harness::{Folder, assert_has};

#[test]
fn help_has_examples_and_the_version_is_the_crates() {
    let folder = Folder::new();
    for command in [
        "", "verify", "check", "bounds", "solve", "improve", "runs", "history", "report", "export",
    ] {
        assert_has(&folder.text(&format!("{command} --help")), "Example");
    }
    assert_eq!(
        folder.text("--version").trim(),
        concat!("kbp-synth ", env!("CARGO_PKG_VERSION"))
    );
    assert_has(&folder.exits(2, "").stderr, "Usage");
}

#[test]
fn flags_may_come_before_the_command() {
    let folder = Folder::new();
    assert_eq!(
        folder.text("--format json -p robot check"),
        folder.text("check -p robot --format json")
    );
    let plain = folder.text("check -p robot");
    for line in [
        "-vp robot check",
        "-vvprobot check",
        "-vp=robot check",
        "--protocol=robot -v check",
    ] {
        assert_eq!(folder.text(line), plain, "{line}");
    }
    assert_has(&folder.text("--to ron -p robot export"), "claims: [");
    assert_has(&folder.text("--formula '-1 < 0' check -p robot"), "holds");
    assert_has(&folder.text("--log check -p robot"), "History: check");
}

#[test]
fn completions_name_the_flags() {
    for shell in ["bash", "zsh", "fish"] {
        assert_has(
            &Folder::new().text(&format!("completions {shell}")),
            "start-from",
        );
    }
}

#[test]
fn a_pipe_gets_no_colour_and_no_progress() {
    let folder = Folder::new();
    for line in ["--protocol 2pc-byz", "check --protocol 2pc-byz", "paper"] {
        let outcome = folder.run(line);
        assert!(
            !outcome.stdout.is_empty()
                && !outcome.stdout.contains('\u{1b}')
                && outcome.stderr.is_empty(),
            "{outcome:?}"
        );
    }
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let folder = Folder::new();
    let mut child = folder
        .command("runs --protocol 2pc-byz")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child
        .stdout
        .take()
        .unwrap()
        .read_exact(&mut [0; 10])
        .unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn tracing_goes_to_standard_error_when_asked_for() {
    let folder = Folder::new();
    assert_has(
        &folder.exits(0, "--protocol robot -v").stderr,
        "inside of robot at time 3",
    );
    let output = folder
        .command("--protocol robot --format json")
        .env("RUST_LOG", "debug")
        .output()
        .unwrap();
    assert_has(&String::from_utf8_lossy(&output.stderr), "Weaken to");
    assert!(serde_json::from_slice::<serde_json::Value>(&output.stdout).is_ok());
}

#[test]
fn results_do_not_depend_on_the_number_of_threads() {
    for line in [
        "paper",
        "--protocol ring-election --agents 2..5 --format json",
    ] {
        let [one, four] =
            [1, 4].map(|threads| Folder::new().text(&format!("{line} --threads {threads}")));
        assert_eq!(one, four);
    }
}
