//! The subset construction on diagrams: the sets of states that one member's views allow.
//!
//! A channel that remembers d ticks has 2^d states. But an observer's views often allow only a few different
//! sets of them, each with a small diagram.

use std::sync::Arc;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::image::StateSpace;
use super::system::TransitionSystem;
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::base::planted::Planted;
use crate::engines::sat::circuit::{Input, Lit};
use crate::language::model::{Member, Semantics, Time};

/// The position of a set in the order in which they were found.
pub type Belief = usize;

/// The value of each observed bit, and the set that the view then allows.
pub type Move = (Vec<bool>, Belief);

/// The set of the view before the first observation.
pub const UNBORN: Belief = 0;

pub struct Beliefs {
    pub space: StateSpace,
    pub observed: Vec<Input>,
    /// The variable of each guess, its fact, and whether that may be known to be false.
    guesses: Vec<(Lit, Lit, bool)>,
    has_recall: bool,
    /// Each also gives the guesses the values that they have there. Under the clock a set is that of all the views
    /// at one time.
    sets: IndexSet<Lit, FxBuildHasher>,
    /// For each set, once they have been asked for.
    moves: Vec<Option<Vec<Move>>>,
    /// The diagram of what is asked about.
    condition: Lit,
}

impl Beliefs {
    /// Fails with a limit if what bears on `condition` or on the member's views has another's knowledge in it.
    pub fn new(
        system: &TransitionSystem,
        member: Member,
        condition: Lit,
        budget: &Arc<Budget>,
    ) -> Result<Beliefs> {
        let observed = system.observed_by(member);
        let seen = observed.iter().map(|&input| system.circuit().input(input));
        let slice = system.slice(&seen.chain([condition]).collect_vec(), budget)?;
        let mut own = Vec::new();
        for guess in &slice.guesses {
            let asked = guess.asked.filter(|asked| asked.knower == member);
            let foreign = || Error::limit("the knowledge of several agents bears on it");
            own.push((guess.input, asked.ok_or_else(foreign)?));
        }
        let facts = own.iter().map(|(_, asked)| asked.fact);
        let conditions = [condition].into_iter().chain(facts).collect_vec();
        let mut space = StateSpace::new(system, &slice, &conditions, budget)?;
        let conditions = space.of_gates(system, &conditions)?;
        let guesses = own.iter().zip(&conditions[1..]);
        let guesses = guesses
            .map(|((input, asked), &fact)| (space.variable(*input), fact, asked.is_two_sided));
        Ok(Beliefs {
            guesses: guesses.collect(),
            space,
            observed,
            has_recall: system.start.model().semantics == Semantics::PerfectRecall,
            sets: IndexSet::from_iter([Lit::FALSE]),
            moves: Vec::new(),
            condition: conditions[0],
        })
    }

    /// Whether the condition holds in some state of a set.
    pub fn allows_condition(&mut self, belief: Belief) -> Result<bool> {
        Ok(self.space.sets.and(self.sets[belief], self.condition)? != Lit::FALSE)
    }

    /// The observations that can come next.
    pub fn moves(&mut self, belief: Belief) -> Result<&[Move]> {
        self.moves.resize(self.sets.len(), None);
        if self.moves[belief].is_none() {
            let next = match belief {
                UNBORN => self.space.initial,
                _ => self.space.image(self.sets[belief])?,
            };
            let mut views = self.views(next)?;
            if !self.has_recall {
                let mut sets = views.iter().map(|&(_, set)| set);
                let all = sets.try_fold(Lit::FALSE, |all, set| self.space.sets.or(all, set))?;
                views = vec![(Vec::new(), all)];
            }
            let numbered = |(seen, set)| (seen, self.sets.insert_full(set).0);
            self.moves[belief] = Some(views.into_iter().map(numbered).collect());
        }
        Ok(self.moves[belief].as_deref().unwrap_or_default())
    }

    /// The parts of a set that look alike, each with its observation.
    fn views(&mut self, set: Lit) -> Result<Vec<(Vec<bool>, Lit)>> {
        let mut views = vec![(Vec::new(), set)];
        for &input in &self.observed {
            let bit = self.space.variable(input);
            self.space
                .sets
                .budget
                .spend(views.len(), self.observed.len())?;
            self.space
                .sets
                .budget
                .hold(views.len(), 64 + self.observed.len())?;
            for (seen, set) in std::mem::take(&mut views) {
                for value in [false, true] {
                    let part = self.space.sets.and(set, bit.is(value))?;
                    if part != Lit::FALSE {
                        views.push(([&seen[..], &[value]].concat(), part));
                    }
                }
            }
        }
        for (_, set) in &mut views {
            *set = self.with_guesses(*set)?;
        }
        Ok(views)
    }

    fn with_guesses(&mut self, mut set: Lit) -> Result<Lit> {
        let sets = &mut self.space.sets;
        for &(guess, fact, is_two_sided) in &self.guesses {
            let holding = sets.and(set, fact)?;
            let is_known = holding == set || (is_two_sided && holding == Lit::FALSE);
            set = sets.and(
                set,
                guess.is(is_known && !Planted::IgnorantBelief.is_planted()),
            )?;
        }
        Ok(set)
    }

    /// The first time at which some run meets the condition. No moves may have been asked for yet.
    pub fn first_time(&mut self) -> Result<Option<Time>> {
        let mut newest = UNBORN..UNBORN + 1;
        let mut time = Time(0);
        while !newest.is_empty() {
            for belief in newest.clone() {
                self.moves(belief)?;
            }
            newest = newest.end..self.sets.len();
            for belief in newest.clone() {
                if self.allows_condition(belief)? {
                    return Ok(Some(time));
                }
            }
            time = time.next();
        }
        tracing::info!("the views allow {} sets of states", self.sets.len() - 1);
        Ok(None)
    }
}
