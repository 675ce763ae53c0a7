//! An engine that stands for whichever has the turn.
//!
//! SAT gives way to the states once they have won the race, and they give way to SAT only at
//! their cap on memory. The new engine takes over the answers so far, and the call is made again.

use std::sync::Arc;

use super::attempt::Winner;
use super::config::{EngineConfig, Preference};
use super::handover::{Inheriting, Learning};
use super::race::Race;
use crate::base::budget::Budget;
use crate::base::error::{Error, Result, Stop};
use crate::engines::seam::{
    Answers, Certificate, ChoiceTrace, Engine, EngineKind, Evidence, Extremes, Footprint, Prover,
    Settler, Until,
};
use crate::language::model::{Binding, Expr, Goal, Knows, Site, Symmetry, Time};

/// An engine whose tests are all still to be settled. The first call of `settle` must go `until` there.
pub fn engine(
    config: EngineConfig,
    preference: Preference,
    until: Until,
) -> Result<Box<dyn Engine>> {
    Ok(match preference {
        Preference::Only(EngineKind::Sat) => Box::new(config.sat(config.effort.clone())?),
        Preference::Only(EngineKind::States) => {
            Box::new(config.states(Arc::new(Budget::new(config.effort.clone())))?)
        }
        _ => Box::new(ChangingEngine::new(config, preference, until)?),
    })
}

/// Who has the turn.
enum ActiveEngine {
    Sat(Arc<Race>),
    States(Arc<Budget>),
    /// The states have met their cap, so SAT goes on to the end.
    Last,
}

struct ChangingEngine {
    engine: Box<dyn Engine>,
    active: ActiveEngine,
    config: EngineConfig,
    /// What the engines that have given way had settled.
    inherited: Answers,
    /// How far the last call of `settle` came. While one is under way there is no such time.
    settled: Option<Time>,
    /// The time at which future operators stop.
    end: Time,
}

/// The states that take over from SAT, which has stopped with `error`.
fn successor(race: &Race, error: Error) -> Result<(Box<dyn Engine>, ActiveEngine)> {
    match error.stop() {
        Some(Stop::Handover) => {}
        Some(Stop::Limit) => race.forfeit(),
        Some(Stop::Cancelled | Stop::Spent) | None => return Err(error),
    }
    let Winner { engine, budget } = race.take_outcome().unwrap_or(Err(error))?;
    Ok((Box::new(engine), ActiveEngine::States(budget)))
}

impl ChangingEngine {
    fn new(config: EngineConfig, preference: Preference, until: Until) -> Result<ChangingEngine> {
        let opening = preference.opening(&config.model);
        let race = Arc::new(Race::new(config.clone(), opening, until));
        let effort = Budget::against(config.effort.clone(), race.clone()).effort();
        // States that are due at once come before SAT builds anything.
        let (engine, active) = match effort.spend(0).and_then(|()| config.sat(effort)) {
            Ok(engine) => (Box::new(engine) as Box<dyn Engine>, ActiveEngine::Sat(race)),
            Err(error) => successor(&race, error)?,
        };
        Ok(ChangingEngine {
            engine,
            active,
            config,
            inherited: Answers::default(),
            settled: None,
            end: Time(0),
        })
    }

    fn race(&self) -> Option<&Race> {
        match &self.active {
            ActiveEngine::Sat(race) => Some(race),
            ActiveEngine::States(_) | ActiveEngine::Last => None,
        }
    }

    /// Gives the other engine its turn, or else passes the error on.
    fn change_over(&mut self, error: Error) -> Result<()> {
        let (engine, active) = match &self.active {
            ActiveEngine::Sat(race) => successor(race, error)?,
            ActiveEngine::States(budget) if budget.has_stopped(&error) => {
                tracing::info!(
                    "{}: {}, so SAT takes over",
                    self.config.model.name(),
                    error.message()
                );
                (
                    Box::new(self.config.sat(self.config.effort.clone())?) as Box<dyn Engine>,
                    ActiveEngine::Last,
                )
            }
            ActiveEngine::States(_) | ActiveEngine::Last => return Err(error),
        };
        self.inherited.extend(self.engine.answers());
        self.config.learner.change_engine();
        self.engine = engine;
        self.active = active;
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
        let until = Until {
            last: self.horizon(),
            or_rest: false,
        };
        self.race().inspect(|race| race.aim(until));
        self.attempt(|changing| question(&mut *changing.engine))
    }

    /// Brings a new engine as far as the last had settled.
    fn catch_up(&mut self) -> Result<()> {
        let Some(last) = self.settled else {
            return Ok(());
        };
        let mut inheriting = Inheriting {
            inherited: &self.inherited,
            otherwise: &mut Learning(&self.config),
        };
        self.engine.settle(
            Until {
                last,
                or_rest: false,
            },
            &mut inheriting,
        )?;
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
        self.race().inspect(|race| race.aim(until));
        self.attempt(|changing| {
            changing.engine.settle(
                until,
                &mut Inheriting {
                    inherited: &changing.inherited,
                    otherwise: settler,
                },
            )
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
        self.race().inspect(|race| race.suspend());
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

    fn falsify(&mut self, formula: &Expr, name: &str) -> Result<Option<ChoiceTrace>> {
        self.ask(|engine| engine.falsify(formula, name))
    }

    fn holds_on(
        &mut self,
        formula: &Expr,
        binding: &Binding,
        time: Time,
        run: &ChoiceTrace,
    ) -> Result<bool> {
        self.ask(|engine| engine.holds_on(formula, binding, time, run))
    }

    fn find_twin(
        &mut self,
        knows: &Knows,
        binding: &Binding,
        time: Time,
        run: &ChoiceTrace,
    ) -> Result<Option<ChoiceTrace>> {
        self.ask(|engine| engine.find_twin(knows, binding, time, run))
    }

    fn extremes(&mut self, goal: &Goal) -> Result<Extremes> {
        self.ask(|engine| engine.extremes(goal))
    }

    /// Only an engine that has had the turn from the start holds the proofs of all the answers.
    fn certify(&self) -> Result<Option<Certificate>> {
        self.race().inspect(|race| race.suspend());
        if matches!(self.active, ActiveEngine::Sat(_)) {
            self.engine.certify()
        } else {
            Ok(None)
        }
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
