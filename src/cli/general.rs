//! The flags that every command takes.

use std::time::Duration;

use clap::{Args, ValueEnum};

use crate::engines::choice::Preference;
use crate::engines::seam::EngineKind;

#[derive(Args, Clone)]
#[command(next_help_heading = "General")]
pub struct GeneralFlags {
    /// How to print results
    #[arg(long, global = true, value_enum, default_value_t = OutputFormat::Text, ignore_case = true)]
    pub format: OutputFormat,
    /// Stop after this long, such as 30, 1.5s or 10m, and report what is settled
    #[arg(long, global = true, value_name = "SECONDS", value_parser = duration)]
    pub timeout: Option<Duration>,
    /// How to decide knowledge. The verdicts are the same; the time is not
    #[arg(long, global = true, value_enum, default_value_t = EngineArg::Auto, ignore_case = true)]
    pub engine: EngineArg,
    /// Print the engine, the size of its work and the time by phase
    #[arg(long, global = true)]
    pub stats: bool,
    /// Threads for independent work; results do not depend on it [default: the number of cores]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=256))]
    pub threads: Option<u16>,
    /// Trace the work on standard error; repeat for more. RUST_LOG does the same
    #[arg(short, long, global = true, action = clap::ArgAction::Count)]
    pub verbose: u8,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum OutputFormat {
    Text,
    Json,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum EngineArg {
    /// Whichever seems to have less to do
    Auto,
    /// SAT on the unrolled runs: for many agents and few ticks
    Sat,
    /// Sets of states: for long horizons, arithmetic and common knowledge
    States,
}

impl From<EngineArg> for Preference {
    fn from(engine: EngineArg) -> Preference {
        match engine {
            EngineArg::Auto => Preference::Quickest,
            EngineArg::Sat => Preference::Only(EngineKind::Sat),
            EngineArg::States => Preference::Only(EngineKind::States),
        }
    }
}

/// Each unit with its length in seconds. `ms` comes before `s`, which it ends with.
const UNITS: [(&str, f64); 5] = [
    ("ms", 0.001),
    ("s", 1.0),
    ("m", 60.0),
    ("h", 3600.0),
    ("", 1.0),
];

fn duration(text: &str) -> Result<Duration, String> {
    let in_unit = |(unit, length): (&str, f64)| {
        let count: f64 = text.strip_suffix(unit)?.trim().parse().ok()?;
        Some(count * length)
    };
    let seconds = UNITS
        .into_iter()
        .find_map(in_unit)
        .filter(|seconds| *seconds < 1e9);
    let duration = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or_else(|| "expected a number of seconds, such as 30 or 1.5".to_owned())
}
