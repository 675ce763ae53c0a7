//! Times whole runs of the command, log included, beside another build of it and beside its peers.
//!
//! A peer's time counts only if it gives the right answers. `cargo bench --bench targets -- --help`
//! lists the options, and `docs/performance.md` has the current figures.

mod growth;
mod own;
mod peers;

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Parser;

use own::Measurement;
use peers::{Model, Problem, Tool};

#[derive(Parser)]
struct Options {
    /// Only the rows whose arguments contain this
    filter: Option<String>,
    /// Another kbp-synth binary, such as an earlier release, to time side by side
    #[arg(long, value_name = "BINARY")]
    against: Option<PathBuf>,
    /// The MCMAS binary
    #[arg(long, value_name = "BINARY")]
    mcmas: Option<PathBuf>,
    /// The SMCDEL binary
    #[arg(long, value_name = "BINARY")]
    smcdel: Option<PathBuf>,
    /// Keep the peers' models in this folder. One that is there already is used as it is
    #[arg(long, value_name = "FOLDER")]
    models: Option<PathBuf>,
    /// Time nothing: have the peers verify each kind of model at small sizes, and refute a false control
    #[arg(long)]
    check_peers: bool,
    /// In place of the table, plot time against the number of agents
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// Runs of each kbp-synth binary for each row, of which the median is shown. A peer runs once
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u16).range(1..))]
    runs: u16,
    /// Seconds after which a run is stopped
    #[arg(long, default_value_t = 120)]
    patience: u64,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

impl Options {
    fn binary(&self, tool: Tool) -> Option<&Path> {
        match tool {
            Tool::Mcmas => self.mcmas.as_deref(),
            Tool::Smcdel => self.smcdel.as_deref(),
        }
    }

    /// This build, and any other. They are run from the scratch folder.
    fn builds(&self) -> io::Result<Vec<PathBuf>> {
        let this = PathBuf::from(env!("CARGO_BIN_EXE_kbp-synth"));
        let other = self.against.as_ref().map(fs::canonicalize).transpose()?;
        Ok([this].into_iter().chain(other).collect())
    }

    fn patience(&self) -> Duration {
        Duration::from_secs(self.patience)
    }
}

/// The arguments of each row, and a peer's form of the same problem.
const ROWS: &[(&str, Option<Problem>)] = &[
    ("-p 2pc-byz -n 4", Some(Problem::Commit(4))),
    ("-p 2pc-byz -n 32", Some(Problem::Commit(32))),
    ("-p 2pc-byz -n 32 --from-scratch", None),
    ("-p 2pc-byz -n 100", None),
    ("-p 2pc-byz -n 256", None),
    ("-p 2pc-byz -n 1000", None),
    ("-p 2pc-byz -n 10000", None),
    ("check -p 2pc-byz -n 64", None),
    ("bounds -p 2pc-byz -n 64", None),
    ("paper", None),
    ("-p 2pc-byz -n all", None),
    ("-p 2pc-conservative -n all", None),
    ("-p 2pc-audited -n all", None),
    ("-p 3pc -n all", None),
    ("check -p 2pc-byz -n all", None),
    (
        "-p muddy-children -n 12",
        Some(Problem::MuddyWithHistory(12)),
    ),
    ("-p muddy-children -n 40", Some(Problem::MuddyCompact(40))),
    ("-p muddy-children -n 100", None),
    (
        "check -p dining-cryptographers -n 40",
        Some(Problem::Dining(40)),
    ),
    (
        "check -p dining-cryptographers -n 160",
        Some(Problem::DiningInSmcdel(160)),
    ),
    ("-p floodset -n 6 --param t=3 --semantics clock", None),
    ("-p floodset -n 4 --param t=2 --param inbox=true", None),
    ("-p reliable-broadcast -n 10 --param t=3", None),
    ("-p early-stopping -n 10 --param t=4", None),
    ("-p early-stopping -n 24 --param t=8", None),
    ("-p floodset --general", None),
    ("-p heartbeat --general", None),
    ("-p robot --horizon 24", None),
    ("-p robot --horizon 100 --semantics clock", None),
    (
        "-p robot --horizon all --semantics clock",
        Some(Problem::Robot),
    ),
    ("-p bit-transmission --horizon all", None),
    ("-p alternating-bit --horizon all", None),
    ("-p prisoners -n 8 --horizon all", None),
    ("-p 2pc-lossy -n 4 --horizon all", None),
    ("-p peterson", None),
    ("-p termination-detection", None),
    ("-p chang-roberts", None),
    (
        "verify -p peterson",
        Some(Problem::Exported("peterson", None)),
    ),
    (
        "verify -p termination-detection -n 5",
        Some(Problem::Exported("termination-detection", Some(5))),
    ),
    (
        "verify -p chang-roberts",
        Some(Problem::Exported("chang-roberts", None)),
    ),
    ("-p ring-election -n 8", None),
    ("-p ring-election -n 12", None),
    (
        "check -p sum-product.kbp",
        Some(Problem::SumAndProduct(100)),
    ),
    ("-p sum-product.kbp", None),
    ("-p prisoners -n 6", None),
    ("-p heartbeat --param d=8", None),
    ("-p heartbeat --param d=14 --horizon all", None),
    ("-p robot --horizon 1000", None),
    ("-p dwork-moses -n 4 --param t=2", None),
    ("-p dwork-moses -n 5 --param t=2", None),
    ("-p 2pc-lossy --horizon 30", None),
    ("-p robot --horizon 400 --semantics clock", None),
    (
        "solve -p rounds.kbp -n 4 --param t=2 --param rounds=2",
        None,
    ),
    (
        "improve -p flood.kbp -n 4 --param t=2 --param eager=true",
        None,
    ),
    ("solve -p traitor.kbp -n 3", None),
];

/// Models that the rows use besides the built-ins.
const FILES: &[(&str, &str)] = &[
    ("sum-product.kbp", include_str!("sum-product.kbp")),
    ("rounds.kbp", include_str!("rounds.kbp")),
    ("flood.kbp", include_str!("flood.kbp")),
    ("traitor.kbp", include_str!("traitor.kbp")),
];

fn main() -> io::Result<()> {
    let options = Options::parse();
    let scratch = tempfile::tempdir()?;
    if options.check_peers {
        return check_peers(&options, scratch.path());
    }
    for (name, text) in FILES {
        fs::write(scratch.path().join(name), text)?;
    }
    if let Some(file) = &options.plot {
        return growth::plot(&options, scratch.path(), file);
    }
    let binaries = options.builds()?;
    let mut titles = String::from(
        "| kbp-synth | seconds | MB | engine | SAT calls | gates | states | peer's model | seconds | ratio |",
    );
    let mut alignments = String::from("|---|--:|--:|---|--:|--:|--:|---|--:|--:|");
    if options.against.is_some() {
        titles += " other build | ratio | its MB |";
        alignments += "--:|--:|--:|";
    }
    println!("{titles}\n{alignments}");
    for &(arguments, problem) in ROWS {
        if options
            .filter
            .as_ref()
            .is_none_or(|filter| arguments.contains(filter))
        {
            let medians = own::medians(
                &binaries,
                arguments,
                scratch.path(),
                options.runs,
                options.patience(),
            )?;
            let this = &medians[0];
            if this.is_refused {
                return Err(io::Error::other(format!("`{arguments}` is refused")));
            }
            let mut cells = vec![format!("`{arguments}`")];
            cells.extend(this.cells());
            cells.extend(peer_cells(&options, problem, this, scratch.path())?);
            for other in medians[1..].iter().filter(|other| !other.is_refused) {
                cells.extend(compared(other.seconds, other.is_finished, this));
                cells.push(other.megabytes());
            }
            println!("| {} |", cells.join(" | "));
        }
    }
    Ok(())
}

/// The peer's model, its time and the ratio. What is not to be had is left empty.
fn peer_cells(
    options: &Options,
    problem: Option<Problem>,
    this: &Measurement,
    scratch: &Path,
) -> io::Result<[String; 3]> {
    let Some(problem) = problem else {
        return Ok(Default::default());
    };
    let model = problem.model();
    let [seconds, ratio] = peer_time(options, &model, scratch)?
        .map(|(seconds, is_finished)| compared(seconds, is_finished, this))
        .unwrap_or_default();
    Ok([model.file_name, seconds, ratio])
}

/// The peer's seconds, and whether it finished in them. There are none if its binary is not given.
fn peer_time(options: &Options, model: &Model, scratch: &Path) -> io::Result<Option<(f64, bool)>> {
    let folder = options.models.as_deref().unwrap_or(scratch);
    let path = folder.join(&model.file_name);
    if !path.exists() {
        fs::create_dir_all(folder)?;
        fs::write(&path, model.text())?;
    }
    let Some(binary) = options.binary(model.tool) else {
        return Ok(None);
    };
    let time = model.verify(binary, &path, options.patience())?;
    let seconds = time.unwrap_or(options.patience()).as_secs_f64();
    Ok(Some((seconds, time.is_some())))
}

/// Another program's time, and how many times as long that is as this build's.
fn compared(seconds: f64, is_finished: bool, this: &Measurement) -> [String; 2] {
    let over = if is_finished { "" } else { "over " };
    let ratio = seconds / this.seconds;
    let digits = if ratio < 0.1 {
        3
    } else if ratio < 10.0 {
        2
    } else {
        0
    };
    let ratio = match (is_finished, this.is_finished) {
        (_, true) => format!("{over}{ratio:.digits$}"),
        (true, false) => format!("under {ratio:.digits$}"),
        (false, false) => String::new(),
    };
    [format!("{over}{seconds:.3}"), ratio]
}

fn check_peers(options: &Options, scratch: &Path) -> io::Result<()> {
    if options.mcmas.is_none() && options.smcdel.is_none() {
        return Err(io::Error::other(
            "`--check-peers` needs `--mcmas` or `--smcdel`",
        ));
    }
    for model in peers::SMALL
        .iter()
        .map(|problem| problem.model())
        .map(Model::with_control)
    {
        let Some(binary) = options.binary(model.tool) else {
            continue;
        };
        let path = scratch.join(&model.file_name);
        fs::write(&path, model.text())?;
        if model.verify(binary, &path, options.patience())?.is_none() {
            return Err(io::Error::other(format!(
                "{}: out of patience",
                model.file_name
            )));
        }
        println!("{}: every answer is right", model.file_name);
    }
    Ok(())
}
