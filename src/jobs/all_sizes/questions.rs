//! `verify` and `check` for every number of agents.

use std::sync::Arc;

use super::attempt::{Attempt, ForAll, conclude, on_diagrams, refused, require_a_size};
use super::predicates::ask_about;
use crate::base::error::Result;
use crate::jobs::job::Job;
use crate::jobs::{check, verify};
use crate::language::checker::Checked;
use crate::language::model::Spec;
use crate::proofs::sizes::{Covered, Fragment, Questions};
use crate::records::Guess;

/// Judges each claim at every size that it is made for. There must be one.
pub fn verify(
    job: &Job,
    checked: &Arc<Checked>,
    request: &verify::VerifyRequest,
) -> Result<Attempt<ForAll>> {
    // Mistakes in the claims are told as they are at one size.
    request.claims.rules(checked)?;
    let claims = request.claims.all();
    let answered = if request.implements {
        request.claims.at_most_one_each(checked)?;
        answer(job, checked, &claims, &claims, &checked.model.specs)?
    } else {
        answer(job, checked, &[], &claims, &[])?
    };
    match answered {
        Ok(result) if result.proof.claims.is_empty() => Err(verify::nothing_to_verify()),
        answered => Ok(answered),
    }
}

/// Decides each specification at every size.
pub fn check(
    job: &Job,
    checked: &Arc<Checked>,
    request: &check::CheckRequest,
) -> Result<Attempt<ForAll>> {
    let named = request
        .specs
        .among(&checked.model.specs, "specification", |spec| &spec.name)?;
    let typed = request.specs.typed(|source| checked.formula(source))?;
    let specs: Vec<Spec> = named.into_iter().cloned().chain(typed).collect();
    request.installed.at_most_one_each(checked)?;
    answer(job, checked, &request.installed.all(), &[], &specs)
}

fn answer(
    job: &Job,
    checked: &Arc<Checked>,
    installed: &[Guess],
    claims: &[Guess],
    specs: &[Spec],
) -> Result<Attempt<ForAll>> {
    require_a_size(checked)?;
    let ask = |fragment: &mut Fragment| -> Covered<Questions> {
        let claims = ask_about(fragment, claims)?;
        let specs = specs
            .iter()
            .map(|spec| fragment.ask_spec(spec))
            .collect::<Covered<_>>()?;
        Ok(Questions {
            installed: installed.to_vec(),
            claims,
            specs,
            certify: false,
        })
    };
    let outcome = match on_diagrams(job, || {
        Fragment::asked(checked, installed, &job.effort, ask)
    }) {
        Ok((mut fragment, questions)) => conclude(job, &mut fragment, &questions)?,
        Err(refusal) => Err(refusal),
    };
    match outcome {
        Ok(result) => Ok(Ok(result)),
        Err(refusal) => refused(job, checked, installed, refusal).map(Err),
    }
}
