//! `compare`: which of two models meets a goal sooner.

use std::path::PathBuf;
use std::sync::Arc;

use itertools::Itertools;

use super::logfile::Destination;
use super::model::{ModelArgs, pair};
use super::session::Session;
use super::terminal::{page, warn};
use crate::base::error::Result;
use crate::jobs::compare::{Matches, compare};
use crate::jobs::{load, sweep};
use crate::language::checker::Checked;
use crate::present::{self, Answer};

const EXAMPLES: &str = "\
Examples:
  kbp-synth compare --protocol early.kbp --against plain.kbp --goal decided
  kbp-synth compare -p floodset --param inbox=true --against floodset --against-param inbox=false --goal decided
  kbp-synth compare -p early.kbp --against plain.kbp --goal decided --agents 3..4 --param t=1..3";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct CompareArgs {
    /// The model to compare with. Each --param goes to each model that declares it
    #[arg(long, value_name = "NAME|FILE.kbp")]
    against: String,
    /// The goal, which both models declare
    #[arg(long, value_name = "NAME")]
    goal: String,
    /// Set a parameter of that model alone
    #[arg(long, value_name = "NAME=VALUE", value_parser = pair)]
    against_param: Vec<(String, String)>,
    /// Write the history here [default: a new file in logs/]
    #[arg(long, value_name = "FILE")]
    log: Option<PathBuf>,
    /// Write no history
    #[arg(long, conflicts_with = "log")]
    no_log: bool,
    #[command(flatten)]
    model: ModelArgs,
}

pub fn run(args: &CompareArgs, session: &Session) -> Result<Answer> {
    let own = args.model.parse()?;
    let other = load::parse(&args.against)?;
    let overrides = args.against_param.iter().cloned().collect();
    let Matches { grid, against } = Matches::new([own, &other], &args.model.setup(), &overrides)?;
    warn(&grid.instances[0].warnings);
    warn(&against[0].warnings);
    let destination = match &args.log {
        Some(path) => {
            let others = other.files().iter().map(|file| &file.name);
            args.model.inputs().and(others).spare(path)?;
            Some(Destination::File(path.clone()))
        }
        None => (!args.no_log).then(|| Destination::new_in("logs".as_ref())),
    };
    let job = session.job(args.model.method());
    let at = |checked: &Arc<Checked>| {
        let position = grid
            .instances
            .iter()
            .position(|one| Arc::ptr_eq(one, checked))
            .unwrap_or(0);
        let keep_log = |logged: &Arc<Checked>| {
            if let Some(destination) = &destination {
                session.keep_log(
                    logged,
                    destination.in_sweep(&grid, position).named("-compare"),
                );
            }
        };
        compare(&job, [checked, &against[position]], &args.goal, &keep_log)
    };
    let each = match grid.only() {
        Some(checked) => vec![at(checked)?],
        None => sweep::at_each(&job, &grid.instances, at)?,
    };
    let logs = each
        .iter()
        .map(|result| session.log_of(&result.checked))
        .collect_vec();
    Ok(present::compared(page(), &grid, &each, &logs))
}
