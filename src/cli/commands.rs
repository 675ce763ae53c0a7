//! The commands. Each has its flags beside the few lines that call its job.

use clap::{CommandFactory, Parser, Subcommand};

use super::compare::{self, CompareArgs};
use super::design::{self, ImproveArgs, SolveArgs};
use super::editing::{self, FmtArgs, LspArgs};
use super::export::{self, ExportArgs};
use super::general::GeneralFlags;
use super::listing::{self, RunsArgs, StatesArgs};
use super::logs::{self, HistoryArgs, ReplayArgs, ReportArgs};
use super::needs::{self, NeedsArgs};
use super::questions::{self, BoundsArgs, CheckArgs, VerifyArgs};
use super::session::Session;
use super::synthesise::{self, SynthesiseArgs};
use super::terminal::page;
use crate::base::error::Result;
use crate::present::{self, Answer};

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
    pub general: GeneralFlags,
}

#[derive(Subcommand)]
pub enum Command {
    /// Judge your own predicates: equivalent, too strong, too weak or incomparable
    #[command(
        after_help = "Examples:\n  kbp-synth verify --protocol 2pc-byz --candidates candidates/2pc-byz.ron\n  \
        kbp-synth verify --protocol robot --semantics clock --guess 'inside=sensor == 3'\n  \
        kbp-synth verify --protocol floodset --agents 3..4 --param t=1..2 --guess 'decide=time > t'"
    )]
    Verify(VerifyArgs),
    /// Decide specifications on the implementation
    #[command(
        after_help = "Examples:\n  kbp-synth check --protocol 2pc-byz --spec 3\n  \
        kbp-synth check --protocol 2pc-byz --formula 'X^3(K[c](informed(2)))'"
    )]
    Check(CheckArgs),
    /// Find the shortest and longest run to each goal
    #[command(after_help = "Example:\n  kbp-synth bounds --protocol 2pc-byz --agents 5")]
    Bounds(BoundsArgs),
    /// Fill the open tests so that the specifications hold, or show that nothing does
    #[command(
        after_help = "Examples:\n  kbp-synth solve --protocol rounds.kbp --certify\n  \
        kbp-synth solve --protocol rounds.kbp --agents 2..4 --param rounds=1..2"
    )]
    Solve(SolveArgs),
    /// Find a protocol on the same messages that meets a goal sooner, or show that none does
    #[command(
        after_help = "Example:\n  kbp-synth improve --protocol flood.kbp --goal decided --out better.ron"
    )]
    Improve(ImproveArgs),
    /// Find the least sets of variables that each test needs, and runs that show why
    #[command(
        after_help = "Example:\n  kbp-synth needs --protocol early-stopping --semantics clock"
    )]
    Needs(NeedsArgs),
    /// Find which of two models meets a goal sooner, with the same inputs and failures
    Compare(CompareArgs),
    /// List every run of the implementation, one JSON line each
    #[command(after_help = "Example:\n  kbp-synth runs --protocol 2pc-byz --agents 2 | wc -l")]
    Runs(RunsArgs),
    /// List and count the distinct states at one time
    #[command(
        after_help = "Example:\n  kbp-synth states --protocol muddy-children --time 1 --where 'muddy[1]'"
    )]
    States(StatesArgs),
    /// List the built-in protocols, or print one
    List {
        /// Print this protocol's source
        name: Option<String>,
    },
    /// Recompute the tables of the source paper, beside the printed values
    Paper,
    /// Tell a log as a story: each candidate, the run that refuted it, and what changed
    #[command(
        after_help = "Example:\n  kbp-synth history logs/2pc-byz-4.ron --test cheating2 --step 1"
    )]
    History(HistoryArgs),
    /// Check a log without trusting the search that wrote it
    Replay(ReplayArgs),
    /// Write a log as one self-contained HTML page
    Report(ReportArgs),
    /// Write the implementation for another tool
    Export(ExportArgs),
    /// Lay models out in the standard way, in place
    Fmt(FmtArgs),
    /// Serve an editor, as a language server on standard input and output
    Lsp(LspArgs),
    /// Print a completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

impl Cli {
    /// Whether the output is a file format, in which a report of what is settled has no place.
    pub fn is_streaming(&self) -> bool {
        matches!(
            self.command,
            Some(Command::Runs(_) | Command::Export(_) | Command::Report(_) | Command::Lsp(_))
        )
    }

    /// Does what the command line asks.
    pub fn run(self, session: &Session) -> Result<Answer> {
        match self.command {
            None => synthesise::run(self.synthesise, session),
            Some(Command::Verify(args)) => questions::verify(args, session),
            Some(Command::Check(args)) => questions::check(args, session),
            Some(Command::Bounds(args)) => questions::bounds(args, session),
            Some(Command::Solve(args)) => design::solve(&args, session),
            Some(Command::Improve(args)) => design::improve(&args, session),
            Some(Command::Needs(args)) => needs::run(args, session),
            Some(Command::Compare(args)) => compare::run(&args, session),
            Some(Command::Runs(args)) => listing::runs(&args, session),
            Some(Command::States(args)) => listing::states(&args, session),
            Some(Command::List { name }) => present::list(page(), name.as_deref()),
            Some(Command::Paper) => listing::paper(session),
            Some(Command::History(args)) => logs::history(args),
            Some(Command::Replay(args)) => logs::replay(&args, session),
            Some(Command::Report(args)) => logs::report(&args),
            Some(Command::Export(args)) => export::run(&args, session),
            Some(Command::Fmt(args)) => Ok(editing::fmt(&args)),
            Some(Command::Lsp(args)) => editing::lsp(&args, session),
            Some(Command::Completions { shell }) => Ok(completions(shell)),
        }
    }
}

fn completions(shell: clap_complete::Shell) -> Answer {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "kbp-synth", &mut script);
    Answer::plain(String::from_utf8_lossy(&script).into_owned())
}
