//! `export`: the implementation in another tool's format, on standard output or in files.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use serde_json::json;

use super::guesses::GuessArgs;
use super::inputs::{Inputs, unwritable};
use super::model::ModelArgs;
use super::session::Session;
use crate::base::error::{Error, Result};
use crate::jobs::export::{ExportFormat, Exported, export};
use crate::output::export::dimacs;
use crate::output::json::about;
use crate::present::Answer;

const EXAMPLES: &str = "\
Examples:
  kbp-synth export --protocol robot --to kbp
  kbp-synth export --protocol robot --to dot --out robot.dot
  kbp-synth export --protocol 2pc-byz --to ron --out claims.ron
  kbp-synth export --protocol 2pc-byz --to latex --out table.tex
  kbp-synth export --protocol 2pc-byz --agents 3 --to ispl --out 2pc.ispl
  kbp-synth export --protocol 2pc-byz --to ispl --guess 'cheating1=vote == no'
  kbp-synth export --protocol 2pc-byz --agents 20 --to dimacs --out obligations";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct ExportArgs {
    /// What to write
    #[arg(long, value_enum, value_name = "FORMAT", ignore_case = true)]
    to: Target,
    /// Write to this file, or for dimacs into this folder [default: standard output]
    #[arg(long, value_name = "PATH")]
    out: Option<PathBuf>,
    #[command(flatten, next_help_heading = "Put your own predicates in the obligations (ispl)")]
    guesses: GuessArgs,
    #[command(flatten)]
    model: ModelArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Target {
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
}

impl Target {
    fn format(self) -> ExportFormat {
        match self {
            Target::Kbp => ExportFormat::Kbp,
            Target::Ron => ExportFormat::Ron,
            Target::Latex => ExportFormat::Latex,
            Target::Ispl => ExportFormat::Ispl,
            Target::Dot => ExportFormat::Dot,
            Target::Dimacs => ExportFormat::Dimacs,
        }
    }
}

pub fn run(args: &ExportArgs, session: &Session) -> Result<Answer> {
    if args.to == Target::Dimacs && args.out.is_none() {
        return Err(Error::input("`--to dimacs` writes several files").help("name a folder with `--out`"));
    }
    let checked = args.model.load()?;
    let claims = args.guesses.read()?;
    let inputs = Inputs::of(args.model.protocol.as_deref(), &checked, &[&args.guesses.candidates])?;
    if let Some(out) = &args.out {
        inputs.spare(out)?;
    }
    let exported = export(&session.job(args.model.method()), &checked, args.to.format(), &claims)?;

    let out = args.out.as_ref().map(|out| out.display().to_string());
    let mut fields = json!({"to": args.to.format(), "out": out, "text": exported.text});
    let shown = match &args.out {
        None => exported.text,
        Some(folder) if args.to == Target::Dimacs => {
            let files = write_problems(&exported, folder, &inputs)?;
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
    let json = about(&exported.about.model, Some(exported.about.horizon.0), fields);
    Ok(Answer { json: Some(json), ..Answer::plain(shown) })
}

/// Returns the problems' names. The key comes last, so a folder that has one is complete.
fn write_problems(exported: &Exported, folder: &Path, inputs: &Inputs) -> Result<Vec<String>> {
    let key_file = folder.join(dimacs::KEY);
    inputs.spare(&key_file)?;
    clear(folder, &key_file).map_err(|error| unwritable(folder, &error))?;
    let mut names = Vec::new();
    for problem in dimacs::problems(&exported.synthesis) {
        let (name, text) = problem?;
        inputs.write(&folder.join(&name), &text)?;
        names.push(name);
    }
    inputs.write(&key_file, &exported.text)?;
    Ok(names)
}

/// Makes the folder, or removes an earlier export from it, whose files would pass for part of this one.
fn clear(folder: &Path, key_file: &Path) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    if key_file.is_file() {
        fs::remove_file(key_file)?;
    }
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if is_obligation(&path)? {
            fs::remove_file(path)?;
        }
    }
    Ok(())
}

/// Whether a file has both the name and the first line of one that an export writes.
fn is_obligation(path: &Path) -> io::Result<bool> {
    let name = path.file_name().and_then(|name| name.to_str());
    if !name.is_some_and(dimacs::is_file_name) || !path.is_file() {
        return Ok(false);
    }
    let mut start = Vec::new();
    fs::File::open(path)?.take(dimacs::SIGNATURE.len() as u64).read_to_end(&mut start)?;
    Ok(start == dimacs::SIGNATURE.as_bytes())
}
