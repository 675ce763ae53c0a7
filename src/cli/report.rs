//! `report`, which writes a log as an HTML page.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::json;

use super::Answer;
use super::session::Session;
use crate::error::{Error, Result};
use crate::load;
use crate::output::report;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  kbp-synth report logs/2pc-byz-4.ron --out 2pc-byz.html")]
pub struct ReportArgs {
    /// The log to show
    log: PathBuf,
    /// Write the page here [default: standard output]
    #[arg(short, long, value_name = "FILE.html")]
    out: Option<PathBuf>,
}

pub fn run(args: &ReportArgs, session: &Session) -> Result<Answer> {
    let log = load::log(&args.log)?;
    if let Some(out) = args.out.as_deref().filter(|out| is_same_file(out, &args.log)) {
        return Err(Error::input(format!("{} is the log itself, and is not overwritten", out.display()))
            .help("give `--out` another name, such as report.html"));
    }
    let checked = load::logged_protocol(&log.model);
    let html = report::page(&log, checked.as_ref().map(|checked| &*checked.model));
    let Some(out) = &args.out else {
        return Ok(Answer { json: Some(json!({"out": null, "html": html})), ..Answer::plain(html) });
    };
    let name = out.display().to_string();
    fs::write(out, html).map_err(|error| Error::input(format!("cannot write {name}: {error}")))?;
    let mut page = session.page();
    page.line(format!("Wrote {name}"));
    Ok(Answer::new(page, json!({"out": name})))
}

/// Whether two paths lead to one file, through links of either kind.
#[cfg(unix)]
fn is_same_file(a: &Path, b: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let identity = |path| fs::metadata(path).ok().map(|file| (file.dev(), file.ino()));
    identity(a).is_some_and(|a| Some(a) == identity(b))
}

#[cfg(not(unix))]
fn is_same_file(a: &Path, b: &Path) -> bool {
    a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}
