//! An engine that stands for whichever has the turn.
//!
//! SAT gives way to the states once the scout gets through, and the states give way to SAT only at
//! their cap on memory. The new engine takes over the answers so far, and the call is made again.

use std::sync::Arc;

use super::heirs::{Heir, Learning};
use super::makings::{Makings, Preference};
use super::scout::{Scout, Scouted};
use crate::base::effort::Referee;
use crate::base::error::{Error, ErrorKind, Result};
use crate::engines::seam::{
    Answers, Certificate, Engine, EngineKind, Evidence, Extremes, Footprint, Prover, Script, Settler, Until,
};
use crate::engines::states::Budget;
use crate::language::model::{Binding, Expr, Goal, Knows, Site, Symmetry, Time};

/// An engine whose tests are all still to be settled. The first call of `settle` must go `until` there.
pub fn engine(makings: Makings, preference: Preference, until: Until) -> Result<Box<dyn Engine>> {
    Ok(match preference {
        Preference::Only(EngineKind::Sat) => Box::new(makings.sat(makings.effort.clone())?),
        Preference::Only(EngineKind::States) => Box::new(makings.states(makings.budget())?),
        _ => Box::new(ChangingEngine::new(makings, preference, until)?),
    })
}

/// Who has the turn.
enum Turn {
    Sat(Arc<Scout>),
    States(Arc<Budget>),
    /// The states have met their cap, so SAT goes on to the end.
    Last,
}

struct ChangingEngine {
    engine: Box<dyn Engine>,
    turn: Turn,
    makings: Makings,
    /// What the engines that have given way had settled.
    inherited: Answers,
    /// How far the last call of `settle` came. While one is under way there is no such time.
    settled: Option<Time>,
    /// The time at which future operators stop.
    end: Time,
}

/// The states that take over from SAT, which has stopped with `error`.
fn successor(scout: &Scout, error: Error) -> Result<(Box<dyn Engine>, Turn)> {
    if error.kind() != ErrorKind::Limit {
        return Err(error);
    }
    scout.try_at_last();
    let Scouted { engine, budget } = scout.take_outcome().unwrap_or(Err(error))?;
    Ok((Box::new(engine), Turn::States(budget)))
}

impl ChangingEngine {
    fn new(makings: Makings, preference: Preference, until: Until) -> Result<ChangingEngine> {
        let scout = Arc::new(Scout::new(makings.clone(), preference));
        scout.aim(Some(until));
        let effort = Arc::new(makings.effort.refereed_by(scout.clone() as Arc<dyn Referee>));
        // A trial that is due at once comes before SAT builds anything.
        let (engine, turn) = match effort.spend(0).and_then(|()| makings.sat(effort)) {
            Ok(engine) => (Box::new(engine) as Box<dyn Engine>, Turn::Sat(scout)),
            Err(error) => successor(&scout, error)?,
        };
        Ok(ChangingEngine {
            engine,
            turn,
            makings,
            inherited: Answers::default(),
            settled: None,
            end: Time(0),
        })
    }

    fn aim_scout(&self, until: Option<Until>) {
        if let Turn::Sat(scout) = &self.turn {
            scout.aim(until);
        }
    }

    /// Gives the other engine its turn, or else passes the error on.
    fn change_over(&mut self, error: Error) -> Result<()> {
        self.makings.effort.check_cancelled()?;
        let (engine, turn) = match &self.turn {
            Turn::Sat(scout) => successor(scout, error)?,
            Turn::States(budget) if budget.need().is_some() && error.kind() != ErrorKind::Internal => {
                tracing::info!("{}: {}, so SAT takes over", self.makings.model.name(), error.message());
                (Box::new(self.makings.sat(self.makings.effort.clone())?) as Box<dyn Engine>, Turn::Last)
            }
            Turn::States(_) | Turn::Last => return Err(error),
        };
        self.inherited.extend(self.engine.answers());
        self.makings.learner.change_engine();
        self.engine = engine;
        self.turn = turn;
        Ok(())
    }

    /// Makes a call, on one engine after another until one is done with it.
    fn attempt<T>(&mut self, mut call: impl FnMut(&mut ChangingEngine) -> Result<T>) -> Result<T> {
        let mut result = call(self);
        while let Err(error) = result {
            self.change_over(error)?;
            result = self.catch_up().and_then(|()| call(self));
        }
        result
    }

    /// As [`ChangingEngine::attempt`], for a question about the runs that are settled.
    fn ask<T>(&mut self, question: impl Fn(&mut dyn Engine) -> Result<T>) -> Result<T> {
        self.aim_scout(Some(Until { last: self.horizon(), or_rest: false }));
        self.attempt(|changing| question(&mut *changing.engine))
    }

    /// Brings a new engine as far as the last had settled.
    fn catch_up(&mut self) -> Result<()> {
        let Some(last) = self.settled else { return Ok(()) };
        let mut heir = Heir { inherited: &self.inherited, otherwise: &mut Learning(&self.makings) };
        self.engine.settle(Until { last, or_rest: false }, &mut heir)?;
        self.engine.set_end(self.end);
        Ok(())
    }
}

impl Engine for ChangingEngine {
    fn kind(&self) -> EngineKind {
        self.engine.kind()
    }

    fn settle(&mut self, until: Until, settler: &mut dyn Settler) -> Result<()> {
        self.settled = None;
        self.aim_scout(Some(until));
        self.attempt(|changing| {
            changing.engine.settle(until, &mut Heir { inherited: &changing.inherited, otherwise: settler })
        })?;
        self.settled = Some(self.horizon());
        self.end = self.horizon();
        Ok(())
    }

    fn horizon(&self) -> Time {
        self.engine.horizon()
    }

    fn answers(&self) -> &Answers {
        self.engine.answers()
    }

    fn symmetry(&self) -> Symmetry {
        self.engine.symmetry()
    }

    /// Its targets would mean nothing to another engine, so it is never stopped.
    fn prover(&mut self) -> Box<dyn Prover + '_> {
        self.aim_scout(None);
        self.engine.prover()
    }

    fn rests(&mut self) -> Result<bool> {
        self.ask(|engine| engine.rests())
    }

    fn refute(&mut self, site: &Site, predicate: &Expr, test_is: bool) -> Result<Option<Evidence>> {
        self.ask(|engine| engine.refute(site, predicate, test_is))
    }

    fn set_end(&mut self, end: Time) {
        self.end = end;
        self.engine.set_end(end);
    }

    fn falsify(&mut self, formula: &Expr, name: &str) -> Result<Option<Script>> {
        self.ask(|engine| engine.falsify(formula, name))
    }

    fn holds_on(&mut self, formula: &Expr, binding: &Binding, time: Time, run: &Script) -> Result<bool> {
        self.ask(|engine| engine.holds_on(formula, binding, time, run))
    }

    fn find_twin(
        &mut self,
        knows: &Knows,
        binding: &Binding,
        time: Time,
        run: &Script,
    ) -> Result<Option<Script>> {
        self.ask(|engine| engine.find_twin(knows, binding, time, run))
    }

    fn extremes(&mut self, goal: &Goal) -> Result<Extremes> {
        self.ask(|engine| engine.extremes(goal))
    }

    /// Only an engine that has had the turn from the start holds the proofs of all the answers.
    fn certify(&self) -> Result<Option<Certificate>> {
        self.aim_scout(None);
        if matches!(self.turn, Turn::Sat(_)) { self.engine.certify() } else { Ok(None) }
    }

    fn obligations(&self) -> Vec<&str> {
        self.engine.obligations()
    }

    fn dimacs(&self, obligation: usize) -> Result<String> {
        self.engine.dimacs(obligation)
    }

    fn footprint(&self) -> Footprint {
        self.engine.footprint()
    }
}
