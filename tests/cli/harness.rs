//! Runs the command in an empty folder of its own.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

/// A file of the repository.
pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn repository_text(path: &str) -> String {
    std::fs::read_to_string(in_repository(path)).unwrap()
}

/// Splits a command line at spaces, but not inside single quotes.
pub fn words(line: &str) -> Vec<String> {
    let pieces = line.split('\'').enumerate();
    let split = |(at, piece): (usize, &str)| match at % 2 {
        0 => piece.split_whitespace().map(String::from).collect(),
        _ => vec![piece.to_owned()],
    };
    pieces.flat_map(split).collect()
}

pub struct Folder(TempDir);

#[derive(Debug)]
pub struct Outcome {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Outcome {
    fn from(output: Output) -> Outcome {
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Outcome {
            code: output.status.code().unwrap_or(-1),
            stdout,
            stderr,
        }
    }
}

impl Folder {
    pub fn new() -> Folder {
        Folder(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Folder {
        std::fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_kbp-synth"));
        command
            .args(words(line))
            .current_dir(self.0.path())
            .env_remove("RUST_LOG");
        command
    }

    pub fn run(&self, line: &str) -> Outcome {
        self.command(line).output().unwrap().into()
    }

    /// The command, started by a shell once that has done `setup`, such as setting a limit.
    #[cfg(unix)]
    pub fn command_after(&self, setup: &str, line: &str) -> Command {
        let mut shell = Command::new("sh");
        shell.args([
            "-c",
            &format!("{setup}; exec \"$0\" \"$@\""),
            env!("CARGO_BIN_EXE_kbp-synth"),
        ]);
        shell
            .args(words(line))
            .current_dir(self.0.path())
            .env_remove("RUST_LOG");
        shell
    }

    #[cfg(unix)]
    pub fn run_after(&self, setup: &str, line: &str) -> Outcome {
        self.command_after(setup, line).output().unwrap().into()
    }

    /// Runs a command that must exit with `code`.
    #[track_caller]
    pub fn exits(&self, code: i32, line: &str) -> Outcome {
        let outcome = self.run(line);
        assert_eq!(
            outcome.code, code,
            "kbp-synth {line}\n{}\n{}",
            outcome.stdout, outcome.stderr
        );
        outcome
    }

    /// The output of a command that must succeed.
    #[track_caller]
    pub fn text(&self, line: &str) -> String {
        self.exits(0, line).stdout
    }

    #[track_caller]
    pub fn json(&self, code: i32, line: &str) -> Value {
        serde_json::from_str(&self.exits(code, &format!("{line} --format json")).stdout).unwrap()
    }

    /// The runs that `runs` lists, with these flags.
    #[track_caller]
    pub fn runs(&self, flags: &str) -> Vec<Value> {
        self.text(&format!("runs {flags}"))
            .lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect()
    }
}

#[track_caller]
pub fn assert_has(text: &str, wanted: &str) {
    assert!(text.contains(wanted), "`{wanted}` is not in:\n{text}");
}

/// The entries of a JSON list as `key: value`, for comparing at a glance.
pub fn pairs(list: &Value, key: &str, value: &str) -> Vec<String> {
    let text = |field: &Value| {
        field
            .as_str()
            .map_or_else(|| field.to_string(), String::from)
    };
    list.as_array()
        .unwrap()
        .iter()
        .map(|entry| format!("{}: {}", text(&entry[key]), text(&entry[value])))
        .collect()
}

impl Folder {
    /// Each test's label and predicate.
    #[track_caller]
    pub fn predicates(&self, flags: &str) -> Vec<String> {
        pairs(
            &self.json(0, &format!("{flags} --no-log"))["tests"],
            "label",
            "predicate",
        )
    }

    /// Each specification's name and verdict, whichever way they go.
    #[track_caller]
    pub fn verdicts(&self, flags: &str) -> Vec<String> {
        let outcome = self.run(&format!("check {flags} --format json"));
        let verdicts = pairs(
            &serde_json::from_str::<Value>(&outcome.stdout).expect(&outcome.stderr)["specs"],
            "name",
            "verdict",
        );
        assert_eq!(
            outcome.code,
            i32::from(verdicts.iter().any(|verdict| verdict.ends_with(": fails")))
        );
        verdicts
    }

    /// The printed predicates must give the very runs that the definition of knowledge gives.
    #[track_caller]
    pub fn assert_agrees_with_the_definition(&self, flags: &str) {
        let [printed, defined] =
            ["", "--by-definition"].map(|how| self.text(&format!("runs {flags} {how}")));
        assert!(printed.contains("\"label\""), "{flags}: no test is made");
        assert!(printed == defined, "{flags}: the runs differ");
    }
}

/// The semantics for which a built-in has known answers: its own if it names one, and else both with a clock.
pub fn semantics_of(name: &str) -> &'static [&'static str] {
    match repository_text(&format!("protocols/{name}.kbp")).contains("\nsemantics observational;") {
        true => &["observational"],
        false => &["perfect-recall", "clock"],
    }
}
