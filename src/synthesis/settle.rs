//! Settles one test at one site, as the engine comes to it, and writes the history of that.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::automata::Automata;
use super::journal::Journal;
use super::plan::Plan;
use super::reserve::AutomatonReserve;
use super::rule::Rule;
use super::steps::StepLog;
use crate::base::error::Result;
use crate::base::tuning::synthesis::COMPARED_SITES;
use crate::engines::seam::{
    Exact, Opened, Orbits, Prover, Settler, SiteAnswer, Subject, Target, Visit, knowledge_tested,
};
use crate::language::checker::Checked;
use crate::language::model::{Expr, Model, Site, Symmetry, TestId};
use crate::learner::{Refiner, Reuse};
use crate::records::{At, Entry, Settled};

pub struct SiteSettler<'a> {
    model: &'a Model,
    symmetry: Symmetry,
    refiner: &'a Refiner,
    plan: &'a Plan,
    reserve: AutomatonReserve<'a>,
    journal: &'a mut dyn Journal,
    /// By canonical site. One without a predicate is reached by no run.
    orbits: Orbits<Site>,
    /// For each test, the predicate of the site before.
    latest: FxHashMap<TestId, FirstCandidate>,
    /// For each test, the sites that were opened, in order.
    worked_on: FxHashMap<TestId, Vec<Site>>,
    iterations: BTreeMap<Site, usize>,
    /// A site stays under work if its engine gives way, and the next engine may come to others first.
    under_work: FxHashMap<Site, StepLog>,
}

/// A predicate that is tried before any search.
#[derive(Clone)]
struct FirstCandidate {
    predicate: Expr,
    /// Where it comes from, in the words of the log.
    origin: String,
}

/// A test's exact predicate, with how it was come by.
struct Solution {
    exact: Exact,
    started_from: Option<String>,
}

/// A site under work.
struct Task<'t> {
    site: &'t Site,
    target: Target,
    subject: Subject,
    /// The test is true where the target is, and not where it is false.
    positive: bool,
}

impl Task<'_> {
    /// A predicate for the test as a candidate for the target. [`Exact::with_sign`] gives it back word for word.
    fn candidate(&self, predicate: &Expr) -> Expr {
        if self.positive {
            predicate.clone()
        } else {
            Expr::Not(Box::new(predicate.clone()))
        }
    }
}

impl Settler for SiteSettler<'_> {
    fn settle(&mut self, site: &Site, visit: &mut dyn Visit) -> Result<Option<SiteAnswer>> {
        let model = self.model;
        let installed = self
            .plan
            .installed
            .iter()
            .find(|rule| rule.applies(model, site));
        let installed = installed.map(|rule| rule.predicate.clone());
        if (self.plan.spares_predicates || self.plan.spared.contains(&site.test))
            && let Some(exact) = visit.by_definition()
        {
            return Ok(Some(SiteAnswer { exact, installed }));
        }
        let indices = self
            .symmetry
            .canonical(model, &model[site.test].scope, &site.indices);
        let orbit = Site {
            indices,
            ..site.clone()
        };
        let start = self
            .plan
            .starts
            .iter()
            .find(|rule| rule.applies(model, site));
        // A guess that tells members apart has a repair of its own at each.
        let may_share = start.is_none_or(|start| start.symmetry(model) >= self.symmetry);
        let exact = match self.orbits.get(&orbit) {
            Some(shared) if may_share => shared.clone(),
            _ => {
                self.journal.working_on(&model.site_name(site));
                for first in self.first_candidates(site) {
                    visit.suggest(&first.predicate);
                }
                let exact = visit
                    .open()?
                    .map(|opened| self.solve(opened, site, start))
                    .transpose()?;
                self.orbits
                    .offer(model, orbit, exact.as_ref(), self.symmetry);
                exact
            }
        };
        Ok(exact.map(|exact| SiteAnswer { exact, installed }))
    }
}

impl<'a> SiteSettler<'a> {
    pub fn new(
        checked: &'a Checked,
        symmetry: Symmetry,
        refiner: &'a Refiner,
        plan: &'a Plan,
        journal: &'a mut dyn Journal,
    ) -> SiteSettler<'a> {
        SiteSettler {
            model: &checked.model,
            reserve: AutomatonReserve::new(Automata { checked, plan }),
            symmetry,
            refiner,
            plan,
            journal,
            orbits: Orbits::default(),
            latest: FxHashMap::default(),
            worked_on: FxHashMap::default(),
            iterations: BTreeMap::new(),
            under_work: FxHashMap::default(),
        }
    }

    /// The candidates checked at each site that was worked on.
    pub fn into_iterations(self) -> BTreeMap<Site, usize> {
        self.iterations
    }

    fn solve(&mut self, mut opened: Opened, site: &Site, start: Option<&Rule>) -> Result<Exact> {
        let model = self.model;
        let task = Task {
            site,
            target: opened.target,
            subject: Subject::of_test(model, site.test, self.symmetry),
            positive: knowledge_tested(&model[site.test].formula)
                .is_none_or(|(_, positive)| positive),
        };
        let unfinished = self
            .under_work
            .get(site)
            .and_then(|steps| steps.latest.clone());
        let guess = unfinished.or_else(|| start.map(|start| (*start.predicate).clone()));
        // The history of a repair is that of the guess, so the search that guides it is not logged.
        let Solution {
            mut exact,
            mut started_from,
        } = self.find(&mut *opened.prover, &task, guess.is_none())?;
        if let Some(guess) = &guess {
            exact = self.repair(&mut *opened.prover, &task, guess, exact)?;
            started_from = start.map(|start| start.name.clone());
        }
        let steps = self.under_work.remove(site).map_or(0, |steps| steps.count);
        let predicate = model.predicate_text(site.test, exact.predicate());
        tracing::info!("{}: {predicate}", model.site_name(site));
        self.reserve
            .consider(site, exact.predicate(), predicate.len())?;
        self.journal.record(Entry::Settled(Settled {
            at: At::of(model, site),
            started_from,
            steps,
            predicate,
        }));
        self.iterations.insert(site.clone(), steps + 1);
        self.remember(site, exact.predicate());
        Ok(exact)
    }

    fn remember(&mut self, site: &Site, predicate: &Expr) {
        let origin = format!("the predicate for {}", self.model.site_name(site));
        self.worked_on
            .entry(site.test)
            .or_default()
            .push(site.clone());
        self.latest.insert(
            site.test,
            FirstCandidate {
                predicate: predicate.clone(),
                origin,
            },
        );
    }

    fn first_candidates(&self, site: &Site) -> Vec<FirstCandidate> {
        let proposals = self
            .plan
            .proposals
            .iter()
            .chain(&self.reserve.in_use)
            .filter(|rule| rule.applies(self.model, site));
        let proposed = proposals.map(|rule| FirstCandidate {
            predicate: (*rule.predicate).clone(),
            origin: rule.name.clone(),
        });
        let latest = self.latest.get(&site.test).cloned();
        proposed
            .chain(latest)
            .unique_by(|first| first.predicate.clone())
            .collect()
    }

    /// Some of the test's earlier sites, from all along the list.
    fn reuse(&self, prover: &dyn Prover, task: &Task) -> Reuse {
        let earlier = self
            .worked_on
            .get(&task.site.test)
            .map_or(&[][..], Vec::as_slice);
        let chosen = earlier
            .iter()
            .rev()
            .step_by(earlier.len().div_ceil(COMPARED_SITES).max(1))
            .rev();
        let targets = chosen
            .filter_map(|site| prover.whole_target(site))
            .collect_vec();
        match self.latest.get(&task.site.test) {
            Some(latest) if !targets.is_empty() => Reuse::Sites {
                targets,
                positive: task.positive,
                latest: latest.predicate.clone(),
            },
            _ => Reuse::None,
        }
    }

    fn find(&mut self, prover: &mut dyn Prover, task: &Task, is_logged: bool) -> Result<Solution> {
        let firsts = self.first_candidates(task.site);
        let guesses = firsts
            .iter()
            .map(|first| task.candidate(&first.predicate))
            .collect_vec();
        let reuse = self.reuse(prover, task);
        let journal = &mut *self.journal;
        let steps = self.under_work.entry(task.site.clone()).or_default();
        let found = self.refiner.find(
            prover,
            task.target,
            &task.subject,
            &guesses,
            &reuse,
            &mut |prover, step| {
                if is_logged {
                    steps.take(
                        journal,
                        prover,
                        task.site,
                        step.with_sign(task.positive),
                        |_| Ok(None),
                    )?;
                }
                Ok(())
            },
        )?;
        let started_from = found.guess.map(|position| firsts[position].origin.clone());
        Ok(Solution {
            exact: found.exact.with_sign(task.positive),
            started_from,
        })
    }

    /// Takes steps from `guess` to a predicate that agrees with `exact`, and gives the better of the two.
    fn repair(
        &mut self,
        prover: &mut dyn Prover,
        task: &Task,
        guess: &Expr,
        exact: Exact,
    ) -> Result<Exact> {
        prover.require_in_range(task.target, guess)?;
        let journal = &mut *self.journal;
        let steps = self.under_work.entry(task.site.clone()).or_default();
        let repaired =
            self.refiner
                .repair(prover, &exact, &task.subject, guess, &mut |prover, step| {
                    let run = step.run;
                    steps.take(journal, prover, task.site, step, |prover| {
                        prover.find_twin(task.target, run)
                    })
                })?;
        let confirmed = Refiner::confirm(prover, task.target, &task.candidate(&repaired))?;
        let is_kept = steps.count == 0 && repaired.size() <= exact.predicate().size();
        Ok(if is_kept {
            confirmed.with_sign(task.positive)
        } else {
            exact
        })
    }
}
