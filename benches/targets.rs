//! Times whole runs of the command, log included, and a peer's beside them where one is given.
//!
//! `cargo bench -- --help` lists the options. `docs/performance.md` has the current figures.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use clap::Parser;
use serde_json::Value;

#[derive(Parser)]
struct Options {
    /// Only the problems whose name contains this
    filter: Option<String>,
    /// The MCMAS binary
    #[arg(long, requires = "models")]
    mcmas: Option<PathBuf>,
    /// A folder of models for it, named as in the table. Those that are missing are skipped
    #[arg(long, requires = "mcmas")]
    models: Option<PathBuf>,
    /// Runs of kbp-synth for each problem, of which the median is shown. The peer runs once
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u16).range(1..))]
    runs: u16,
    /// Seconds after which the peer is stopped
    #[arg(long, default_value_t = 120)]
    patience: u64,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

/// Each problem's arguments, and the name of the peer's model of it.
const PROBLEMS: &[(&str, Option<&str>)] = &[
    ("-p 2pc-byz -n 4", Some("2pc-4.ispl")),
    ("-p 2pc-byz -n 32", Some("2pc-32.ispl")),
    ("-p 2pc-byz -n 32 --from-scratch", None),
    ("-p 2pc-byz -n 100", None),
    ("-p 2pc-byz -n 256", None),
    ("-p 2pc-byz -n 1000", None),
    ("check -p 2pc-byz -n 64", None),
    ("bounds -p 2pc-byz -n 64", None),
    ("paper", None),
    ("-p muddy-children -n 12", Some("muddy-hist-12.ispl")),
    ("-p muddy-children -n 40", Some("muddy-compact-40.ispl")),
    ("-p muddy-children -n 100", None),
    ("check -p dining-cryptographers -n 40", Some("dc-40.ispl")),
    ("check -p dining-cryptographers -n 160", None),
    ("-p floodset -n 6 --param t=3 --semantics clock", None),
    ("-p floodset -n 4 --param t=2 --param inbox=true", None),
    ("-p robot --horizon 24", None),
    ("-p ring-election -n 8", None),
];

/// The wall time of one run, and what it says of itself.
fn own_run(arguments: &str, folder: &Path) -> (Duration, Value) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_kbp-synth"));
    command.args(arguments.split(' ')).args(["--stats", "--format", "json"]).current_dir(folder);
    let start = Instant::now();
    let output = command.output().expect("kbp-synth runs");
    let time = start.elapsed();
    // Some specifications fail by design, which exits with 1.
    assert!(
        matches!(output.status.code(), Some(0 | 1)),
        "{arguments}: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    (time, serde_json::from_slice::<Value>(&output.stdout).expect("the output is JSON")["stats"].take())
}

/// The peer's wall time, or `None` if it ran out of patience.
fn peer_run(binary: &Path, model: &Path, patience: Duration) -> std::io::Result<Option<Duration>> {
    let start = Instant::now();
    let mut child = Command::new(binary).arg(model).stdout(Stdio::null()).spawn()?;
    while start.elapsed() < patience {
        match child.try_wait()? {
            Some(status) if status.success() => return Ok(Some(start.elapsed())),
            Some(status) => return Err(std::io::Error::other(format!("{}: {status}", model.display()))),
            None => std::thread::sleep(Duration::from_millis(1)),
        }
    }
    child.kill()?;
    child.wait().map(|_| None)
}

fn main() -> std::io::Result<()> {
    let (options, folder) = (Options::parse(), tempfile::tempdir()?);
    println!("| kbp-synth | seconds | MB | SAT calls | gates | MCMAS model | seconds | ratio |");
    println!("|---|--:|--:|--:|--:|---|--:|--:|");
    let is_wanted =
        |problem: &&(&str, _)| options.filter.as_ref().is_none_or(|filter| problem.0.contains(filter));
    for &(arguments, model) in PROBLEMS.iter().filter(is_wanted) {
        let mut runs: Vec<_> = (0..options.runs).map(|_| own_run(arguments, folder.path())).collect();
        runs.sort_by_key(|(time, _)| *time);
        let (time, stats) = &runs[runs.len() / 2];
        let path = options
            .models
            .as_ref()
            .zip(model)
            .map(|(models, model)| models.join(model))
            .filter(|path| path.exists());
        let patience = Duration::from_secs(options.patience);
        let peer = options
            .mcmas
            .as_ref()
            .zip(path)
            .map(|(binary, path)| peer_run(binary, &path, patience))
            .transpose()?;
        let compared = peer.map_or("|".to_owned(), |peer| {
            let (over, seconds) =
                (if peer.is_none() { "over " } else { "" }, peer.unwrap_or(patience).as_secs_f64());
            format!("{over}{seconds:.2} | {over}{:.0}", seconds / time.as_secs_f64())
        });
        let memory = stats["peak_memory_kb"].as_u64().map(|kb| (kb / 1000).to_string()).unwrap_or_default();
        let (seconds, calls, gates) = (time.as_secs_f64(), &stats["sat_calls"], &stats["gates"]);
        println!(
            "| `{arguments}` | {seconds:.3} | {memory} | {calls} | {gates} | {} | {compared} |",
            model.unwrap_or_default()
        );
    }
    Ok(())
}
