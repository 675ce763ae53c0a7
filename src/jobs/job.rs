//! What every job is given: whom to tell of its progress, when to stop, and how to go about it.

use std::sync::Arc;
use std::time::Duration;

use crate::analysis::{Bounds, NoRunLeft, SpecResult};
use crate::base::effort::Effort;
use crate::base::error::Result;
use crate::engines::choice::Preference;
use crate::engines::seam::EngineKind;
use crate::language::checker::Checked;
use crate::language::model::Time;
use crate::proofs::time;
use crate::records::{Entry, Implementations, Judgement, ModelRecord, Proved, ProvedTime};
use crate::synthesis::{self, Journal, Lasting, Plan, Rule, Search, Silent, Synthesis};

/// Follows a job. The syntheses of a sweep report from several threads at once.
pub trait Observer: Send + Sync {
    /// A synthesis begins. Its history goes to the journal that is returned.
    fn begin(&self, _checked: &Arc<Checked>) -> Box<dyn Journal + '_> {
        Box::new(Silent)
    }

    /// The job turns to something other than synthesis.
    fn working_on(&self, _what: &str) {}

    /// A verdict about this model is reached. It stands even if the job is stopped later.
    fn found(&self, _checked: &Arc<Checked>, _finding: Finding) {}

    /// A sweep is done with one of its instances, even if it is stopped later.
    fn finished(&self, _checked: &Arc<Checked>, _about: &About) {}

    /// This engine has given an answer.
    fn answered_by(&self, _engine: EngineKind) {}

    /// A phase is over, and has left a circuit of this many gates.
    fn spent(&self, _phase: &'static str, _time: Duration, _gates: usize) {}
}

/// A verdict, as soon as it is reached.
#[derive(Clone, Copy)]
pub enum Finding<'a> {
    Claim(&'a Judgement),
    Spec(&'a SpecResult),
    Goal(&'a Bounds),
}

/// Follows nothing.
struct Nobody;

impl Observer for Nobody {}

/// The choices that change how an answer is found.
#[derive(Clone, Debug, Default)]
pub struct Method {
    /// Do not take first guesses from a small instance.
    pub from_scratch: bool,
    pub search: Search,
    pub engine: Preference,
    /// Without a clock, synthesis is to give the predicates of every implementation.
    pub lists_implementations: bool,
}

/// The circumstances of a job. By default it has one core and no clock, and runs to its end unseen.
#[derive(Clone)]
pub struct Job {
    pub effort: Arc<Effort>,
    pub observer: Arc<dyn Observer>,
    pub method: Method,
}

impl Default for Job {
    fn default() -> Job {
        Job {
            effort: Arc::default(),
            observer: Arc::new(Nobody),
            method: Method::default(),
        }
    }
}

/// The system that a result is about, and how far the result reaches.
#[derive(Clone, Debug)]
pub struct About {
    pub model: ModelRecord,
    /// The last time that was looked at.
    pub horizon: Time,
    pub proved: Proved,
    /// Why it does not reach for all time, if that was asked for.
    pub shortfall: Option<String>,
    /// Why no run is left, if that is known to be so.
    pub no_run_left: Option<NoRunLeft>,
    /// Without a clock, how many implementations there are.
    pub implementations: Option<Implementations>,
}

impl About {
    /// What a synthesis and the verdicts on it so far prove, at its own size.
    pub fn of(synthesis: &Synthesis) -> About {
        let model = ModelRecord::of(&synthesis.checked.model);
        let proved = Proved::bounded(synthesis.horizon.0, model.agents);
        let mut about = About {
            model,
            horizon: synthesis.horizon,
            proved,
            shortfall: None,
            no_run_left: None,
            implementations: synthesis.implementations.clone(),
        };
        match (&synthesis.lasting, &synthesis.shortfall) {
            (Lasting::Unknown, _) => {}
            (Lasting::Unproved(reason), _) | (_, Some(reason)) => about.fall_short(reason),
            (Lasting::AtRest | Lasting::Finite(_), None) => about.proved.time = ProvedTime::All,
        }
        about
    }

    /// Takes the result back to its horizon.
    pub fn fall_short(&mut self, reason: &str) {
        self.proved.time = ProvedTime::UpTo(self.horizon.0);
        self.shortfall = self.model.all_time.then(|| reason.to_owned());
    }

    /// Whether the search for implementations stopped short of what it was asked.
    pub fn is_undecided(&self) -> bool {
        let count = self.implementations.as_ref();
        count.is_some_and(|count| count.undecided.is_some())
    }

    pub fn is_for_all_time(&self) -> bool {
        self.proved.time == ProvedTime::All
    }
}

impl Job {
    /// A plan with no guesses.
    pub fn plan(&self) -> Plan {
        Plan {
            from_scratch: self.method.from_scratch,
            search: self.method.search.clone(),
            engine: self.method.engine,
            effort: self.effort.clone(),
            ..Plan::default()
        }
    }

    /// A plan for a job that shows no predicate, and so spends little on making them short.
    pub fn plan_for_questions(&self, installed: Vec<Rule>) -> Plan {
        let search = Search {
            terms: self.method.search.terms.clone(),
            ..Search::least()
        };
        Plan {
            installed,
            search,
            spares_predicates: true,
            ..self.plan()
        }
    }

    /// Settles every test, and finds the predicates that the main job would print.
    pub fn implement_in_words(&self, checked: &Arc<Checked>) -> Result<Synthesis> {
        self.follow(checked, self.plan(), &mut *self.observer.begin(checked))
    }

    /// Carries out a plan. Every synthesis of every job goes through here.
    pub fn follow(
        &self,
        checked: &Arc<Checked>,
        plan: Plan,
        journal: &mut dyn Journal,
    ) -> Result<Synthesis> {
        self.effort.check_cancelled()?;
        if checked.model.is_clockless() {
            let census = self.census(checked, plan, journal)?;
            return self.first_implementation(&census, journal);
        }
        let mut synthesis = synthesis::synthesise(checked, plan, journal)?;
        for &(phase, time) in &synthesis.phases {
            self.observer.spent(phase, time, gates(&synthesis));
        }
        if checked.model.for_all_time {
            self.phase("proving for all time", &mut synthesis, |synthesis| {
                time::prove(synthesis, journal)
            })?;
        } else if synthesis.plan.tries_all_time || !checked.model.fairness.is_empty() {
            self.phase("proving for all time", &mut synthesis, time::prove_if_cheap)?;
        }
        self.conclude(synthesis, journal)
    }

    /// Ends the history of a synthesis with its results.
    pub(super) fn conclude(
        &self,
        mut synthesis: Synthesis,
        journal: &mut dyn Journal,
    ) -> Result<Synthesis> {
        synthesis.check_sights()?;
        let results = synthesis.results().into_iter().map(Entry::Result);
        results
            .chain(synthesis.lasting.record().map(Entry::AllTime))
            .chain(
                synthesis
                    .implementations
                    .clone()
                    .map(Entry::Implementations),
            )
            .for_each(|entry| journal.record(entry));
        self.observer.answered_by(synthesis.engine.kind());
        Ok(synthesis)
    }

    /// Does further work on a synthesis, under this name in the progress and the statistics.
    pub fn phase<T>(
        &self,
        name: &'static str,
        synthesis: &mut Synthesis,
        work: impl FnOnce(&mut Synthesis) -> Result<T>,
    ) -> Result<T> {
        self.effort.check_cancelled()?;
        self.observer.working_on(name);
        let (result, time) = self.effort.timed(|| work(synthesis));
        self.observer.spent(name, time, gates(synthesis));
        self.observer.answered_by(synthesis.engine.kind());
        result
    }
}

fn gates(synthesis: &Synthesis) -> usize {
    synthesis.engine.footprint().gates
}

/// Roughly the memory that a synthesis holds.
pub fn bytes(synthesis: &Synthesis) -> usize {
    synthesis.engine.footprint().bytes
}
