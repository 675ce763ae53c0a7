//! Finds out whether `--given` would shorten the predicate of a test about belief.
//!
//! A member that knows itself to be outside its group believes everything, and an exact predicate must say so.

use std::sync::Arc;

use itertools::Itertools;

use crate::base::budget::{Budget, Resource};
use crate::base::error::Result;
use crate::base::tuning::synthesis::{ADVICE_STEPS, ADVISED_LENGTH};
use crate::language::checker::Settings;
use crate::language::model::TestId;
use crate::synthesis::{Plan, Reach, Rule, Search, Silent, Synthesis, synthesise};

/// A premise under which a test was found to have a much shorter predicate.
pub struct Advice {
    pub label: String,
    pub premise: String,
}

/// The advice for each test that has a long predicate.
pub fn advise(synthesis: &Synthesis) -> Result<Vec<Advice>> {
    let model = &synthesis.checked.model;
    let premise_of = |test: TestId| {
        let me = model[model[test].agent].me.as_ref()?;
        let group = model[test].believes_in.as_ref()?;
        Some((format!("{} in {group}", me.name), test))
    };
    let long = model
        .test_ids()
        .filter(|&test| model.given.is_none() && length(synthesis, test) > ADVISED_LENGTH);
    let by_premise = long.filter_map(premise_of).into_group_map();
    let mut advice = Vec::new();
    for (premise, tests) in by_premise.into_iter().sorted() {
        let Some(narrowed) = under(synthesis, &premise)? else {
            continue;
        };
        for test in tests {
            if 4 * length(&narrowed, test) <= 3 * length(synthesis, test) {
                advice.push(Advice {
                    label: model[test].label.clone(),
                    premise: premise.clone(),
                });
            }
        }
    }
    Ok(advice)
}

fn length(synthesis: &Synthesis, test: TestId) -> usize {
    let own = synthesis.rules.iter().filter(|rule| rule.test == test);
    own.map(|rule| rule.text.len()).sum()
}

/// A hasty synthesis under a premise, unless that is refused or takes much work.
fn under(synthesis: &Synthesis, premise: &str) -> Result<Option<Synthesis>> {
    let checked = &synthesis.checked;
    let settings = Settings {
        given: Some(premise.to_owned()),
        ..checked.settings.clone()
    };
    let Ok(narrowed) = checked.with_settings(settings) else {
        return Ok(None);
    };
    // The premise adds no variable, so a predicate means the same in both models.
    let proposals: Vec<Rule> = synthesis.rules.clone();
    let effort = synthesis.plan.effort.clone();
    let budget = Budget::limited(effort, Resource::Steps, ADVICE_STEPS);
    let outcome = budget.attempt(|budget| {
        let plan = Plan {
            proposals,
            from_scratch: true,
            reach: Reach::Exactly(synthesis.horizon),
            search: Search::least(),
            engine: synthesis.engine_for_more(),
            effort: budget.effort(),
            ..Plan::default()
        };
        synthesise(&Arc::new(narrowed), plan, &mut Silent)
    })?;
    Ok(outcome.ok())
}
