//! Goes forwards in time on sets of states, and answers questions about the runs.

use std::sync::Arc;

use super::prover::StatesProver;
use super::runs::{LastTicks, Sites};
use super::{goals, specs, visit};
use crate::base::error::{Error, Result};
use crate::engines::seam::{
    Answer, Answers, Certificate, Engine, EngineKind, Evidence, Extremes, Footprint, Prover, Script, Settler,
    Until, Visit,
};
use crate::engines::states::budget::Budget;
use crate::engines::states::structure::{Kept, Structure};
use crate::engines::symbolic::{Checks, Lit};
use crate::language::model::{Binding, Expr, Goal, Knows, Model, Site, Symmetry, Time};

pub struct StatesEngine {
    /// Its last layer is the horizon.
    structure: Structure,
    kept: Kept,
    symmetry: Symmetry,
    sites: Sites,
    ticks: LastTicks,
    rests: Option<bool>,
    /// The time at which future operators stop.
    end: Time,
    /// A copy of the structure for specifications, which goes on to `end` and may be split by the future.
    outlook: Option<(Structure, Kept)>,
    /// The sites that a scout has passed, in order, which no settler has been shown yet.
    scouted: Vec<Site>,
}

/// Gives the guess that the program runs with at a site, if there is one.
pub type Installed = dyn Fn(&Site) -> Option<Arc<Expr>> + Send + Sync;

/// Takes every test by its definition, and lists the sites.
struct Scouting<'a> {
    installed: &'a Installed,
    sites: Vec<Site>,
}

impl Settler for Scouting<'_> {
    fn settle(&mut self, site: &Site, visit: &mut dyn Visit) -> Result<Option<Answer>> {
        let Some(exact) = visit.by_definition() else { return Ok(None) };
        self.sites.push(site.clone());
        Ok(Some(Answer { exact, installed: (self.installed)(site) }))
    }
}

/// Gives the answers that are already known.
struct Known<'a>(&'a Answers);

impl Settler for Known<'_> {
    fn settle(&mut self, site: &Site, _: &mut dyn Visit) -> Result<Option<Answer>> {
        Ok(self.0.get(site).cloned())
    }
}

impl StatesEngine {
    /// The engine at time 0.
    pub fn new(model: Arc<Model>, symmetry: Symmetry, budget: Arc<Budget>) -> Result<StatesEngine> {
        let kept = Kept::for_model(&model);
        StatesEngine::keeping(kept, model, symmetry, budget)
    }

    pub(super) fn keeping(
        kept: Kept,
        model: Arc<Model>,
        symmetry: Symmetry,
        budget: Arc<Budget>,
    ) -> Result<StatesEngine> {
        let sites = Sites::default();
        let started = Structure::start(model.clone(), &kept, budget)?;
        let structure = started.map_err(|violation| sites.answers.report(&model, &violation))?;
        Ok(StatesEngine {
            structure,
            kept,
            symmetry,
            sites,
            ticks: LastTicks::default(),
            rests: None,
            end: Time(0),
            outlook: None,
            scouted: Vec::new(),
        })
    }

    /// Goes forwards without predicates. The next call of `settle` shows its settler the sites on the way.
    pub fn scout(&mut self, until: Until, installed: &Installed) -> Result<()> {
        let mut scouting = Scouting { installed, sites: Vec::new() };
        self.settle(until, &mut scouting)?;
        self.scouted = scouting.sites;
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
        let tick =
            self.ticks.pending.insert(visit::settle_tick(&mut self.structure, &mut self.sites, settler)?);
        // What a statement does wrong shows a tick later, but a test is asked now.
        let violation = self.structure.violation(tick, Lit::TRUE, now, |hazard| !hazard.in_program)?;
        violation
            .map_or(Ok(()), |violation| Err(self.sites.answers.report(&self.structure.model, &violation)))
    }

    /// The same runs again, with more in their states.
    fn widened(&self, kept: Kept) -> Result<StatesEngine> {
        let Structure { model, budget, .. } = &self.structure;
        let mut wider = StatesEngine::keeping(kept, model.clone(), self.symmetry, budget.clone())?;
        wider.settle(Until { last: self.horizon(), or_rest: false }, &mut Known(&self.sites.answers))?;
        Ok(wider)
    }

    /// A copy of the structure whose states hold all of `kept`.
    fn structure_with(&self, kept: &Kept) -> Result<Structure> {
        Ok(if *kept == self.kept { self.structure.clone() } else { self.widened(kept.clone())?.structure })
    }

    /// Asks something of the outlook, once that holds all that `formula` reads.
    pub(super) fn ask<T>(
        &mut self,
        formula: &Expr,
        question: impl FnOnce(&mut Structure, &Sites) -> Result<T>,
    ) -> Result<T> {
        let mut kept = self.outlook.as_ref().map_or(&self.kept, |(_, kept)| kept).clone();
        kept.add_reads(formula);
        let outlook = match self.outlook.take().filter(|(_, had)| *had == kept) {
            Some((outlook, _)) => outlook,
            None => {
                let mut outlook = self.structure_with(&kept)?;
                self.horizon().next().through(self.end).for_each(|_| outlook.graph.push_still());
                outlook
            }
        };
        let (outlook, _) = self.outlook.insert((outlook, kept));
        let answer = outlook.checking(Checks::AsDefined, |outlook| question(outlook, &self.sites))?;
        self.sites.check_indices(outlook)?;
        Ok(answer)
    }

    /// Adds the layer that the pending tick leads to.
    fn advance(&mut self) -> Result<()> {
        let Some(mut tick) = self.ticks.pending.take() else { return Ok(()) };
        if let Some(violation) = self.structure.advance(&mut tick, &self.kept)? {
            return Err(self.sites.answers.report(&self.structure.model, &violation));
        }
        self.ticks.expanded = Some(tick);
        Ok(())
    }

    fn is_at_rest(&mut self) -> Result<bool> {
        let Some(pending) = &mut self.ticks.pending else { return Ok(false) };
        if self.structure.is_restless(pending, self.ticks.expanded.as_mut())? {
            return Ok(false);
        }
        // A write to a variable that the states leave out may be a change.
        let mut kept = self.kept.clone();
        let forgotten =
            pending.written.keys().filter(|cell| self.kept.forgets(&self.structure.model, cell.var));
        forgotten.for_each(|cell| kept.add(cell.var));
        if kept == self.kept { Ok(true) } else { self.widened(kept)?.rests() }
    }
}

impl Engine for StatesEngine {
    fn kind(&self) -> EngineKind {
        EngineKind::States
    }

    fn settle(&mut self, until: Until, settler: &mut dyn Settler) -> Result<()> {
        self.outlook = None;
        let scouted = std::mem::take(&mut self.scouted);
        if !scouted.is_empty() {
            visit::revisit(&mut self.structure, &mut self.sites, settler, &scouted)?;
        }
        while !self.has_come(until)? {
            self.structure.budget.expect_layers(self.horizon().next(), until);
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
        Ok(Some(Evidence { twin: prover.find_twin(target, &run)?, run }))
    }

    fn set_end(&mut self, end: Time) {
        let looks_ahead = self.outlook.as_ref().is_some_and(|(outlook, _)| outlook.graph.looks_ahead());
        if std::mem::replace(&mut self.end, end) != end || looks_ahead {
            self.outlook = None;
        }
    }

    fn falsify(&mut self, formula: &Expr, _: &str) -> Result<Option<Script>> {
        self.ask(formula, |outlook, _| specs::falsify(outlook, formula, &Binding::default(), Time(0)))
    }

    fn holds_on(&mut self, formula: &Expr, binding: &Binding, time: Time, run: &Script) -> Result<bool> {
        self.ask(formula, |outlook, sites| {
            // This is a part of a formula, without the guards that keep its indices in range.
            let holds = outlook.checking(Checks::Nowhere, |outlook| outlook.truth(formula, binding, time))?;
            let path = sites.path_of(outlook, run, outlook.decisive_time(time))?;
            Ok(holds.get(path[time.index()] as usize))
        })
    }

    fn find_twin(
        &mut self,
        knows: &Knows,
        binding: &Binding,
        time: Time,
        run: &Script,
    ) -> Result<Option<Script>> {
        self.ask(&knows.body, |outlook, sites| {
            outlook.checking(Checks::Nowhere, |outlook| sites.twin(outlook, (knows, binding), time, run))
        })
    }

    fn extremes(&mut self, goal: &Goal) -> Result<Extremes> {
        let mut kept = self.kept.clone();
        kept.add_reads(&goal.formula);
        kept.counts_messages = !self.structure.model.inboxes.is_empty();
        let mut structure = self.structure_with(&kept)?;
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
        Err(Error::internal("the engine on sets of states has no proof obligations"))
    }

    fn footprint(&self) -> Footprint {
        Footprint { gates: 0, bytes: self.structure.bytes() }
    }
}
