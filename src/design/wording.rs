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
    CANDIDATES, CORRECTIONS, FORCED_EXAMPLES, LEAST_WORK, LOOKAHEAD, OVERFITTED, SHORT_ENOUGH,
    TABLE_LOOKAHEAD,
};
use crate::base::tuning::search::Pass;
use crate::engines::sat::{Decision, Game, Outcome, Patience};
use crate::engines::seam::{ChoiceTrace, Point, Subject};
use crate::language::model::{Expr, Symmetry, TestId, observe};
use crate::learner::{Grammar, formula_for, prunings, table_for};
use crate::records::Demand;

/// Is told of each formula that a run refutes.
pub type OnRefuted<'a> = dyn FnMut(&Protocol, &ChoiceTrace, Demand) + 'a;

type Grammars = BTreeMap<TestId, Grammar>;

pub struct Wording<'a> {
    pub problem: &'a Problem,
    pub game: &'a mut Game,
    pub on_refuted: &'a mut OnRefuted<'a>,
}

impl Wording<'_> {
    /// The shortest formulas that are found from any of the `starts`. The first pass alone is tried first,
    /// and members may act differently only if no rule is found that treats them alike.
    pub fn formulas(&mut self, starts: &[Protocol], passes: &[Pass]) -> Result<Option<Protocol>> {
        let alike = Symmetry::of_model(self.problem.model());
        let stages = [(alike, 1), (alike, passes.len()), (Symmetry::None, 1)];
        let mut best: Option<Protocol> = None;
        for (symmetry, depth) in stages.into_iter().unique() {
            let grammars = self.grammars(symmetry)?;
            let passes = &passes[..depth];
            let work = passes
                .iter()
                .map(|pass| pass.work)
                .fold(0, u64::saturating_add);
            let share = work.max(LEAST_WORK) / starts.len() as u64;
            for start in starts {
                let will_do = |best: &Protocol| best.size() <= SHORT_ENOUGH || symmetry != alike;
                if best.as_ref().is_some_and(will_do) {
                    return Ok(best);
                }
                if let Some(found) = self.formulas_from(start, &grammars, passes, share)? {
                    let found = self.pruned(found, start, &grammars)?;
                    best = best.into_iter().chain([found]).min_by_key(Protocol::size);
                }
            }
        }
        Ok(best)
    }

    /// Drops parts from each formula that is not the `start`'s, while the requirements are met.
    fn pruned(
        &mut self,
        mut protocol: Protocol,
        start: &Protocol,
        grammars: &Grammars,
    ) -> Result<Protocol> {
        for (&test, grammar) in grammars {
            let Some(mut formula) = protocol
                .first_for(test)
                .filter(|own| start.first_for(test).as_ref() != Some(own))
            else {
                continue;
            };
            let mut pending = prunings(grammar, &formula).into_iter();
            while let Some(smaller) = pending.next() {
                if !self.is_fit(test, &smaller)? {
                    continue;
                }
                formula = Arc::new(smaller);
                let mut trial = protocol.clone();
                trial.set(self.game.sites(), test, &formula);
                self.game.adopt(&|site| trial.at(site))?;
                if self.game.refute_defaults()?.is_none() {
                    protocol = trial;
                    pending = prunings(grammar, &formula).into_iter();
                }
            }
        }
        Ok(protocol)
    }

    fn formulas_from(
        &mut self,
        start: &Protocol,
        grammars: &Grammars,
        passes: &[Pass],
        most_work: u64,
    ) -> Result<Option<Protocol>> {
        let mut candidate = start.clone();
        let mut work = 0;
        let mut labels = Vec::new();
        // Choices that all go one way tend to an extreme, such as "decide 1 whenever you may", which has a short rule.
        let leaning = !start.0.values().all(|predicate| **predicate == Expr::TRUE);
        for _ in 0..CANDIDATES {
            self.game.adopt(&|site| candidate.at(site))?;
            let Some((run, demand)) = self.game.refute_defaults()? else {
                return Ok(Some(candidate));
            };
            (self.on_refuted)(&candidate, &run, demand);
            if work > most_work || !self.look_ahead(&mut labels, LOOKAHEAD)? {
                break;
            }
            let corrections = self.corrections(&labels, leaning);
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
                let seed = start.first_for(test).unwrap_or(Arc::new(Expr::FALSE));
                let formula = self.fit(&grammars[&test], &seed, &examples, passes, &mut work)?;
                match formula {
                    Some(formula)
                        if formula.size() <= seed.size() + OVERFITTED
                            && self.is_fit(test, &formula)? =>
                    {
                        candidate.set(self.game.sites(), test, &Arc::new(formula));
                    }
                    _ => return Ok(None),
                }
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
            } else if !self.look_ahead(&mut labels, TABLE_LOOKAHEAD)? {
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
    fn grammars(&self, symmetry: Symmetry) -> Result<Grammars> {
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
                    Subject::of_test(model, test, symmetry).of_any_test(),
                    hints,
                ),
            )
        };
        Ok(self.problem.free.iter().map(grammar).collect())
    }

    /// Has the game choose exceptions that agree with the labels, as far as those can stay. False if it is lost.
    fn look_ahead(&mut self, labels: &mut Vec<Decision>, explorations: usize) -> Result<bool> {
        let patience = Patience {
            explorations,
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

    /// Some of the exceptions that the labels force. If there are none, another, with the value `leaning` if it can.
    fn corrections(&self, labels: &[Decision], leaning: bool) -> Vec<Decision> {
        let forced: BTreeSet<Decision> = self.game.consequences(labels).into_iter().collect();
        let exceptions = self.game.exceptions().into_iter();
        let (forced, chosen): (Vec<_>, Vec<_>) = exceptions.partition(|one| forced.contains(one));
        if forced.is_empty() {
            Vec::from_iter(chosen.into_iter().min_by_key(|one| one.value != leaning))
        } else {
            spread(forced, CORRECTIONS)
        }
    }

    /// A formula that makes these decisions.
    fn fit(
        &self,
        grammar: &Grammar,
        seed: &Expr,
        decisions: &[Decision],
        passes: &[Pass],
        work: &mut u64,
    ) -> Result<Option<Expr>> {
        let Problem {
            checked, effort, ..
        } = self.problem;
        effort.check_cancelled()?;
        let example = |(&decision, view): (&Decision, _)| {
            let point = Point::of_site(&checked.model, self.game.site_of(decision));
            (point, view, decision.value)
        };
        let examples = decisions
            .iter()
            .zip(self.game.views(decisions))
            .map(example);
        let formula = formula_for(grammar, seed, examples.collect(), passes, effort, work);
        if let Some(formula) = &formula {
            tracing::debug!("after {work} operations, try {}", grammar.text_of(formula));
        }
        Ok(formula)
    }

    /// Whether every member can evaluate a formula at each of the test's sites.
    fn is_fit(&mut self, test: TestId, formula: &Expr) -> Result<bool> {
        let is_observed =
            observe::check_predicate(self.problem.model(), test, None, formula).is_ok();
        Ok(is_observed && self.game.is_in_range(test, formula)?)
    }
}

/// At most so many decisions, from all along the list.
fn spread(decisions: Vec<Decision>, most: usize) -> Vec<Decision> {
    let stride = decisions.len().div_ceil(most).max(1);
    decisions.into_iter().step_by(stride).collect()
}
