//! An engine as the learner sees it: is this candidate exact, and if not, which run shows it?

use std::collections::BTreeSet;
use std::sync::Arc;

use super::answers::Answers;
use super::exact::{Exact, Stage};
use super::target::{ChoiceTrace, FactId, Point, Subject, Target, View};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::language::model::{Expr, Model, Site, VarId};

/// Answers questions about targets. Every run that it returns is one that matters to the target.
///
/// A prover borrows its engine, and holds working state such as solvers, which dropping it frees.
/// Targets outlive it.
pub trait Prover {
    fn model(&self) -> &Arc<Model>;

    /// What the program does at the sites that are settled so far.
    fn answers(&self) -> &Answers;

    /// The test's own value at a site that is settled, on the runs that meet the test's premise there.
    fn settled_target(&self, site: &Site) -> Option<Target>;

    /// The same on all the runs that reach the site.
    fn whole_target(&self, site: &Site) -> Option<Target>;

    fn point(&self, target: Target) -> &Point;

    /// What the target is, in words for traces and errors.
    fn name(&self, target: Target) -> String;

    fn fact_id(&mut self, target: Target) -> FactId;

    /// A proof that the candidate equals the target. `None` if it does not, if it reads what the
    /// agent does not observe, or if one of its indices might leave its range.
    fn prove(&mut self, target: Target, candidate: &Expr, stage: Stage) -> Result<Option<Exact>>;

    /// The proved predicate as a target of its own, whose fact is that predicate.
    fn restate(&mut self, exact: &Exact) -> Result<Target>;

    /// Whether no index of a predicate that the learner thought of can leave its range.
    fn is_in_range(&mut self, target: Target, predicate: &Expr) -> Result<bool>;

    /// Fails, showing the run, if an index of a user's predicate leaves its range on some run.
    fn require_in_range(&mut self, target: Target, predicate: &Expr) -> Result<()>;

    /// A run on which the target is true and the candidate false, as plain as can be found.
    fn find_missed(&mut self, target: Target, candidate: &Expr) -> Result<Option<ChoiceTrace>>;

    /// A run on which `condition` holds, and on which the fact has the value given, if one is.
    fn find_run(
        &mut self,
        target: Target,
        condition: &Expr,
        fact: Option<bool>,
    ) -> Result<Option<ChoiceTrace>>;

    /// A run on which the candidate differs from the fact.
    fn find_difference(&mut self, target: Target, candidate: &Expr) -> Result<Option<ChoiceTrace>>;

    /// A twin of `run`, if it has one that is worth showing. None is needed where a fact that the
    /// agent fails to know is false on the run itself.
    fn find_twin(&mut self, target: Target, run: &ChoiceTrace) -> Result<Option<ChoiceTrace>>;

    /// For a settled target, a run on which it is true and one on which it is false, between which the
    /// agent recalls no difference in any of `vars`. If there are none, some predicate over those is exact.
    fn find_clash(
        &mut self,
        target: Target,
        vars: &BTreeSet<VarId>,
    ) -> Result<Option<[ChoiceTrace; 2]>>;

    fn fact_on(&mut self, target: Target, run: &ChoiceTrace) -> Result<bool>;

    fn view_on(&mut self, target: Target, run: &ChoiceTrace) -> Result<View>;

    /// The views of up to `most` varied runs, each with the fact's value. The same call gives the same views.
    fn sample_views(&mut self, target: Target, most: usize) -> Result<Vec<(View, bool)>>;

    /// An exact predicate for a target whose views cannot be spelt out, since no tick can be named in them.
    fn known_predicate(&self, _target: Target) -> Option<Expr> {
        None
    }

    /// Is told of the work that a search for the target's predicate has done. It fails if the engine is to give way.
    fn note_search(&mut self, _target: Target, _work: u64) -> Result<()> {
        Ok(())
    }

    /// As [`Prover::sample_views`], from runs that differ little from `run` if the engine can tell which do.
    fn sample_views_near(
        &mut self,
        target: Target,
        _run: &ChoiceTrace,
        most: usize,
    ) -> Result<Vec<(View, bool)>> {
        self.sample_views(target, 8 * most)
    }
}

/// The learner as an engine sees it, for one that needs a predicate for knowledge inside a formula.
pub trait Learner: Send + Sync {
    /// Another engine takes over, to which the targets and facts so far mean nothing.
    fn change_engine(&self);

    /// An exact predicate for the target: the first of `guesses` that is one, or else a new one.
    fn learn(
        &self,
        prover: &mut dyn Prover,
        target: Target,
        subject: &Subject,
        guesses: &[Expr],
    ) -> Result<Exact>;
}

/// The error for a target that refinement does not settle within the limit.
pub fn too_many_steps(name: &str) -> Error {
    Error::limit(format!(
        "{name} is not settled after {} refinement steps",
        limits::STEPS
    ))
    .help("use a smaller size, or give the agent a variable that sums up what matters")
}
