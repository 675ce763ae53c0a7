//! `report`, which writes a log as an HTML page.

use std::path::PathBuf;

use serde_json::json;

use super::answer::Answer;
use super::inputs::Inputs;
use super::session::Session;
use crate::base::error::Result;
use crate::jobs::load;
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
    let checked = load::logged_protocol(&log.model);
    let html = report::page(&log, checked.as_ref().map(|checked| &*checked.model));
    let Some(out) = &args.out else {
        return Ok(Answer { json: Some(json!({"out": null, "html": html})), ..Answer::plain(html) });
    };
    let name = out.display().to_string();
    Inputs(vec![args.log.clone()]).write(out, &html)?;
    let mut page = session.page();
    page.line(format!("Wrote {name}"));
    Ok(Answer::new(page, json!({"out": name})))
}
