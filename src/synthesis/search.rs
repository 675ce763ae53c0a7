//! What a user asks of the search for short predicates, and what that means for each test of a model.

use std::collections::BTreeSet;

use itertools::Itertools;

use crate::base::error::{Error, Result, Source};
use crate::base::tuning::costs::OPERATOR;
use crate::base::tuning::search::{DEEPER, PASSES, Pass};
use crate::language::checker::Checked;
use crate::language::model::{Model, Role, TestId, VarId};
use crate::learner::Hints;

/// How to look for short predicates. None of it changes what they mean.
#[derive(Clone, Debug)]
pub struct Search {
    /// 0 is the least. Each level above 1 takes about three times the work.
    pub effort: u8,
    /// Terms that cost no more than a variable, for each test that can read them.
    pub terms: Vec<String>,
    /// The only variables for the final predicates of an agent that observes any of them.
    pub using: Vec<String>,
    /// Whether other settings of the parameters may be solved, to tell a rule from an accident.
    pub tries_neighbours: bool,
}

impl Default for Search {
    fn default() -> Search {
        Search {
            effort: 1,
            terms: Vec::new(),
            using: Vec::new(),
            tries_neighbours: true,
        }
    }
}

impl Search {
    /// For a job whose predicates nobody reads.
    pub fn least() -> Search {
        Search {
            effort: 0,
            tries_neighbours: false,
            ..Search::default()
        }
    }

    /// The passes for a final predicate.
    pub fn passes(&self) -> Vec<Pass> {
        let mut passes = PASSES.to_vec();
        if self.effort == 0 {
            passes.truncate(1);
        }
        for _ in 1..self.effort {
            let last = passes[passes.len() - 1];
            let [quota, combining] =
                [last.quota, last.combining].map(|work| work.saturating_mul(DEEPER));
            passes.push(Pass {
                number: last.number + 1,
                quota,
                combining,
                is_focused: false,
                ceiling: last.ceiling + 200,
                rounds: last.rounds + 2,
                ..last
            });
            // Only a predicate that is within one operator of a list of its variables is then left as it is.
            for pass in &mut passes {
                pass.excess = pass.excess.min(OPERATOR);
                pass.work = u64::MAX;
            }
        }
        passes
    }

    /// The hints for each test. Fails on a term that no test can read, and on a name that none observes.
    pub fn hints(&self, checked: &Checked) -> Result<Vec<Hints>> {
        let model = &checked.model;
        let mut hints = vec![Hints::default(); model.tests.len()];
        for text in &self.terms {
            let source = Source::new("the term offered", text);
            let (read, refused): (Vec<_>, Vec<_>) = model
                .test_ids()
                .map(|test| checked.term(test, &source).map(|term| (test, term)))
                .partition_result();
            if read.is_empty() {
                return Err(refused
                    .into_iter()
                    .next()
                    .unwrap_or_else(|| Error::input("the model has no test")));
            }
            read.into_iter()
                .for_each(|(test, term)| hints[test.0].offered.push(term));
        }
        for name in &self.using {
            let named = model
                .test_ids()
                .map(|test| named_by(model, test, name))
                .collect_vec();
            if named.iter().all(BTreeSet::is_empty) {
                let seen = model
                    .test_ids()
                    .flat_map(|test| observed(model, test))
                    .map(|var| &model[var].name);
                let error =
                    Error::input(format!("no agent with a test observes a variable `{name}`"));
                return Err(error.suggest(name, seen));
            }
            hints
                .iter_mut()
                .zip(named)
                .for_each(|(hints, named)| hints.only.extend(named));
        }
        for hints in hints.iter_mut().filter(|hints| !hints.only.is_empty()) {
            hints.only.extend(
                model
                    .var_ids()
                    .filter(|&var| model[var].role == Role::Table),
            );
        }
        Ok(hints)
    }
}

fn observed(model: &Model, test: TestId) -> impl Iterator<Item = VarId> {
    model[model[test].agent]
        .observes
        .iter()
        .map(|seen| seen.var)
}

/// The variables that a test's agent observes and that go by `name` or `owner.name`. An inbox's name
/// covers whether a message has arrived.
fn named_by(model: &Model, test: TestId, name: &str) -> BTreeSet<VarId> {
    let is_it = |&var: &VarId| match (name.trim().split_once('.'), model[var].owner) {
        // An observed expression goes by its text, which may have a dot of its own.
        (Some((owner, name)), Some(agent)) if model[var].role != Role::Derived => {
            model[agent].name == owner && model[var].name == name
        }
        _ => model[var].name == name.trim(),
    };
    observed(model, test).filter(is_it).collect()
}
