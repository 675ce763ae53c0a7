//! Goes forwards in time on sets of states, and answers questions about the runs.

use std::sync::Arc;

use super::prover::StatesProver;
use super::runs::{LastTicks, Sites};
use super::{goals, specs, visit};
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::engines::seam::{
    Answers, Certificate, ChoiceTrace, Engine, EngineKind, Evidence, Extremes, Footprint, Prover,
    Settler, SiteAnswer, Until, Visit,
};
use crate::engines::states::structure::{LiveVariables, Structure};
use crate::engines::symbolic::{Checks, Lit};
use crate::language::model::{Binding, Expr, Goal, Knows, Model, Site, Symmetry, Time};

pub struct StatesEngine {
    /// Its last layer is the horizon.
    structure: Structure,
    live: LiveVariables,
    symmetry: Symmetry,
    sites: Sites,
    ticks: LastTicks,
    rests: Option<bool>,
    /// The time at which future operators stop.
    end: Time,
    /// A copy of the structure for specifications, which goes on to `end` and may be split by the future.
    outlook: Option<(Structure, LiveVariables)>,
    /// The sites that were settled by definition, in order, which no settler has been shown yet.
    unshown: Vec<Site>,
}

/// Gives the guess that the program runs with at a site, if there is one.
pub type Installed = dyn Fn(&Site) -> Option<Arc<Expr>> + Send + Sync;

/// Takes every test by its definition, and lists the sites.
struct ByDefinition<'a> {
    installed: &'a Installed,
    sites: Vec<Site>,
}

impl Settler for ByDefinition<'_> {
    fn settle(&mut self, site: &Site, visit: &mut dyn Visit) -> Result<Option<SiteAnswer>> {
        let Some(exact) = visit.by_definition() else {
            return Ok(None);
        };
        self.sites.push(site.clone());
        Ok(Some(SiteAnswer {
            exact,
            installed: (self.installed)(site),
        }))
    }
}

/// Gives the answers that are already known.
struct Replaying<'a>(&'a Answers);

impl Settler for Replaying<'_> {
    fn settle(&mut self, site: &Site, _: &mut dyn Visit) -> Result<Option<SiteAnswer>> {
        Ok(self.0.get(site).cloned())
    }
}

impl StatesEngine {
    /// The engine at time 0.
    pub fn new(model: Arc<Model>, symmetry: Symmetry, budget: Arc<Budget>) -> Result<StatesEngine> {
        let live = LiveVariables::for_model(&model);
        StatesEngine::keeping(live, model, symmetry, budget)
    }

    pub(super) fn keeping(
        live: LiveVariables,
        model: Arc<Model>,
        symmetry: Symmetry,
        budget: Arc<Budget>,
    ) -> Result<StatesEngine> {
        let sites = Sites::default();
        let started = Structure::start(model.clone(), &live, budget)?;
        let structure = started.map_err(|violation| sites.answers.report(&model, &violation))?;
        Ok(StatesEngine {
            structure,
            live,
            symmetry,
            sites,
            ticks: LastTicks::default(),
            rests: None,
            end: Time(0),
            outlook: None,
            unshown: Vec::new(),
        })
    }

    /// Goes forwards without predicates. The next call of `settle` shows its settler the sites on the way.
    pub fn settle_by_definition(&mut self, until: Until, installed: &Installed) -> Result<()> {
        let mut settler = ByDefinition {
            installed,
            sites: Vec::new(),
        };
        self.settle(until, &mut settler)?;
        self.unshown = settler.sites;
        Ok(())
    }

    fn has_come(&mut self, until: Until) -> Result<bool> {
        let is_settled = self.ticks.pending.is_some();
        Ok(is_settled && (self.horizon() >= until.last || (until.or_rest && self.rests()?)))
    }

    /// Settles the tests of the last layer, and so compiles the tick that follows it.
    fn settle_tick(&mut self, settler: &mut dyn Settler) -> Result<()> {
        self.rests = None;
        let now = Some(self.horizon());
        let tick = self.ticks.pending.insert(visit::settle_tick(
            &mut self.structure,
            &mut self.sites,
            settler,
        )?);
        // What a statement does wrong shows a tick later, but a test is asked now.
        let violation = self
            .structure
            .violation(tick, Lit::TRUE, now, |runtime_check| {
                !runtime_check.in_program
            })?;
        violation.map_or(Ok(()), |violation| {
            Err(self.sites.answers.report(&self.structure.model, &violation))
        })
    }

    /// The same runs again, with more in their states.
    fn widened(&self, live: LiveVariables) -> Result<StatesEngine> {
        let Structure { model, budget, .. } = &self.structure;
        let mut wider = StatesEngine::keeping(live, model.clone(), self.symmetry, budget.clone())?;
        wider.settle(
            Until {
                last: self.horizon(),
                or_rest: false,
            },
            &mut Replaying(&self.sites.answers),
        )?;
        Ok(wider)
    }

    /// A copy of the structure whose states hold all of `live`.
    fn structure_with(&self, live: &LiveVariables) -> Result<Structure> {
        Ok(if *live == self.live {
            self.structure.clone()
        } else {
            self.widened(live.clone())?.structure
        })
    }

    /// Asks something of the outlook, once that holds all that `formula` reads.
    pub(super) fn ask<T>(
        &mut self,
        formula: &Expr,
        question: impl FnOnce(&mut Structure, &Sites) -> Result<T>,
    ) -> Result<T> {
        let mut live = self
            .outlook
            .as_ref()
            .map_or(&self.live, |(_, live)| live)
            .clone();
        live.add_reads(formula);
        let outlook = match self.outlook.take().filter(|(_, had)| *had == live) {
            Some((outlook, _)) => outlook,
            None => {
                let mut outlook = self.structure_with(&live)?;
                self.horizon()
                    .next()
                    .through(self.end)
                    .for_each(|_| outlook.graph.push_still());
                outlook
            }
        };
        let (outlook, _) = self.outlook.insert((outlook, live));
        let answer =
            outlook.checking(Checks::AsDefined, |outlook| question(outlook, &self.sites))?;
        self.sites.check_indices(outlook)?;
        Ok(answer)
    }

    /// Adds the layer that the pending tick leads to.
    fn advance(&mut self) -> Result<()> {
        let Some(mut tick) = self.ticks.pending.take() else {
            return Ok(());
        };
        if let Some(violation) = self.structure.advance(&mut tick, &self.live)? {
            return Err(self.sites.answers.report(&self.structure.model, &violation));
        }
        self.ticks.expanded = Some(tick);
        Ok(())
    }

    fn is_at_rest(&mut self) -> Result<bool> {
        let Some(pending) = &mut self.ticks.pending else {
            return Ok(false);
        };
        if self
            .structure
            .is_restless(pending, self.ticks.expanded.as_mut())?
        {
            return Ok(false);
        }
        // A write to a variable that the states leave out may be a change.
        let mut live = self.live.clone();
        let forgotten = pending
            .written
            .keys()
            .filter(|cell| self.live.forgets(&self.structure.model, cell.var));
        forgotten.for_each(|cell| live.add(cell.var));
        if live == self.live {
            Ok(true)
        } else {
            self.widened(live)?.rests()
        }
    }
}

impl Engine for StatesEngine {
    fn kind(&self) -> EngineKind {
        EngineKind::States
    }

    fn settle(&mut self, until: Until, settler: &mut dyn Settler) -> Result<()> {
        self.outlook = None;
        let unshown = std::mem::take(&mut self.unshown);
        if !unshown.is_empty() {
            visit::revisit(&mut self.structure, &mut self.sites, settler, &unshown)?;
        }
        while !self.has_come(until)? {
            self.structure
                .budget
                .expect_layers(until.layers_from(self.horizon().next()));
            self.advance()?;
            self.settle_tick(settler)?;
        }
        self.end = self.horizon();
        Ok(())
    }

    fn horizon(&self) -> Time {
        self.structure.graph.now()
    }

    fn answers(&self) -> &Answers {
        &self.sites.answers
    }

    fn symmetry(&self) -> Symmetry {
        self.symmetry
    }

    fn prover(&mut self) -> Box<dyn Prover + '_> {
        Box::new(StatesProver::new(&mut self.structure, &mut self.sites))
    }

    fn rests(&mut self) -> Result<bool> {
        if self.rests.is_none() {
            self.rests = Some(self.is_at_rest()?);
        }
        Ok(self.rests == Some(true))
    }

    fn refute(&mut self, site: &Site, predicate: &Expr, test_is: bool) -> Result<Option<Evidence>> {
        let target = self.sites.settled_target(site)?;
        let mut prover = StatesProver::new(&mut self.structure, &mut self.sites);
        prover.require_in_range(target, predicate)?;
        let found = prover.find(target, predicate, |reading| {
            reading.truth.is(test_is).and(&reading.claimed.is(!test_is))
        })?;
        let Some(run) = found else { return Ok(None) };
        Ok(Some(Evidence {
            twin: prover.find_twin(target, &run)?,
            run,
        }))
    }

    fn set_end(&mut self, end: Time) {
        let looks_ahead = self
            .outlook
            .as_ref()
            .is_some_and(|(outlook, _)| outlook.graph.looks_ahead());
        if std::mem::replace(&mut self.end, end) != end || looks_ahead {
            self.outlook = None;
        }
    }

    fn falsify(&mut self, formula: &Expr, _: &str) -> Result<Option<ChoiceTrace>> {
        self.ask(formula, |outlook, _| {
            specs::falsify(outlook, formula, &Binding::default(), Time(0))
        })
    }

    fn holds_on(
        &mut self,
        formula: &Expr,
        binding: &Binding,
        time: Time,
        run: &ChoiceTrace,
    ) -> Result<bool> {
        self.ask(formula, |outlook, sites| {
            // This is a part of a formula, without the guards that keep its indices in range.
            let holds = outlook.checking(Checks::Nowhere, |outlook| {
                outlook.truth(formula, binding, time)
            })?;
            Ok(holds.get(sites.node_of(outlook, run, time)? as usize))
        })
    }

    fn find_twin(
        &mut self,
        knows: &Knows,
        binding: &Binding,
        time: Time,
        run: &ChoiceTrace,
    ) -> Result<Option<ChoiceTrace>> {
        self.ask(&knows.body, |outlook, sites| {
            outlook.checking(Checks::Nowhere, |outlook| {
                sites.twin(outlook, (knows, binding), time, run)
            })
        })
    }

    fn extremes(&mut self, goal: &Goal) -> Result<Extremes> {
        let mut live = self.live.clone();
        live.add_reads(&goal.formula);
        live.counts_messages = !self.structure.model.inboxes.is_empty();
        let mut structure = self.structure_with(&live)?;
        structure.checks = Checks::AsDefined;
        let extremes = goals::extremes(&mut structure, goal)?;
        self.sites.check_indices(&mut structure)?;
        Ok(extremes)
    }

    fn certify(&self) -> Result<Option<Certificate>> {
        Ok(None)
    }

    fn obligations(&self) -> Vec<&str> {
        Vec::new()
    }

    fn dimacs(&self, _: usize) -> Result<String> {
        Err(Error::internal(
            "the engine on sets of states has no proof obligations",
        ))
    }

    fn footprint(&self) -> Footprint {
        Footprint {
            gates: 0,
            bytes: self.structure.bytes(),
        }
    }
}
