//! `export`: the implementation in another tool's format, on standard output or in files.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use serde_json::json;

use super::answer::Answer;
use super::args::{GuessArgs, ModelArgs};
use super::guesses;
use super::inputs::{Inputs, unwritable};
use super::session::Session;
use crate::base::error::{Error, Result};
use crate::language::checker::Checked;
use crate::output::export::{self, dimacs};
use crate::output::json::about;
use crate::records::ModelRecord;
use crate::synthesis::{Rule, Synthesis};

const EXAMPLES: &str = "\
Examples:
  kbp-synth export --protocol robot --to kbp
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

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum, serde::Serialize)]
#[serde(rename_all = "lowercase")]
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
}

pub fn run(args: &ExportArgs, session: &Session) -> Result<Answer> {
    if args.to == Target::Dimacs && args.out.is_none() {
        return Err(Error::input("`--to dimacs` writes several files").help("name a folder with `--out`"));
    }
    let checked = args.model.load()?;
    let (claims, inputs) = (
        claims(args, &checked, session)?,
        Inputs::of(args.model.protocol.as_deref(), &checked, &[&args.guesses.candidates])?,
    );
    args.out.iter().try_for_each(|out| inputs.spare(out))?;
    let mut synthesis = session.synthesise(&checked, session.plan(&args.model))?;
    let text = session.phase("exporting", &mut synthesis, |synthesis| match args.to {
        Target::Kbp => export::program(synthesis),
        Target::Ron => Ok(export::claims(synthesis)),
        Target::Latex => export::latex(synthesis),
        Target::Ispl => export::ispl(synthesis, &claims),
        Target::Dimacs => Ok(dimacs::key(synthesis)),
    })?;
    let out = args.out.as_ref().map(|out| out.display().to_string());
    let mut fields = json!({"to": args.to, "out": out, "text": text});
    let shown = match &args.out {
        None => text,
        Some(folder) if args.to == Target::Dimacs => {
            let files = write_problems(&synthesis, folder, &text, &inputs)?;
            fields["files"] = json!(files);
            let (count, key) = (files.len(), folder.join(dimacs::KEY));
            format!(
                "Wrote {count} obligation(s), each to be UNSAT. {} says what they prove.\n",
                key.display()
            )
        }
        Some(file) => {
            inputs.write(file, &text)?;
            format!("Wrote {}\n", file.display())
        }
    };
    let json = about(&ModelRecord::of(&checked.model), Some(synthesis.horizon.0), fields);
    Ok(Answer { json: Some(json), ..Answer::plain(shown) })
}

/// The user's own predicates.
fn claims(args: &ExportArgs, checked: &Checked, session: &Session) -> Result<Vec<Rule>> {
    let GuessArgs { candidates, guesses: typed } = &args.guesses;
    if candidates.is_none() && typed.is_empty() {
        return Ok(Vec::new());
    } else if args.to != Target::Ispl {
        return Err(Error::input("`--candidates` and `--guess` go only with `--to ispl`")
            .help("the other formats hold proved predicates; `verify` judges your own"));
    }
    match guesses::given(session, checked, candidates.as_deref(), typed)? {
        rules if rules.is_empty() => {
            Err(Error::input("the candidates file has no predicate for these parameters and semantics"))
        }
        rules => guesses::at_most_one_each(checked, rules),
    }
}

/// Returns the problems' names. The key comes last, so a folder that has one is complete.
fn write_problems(synthesis: &Synthesis, folder: &Path, key: &str, inputs: &Inputs) -> Result<Vec<String>> {
    let key_file = folder.join(dimacs::KEY);
    inputs.spare(&key_file)?;
    clear(folder, &key_file).map_err(|error| unwritable(folder, &error))?;
    let mut names = Vec::new();
    for problem in dimacs::problems(synthesis) {
        let (name, text) = problem?;
        inputs.write(&folder.join(&name), &text)?;
        names.push(name);
    }
    inputs.write(&key_file, key)?;
    Ok(names)
}

/// Makes the folder, or removes an earlier export from it, whose files would pass for part of this one.
fn clear(folder: &Path, key_file: &Path) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    if key_file.is_file() {
        fs::remove_file(key_file)?;
    }
    for entry in fs::read_dir(folder)? {
        let (entry, mut start) = (entry?, Vec::new());
        if entry.file_name().to_str().is_some_and(dimacs::is_file_name) && entry.path().is_file() {
            fs::File::open(entry.path())?.take(dimacs::SIGNATURE.len() as u64).read_to_end(&mut start)?;
        }
        if start == dimacs::SIGNATURE.as_bytes() {
            fs::remove_file(entry.path())?;
        }
    }
    Ok(())
}
