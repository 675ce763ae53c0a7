//! An engine as synthesis and analysis see it.

use super::answers::{Answers, SiteAnswer};
use super::exact::Exact;
use super::prover::Prover;
use super::target::{ChoiceTrace, Target};
use crate::base::error::Result;
use crate::base::tuning::states::LAYERS_BEFORE_REST;
use crate::language::model::{Binding, Expr, Goal, Knows, Site, Symmetry, Time};

/// Holds all the runs of a program up to some time, and decides what is true of them.
///
/// Runs up to a time depend only on earlier tests, so tests are settled in order of time. Any call
/// that meets a violation fails with the error that [`Answers::report`] makes.
pub trait Engine: Send {
    fn kind(&self) -> EngineKind;

    /// Goes forwards in time, and has `settler` answer each site on the way. A later call goes on from there.
    fn settle(&mut self, until: Until, settler: &mut dyn Settler) -> Result<()>;

    /// The last time whose tests are settled.
    fn horizon(&self) -> Time;

    fn answers(&self) -> &Answers;

    /// The renumberings of the members that map runs to runs.
    fn symmetry(&self) -> Symmetry;

    fn prover(&mut self) -> Box<dyn Prover + '_>;

    /// Whether every run has come to rest by the horizon, and so never changes again.
    fn rests(&mut self) -> Result<bool>;

    /// A run that reaches a settled site and meets its premise, on which the test is `test_is` and a
    /// user's predicate is not.
    fn refute(&mut self, site: &Site, predicate: &Expr, test_is: bool) -> Result<Option<Evidence>>;

    /// Sets the time at which future operators stop. It passes the horizon only if every run is at rest.
    fn set_end(&mut self, end: Time);

    /// A plain run at whose start the specification with this name is false.
    fn falsify(&mut self, formula: &Expr, name: &str) -> Result<Option<ChoiceTrace>>;

    fn holds_on(
        &mut self,
        formula: &Expr,
        binding: &Binding,
        time: Time,
        run: &ChoiceTrace,
    ) -> Result<bool>;

    /// As [`Prover::find_twin`], for any `K`.
    fn find_twin(
        &mut self,
        knows: &Knows,
        binding: &Binding,
        time: Time,
        run: &ChoiceTrace,
    ) -> Result<Option<ChoiceTrace>>;

    /// The runs that first meet a goal soonest and latest.
    fn extremes(&mut self, goal: &Goal) -> Result<Extremes>;

    /// Has a separate checker verify the proofs made so far. `None` if the engine writes no proofs.
    fn certify(&self) -> Result<Option<Certificate>>;

    /// What each unsatisfiable query behind the results so far proves.
    fn obligations(&self) -> Vec<&str>;

    /// The query at that position, in DIMACS CNF.
    fn dimacs(&self, obligation: usize) -> Result<String>;

    fn footprint(&self) -> Footprint;
}

/// The ways of deciding knowledge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum EngineKind {
    /// SAT on the unrolled circuit.
    Sat,
    /// Sets of states.
    States,
}

impl EngineKind {
    /// As `--engine` has it.
    pub fn name(self) -> &'static str {
        match self {
            EngineKind::Sat => "sat",
            EngineKind::States => "states",
        }
    }
}

/// How far to go in time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Until {
    pub last: Time,
    /// Stop sooner, once every run is at rest.
    pub or_rest: bool,
}

impl Until {
    /// How many layers of states to expect, from `next` on.
    pub fn layers_from(self, next: Time) -> u32 {
        let layers = self.last.next().0.saturating_sub(next.0);
        if self.or_rest {
            layers.min(LAYERS_BEFORE_REST)
        } else {
            layers
        }
    }
}

/// Finds the predicates of tests, as an engine comes to them.
pub trait Settler {
    /// The answer at a site, or `None` if no run reaches it. Each site is visited once.
    fn settle(&mut self, site: &Site, visit: &mut dyn Visit) -> Result<Option<SiteAnswer>>;
}

/// A site that an engine has come to. A settler that has the answer by symmetry need not open it.
pub trait Visit {
    /// The means to settle the site, unless no run reaches it.
    fn open(&mut self) -> Result<Option<Opened<'_>>>;

    /// Is told of a predicate that may be exact, before the site is opened.
    fn suggest(&mut self, _predicate: &Expr) {}

    /// The test as its own answer, if some run reaches it and the engine can go on without a predicate.
    fn by_definition(&mut self) -> Option<Exact> {
        None
    }
}

/// A site under work.
pub struct Opened<'a> {
    pub prover: Box<dyn Prover + 'a>,
    /// As [`super::knowledge_tested`] describes it. The runs that matter are those that reach the site.
    pub target: Target,
}

/// A run on which a predicate is wrong, with a twin if the agent fails to know something there.
pub struct Evidence {
    pub run: ChoiceTrace,
    pub twin: Option<ChoiceTrace>,
}

/// What runs do about a goal.
pub struct Extremes {
    /// Of the runs that meet it soonest, one with the fewest messages. `None` if no run meets it.
    pub shortest: Option<ExtremeRun>,
    /// Of those that meet it latest, one with the most messages. `None` if some run misses it.
    pub longest: Option<ExtremeRun>,
    /// A run that has not met it by the horizon.
    pub missing: Option<ChoiceTrace>,
}

pub struct ExtremeRun {
    /// When the run first meets the goal.
    pub time: Time,
    /// The messages sent from the goal's starting time until then.
    pub messages: u64,
    pub run: ChoiceTrace,
}

/// What a proof checker made of an engine's proofs.
#[derive(Debug, Default)]
pub struct Certificate {
    pub accepted: usize,
    /// What each rejected proof was meant to show.
    pub rejected: Vec<String>,
}

/// How large an engine has grown.
#[derive(Clone, Copy, Debug, Default)]
pub struct Footprint {
    pub gates: usize,
    /// Roughly.
    pub bytes: usize,
}
