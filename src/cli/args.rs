//! The commands and their flags.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueEnum};

use super::{export, report};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::jobs::load;
use crate::language::checker::{Checked, Settings};
use crate::language::model::Semantics;

const EXAMPLES: &str = "\
Examples:
  kbp-synth --protocol 2pc-byz --agents 4         synthesise, and compare with the paper
  kbp-synth --protocol my.kbp --agents 3..8       look for one predicate for all these sizes
  kbp-synth verify --protocol 2pc-byz --guess 'cheating1=vote == no'
  kbp-synth check --protocol robot --semantics clock
  kbp-synth history logs/2pc-byz-4.ron --test cheating2

Exit codes: 0 done, 1 the answer is no, 2 bad input, 3 stopped by a limit or an interrupt.";

/// Turns the knowledge tests of a program into predicates over what each agent observes, and proves them.
///
/// With no command, synthesises a predicate for every test and writes the history to logs/.
#[derive(Parser)]
#[command(version, after_help = EXAMPLES, args_conflicts_with_subcommands = true, arg_required_else_help = true, max_term_width = 100)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub synthesise: SynthesiseArgs,
    #[command(flatten)]
    pub general: General,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "General")]
pub struct General {
    /// How to print results
    #[arg(long, global = true, value_enum, default_value_t = Format::Text, ignore_case = true)]
    pub format: Format,
    /// Stop after this long, such as 30, 1.5s or 10m, and report what is settled
    #[arg(long, global = true, value_name = "SECONDS", value_parser = duration)]
    pub timeout: Option<Duration>,
    /// Print SAT calls, circuit size and time by phase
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
pub enum Format {
    Text,
    Json,
}

#[derive(Subcommand)]
pub enum Command {
    /// Judge your own predicates: equivalent, too strong, too weak or incomparable
    #[command(
        after_help = "Examples:\n  kbp-synth verify --protocol 2pc-byz --candidates candidates/2pc-byz.ron\n  \
        kbp-synth verify --protocol robot --semantics clock --guess 'inside=sensor == 3'"
    )]
    Verify(VerifyArgs),
    /// Decide specifications on the implementation
    #[command(after_help = "Examples:\n  kbp-synth check --protocol 2pc-byz --spec 3\n  \
        kbp-synth check --protocol 2pc-byz --formula 'X^3(K[c](informed(2)))'")]
    Check(CheckArgs),
    /// Find the shortest and longest run to each goal
    #[command(after_help = "Example:\n  kbp-synth bounds --protocol 2pc-byz --agents 5")]
    Bounds(BoundsArgs),
    /// List every run of the implementation, one JSON line each
    #[command(after_help = "Example:\n  kbp-synth runs --protocol 2pc-byz --agents 2 | wc -l")]
    Runs(RunsArgs),
    /// List the built-in protocols, or print one
    List {
        /// Print this protocol's source
        name: Option<String>,
    },
    /// Recompute the three tables of the two-phase commit paper, for 2 to 5 agents
    Paper,
    /// Tell a log as a story: each candidate, the run that refuted it, and what changed
    #[command(after_help = "Example:\n  kbp-synth history logs/2pc-byz-4.ron --test cheating2 --step 1")]
    History(HistoryArgs),
    /// Check a log without trusting the search that wrote it
    Replay {
        /// The log to check
        log: PathBuf,
        /// Also have a proof checker verify every unsatisfiable query behind "exact"
        #[arg(long)]
        certify: bool,
    },
    /// Write a log as one self-contained HTML page
    Report(report::ReportArgs),
    /// Write the implementation for another tool
    Export(export::ExportArgs),
    /// Print a completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Clone, Copy, ValueEnum)]
enum SemanticsArg {
    /// The view is everything observed so far
    #[value(alias = "recall")]
    PerfectRecall,
    /// The view is the time and the present observation
    Clock,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Model")]
pub struct ModelArgs {
    /// A built-in protocol (see `list`) or a .kbp file
    #[arg(short, long, value_name = "NAME|FILE.kbp")]
    pub protocol: Option<String>,
    /// The number of agents. Synthesis also takes a range, such as 3..12
    #[arg(short = 'n', long, value_name = "N", value_parser = sizes, allow_negative_numbers = true)]
    pub agents: Option<RangeInclusive<u32>>,
    /// Set one of the model's parameters
    #[arg(long = "param", value_name = "NAME=VALUE", value_parser = pair)]
    params: Vec<(String, String)>,
    /// The last time [default: the model's own]
    #[arg(long, value_name = "N")]
    horizon: Option<u32>,
    /// What an agent's view is [default: perfect-recall]
    #[arg(long, value_enum, ignore_case = true)]
    semantics: Option<SemanticsArg>,
    /// Refine at the size given, without first guesses from a small instance
    #[arg(long)]
    pub from_scratch: bool,
}

#[derive(Args)]
pub struct SynthesiseArgs {
    /// Write the history here [default: a new file in logs/]
    #[arg(long, value_name = "FILE")]
    pub log: Option<PathBuf>,
    /// Write no history
    #[arg(long, conflicts_with = "log")]
    pub no_log: bool,
    /// Repair the guesses in this candidates file instead of starting from nothing
    #[arg(long, value_name = "FILE.ron")]
    pub start_from: Option<PathBuf>,
    /// Repair this guess
    #[arg(long = "guess", value_name = "TEST=PREDICATE", value_parser = pair)]
    pub guesses: Vec<(String, String)>,
    /// Compare the result with these claims [default: a built-in's known answers]
    #[arg(long, value_name = "FILE.ron")]
    pub candidates: Option<PathBuf>,
    /// Go on from a log that was cut short. The model is taken from the log
    #[arg(long, value_name = "LOG", conflicts_with_all = ["start_from", "guesses"])]
    pub resume: Option<PathBuf>,
    #[command(flatten)]
    pub model: ModelArgs,
}

#[derive(Args)]
pub struct GuessArgs {
    /// Take predicates from this candidates file
    #[arg(long, value_name = "FILE.ron")]
    pub candidates: Option<PathBuf>,
    /// A predicate for one test, named as label, agent.label or p[2].label
    #[arg(long = "guess", value_name = "TEST=PREDICATE", value_parser = pair)]
    pub guesses: Vec<(String, String)>,
}

#[derive(Args)]
pub struct VerifyArgs {
    #[command(flatten)]
    pub guesses: GuessArgs,
    /// Put all the predicates into the program, and ask whether it implements the knowledge-based one
    #[arg(long)]
    pub implements: bool,
    #[command(flatten)]
    pub model: ModelArgs,
}

#[derive(Args)]
pub struct CheckArgs {
    /// Decide only this specification
    #[arg(long = "spec", value_name = "NAME")]
    pub specs: Vec<String>,
    /// Decide this formula instead
    #[arg(long = "formula", value_name = "FORMULA", allow_hyphen_values = true)]
    pub formulas: Vec<String>,
    #[command(flatten, next_help_heading = "Run the program with your own predicates")]
    pub guesses: GuessArgs,
    #[command(flatten)]
    pub model: ModelArgs,
}

#[derive(Args)]
pub struct BoundsArgs {
    /// Bound only this goal
    #[arg(long = "goal", value_name = "NAME")]
    pub goals: Vec<String>,
    /// Take this formula as the goal instead
    #[arg(long = "formula", value_name = "FORMULA", allow_hyphen_values = true)]
    pub formulas: Vec<String>,
    /// Count a formula's rounds and messages from this time
    #[arg(long, value_name = "TIME", requires = "formulas", value_parser = clap::value_parser!(u32).range(..=i64::from(limits::HORIZON)))]
    pub from: Option<u32>,
    #[command(flatten)]
    pub model: ModelArgs,
}

#[derive(Args)]
pub struct RunsArgs {
    /// Skip synthesis, and work each test out from the definition of knowledge
    #[arg(long)]
    pub by_definition: bool,
    #[command(flatten)]
    pub model: ModelArgs,
}

#[derive(Args)]
pub struct HistoryArgs {
    /// The log to tell
    pub log: PathBuf,
    /// Only this test, named as label or agent.label
    #[arg(long, value_name = "LABEL")]
    pub test: Option<String>,
    /// Only tests made at this time
    #[arg(long, value_name = "N")]
    pub time: Option<u32>,
    /// Only this step, counted from 1 for each test and time
    #[arg(long, value_name = "N")]
    pub step: Option<usize>,
}

fn pair(text: &str) -> Result<(String, String), String> {
    let (name, value) = text
        .split_once('=')
        .filter(|(name, _)| !name.trim().is_empty())
        .ok_or("expected a name, `=` and a value")?;
    Ok((name.trim().to_owned(), value.to_owned()))
}

fn sizes(text: &str) -> Result<RangeInclusive<u32>, String> {
    let (first, last) = text.split_once("..").unwrap_or((text, text));
    let number = |text: &str| {
        text.trim()
            .trim_start_matches('=')
            .parse()
            .map_err(|_| "expected a number, or a range such as 3..12".to_owned())
    };
    let sizes: RangeInclusive<u32> = number(first)?..=number(last)?;
    match sizes.end().checked_sub(*sizes.start()) {
        None => Err("the range is empty".to_owned()),
        Some(_) if *sizes.end() > limits::AGENTS as u32 => {
            Err(format!("the limit is {} agents", limits::AGENTS))
        }
        Some(gaps) if gaps as usize >= limits::SWEEP => {
            Err(format!("the limit is {} sizes in a sweep", limits::SWEEP))
        }
        Some(_) => Ok(sizes),
    }
}

fn duration(text: &str) -> Result<Duration, String> {
    let units = [("ms", 0.001), ("s", 1.0), ("m", 60.0), ("h", 3600.0), ("", 1.0)];
    let seconds = units
        .into_iter()
        .find_map(|(unit, factor)| Some(text.strip_suffix(unit)?.trim().parse::<f64>().ok()? * factor));
    let duration = seconds
        .filter(|seconds| *seconds < 1e9)
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or_else(|| "expected a number of seconds, such as 30 or 1.5".to_owned())
}

impl ModelArgs {
    pub fn is_given(&self) -> bool {
        self.protocol.is_some()
            || self.agents.is_some()
            || !self.params.is_empty()
            || self.horizon.is_some()
            || self.semantics.is_some()
    }

    /// The model at the size given, or at the first of a range.
    pub fn load_first(&self) -> Result<Arc<Checked>> {
        let name = self.protocol.as_deref().ok_or_else(|| {
            Error::input("no protocol is given")
                .help("add `--protocol NAME` or `--protocol FILE.kbp`; `kbp-synth list` shows the names")
        })?;
        let semantics = if matches!(self.semantics, Some(SemanticsArg::Clock)) {
            Semantics::Clock
        } else {
            Semantics::PerfectRecall
        };
        let agents = self.agents.as_ref().map(|sizes| *sizes.start());
        load::protocol(
            name,
            Settings {
                agents,
                params: self.params.iter().cloned().collect(),
                horizon: self.horizon,
                semantics,
            },
        )
    }

    pub fn sweep(&self) -> Option<RangeInclusive<u32>> {
        self.agents.clone().filter(|sizes| sizes.start() < sizes.end())
    }

    pub fn load(&self) -> Result<Arc<Checked>> {
        if self.sweep().is_some() {
            return Err(
                Error::input("this command takes one number of agents").help("only synthesis sweeps a range")
            );
        }
        self.load_first()
    }
}
