//! How to go about a synthesis.

use std::sync::Arc;

use super::rule::Rule;
use super::search::Search;
use crate::base::budget::{Budget, Resource};
use crate::base::effort::Effort;
use crate::base::error::Result;
use crate::engines::choice::Preference;
use crate::engines::seam::EngineKind;
use crate::language::model::{TestId, Time};

#[derive(Clone, Default)]
pub struct Plan {
    /// Guesses to repair, step by step.
    pub starts: Vec<Rule>,
    /// Guesses that the program runs with, right or wrong, in place of their tests.
    pub installed: Vec<Rule>,
    /// Guesses that are kept if they prove exact, and otherwise dropped.
    pub proposals: Vec<Rule>,
    /// Predicates that will be judged afterwards.
    pub claims: Vec<Rule>,
    /// Prove the result for all time if that is cheap, even if the model does not ask for it.
    pub tries_all_time: bool,
    /// Do not take first guesses from a small instance.
    pub from_scratch: bool,
    /// How far to follow a model that declares no horizon, unless its runs come to rest.
    pub reach: Reach,
    pub search: Search,
    /// Nothing will be asked about predicates, so there are no rules, and an engine that can do without them does.
    pub spares_predicates: bool,
    /// The same, for these tests alone.
    pub spared: Vec<TestId>,
    /// Without a clock, how many implementations to look for.
    pub seeks: Seeks,
    pub engine: Preference,
    pub effort: Arc<Effort>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Seeks {
    One,
    /// Enough to tell whether there is just one.
    #[default]
    Another,
    /// All, as far as the limit on them.
    All,
}

#[derive(Clone, Copy, Debug)]
pub enum Reach {
    /// As far as is usual, and at least to this time.
    AtLeast(Time),
    /// To this time, as a log says that an earlier synthesis did.
    Exactly(Time),
}

impl Default for Reach {
    fn default() -> Reach {
        Reach::AtLeast(Time(0))
    }
}

impl Plan {
    /// The name of each candidate that comes from the log of a synthesis that was stopped.
    pub const RESUMED: &str = "the earlier log";

    /// The guesses to repair, but for the one at which an earlier synthesis stopped.
    pub fn users_guesses(&self) -> Vec<Rule> {
        let own = self
            .starts
            .iter()
            .filter(|start| start.name != Plan::RESUMED);
        own.cloned().collect()
    }

    /// What `follow` makes of this plan with SAT alone, unless that takes more than `work` or meets a limit.
    ///
    /// The proof for all sizes asks SAT, since the states double with each member and have no proofs to certify.
    pub fn by_sat_within<T>(
        &self,
        work: u64,
        follow: impl FnOnce(Plan) -> Result<T>,
    ) -> Result<Option<T>> {
        let budget = Budget::limited(self.effort.clone(), Resource::Work, work);
        let engine = Preference::Only(EngineKind::Sat);
        let outcome = budget.attempt(|budget| {
            follow(Plan {
                effort: budget.effort(),
                engine,
                ..self.clone()
            })
        })?;
        Ok(outcome.ok())
    }

    /// This plan, made to look as far as `claims` speak.
    pub fn reaching(self, claims: &[Rule]) -> Plan {
        let Reach::AtLeast(time) = self.reach else {
            return self;
        };
        let latest = claims
            .iter()
            .flat_map(|claim| &claim.times)
            .copied()
            .fold(time, Time::max);
        Plan {
            reach: Reach::AtLeast(latest),
            claims: claims.to_vec(),
            ..self
        }
    }
}
