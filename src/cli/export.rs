//! `export`: the implementation in another tool's format, on standard output or in files.

use std::path::PathBuf;

use clap::ValueEnum;
use serde_json::json;

use super::guesses::GuessArgs;
use super::model::ModelArgs;
use super::obligations;
use super::session::Session;
use crate::base::error::{Error, Result};
use crate::jobs::export::{ExportFormat, export};
use crate::jobs::general;
use crate::output::export::dimacs;
use crate::output::json::about;
use crate::present::Answer;

const EXAMPLES: &str = "\
Examples:
  kbp-synth export --protocol robot --to kbp
  kbp-synth export --protocol 2pc-byz --to python --out two_phase.py
  kbp-synth export --protocol robot --to dot --out robot.dot
  kbp-synth export --protocol 2pc-byz --to ron --out claims.ron
  kbp-synth export --protocol 2pc-byz --to latex --out table.tex
  kbp-synth export --protocol floodset --general --to latex
  kbp-synth export --protocol 2pc-byz --agents 3 --to ispl --out 2pc.ispl
  kbp-synth export --protocol 2pc-byz --to ispl --guess 'cheating1=vote == no'
  kbp-synth export --protocol 2pc-byz --agents 20 --to dimacs --out obligations";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct ExportArgs {
    /// What to write
    #[arg(long, value_enum, value_name = "FORMAT", ignore_case = true)]
    to: ExportTarget,
    /// Write to this file, or for dimacs into this folder [default: standard output]
    #[arg(long, value_name = "PATH")]
    out: Option<PathBuf>,
    /// Write one rule in the parameters for each test, as `--general` finds it (not for ispl, dimacs, dot)
    #[arg(long = "general", id = "general_rule", conflicts_with_all = ["candidates", "guesses"])]
    general: bool,
    #[command(
        flatten,
        next_help_heading = "Put your own predicates in the obligations (ispl)"
    )]
    guesses: GuessArgs,
    #[command(flatten)]
    model: ModelArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum ExportTarget {
    /// The standard program, with no knowledge test left
    Kbp,
    /// The predicates as a candidates file, for `verify`
    Ron,
    /// A table of each test beside its predicate
    Latex,
    /// The implementation and its obligations, for MCMAS
    Ispl,
    /// The proof obligations, one file each, for any SAT solver
    Dimacs,
    /// The smallest automaton of each test, for Graphviz
    Dot,
    /// The standard program as one Python file, with a class for each agent and a simulator
    Python,
    /// The standard program as LaTeX pseudocode
    Algorithm,
}

impl ExportTarget {
    fn format(self) -> ExportFormat {
        match self {
            ExportTarget::Kbp => ExportFormat::Kbp,
            ExportTarget::Ron => ExportFormat::Ron,
            ExportTarget::Latex => ExportFormat::Latex,
            ExportTarget::Ispl => ExportFormat::Ispl,
            ExportTarget::Python => ExportFormat::Python,
            ExportTarget::Algorithm => ExportFormat::Algorithm,
            ExportTarget::Dot => ExportFormat::Dot,
            ExportTarget::Dimacs => ExportFormat::Dimacs,
        }
    }
}

pub fn run(args: &ExportArgs, session: &Session) -> Result<Answer> {
    if args.to == ExportTarget::Dimacs && args.out.is_none() {
        return Err(
            Error::input("`--to dimacs` writes several files").help("name a folder with `--out`")
        );
    }
    let space = if args.general {
        args.model.space()?
    } else {
        None
    };
    let checked = match &space {
        Some(space) => space.home.clone(),
        None => args.model.load()?,
    };
    let claims = args.guesses.read()?;
    let inputs = args.model.inputs().and(&args.guesses.candidates);
    match &args.out {
        Some(folder) if args.to == ExportTarget::Dimacs => obligations::check_key(folder, &inputs)?,
        Some(file) => inputs.spare(file)?,
        None => {}
    }
    let job = session.job(args.model.method());
    let exported = match &space {
        Some(space) => general::export(&job, space, args.to.format())?,
        None => export(&job, &checked, args.to.format(), &claims)?,
    };

    let out = args.out.as_ref().map(|out| out.display().to_string());
    let mut fields = json!({"to": args.to.format(), "out": out, "text": exported.text});
    let shown = match &args.out {
        None => exported.text,
        Some(folder) if args.to == ExportTarget::Dimacs => {
            let files = obligations::write(&exported, folder, &inputs)?;
            fields["files"] = json!(files);
            let key = folder.join(dimacs::KEY);
            format!(
                "Wrote {} obligation(s), each to be UNSAT. {} says what they prove.\n",
                files.len(),
                key.display()
            )
        }
        Some(file) => {
            inputs.write(file, &exported.text)?;
            format!("Wrote {}\n", file.display())
        }
    };
    let json = about(
        &exported.about.model,
        Some(exported.about.horizon.0),
        fields,
    );
    Ok(Answer {
        json: Some(json),
        ..Answer::plain(shown)
    })
}
