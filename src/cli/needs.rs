//! `needs`: what an agent must keep in order to evaluate each of its tests.

use itertools::Itertools;

use super::design::LogArgs;
use super::model::{GivenArgs, ModelArgs};
use super::session::Session;
use super::terminal::page;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::jobs::instances::{Instances, takes_one_size};
use crate::jobs::needs;
use crate::present::{self, Answer};
use crate::records::Asked;

#[derive(clap::Args)]
pub struct NeedsArgs {
    /// Give up after trying so many sets for one test
    #[arg(long, value_name = "SETS", default_value_t = limits::NEEDS_SETS)]
    budget: usize,
    #[command(flatten)]
    given: GivenArgs,
    #[command(flatten)]
    log: LogArgs,
    #[command(flatten)]
    model: ModelArgs,
}

pub fn run(mut args: NeedsArgs, session: &Session) -> Result<Answer> {
    args.model.assume(&args.given);
    let job = session.job(args.model.method());
    if !job.method.search.using.is_empty() {
        return Err(Error::input(
            "`needs` finds the sets for `--using`, and takes none",
        ));
    }
    let instances = args.model.instances()?;
    let destination = args.log.destination(Asked::Needs, &args.model.inputs())?;
    match &instances {
        Instances::AllSizes(_) => Err(takes_one_size()),
        Instances::One(checked) => {
            if let Some(destination) = destination {
                session.keep_log(checked, destination);
            }
            let result = needs::needs(&job, checked, args.budget)?;
            Ok(present::needed(
                page(),
                &result,
                session.log_of(checked).as_deref(),
            ))
        }
        Instances::Sweep(grid) => {
            for (position, checked) in grid.instances.iter().enumerate() {
                if let Some(destination) = &destination {
                    session.keep_log(checked, destination.in_sweep(grid, position));
                }
            }
            let result = needs::at_each(&job, &grid.instances, args.budget)?;
            let logs = grid.instances.iter().map(|checked| session.log_of(checked));
            Ok(present::needed_at_each(
                page(),
                grid,
                &result,
                &logs.collect_vec(),
            ))
        }
    }
}
