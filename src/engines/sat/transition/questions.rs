//! When something first happens on the runs of a program, if it ever does.

use std::sync::Arc;

use itertools::Itertools;

use super::beliefs::Beliefs;
use super::ic3;
use super::image::StateSpace;
use super::system::{Path, Slice, TransitionSystem};
use crate::base::budget::{Budget, Resource};
use crate::base::error::{Error, Result, Stop};
use crate::base::tuning::transition::{FIRST_TURN, IC3_DISCOUNT, TURN_GROWTH};
use crate::engines::finite::{PredicateLookup, Question};
use crate::engines::sat::circuit::Lit;
use crate::engines::seam::ChoiceTrace;
use crate::language::model::{Binding, Expr, Model, Time};

/// A model with a formula in place of each test.
#[derive(Clone, Copy)]
pub struct Program<'a> {
    pub model: &'a Arc<Model>,
    pub predicates: PredicateLookup<'a>,
    /// They take turns, with ever more work, until one has the answer.
    pub methods: &'a [Method],
}

/// Something that may happen at one time. Its formula may speak of the past and of knowledge.
#[derive(Clone, Copy)]
pub enum Sought<'a> {
    /// The tick commits a violation.
    Violation,
    /// The formula holds, where the tick comes to this test if one is given.
    Holds(&'a Expr, Option<&'a Question>),
    /// One of the formula's indices leaves its range there.
    Strays(&'a Expr, Option<&'a Question>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// It suits many bits with a short invariant.
    Ic3,
    /// They suit long paths, and they can tell what one agent knows.
    Diagrams,
}

impl Method {
    pub const ALL: &[Method] = &[Method::Diagrams, Method::Ic3];
}

impl Program<'_> {
    /// Each test that the text of a tick comes to, with each value of its indices. No run need do so.
    pub fn questions(&self, budget: &Arc<Budget>) -> Result<Vec<Question>> {
        let system = TransitionSystem::new(self.model, self.predicates, &[], budget)?;
        Ok(system.reached.into_keys().collect())
    }

    /// The first time at which it happens on some run. Fails with a limit if no method can tell.
    pub fn first_time(&self, sought: Sought, budget: &Arc<Budget>) -> Result<Option<Time>> {
        Ok(self.first(sought, false, budget)?.map(|(time, _)| time))
    }

    /// The same with such a run.
    pub fn first_run(
        &self,
        sought: Sought,
        budget: &Arc<Budget>,
    ) -> Result<Option<(Time, ChoiceTrace)>> {
        let untraced = || Error::limit("what is known takes more than a run to show");
        let found = self.first(sought, true, budget)?;
        found
            .map(|(time, run)| Ok((time, run.ok_or_else(untraced)?)))
            .transpose()
    }

    fn first(
        &self,
        sought: Sought,
        wants_path: bool,
        budget: &Arc<Budget>,
    ) -> Result<Option<(Time, Option<ChoiceTrace>)>> {
        let (system, condition) = self.system_for(sought, budget)?;
        if condition == Lit::FALSE {
            return Ok(None);
        }
        let slice = system.slice(&[condition], budget)?;
        let mut search = Search {
            system,
            slice,
            condition,
            wants_path,
        };
        let found = search.by_turns(self.methods.to_vec(), budget)?;
        Ok(found.map(|(time, path)| (time, path.map(|path| search.system.trace(&path)))))
    }

    fn system_for(&self, sought: Sought, budget: &Arc<Budget>) -> Result<(TransitionSystem, Lit)> {
        let (Sought::Holds(formula, at) | Sought::Strays(formula, at)) = sought else {
            let system = TransitionSystem::new(self.model, self.predicates, &[], budget)?;
            let goes_wrong = system.goes_wrong;
            return Ok((system, goes_wrong));
        };
        let binding = at.map(|(test, indices)| Binding::of(&self.model[*test].scope, indices));
        let watched = [(formula, &binding.unwrap_or_default())];
        let mut system = TransitionSystem::new(self.model, self.predicates, &watched, budget)?;
        let happens = match sought {
            Sought::Strays(..) => system.watched[0].strays,
            _ => system.watched[0].holds,
        };
        let is_reached = at.map_or(Some(&Lit::TRUE), |question| system.reached.get(question));
        let is_reached = is_reached.copied().unwrap_or(Lit::FALSE);
        let condition = system.circuit_mut().and(is_reached, happens);
        Ok((system, condition))
    }
}

/// The search for one condition.
struct Search {
    system: TransitionSystem,
    slice: Slice,
    condition: Lit,
    wants_path: bool,
}

/// When it is first met, if ever, and perhaps how.
type Found = Option<(Time, Option<Path>)>;

impl Search {
    fn by_turns(&mut self, mut methods: Vec<Method>, budget: &Arc<Budget>) -> Result<Found> {
        let mut allowance = FIRST_TURN;
        loop {
            let work = allowance.min(budget.work_left() / methods.len() as u64);
            for method in methods.clone() {
                let discount = if method == Method::Ic3 {
                    IC3_DISCOUNT
                } else {
                    1
                };
                let turn = Budget::limited(budget.effort(), Resource::Work, work * discount);
                let outcome = self.by(method, &turn);
                let spent = work.min(turn.spent() / discount);
                tracing::debug!("{method:?} has taken {spent} units of work");
                budget.effort().spend(spent)?;
                match outcome {
                    Err(error) if error.stop() == Some(Stop::Limit) && methods.len() > 1 => {
                        methods.retain(|&other| other != method);
                    }
                    Err(error) if error.stop() == Some(Stop::Spent) && turn.has_stopped(&error) => {
                    }
                    outcome => return outcome,
                }
            }
            // Turns that are no longer than the last would be of no use, so this runs the budget out.
            if budget.work_left() <= work * methods.len() as u64 {
                budget.effort().spend(budget.work_left() + 1)?;
            }
            allowance *= TURN_GROWTH;
        }
    }

    fn by(&mut self, method: Method, budget: &Arc<Budget>) -> Result<Found> {
        let Search {
            system,
            slice,
            condition,
            ..
        } = self;
        let knowers = slice.guesses.iter().map(|guess| Some(guess.asked?.knower));
        let found = match (method, knowers.dedup().exactly_one()) {
            (Method::Diagrams, Ok(Some(knower))) => {
                let time = Beliefs::new(system, knower, *condition, budget)?.first_time()?;
                return Ok(time.map(|time| (time, None)));
            }
            (Method::Diagrams, _) => {
                let mut space = StateSpace::new(system, slice, &[*condition], budget)?;
                let condition = space.of_gates(system, &[*condition])?[0];
                let rings = space.rings_to(condition)?;
                let is_traced = self.wants_path && !rings.is_empty();
                let path = is_traced.then(|| space.path(system, slice, &rings, condition));
                let time = Time(rings.len() as u32).previous();
                time.zip(Some(path.transpose()?))
            }
            (Method::Ic3, _) => {
                let path = ic3::shortest_path(system, slice, *condition, budget)?;
                path.map(|path| (path.end(), Some(path)))
            }
        };
        // What happens on no path happens on no run. But a path with guesses need not be a run.
        if found.is_some() && !slice.guesses.is_empty() {
            return Err(Error::limit("it depends on what is known"));
        }
        Ok(found)
    }
}
