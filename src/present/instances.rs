//! The answers of synthesis, `verify` and `check`, whichever instances they were put to.

use std::sync::Arc;

use itertools::Itertools;

use super::all_sizes::not_for_all;
use super::answer::Answer;
use super::sweep::{decided_at_each, swept, verified_at_each};
use super::{
    ComparedWith, decided, decided_for_all, synthesised, synthesised_for_all, verified,
    verified_for_all,
};
use crate::base::error::Error;
use crate::jobs::instances::{Answered, ClaimVerdicts, SpecVerdicts, Syntheses};
use crate::language::checker::Checked;
use crate::output::Page;

/// The predicates. `log_of` says where the history of an instance was written, if anywhere.
pub fn syntheses(
    page: Page,
    result: &Syntheses,
    comparison: ComparedWith,
    log_of: &dyn Fn(&Arc<Checked>) -> Option<String>,
) -> Answer {
    match result {
        Answered::One(one) => {
            synthesised(page, &one.0, comparison, log_of(&one.1.checked).as_deref())
        }
        Answered::Sweep {
            grid,
            each,
            refusal,
        } => {
            let logs = grid.instances.iter().map(log_of).collect_vec();
            sweep(page, refusal.as_ref(), |page| {
                swept(page, grid, each, &logs)
            })
        }
        Answered::AllSizes(all) => {
            synthesised_for_all(page, all, comparison, log_of(&all.logged).as_deref())
        }
    }
}

/// The verdicts on claims, which were put into the program if `are_installed`.
pub fn claim_verdicts(page: Page, result: &ClaimVerdicts, are_installed: bool) -> Answer {
    match result {
        Answered::One(one) => verified(page, one),
        Answered::Sweep {
            grid,
            each,
            refusal,
        } => sweep(page, refusal.as_ref(), |page| {
            verified_at_each(page, grid, each)
        }),
        Answered::AllSizes(all) => verified_for_all(page, all, are_installed),
    }
}

/// The verdicts on specifications.
pub fn spec_verdicts(page: Page, result: &SpecVerdicts) -> Answer {
    match result {
        Answered::One(one) => decided(page, one),
        Answered::Sweep {
            grid,
            each,
            refusal,
        } => sweep(page, refusal.as_ref(), |page| {
            decided_at_each(page, grid, each)
        }),
        Answered::AllSizes(all) => decided_for_all(page, all),
    }
}

/// A sweep's answer, with the reason why it is not one for all sizes if that was asked for.
fn sweep(page: Page, refusal: Option<&Error>, tell: impl FnOnce(Page) -> Answer) -> Answer {
    match refusal {
        Some(reason) => not_for_all(page.clone(), tell(page), reason),
        None => tell(page),
    }
}
