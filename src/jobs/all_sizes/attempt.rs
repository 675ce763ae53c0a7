//! What the jobs for all sizes share: the proof with its extent, and what is left when there is none.

use std::sync::Arc;

use itertools::Itertools;

use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::tuning::sizes::{EVIDENCE, SEARCHED_UP_TO};
use crate::jobs::grid::{Axis, Grid, SweptRange};
use crate::jobs::job::{About, Job};
use crate::jobs::load::Parsed;
use crate::language::checker::{Checked, Settings};
use crate::language::model::Value;
use crate::language::syntax::ast::Decl;
use crate::proofs::sizes::{Covered, Fragment, Proof, Questions, Refusal, confirm, look_into};
use crate::records::{Guess, ModelRecord, Proved, ProvedAgents, ProvedTime};

/// Answers that hold for every size.
pub struct ForAll {
    /// Its model has no number of agents, and no parameter that follows from that.
    pub about: About,
    pub proof: Proof,
    /// The names of the predicates that the program ran with.
    pub installed: Vec<String>,
}

/// No claim is made for all sizes.
pub struct Refused {
    pub reason: Error,
    /// Sizes to do the same job at, as evidence.
    pub evidence: Grid,
}

/// A result for every size, or why there is none.
pub type Attempt<T> = std::result::Result<T, Refused>;

/// The model at its own size or, if its parameters rule that out, at the least size that they allow.
pub fn at_some_size(parsed: &Parsed, settings: &Settings) -> Result<Arc<Checked>> {
    for decl in parsed.decls.iter() {
        if let Decl::Param {
            name,
            is_size: true,
            ..
        } = decl
            && settings.params.contains_key(&name.text)
        {
            return Err(Error::input(format!(
                "`{}` is the number of agents, which is set twice",
                name.text
            ))
            .help("give `--agents all` alone"));
        }
    }
    let at = |size| {
        parsed
            .check(Settings {
                agents: Some(size),
                ..settings.clone()
            })
            .ok()
    };
    let own = parsed.check(settings.clone());
    own.or_else(|error| (1..=SEARCHED_UP_TO).find_map(at).ok_or(error))
}

/// Fails unless the number of agents can be set.
pub fn require_a_size(checked: &Checked) -> Result<u32> {
    let fixed = || {
        let model = &checked.model;
        Error::input(format!(
            "{} always has {} agent(s)",
            model.name(),
            model.everyone().count()
        ))
        .help("leave out `--agents`, or declare `agents n = ...;` in the model")
    };
    checked
        .model
        .size_param()
        .map(Value::unsigned_abs)
        .ok_or_else(fixed)
}

/// Confirms what has been asked of a fragment, and says how far that reaches.
pub fn conclude(
    job: &Job,
    fragment: &mut Fragment,
    questions: &Questions,
) -> Result<Covered<ForAll>> {
    let working_on = |size, cutoff| job.observer.working_on(&format!("size {size} of {cutoff}"));
    let (proof, time) = job.effort.timed(|| {
        confirm(
            fragment,
            questions,
            &job.plan_for_questions(Vec::new()),
            &working_on,
        )
    });
    job.observer.spent("each size up to the cutoff", time, 0);
    let proof = match proof? {
        Ok(proof) => proof,
        Err(refusal) => return Ok(Err(refusal)),
    };
    let mut model = ModelRecord {
        agents: None,
        ..ModelRecord::of(&fragment.original().model)
    };
    let derived = fragment.derived_params();
    model.params.retain(|name, _| !derived.contains(name));
    let proved = Proved {
        time: ProvedTime::All,
        agents: ProvedAgents::All,
    };
    let mut about = About {
        model,
        horizon: proof.horizon,
        proved,
        shortfall: None,
        implementations: None,
        no_run_left: None,
    };
    if let Some(size) = fragment.restless().first() {
        about.fall_short(&format!(
            "with {size} agent(s), some run is still not at rest"
        ));
    } else if let Some(open) = questions.specs.iter().find(|spec| !spec.open.is_empty()) {
        about.fall_short(&format!("`{}` may still change its value", open.spec.name));
    }
    let installed = questions
        .installed
        .iter()
        .map(|guess| guess.name.clone())
        .collect();
    Ok(Ok(ForAll {
        about,
        proof,
        installed,
    }))
}

/// Does some work on the diagrams, under its name in the progress and the statistics.
pub fn on_diagrams<T>(job: &Job, work: impl FnOnce() -> T) -> T {
    const PHASE: &str = "all sizes at once";
    job.observer.working_on(PHASE);
    let (result, time) = job.effort.timed(work);
    job.observer.spent(PHASE, time, 0);
    result
}

/// What is left of a job after a refusal. If its cause is a run that goes wrong, that is the error.
pub fn refused(
    job: &Job,
    checked: &Checked,
    installed: &[Guess],
    refusal: Refusal,
) -> Result<Refused> {
    job.effort.check_cancelled()?;
    if !refusal.reason.is_recoverable() {
        return Err(refusal.reason);
    }
    if let Some(size) = refusal.suspect {
        look_into(
            checked,
            size,
            installed,
            &job.plan_for_questions(Vec::new()),
        )?;
    }
    Ok(Refused {
        reason: refusal.reason,
        evidence: evidence(checked)?,
    })
}

/// The smallest sizes. The model's own is taken to be within reach, and one more if those are few.
fn evidence(checked: &Checked) -> Result<Grid> {
    let own = require_a_size(checked)?;
    let instance = |size: u32| Some((size as Value, Arc::new(checked.resized(size).ok()?)));
    let mut sizes = (own.min(1)..=own)
        .filter_map(instance)
        .take(EVIDENCE)
        .collect_vec();
    if sizes.len() < EVIDENCE - 1 {
        sizes.extend((own + 1..=(own + 2).min(limits::AGENTS as u32)).find_map(instance));
    }
    let (values, instances): (Vec<Value>, Vec<_>) = sizes.into_iter().unzip();
    let range = values[0]..=values[values.len() - 1];
    Ok(Grid {
        left_out: range
            .clone()
            .filter(|size| !values.contains(size))
            .map(|size| vec![size])
            .collect(),
        ranges: vec![SweptRange {
            axis: Axis::Agents,
            values: range,
        }],
        combinations: values.into_iter().map(|size| vec![size]).collect(),
        instances,
    })
}
