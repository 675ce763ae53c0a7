//! Calls the job that the page asks for, as the command would.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::request::{PageForm, PageJob};
use crate::base::error::Result;
use crate::base::limits;
use crate::jobs::all_sizes::{self, Attempt};
use crate::jobs::compare::{Matches, compare};
use crate::jobs::design::{self, DesignRequest};
use crate::jobs::guesses::Guesses;
use crate::jobs::instances::Instances;
use crate::jobs::job::Job;
use crate::jobs::load::{BuiltIn, Parsed};
use crate::jobs::select::Selection;
use crate::jobs::{check, general, needs, synthesise, verify};
use crate::language::checker::Checked;
use crate::output::Page;
use crate::present::{self, Answer, ComparedWith};
use crate::records::Asked;

/// How the reason begins why a job for all sizes has no answer. The page runs no sweep in its place.
pub const NOT_FOR_ALL: &str = "there is no proof for all numbers of agents";

/// A result, which can be put on any page.
pub struct Outcome {
    pub present: Box<dyn Fn(Page) -> Answer>,
    /// What was proved, if that takes one sentence.
    pub conclusion: Option<String>,
    /// The instance whose members its runs have, if there is just one.
    pub instance: Option<Arc<Checked>>,
}

impl Outcome {
    pub fn new(present: impl Fn(Page) -> Answer + 'static) -> Outcome {
        Outcome {
            present: Box::new(present),
            conclusion: None,
            instance: None,
        }
    }

    fn concluding(self, conclusion: String) -> Outcome {
        Outcome {
            conclusion: Some(conclusion),
            ..self
        }
    }
}

pub fn run(job: &Job, form: &PageForm, asked: PageJob) -> Result<Outcome> {
    let parsed = Parsed::new(form.source())?;
    let setup = form.setup(&parsed)?;
    if let PageJob::Compare { goal, against } = &asked {
        let other = Parsed::new(against.source())?;
        let Matches { grid, against } = Matches::new([&parsed, &other], &setup, &BTreeMap::new())?;
        let each = [compare(
            job,
            [&grid.instances[0], &against[0]],
            goal,
            &|_| {},
        )?];
        return Ok(Outcome::new(move |page| {
            present::compared(page, &grid, &each, &[None])
        }));
    }
    if matches!(asked, PageJob::General)
        && let Some(space) = setup.space(&parsed)?
    {
        let result = general::generalise(job, &space, &with_known_answers(&space.home)?)?;
        return Ok(Outcome::new(move |page| {
            present::generalised(page, &space, &result, None)
        }));
    }
    let instances = setup.instances(&parsed)?;
    if let Instances::AllSizes(checked) = &instances
        && let Some(outcome) = for_all_sizes(job, checked, &asked)?
    {
        return Ok(outcome);
    }
    let checked = instances.only()?;
    Ok(Outcome {
        instance: Some(checked.clone()),
        ..at_one_size(job, checked, &asked)?
    })
}

fn at_one_size(job: &Job, checked: &Arc<Checked>, asked: &PageJob) -> Result<Outcome> {
    let design = |asked: Asked, goal: &str| {
        let request = DesignRequest {
            asked,
            specs: Selection::default(),
            goals: typed(goal),
            given: Guesses::default(),
            budget: limits::DESIGN_RUNS,
            certify: false,
        };
        let result = design::ask(job, checked, &request)?;
        Ok(Outcome::new(move |page| {
            present::designed(page, &result, None)
        }))
    };
    match asked {
        PageJob::Verify { test, predicate } => {
            let result = verify::verify(job, checked, &to_verify(test, predicate))?;
            Ok(Outcome::new(move |page| present::verified(page, &result)))
        }
        PageJob::Check { formula } => {
            let result = check::check(job, checked, &to_check(formula))?;
            Ok(Outcome::new(move |page| present::decided(page, &result)))
        }
        PageJob::Solve => design(Asked::Solve, ""),
        PageJob::Improve { goal } => design(Asked::Improve, goal),
        PageJob::Needs => {
            let result = needs::needs(job, checked, limits::NEEDS_SETS)?;
            Ok(Outcome::new(move |page| {
                present::needed(page, &result, None)
            }))
        }
        PageJob::Synthesise | PageJob::General | PageJob::Compare { .. } => {
            let (result, _) = synthesise::synthesise(job, checked, &with_known_answers(checked)?)?;
            let conclusion = result.conclusion();
            let present =
                move |page| present::synthesised(page, &result, ComparedWith::KnownAnswers, None);
            Ok(Outcome::new(present).concluding(conclusion))
        }
    }
}

/// `None` if the job takes only one size.
fn for_all_sizes(job: &Job, checked: &Arc<Checked>, asked: &PageJob) -> Result<Option<Outcome>> {
    Ok(Some(match asked {
        PageJob::Synthesise => {
            let result = proved(all_sizes::synthesise(
                job,
                checked,
                &with_known_answers(checked)?,
                |_| {},
            )?)?;
            let conclusion = result.conclusion();
            let present = move |page| {
                present::synthesised_for_all(page, &result, ComparedWith::KnownAnswers, None)
            };
            Outcome::new(present).concluding(conclusion)
        }
        PageJob::Verify { test, predicate } => {
            let result = proved(all_sizes::verify(
                job,
                checked,
                &to_verify(test, predicate),
            )?)?;
            Outcome::new(move |page| present::verified_for_all(page, &result, false))
        }
        PageJob::Check { formula } => {
            let result = proved(all_sizes::check(job, checked, &to_check(formula))?)?;
            Outcome::new(move |page| present::decided_for_all(page, &result))
        }
        _ => return Ok(None),
    }))
}

fn proved<T>(attempt: Attempt<T>) -> Result<T> {
    attempt.map_err(|refused| {
        refused
            .reason
            .noting(format!("so {NOT_FOR_ALL}; give a number"))
    })
}

fn with_known_answers(checked: &Checked) -> Result<synthesise::SynthesisRequest> {
    Ok(synthesise::SynthesisRequest {
        claims: Guesses::known(BuiltIn::matching(checked))?,
        ..synthesise::SynthesisRequest::default()
    })
}

fn to_verify(test: &str, predicate: &str) -> verify::VerifyRequest {
    let mut claims = Guesses::default();
    claims.add("the guess", test, predicate);
    verify::VerifyRequest {
        claims,
        implements: false,
    }
}

fn to_check(formula: &str) -> check::CheckRequest {
    check::CheckRequest {
        specs: Selection {
            names: Vec::new(),
            formulas: typed(formula),
        },
        installed: Guesses::default(),
    }
}

/// What a field holds, unless it is empty.
fn typed(field: &str) -> Vec<String> {
    Vec::from_iter((!field.trim().is_empty()).then(|| field.to_owned()))
}
