//! How long the printed predicates are, and how much processor time it takes to find them.
//!
//! `docs/internals/heuristics.md` says how this is used to weigh a heuristic.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;

use clap::Parser;
use serde_json::Value;

#[derive(Parser)]
struct Options {
    /// Only the rows whose arguments contain this
    filter: Option<String>,
    /// Another kbp-synth binary, such as one with a heuristic taken out. Answers that differ are listed
    #[arg(long, value_name = "BINARY")]
    against: Option<PathBuf>,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

/// Each model in these folders is a row, at its default setting.
const FOLDERS: [&str; 4] = [
    "protocols",
    "tests/models/short",
    "tests/models/sizes",
    "benches/answers",
];

/// Further rows: corners, large sizes, sweeps and automata.
const SETTINGS: &[&str] = &[
    "-p 2pc-byz -n 3",
    "-p 2pc-byz -n 16 --from-scratch",
    "-p 2pc-byz -n 32",
    "-p 2pc-replicated -n 2 --param replicas=4",
    "-p 2pc-signed --param signed=false",
    "-p floodset -n 3..6 --param t=2 --semantics clock",
    "-p floodset --param t=2 --param inbox=true",
    "-p muddy-children -n 3..6",
    "-p muddy-children -n 12 --from-scratch",
    "-p muddy-children --semantics clock",
    "-p ring-election -n 3..5",
    "-p omission-agreement -n 4 --param t=2 --semantics clock",
    "-p dwork-moses --param t=2",
    "-p heartbeat --param d=4",
    "-p heartbeat --using beat",
    "-p robot --horizon 12",
    "-p robot --horizon all",
    "-p prisoners -n 4 --horizon all",
    "-p benches/answers/scrambler.kbp --horizon all",
    "-p tests/models/short/timeout.kbp --param d=2..4",
];

/// One run of one binary.
#[derive(Default)]
struct Measurement {
    predicates: Vec<String>,
    /// Of the processor, where the system tells them.
    seconds: Option<f64>,
}

impl Measurement {
    fn of(binary: &Path, arguments: &str) -> io::Result<Measurement> {
        let before = seconds_of_children();
        let output = Command::new(binary)
            .args(arguments.split(' '))
            .args(["--no-log", "--format", "json", "--threads", "1"])
            .output()?;
        let seconds = seconds_of_children()
            .zip(before)
            .map(|(after, before)| after - before);
        if !output.status.success() {
            return Err(io::Error::other(format!(
                "{arguments}: {}",
                String::from_utf8_lossy(&output.stderr)
            )));
        }
        let answer: Value = serde_json::from_slice(&output.stdout)?;
        let tests = answer["tests"].as_array().into_iter().flatten();
        let predicates = tests
            .filter_map(|test| test["predicate"].as_str())
            .map(str::to_owned)
            .collect();
        Ok(Measurement {
            predicates,
            seconds,
        })
    }

    fn add(&mut self, other: &Measurement) {
        self.predicates.extend_from_slice(&other.predicates);
        self.seconds = other
            .seconds
            .map(|seconds| seconds + self.seconds.unwrap_or(0.0));
    }

    fn cells(&self) -> String {
        let characters: usize = self
            .predicates
            .iter()
            .map(|predicate| predicate.chars().count())
            .sum();
        let seconds = self
            .seconds
            .map_or(String::new(), |seconds| format!("{seconds:.2}"));
        format!(" {characters} | {seconds} |")
    }
}

/// The processor time of all the child processes that have ended. Linux counts it in hundredths of a second.
fn seconds_of_children() -> Option<f64> {
    let status = fs::read_to_string("/proc/self/stat").ok()?;
    let (_, after_name) = status.rsplit_once(") ")?;
    let user_and_system = after_name.split(' ').skip(13).take(2);
    user_and_system
        .map(|ticks| Some(ticks.parse::<f64>().ok()? / 100.0))
        .sum()
}

fn rows() -> io::Result<Vec<String>> {
    let mut rows = Vec::new();
    for folder in FOLDERS {
        let mut files = fs::read_dir(folder)?
            .map(|entry| Ok(entry?.path()))
            .collect::<io::Result<Vec<_>>>()?;
        files.retain(|file| file.extension().is_some_and(|extension| extension == "kbp"));
        files.sort();
        rows.extend(files.iter().map(|file| format!("-p {}", file.display())));
    }
    rows.extend(SETTINGS.iter().map(|&arguments| arguments.to_owned()));
    Ok(rows)
}

fn main() -> io::Result<()> {
    let options = Options::parse();
    let mut binaries = vec![PathBuf::from(env!("CARGO_BIN_EXE_kbp-synth"))];
    binaries.extend(options.against.map(fs::canonicalize).transpose()?);
    std::env::set_current_dir(env!("CARGO_MANIFEST_DIR"))?;

    println!(
        "| kbp-synth |{}",
        " characters | seconds |".repeat(binaries.len())
    );
    println!("|---|{}", "--:|--:|".repeat(binaries.len()));
    let mut totals: Vec<Measurement> = binaries.iter().map(|_| Measurement::default()).collect();
    let mut differences = Vec::new();
    for arguments in rows()? {
        if options
            .filter
            .as_ref()
            .is_some_and(|filter| !arguments.contains(filter))
        {
            continue;
        }
        let runs = binaries
            .iter()
            .map(|binary| Measurement::of(binary, &arguments));
        let runs = runs.collect::<io::Result<Vec<_>>>()?;
        println!(
            "| `{arguments}` |{}",
            runs.iter().map(Measurement::cells).collect::<String>()
        );
        totals
            .iter_mut()
            .zip(&runs)
            .for_each(|(total, run)| total.add(run));
        if let [this, other] = &runs[..]
            && this.predicates != other.predicates
        {
            differences.push(format!(
                "{arguments}\n  this:  {:?}\n  other: {:?}",
                this.predicates, other.predicates
            ));
        }
    }
    println!(
        "| all |{}",
        totals.iter().map(Measurement::cells).collect::<String>()
    );
    differences
        .iter()
        .for_each(|difference| println!("\n{difference}"));
    Ok(())
}
