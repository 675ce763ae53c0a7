//! `fmt` and `lsp`.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::saving::save;
use super::session::Session;
use super::terminal::complain;
use crate::base::error::{Error, Result, Source};
use crate::base::limits;
use crate::jobs::job::Method;
use crate::jobs::os;
use crate::language::syntax;
use crate::lsp;
use crate::present::{Answer, Exit};
use crate::records::{decode, encode_like};

#[derive(clap::Args)]
pub struct FmtArgs {
    /// The models to format
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Change nothing: list the files that would change, and exit with 1 if there are any
    #[arg(long)]
    check: bool,
}

#[derive(clap::Args)]
pub struct LspArgs {
    /// Some editors pass this. There is no other way to talk to the server.
    #[arg(long, hide = true)]
    stdio: bool,
    /// Be the process that the server starts for one synthesis.
    #[arg(long, hide = true)]
    worker: bool,
}

/// A file that cannot be read or parsed is reported and left alone, and the others are still done.
pub fn fmt(args: &FmtArgs) -> Answer {
    let mut changed = Vec::new();
    let mut exit = Exit::Done;
    for path in &args.files {
        match format_file(path, args.check) {
            Ok(is_changed) => changed.extend(is_changed.then(|| path.display().to_string())),
            Err(error) => {
                complain(&error);
                exit = Exit::BadInput;
            }
        }
    }
    let verb = if args.check {
        "would format"
    } else {
        "formatted"
    };
    let text = changed
        .iter()
        .map(|name| format!("{verb} {name}\n"))
        .collect();
    let is_refuted = exit == Exit::Done && args.check && !changed.is_empty();
    Answer {
        text,
        json: Some(json!({"changed": changed})),
        blocks: None,
        exit,
    }
    .refuted_if(is_refuted)
}

/// Says whether the file was not in the standard layout.
fn format_file(path: &Path, only_checks: bool) -> Result<bool> {
    let name = path.display().to_string();
    let bytes = os::read_bytes(path, limits::SOURCE_BYTES)?;
    let source = Source::new(&name, decode(&name, &bytes)?);
    let formatted = syntax::format(&source)?;
    let is_changed = formatted != source.text;
    if is_changed && !only_checks {
        if !path.is_file() {
            return Err(Error::input(format!(
                "cannot write {name}: it is not a plain file"
            )));
        }
        save(path, &encode_like(&name, &bytes, &formatted)?)?;
    }
    Ok(is_changed)
}

/// The protocol asks for exit code 1 if the editor leaves without a `shutdown`.
pub fn lsp(args: &LspArgs, session: &Session) -> Result<Answer> {
    if args.worker {
        return lsp::work(&session.job(Method::default())).map(Answer::plain);
    }
    Ok(Answer::silent(Exit::Done).refuted_if(!lsp::serve()))
}
