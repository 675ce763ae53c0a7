//! Warnings of the sizes at which a result speaks of no run, or of fewer than it seems to.

use serde_json::{Value, json};

use super::extent::agents_in;
use crate::analysis::{Fairness, NoRunLeft};
use crate::jobs::all_sizes::ForAll;
use crate::output::{Page, fairness_warning, no_run_warning};
use crate::proofs::sizes::{RunsLeft, SizeSet};

/// Each cause that leaves no run at some size, with those sizes.
fn causes(left: &RunsLeft) -> impl Iterator<Item = (NoRunLeft, &SizeSet)> {
    let unfair = left
        .fairness
        .iter()
        .map(|fairness| (NoRunLeft::Fairness, &fairness.leaves_no_run));
    let causes = [(NoRunLeft::Announcements, &left.all_ended)]
        .into_iter()
        .chain(unfair);
    causes.filter(|(_, sizes)| !sizes.is_empty())
}

fn first_cause(left: &RunsLeft) -> Option<(NoRunLeft, &SizeSet)> {
    causes(left).min_by_key(|(_, sizes)| sizes.first())
}

impl ForAll {
    /// Why no run is left at the smallest size that has none.
    pub fn no_run_left(&self) -> Option<NoRunLeft> {
        first_cause(&self.proof.runs_left).map(|(cause, _)| cause)
    }
}

pub fn warn(page: &mut Page, left: &RunsLeft) {
    let mut warn_of = |sizes: &SizeSet, warning: &str| {
        if !sizes.is_empty() {
            page.warning("Warning:", &format!("with {}, {warning}", agents_in(sizes)));
        }
    };
    for (cause, sizes) in causes(left) {
        warn_of(sizes, &no_run_warning(cause));
    }
    let Some(fairness) = &left.fairness else {
        return;
    };
    let cut_off = format!(
        "the fairness conditions cut off a prefix. `--agents {}` shows the run.",
        fairness.cuts_off.first().unwrap_or_default()
    );
    warn_of(&fairness.cuts_off, &cut_off);
    warn_of(
        &fairness.unknown,
        &fairness_warning(&Fairness::Unknown).unwrap_or_default(),
    );
}

/// Gives `whole` the fields that say the same at one size, each for the smallest size that has it.
pub fn add_json(whole: &mut Value, left: &RunsLeft) {
    let first = first_cause(left);
    whole["no_run_left"] = json!(first.map(|(cause, _)| cause));
    whole["no_run_left_with"] = json!(first.and_then(|(_, sizes)| sizes.first()));
    let Some(fairness) = &left.fairness else {
        return;
    };
    let worst_first = [
        ("everything", &fairness.leaves_no_run),
        ("a-prefix", &fairness.cuts_off),
        ("unknown", &fairness.unknown),
    ];
    let worst = worst_first
        .into_iter()
        .find_map(|(what, sizes)| Some((what, sizes.first()?)));
    whole["fairness"] = match worst {
        Some((what, size)) => json!({"cuts_off": what, "smallest_size": size}),
        None => json!({"cuts_off": "nothing"}),
    };
}
