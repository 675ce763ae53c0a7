//! Looks for predicates that meet a game's requirements: short formulas if it can, and else decision tables.
//!
//! A run refutes the candidate. The game then says where the candidate should change, and those views become
//! examples for the next. Many protocols may do, so an example can be a choice, which is taken back if it
//! leads nowhere.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use itertools::Itertools;

use super::problem::Problem;
use super::protocol::Protocol;
use crate::base::error::{Error, Result};
use crate::base::tuning::design::{
    CANDIDATES, COMMITMENTS, CORRECTIONS, FORCED_EXAMPLES, LOOKAHEAD, SHORT_ENOUGH,
};
use crate::base::tuning::search::Pass;
use crate::engines::sat::{Decision, Game, Outcome, Patience};
use crate::engines::seam::{ChoiceTrace, Point, Subject};
use crate::language::model::{Expr, Symmetry, TestId, observe};
use crate::learner::{Grammar, formula_for, table_for};
use crate::records::Demand;

/// Is told of each formula that a run refutes.
pub type OnRefuted<'a> = dyn FnMut(&Protocol, &ChoiceTrace, Demand) + 'a;

pub struct Wording<'a> {
    pub problem: &'a Problem,
    pub game: &'a mut Game,
    pub on_refuted: &'a mut OnRefuted<'a>,
}

impl Wording<'_> {
    /// The shortest formulas that are found from any of the `starts`. Members may act differently only if
    /// no rule is found that treats them alike.
    pub fn formulas(&mut self, starts: &[Protocol], passes: &[Pass]) -> Result<Option<Protocol>> {
        let mut best: Option<Protocol> = None;
        for symmetry in [Symmetry::of_model(self.problem.model()), Symmetry::None]
            .into_iter()
            .dedup()
        {
            for start in starts {
                if best.as_ref().is_none_or(|best| best.size() > SHORT_ENOUGH) {
                    let found = self.formulas_from(start.clone(), symmetry, passes)?;
                    best = best.into_iter().chain(found).min_by_key(Protocol::size);
                }
            }
            if best.is_some() {
                break;
            }
        }
        Ok(best)
    }

    fn formulas_from(
        &mut self,
        mut candidate: Protocol,
        symmetry: Symmetry,
        passes: &[Pass],
    ) -> Result<Option<Protocol>> {
        let grammars = self.grammars(symmetry)?;
        let most_work = passes
            .iter()
            .fold(0, |sum: u64, pass| sum.saturating_add(pass.work));
        let mut work = 0;
        let mut labels = Vec::new();
        for _ in 0..CANDIDATES {
            self.game.adopt(&|site| candidate.at(site))?;
            let Some((run, demand)) = self.game.refute_defaults()? else {
                return Ok(Some(candidate));
            };
            (self.on_refuted)(&candidate, &run, demand);
            if !self.look_ahead(&mut labels)? || work > most_work {
                break;
            }
            let corrections = self.corrections(&labels);
            labels.extend(&corrections);
            let forced = self.game.consequences(&labels);
            let tests: BTreeSet<TestId> = corrections
                .iter()
                .map(|&one| self.game.site_of(one).test)
                .collect();
            for test in tests {
                let own = |all: &[Decision]| {
                    all.iter()
                        .copied()
                        .filter(|&one| self.game.site_of(one).test == test)
                        .collect_vec()
                };
                let (trues, falses): (Vec<_>, Vec<_>) =
                    own(&forced).into_iter().partition(|one| one.value);
                let examples = [
                    own(&labels),
                    spread(trues, FORCED_EXAMPLES / 2),
                    spread(falses, FORCED_EXAMPLES / 2),
                ]
                .concat();
                let Some(formula) =
                    self.fit(test, &grammars[&test], &examples, passes, &mut work)?
                else {
                    return Ok(None);
                };
                let sites = self.game.sites().filter(|site| site.test == test);
                candidate
                    .0
                    .extend(sites.map(|site| (site.clone(), formula.clone())));
            }
        }
        Ok(None)
    }

    /// Decision tables at the sites where `candidate` must change. The game must not be lost.
    pub fn tables(&mut self, mut candidate: Protocol) -> Result<Protocol> {
        let model = self.problem.model();
        let grammars = self.grammars(Symmetry::None)?;
        let mut labels = Vec::new();
        loop {
            self.game.adopt(&|site| candidate.at(site))?;
            if self.game.refute_defaults()?.is_none() {
                return Ok(candidate);
            } else if !self.look_ahead(&mut labels)? {
                return Err(Error::internal("a game that was won is lost"));
            }
            let corrections = self.game.exceptions();
            labels.extend(&corrections);
            labels = labels.into_iter().unique().collect();
            let mut by_site = self
                .game
                .consequences(&labels)
                .into_iter()
                .into_group_map_by(|&one| self.game.site_of(one));
            for site in corrections
                .iter()
                .map(|&one| self.game.site_of(one))
                .unique()
            {
                let own = by_site.remove(site).unwrap_or_default();
                let values = own.iter().map(|one| one.value);
                let views = self.game.views(&own).into_iter().zip(values).collect_vec();
                let point = Point::of_site(model, site);
                let table = table_for(
                    &grammars[&site.test],
                    &point,
                    &views,
                    &self.game.key_mask(own[0]),
                );
                let table = table.ok_or_else(|| Error::internal("two keys have one view"))?;
                candidate.0.insert(site.clone(), Arc::new(table));
            }
        }
    }

    /// What each test's predicate may be made of. It leaves out what only repeats the rest of the view.
    fn grammars(&self, symmetry: Symmetry) -> Result<BTreeMap<TestId, Grammar>> {
        let model = self.problem.model();
        let hints = self.problem.search.hints(&self.problem.checked)?;
        let grammar = |&test: &TestId| {
            let mut hints = hints[test.0].clone();
            let redundant = self.game.redundant(test);
            hints.only = model
                .var_ids()
                .filter(|var| !redundant.contains(var))
                .collect();
            (
                test,
                Grammar::new(
                    vec![model.clone()],
                    Subject::of_test(model, test, symmetry),
                    hints,
                ),
            )
        };
        Ok(self.problem.free.iter().map(grammar).collect())
    }

    /// Has the game choose exceptions that agree with the labels, as far as those can stay. False if it is lost.
    fn look_ahead(&mut self, labels: &mut Vec<Decision>) -> Result<bool> {
        let patience = Patience {
            explorations: LOOKAHEAD,
            proves: false,
        };
        while let Outcome::RuledOut(conflict) = self.game.search(labels, patience)? {
            let latest = labels.iter().rposition(|label| conflict.contains(label));
            match latest {
                Some(latest) if !self.game.is_lost()? => drop(labels.remove(latest)),
                _ => return Ok(false),
            }
        }
        Ok(true)
    }

    /// Some of the exceptions: those that the labels force, and only if there are none, others.
    fn corrections(&self, labels: &[Decision]) -> Vec<Decision> {
        let forced: BTreeSet<Decision> = self.game.consequences(labels).into_iter().collect();
        let (forced, chosen): (Vec<_>, Vec<_>) = self
            .game
            .exceptions()
            .into_iter()
            .partition(|one| forced.contains(one));
        if forced.is_empty() {
            spread(chosen, COMMITMENTS)
        } else {
            spread(forced, CORRECTIONS)
        }
    }

    /// A formula that makes these decisions, and that every member can evaluate at each of the test's sites.
    fn fit(
        &mut self,
        test: TestId,
        grammar: &Grammar,
        decisions: &[Decision],
        passes: &[Pass],
        work: &mut u64,
    ) -> Result<Option<Arc<Expr>>> {
        let Problem {
            checked, effort, ..
        } = self.problem;
        effort.check_cancelled()?;
        let example = |(&decision, view): (&Decision, _)| {
            (
                Point::of_site(&checked.model, self.game.site_of(decision)),
                view,
                decision.value,
            )
        };
        let examples = decisions
            .iter()
            .zip(self.game.views(decisions))
            .map(example);
        let Some(formula) = formula_for(grammar, examples.collect(), passes, effort, work) else {
            return Ok(None);
        };
        tracing::debug!(
            "{}: try {}",
            checked.model[test].label,
            grammar.text_of(&formula)
        );
        let is_observed = observe::check_predicate(&checked.model, test, None, &formula).is_ok();
        let is_fit = is_observed && self.game.is_in_range(test, &formula)?;
        Ok(is_fit.then(|| Arc::new(formula)))
    }
}

/// At most so many decisions, from all along the list.
fn spread(decisions: Vec<Decision>, most: usize) -> Vec<Decision> {
    let stride = decisions.len().div_ceil(most).max(1);
    decisions.into_iter().step_by(stride).collect()
}
