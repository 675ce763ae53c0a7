//! Files as people save them.

use crate::harness::{Folder, assert_has, repository_text};

/// The same text saved in each of the ways that editors do.
fn savings(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let accented = format!("// Protocole à décision: naïve\n{text}");
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let marked = format!("\u{feff}{}", accented.replace('\n', "\r\n"));
    vec![
        ("a byte-order mark", marked.clone().into()),
        ("UTF-16 LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16 BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16 without a mark", utf16(&accented, u16::to_le_bytes)),
        (
            "UTF-16 in Chinese",
            utf16(
                &format!("// {}\n{text}", "协议".repeat(300)),
                u16::to_be_bytes,
            ),
        ),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("tabs", text.replace("\n    ", "\n\t").into()),
        ("no final newline", text.trim_end().into()),
        ("Windows-1252", accented.chars().map(|c| c as u8).collect()),
    ]
}

#[test]
fn every_saving_of_a_model_a_candidates_file_and_a_log_reads_the_same() {
    let folder = Folder::new();
    for (original, name, line, code) in [
        (
            "protocols/2pc-byz.kbp",
            "m.kbp",
            "--protocol m.kbp --no-log",
            0,
        ),
        (
            "candidates/2pc-byz.ron",
            "c.ron",
            "verify --protocol 2pc-byz --candidates c.ron",
            1,
        ),
        ("logs/reference.ron", "l.ron", "history l.ron", 0),
    ] {
        let text = repository_text(original);
        let expected = folder.write(name, &text).exits(code, line).stdout;
        for (how, bytes) in savings(&text) {
            assert_eq!(
                folder.write(name, bytes).exits(code, line).stdout,
                expected,
                "{original} with {how}"
            );
        }
    }
}

#[test]
fn symbols_from_a_paper_and_near_misses_work() {
    let folder = Folder::new();
    for guess in [
        "¬(vote ≠ no ∨ decision ≠ commit)",
        "vote = no ∧ decision = commit",
        "(vote = no) ⇔ ¬(vote = no ⇒ decision = abort) ∨ (vote = no ∧ ⊥) ⇔ vote = no",
        "vote == no && !(decision != commit)\u{a0}|| ∃ j ∈ p: time ≤ 0",
    ] {
        folder.exits(
            0,
            &format!("verify --protocol 2pc-byz --guess 'cheating1={guess}'"),
        );
    }
    folder.write("m.kbp", "extends “robot”; spec “far”: G(position ≥ 0);");
    assert_eq!(
        folder.verdicts("--protocol m.kbp --spec far"),
        ["far: holds-to-horizon"]
    );
}

#[test]
fn a_faulty_candidates_file_is_refused_with_its_cause() {
    let folder = Folder::new();
    let claim = |fields: &str| format!("(\n  version: 1,\n  claims: [({fields})],\n)");
    for (text, wanted) in [
        (
            claim(r#"name: "a", test: "inside", predicate: "true", tmes: [1]"#),
            "did you mean `times`?",
        ),
        (
            claim(r#"Name: "a", test: "inside", predicate: "true""#),
            "did you mean `name`?",
        ),
        (claim(r#"name: "a", test: "inside""#), "predicate"),
        (
            claim(r#"name: “a”, test: "inside", predicate: "true""#),
            "curly quotes",
        ),
        (
            claim(r#"name: "a", test: "inside", predicate: "true", semantics: clock"#),
            "did you mean `Clock`?",
        ),
        (
            claim(r#"name: "a", test: "inside", predicate: "Sensor > 2""#),
            "claim `a`",
        ),
        (
            claim(r#"name: "a", test: "inside", predicate: "true", times: [40]"#),
            "time 40",
        ),
        (
            "(version: 1, claims: [], claim: [])".to_owned(),
            "did you mean `claims`?",
        ),
        (
            "(version: 2, guesses: {})".to_owned(),
            "candidates format version 2, but this kbp-synth reads version 1",
        ),
        (String::new(), "c.ron is empty"),
        ("(claims: [])".to_owned(), "version"),
        ("\0\u{1}\0\0\u{7f}ELF\0\0\0x".to_owned(), "not a text file"),
    ] {
        assert_has(
            &folder
                .write("c.ron", text)
                .exits(2, "verify --protocol robot --candidates c.ron")
                .stderr,
            wanted,
        );
    }
}

#[test]
fn a_newer_log_is_refused_by_name() {
    let folder = Folder::new();
    folder.write(
        "l.ron",
        repository_text("logs/reference.ron").replace("version: 3,", "version: 7,\nnovelty: true,"),
    );
    for command in ["history", "replay", "report", "--resume"] {
        assert_has(
            &folder.exits(2, &format!("{command} l.ron")).stderr,
            "log format version 7",
        );
    }
}

#[test]
fn the_version_is_a_field_and_not_a_word_in_the_text() {
    let folder = Folder::new();
    let claims = r#"claims: [(name: "a", test: "inside", predicate: "once(sensor >= 3)")]"#;
    let verify = "verify --protocol robot --candidates c.ron";
    folder
        .write("c.ron", format!("/* version: 2 */ (version: 1, {claims})"))
        .exits(0, verify);
    folder.write(
        "c.ron",
        format!("(source: \"notes\", version: 2, {claims})"),
    );
    assert_has(
        &folder.exits(2, verify).stderr,
        "candidates format version 2",
    );

    let log = repository_text("logs/reference.ron");
    for kept in [&log[..], &log[..log.len() / 2]] {
        folder
            .write("l.ron", format!("/* version: 7 */{kept}"))
            .exits(0, "history l.ron");
        folder.write(
            "l.ron",
            kept.replace("version: 3,", "/* version: 1 */ version:\n7,"),
        );
        assert_has(
            &folder.exits(2, "history l.ron").stderr,
            "log format version 7",
        );
    }
}

#[cfg(unix)]
#[test]
fn a_sweep_reads_each_file_once_so_a_pipe_will_do() {
    use std::io::Write;
    use std::process::Stdio;

    let folder = Folder::new();
    for (flags, file) in [
        (
            "-p muddy-children --candidates /dev/stdin",
            "candidates/muddy-children.ron",
        ),
        (
            "-p muddy-children --start-from /dev/stdin",
            "candidates/muddy-children.ron",
        ),
        (
            "-p muddy-children --start-from /dev/stdin --candidates /dev/stdin",
            "candidates/muddy-children.ron",
        ),
        ("-p /dev/stdin", "protocols/muddy-children.kbp"),
    ] {
        let mut command = folder.command(&format!("{flags} --agents 2..4 --no-log"));
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .spawn()
            .unwrap();
        child
            .stdin
            .take()
            .unwrap()
            .write_all(repository_text(file).as_bytes())
            .unwrap();
        assert!(child.wait().unwrap().success(), "{flags}");
    }
}

/// These files are never rewritten: every later release must open them whole.
#[test]
fn a_file_of_each_format_version_still_opens() {
    let folder = Folder::new();
    folder
        .write("l.ron", repository_text("tests/fixtures/log-v1.ron"))
        .write("c.ron", repository_text("tests/fixtures/candidates-v1.ron"));
    let replay = folder.json(0, "replay l.ron --certify");
    assert_eq!([&replay["valid"], &replay["complete"]], [true, true]);
    assert_eq!([&replay["predicates"], &replay["claims"]], [4, 2]);
    assert_has(&folder.text("history l.ron"), "(lost)");
    assert_eq!(
        folder.json(
            1,
            "verify --protocol 2pc-lossy --agents 3 --candidates c.ron"
        )["claims"]
            .as_array()
            .unwrap()
            .len(),
        2
    );
}
