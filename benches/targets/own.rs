//! Times kbp-synth binaries, each run as a process of its own.

use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use serde_json::Value;

/// One run.
pub struct Measurement {
    /// The wall time.
    pub seconds: f64,
    /// False if it ran out of patience, reached one of its own limits, or was refused.
    pub is_finished: bool,
    /// An earlier release refuses the models and the flags that came after it.
    pub is_refused: bool,
    /// What `--stats` reports.
    stats: Value,
}

impl Measurement {
    /// A figure of `--stats` in some unit, or nothing if the run has none.
    fn count(&self, field: &str, unit: u64) -> String {
        let value = self.stats[field].as_u64();
        value.map_or(String::new(), |value| (value / unit).to_string())
    }

    /// The peak memory.
    pub fn megabytes(&self) -> String {
        self.count("peak_memory_kb", 1000)
    }

    /// The seconds, the megabytes, the engine, the SAT calls, the gates and the states.
    pub fn cells(&self) -> [String; 6] {
        let over = if self.is_finished { "" } else { "over " };
        let seconds = format!("{over}{:.3}", self.seconds);
        let engine = self.stats["engine"].as_str().unwrap_or_default().to_owned();
        [
            seconds,
            self.megabytes(),
            engine,
            self.count("sat_calls", 1),
            self.count("gates", 1),
            self.count("states", 1),
        ]
    }
}

/// The median run of each binary. They take turns, so that a change in the machine's load hits all alike.
pub fn medians(
    binaries: &[PathBuf],
    arguments: &str,
    folder: &Path,
    runs: u16,
    patience: Duration,
) -> io::Result<Vec<Measurement>> {
    let mut series: Vec<Vec<Measurement>> = binaries.iter().map(|_| Vec::new()).collect();
    for _ in 0..runs {
        for (binary, so_far) in binaries.iter().zip(&mut series) {
            // One that has given up once is not waited for again.
            if so_far.iter().all(|run| run.is_finished) {
                so_far.push(run(binary, arguments, folder, patience)?);
            }
        }
    }
    let median = |mut runs: Vec<Measurement>| {
        runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        runs.swap_remove(runs.len() / 2)
    };
    Ok(series.into_iter().map(median).collect())
}

fn run(
    binary: &Path,
    arguments: &str,
    folder: &Path,
    patience: Duration,
) -> io::Result<Measurement> {
    let mut command = Command::new(binary);
    command.current_dir(folder).args(arguments.split(' '));
    command.args([
        "--stats",
        "--format",
        "json",
        "--timeout",
        &patience.as_secs().to_string(),
    ]);
    let start = Instant::now();
    let output = command.output()?;
    let seconds = start.elapsed().as_secs_f64();
    let is_finished = match output.status.code() {
        // Some specifications fail by design, which exits with 1.
        Some(0 | 1) => true,
        Some(2 | 3) => false,
        _ => {
            return Err(io::Error::other(format!(
                "{arguments}: {}",
                String::from_utf8_lossy(&output.stderr)
            )));
        }
    };
    let mut answer: Value = if is_finished {
        serde_json::from_slice(&output.stdout)?
    } else {
        Value::Null
    };
    Ok(Measurement {
        seconds,
        is_finished,
        is_refused: output.status.code() == Some(2),
        stats: answer["stats"].take(),
    })
}
