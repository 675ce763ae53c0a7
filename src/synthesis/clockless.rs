//! Puts an implementation without a clock into words.
//!
//! Predicates that are exact on its runs give just those runs again. So the learner works on a fixed system,
//! as it does at a site. What it prints is then proved on the system that the printed program has.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

use super::census::Census;
use super::journal::{Journal, Silent};
use super::lasting::{Lasting, within};
use super::plan::Plan;
use super::search::Search;
use super::settle::SiteSettler;
use super::solved::Synthesis;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::tuning::finite::OPTIONAL_WORK;
use crate::engines::seam::{Engine, Until};
use crate::language::model::Time;
use crate::learner::Refiner;
use crate::records::TestResult;

impl Census {
    /// The implementation at this position, which is proved for all time.
    pub fn implementation(&self, position: usize, journal: &mut dyn Journal) -> Result<Synthesis> {
        let mut plan = self.plan.clone();
        // The guesses were about the first.
        if position > 0 {
            plan.starts.clear();
        }
        self.worded(position, &plan, journal)
    }

    /// The position of the one that treats members most alike, and then has the shortest predicates at a first try.
    pub(super) fn simplest(&self) -> Result<usize> {
        let mut ranks = Vec::new();
        for position in 0..self.record.found {
            let rank = within(&self.plan.effort, OPTIONAL_WORK, |budget| {
                let plan = Plan {
                    search: Search::least(),
                    spares_predicates: false,
                    effort: budget.effort(),
                    ..self.plan.clone()
                };
                let synthesis = self.worded(position, &plan, &mut Silent)?;
                let length: usize = synthesis.rules.iter().map(|rule| rule.text.len()).sum();
                let symmetries = synthesis
                    .rules
                    .iter()
                    .map(|rule| rule.symmetry(&self.checked.model));
                Ok((Reverse(symmetries.min()), length, position))
            })?;
            ranks.extend(rank);
        }
        Ok(ranks.iter().min().map_or(0, |&(_, _, position)| position))
    }

    fn worded(&self, position: usize, plan: &Plan, journal: &mut dyn Journal) -> Result<Synthesis> {
        let checked = &self.checked;
        let mut finite = self.crude(position)?;
        let budget = Arc::new(Budget::new(plan.effort.clone()));
        let mut engine = self.engine(finite.standard(), finite.system().spending(&budget))?;
        let hints = plan.search.hints(checked)?;
        let model = checked.model.clone();
        let refiner = Arc::new(Refiner::new(model, hints.clone(), plan.effort.clone()));
        let mut iterations = BTreeMap::new();
        if !plan.spares_predicates {
            let mut settler = SiteSettler::new(checked, self.symmetry(), &refiner, plan, journal);
            let until = Until {
                last: Time(0),
                or_rest: false,
            };
            engine.settle(until, &mut settler)?;
            iterations = settler.into_iterations();
        }
        let engine = Box::new(engine);
        let mut synthesis =
            Synthesis::new(checked.clone(), engine, iterations, plan, refiner, hints);
        if !plan.spares_predicates {
            journal.working_on("one predicate for each test");
            synthesis.merge_all()?;
            synthesis.drop_needless_guards()?;
            finite = self.proved(&synthesis.rules)?;
        }
        synthesis.lasting = Lasting::Finite(finite);
        synthesis.implementations = Some(self.record.clone());
        Ok(synthesis)
    }

    /// The predicates of each implementation but the first.
    pub fn others(&self) -> Result<Vec<Vec<TestResult>>> {
        let results = |position| Ok(self.implementation(position, &mut Silent)?.results());
        (1..self.record.found).map(results).collect()
    }
}
