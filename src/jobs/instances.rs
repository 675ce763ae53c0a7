//! What a job is about: one instance of a model, a sweep, or every number of agents.
//!
//! Synthesis, `verify` and `check` take any of the three. Every front end calls them here.

use std::sync::Arc;

use super::advice::advise;
use super::all_sizes::{self, Attempt, ForAll, Refused, SynthesisedForAll};
use super::check::{self, Decided};
use super::grid::{Grid, SweptRange};
use super::job::Job;
use super::sweep::{self, Swept};
use super::synthesise::{self, Synthesised};
use super::verify::{self, Verified};
use crate::base::error::{Error, Result};
use crate::language::checker::Checked;
use crate::synthesis::Synthesis;

/// The instances of one model that a job is put to.
#[derive(Clone, Debug)]
pub enum Instances {
    One(Arc<Checked>),
    Sweep(Grid),
    /// The model at some size, which stands for them all.
    AllSizes(Arc<Checked>),
}

/// A job's result, in the form that its instances give it.
pub enum Answered<One, Each, All> {
    One(One),
    Sweep {
        grid: Grid,
        each: Each,
        /// Why there is no proof for all sizes, if the sweep stands in for one.
        refusal: Option<Error>,
    },
    AllSizes(All),
}

/// The result of synthesis. At one instance, the synthesis is there for further questions.
pub type Syntheses = Answered<Box<(Synthesised, Synthesis)>, Swept, SynthesisedForAll>;
/// The result of `verify`.
pub type ClaimVerdicts = Answered<Verified, Vec<Option<Verified>>, ForAll>;
/// The result of `check`.
pub type SpecVerdicts = Answered<Decided, Vec<Decided>, ForAll>;

/// The part that one instance's history plays in a job.
#[derive(Clone, Copy)]
pub enum HistoryOf<'a> {
    TheOnlyInstance,
    /// The instance at this position.
    Sweep(&'a Grid, usize),
    AllSizes,
}

impl Instances {
    /// A grid with no range is one instance.
    pub fn of(grid: Grid) -> Instances {
        match grid.only() {
            Some(checked) => Instances::One(checked.clone()),
            None => Instances::Sweep(grid),
        }
    }

    /// The first instance, for what all of them share, such as their text.
    pub fn first(&self) -> &Arc<Checked> {
        match self {
            Instances::One(checked) | Instances::AllSizes(checked) => checked,
            Instances::Sweep(grid) => &grid.instances[0],
        }
    }

    /// The instance, for a job that takes only one.
    pub fn only(&self) -> Result<&Arc<Checked>> {
        match self {
            Instances::One(_) => {}
            Instances::Sweep(grid) => refuse_ranges(&grid.ranges)?,
            Instances::AllSizes(_) => return Err(takes_one_size()),
        }
        Ok(self.first())
    }

    /// Finds and proves a predicate for every test. `prepare` is told of each instance that will have a history.
    pub fn synthesise(
        &self,
        job: &Job,
        request: &synthesise::SynthesisRequest,
        prepare: &dyn Fn(&Arc<Checked>, HistoryOf),
    ) -> Result<Syntheses> {
        let one = |checked: &Arc<Checked>| {
            prepare(checked, HistoryOf::TheOnlyInstance);
            let (mut result, synthesis) = synthesise::synthesise(job, checked, request)?;
            result.advice = advise(&synthesis)?;
            Ok(Box::new((result, synthesis)))
        };
        let each = |grid: &Grid| {
            for (position, checked) in grid.instances.iter().enumerate() {
                prepare(checked, HistoryOf::Sweep(grid, position));
            }
            if let Instances::AllSizes(_) = self {
                // The sizes that are swept as evidence start afresh.
                let afresh = synthesise::SynthesisRequest {
                    earlier: None,
                    ..request.clone()
                };
                return sweep::synthesise(job, &grid.instances, None, &afresh);
            }
            sweep::synthesise(job, &grid.instances, Some(grid), request)
        };
        let all = |checked: &Arc<Checked>| {
            all_sizes::synthesise(job, checked, request, |logged| {
                prepare(logged, HistoryOf::AllSizes)
            })
        };
        self.answer(one, each, all)
    }

    /// Judges the request's claims.
    pub fn verify(&self, job: &Job, request: &verify::VerifyRequest) -> Result<ClaimVerdicts> {
        self.answer(
            |checked| verify::verify(job, checked, request),
            |grid| sweep::verify(job, &grid.instances, request),
            |checked| all_sizes::verify(job, checked, request),
        )
    }

    /// Decides the request's specifications.
    pub fn check(&self, job: &Job, request: &check::CheckRequest) -> Result<SpecVerdicts> {
        self.answer(
            |checked| check::check(job, checked, request),
            |grid| sweep::check(job, &grid.instances, request),
            |checked| all_sizes::check(job, checked, request),
        )
    }

    /// Does the form of a job that fits. Without a proof for all sizes, a few are swept as evidence.
    fn answer<One, Each, All>(
        &self,
        one: impl FnOnce(&Arc<Checked>) -> Result<One>,
        each: impl FnOnce(&Grid) -> Result<Each>,
        all: impl FnOnce(&Arc<Checked>) -> Result<Attempt<All>>,
    ) -> Result<Answered<One, Each, All>> {
        match self {
            Instances::One(checked) => one(checked).map(Answered::One),
            Instances::Sweep(grid) => Ok(Answered::Sweep {
                each: each(grid)?,
                grid: grid.clone(),
                refusal: None,
            }),
            Instances::AllSizes(checked) => {
                checked.model.require_clock("`--agents all`")?;
                match checked.model.require_closed().and_then(|()| all(checked))? {
                    Ok(proved) => Ok(Answered::AllSizes(proved)),
                    Err(Refused { reason, evidence }) => {
                        let why = "single sizes were tried because there is no proof for all";
                        let each = each(&evidence).map_err(|error| {
                            error.noting(format!("{why}: {}", reason.message()))
                        })?;
                        Ok(Answered::Sweep {
                            grid: evidence,
                            each,
                            refusal: Some(reason),
                        })
                    }
                }
            }
        }
    }
}

/// The error for a job that cannot be done for all sizes.
pub fn takes_one_size() -> Error {
    Error::input("this command takes one number of agents")
        .help("only synthesis, `verify` and `check` take `--agents all`")
}

/// Fails if there is a range, for a job that does not sweep.
pub(super) fn refuse_ranges(ranges: &[SweptRange]) -> Result<()> {
    let Some(range) = ranges.first() else {
        return Ok(());
    };
    let wanted = range
        .axis
        .param()
        .map_or("number of agents".to_owned(), |name| {
            format!("value of `{name}`")
        });
    Err(Error::input(format!("this command takes one {wanted}"))
        .help("only synthesis, `verify`, `check`, `solve`, `improve`, `compare` and `needs` sweep a range"))
}
