//! Builds the system. Where the environment announces what is known, that takes several rounds.
//!
//! Each round takes the announcements to be what they were in the round before. If they then are just
//! that, the runs are right by induction on time. If not, they are right for longer than before.

use std::sync::Arc;

use itertools::Itertools;

use super::announced::{Announced, Packed};
use super::explore::explore;
use super::layer::Program;
use super::program::{Needs, PredicateLookup};
use super::system::System;
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::planted::Planted;
use crate::engines::states::structure::LiveVariables;
use crate::engines::states::table::Column;
use crate::language::model::{Binding, Model, Time};

/// What following all the runs of a program comes to.
pub enum Built {
    System(System),
    /// A run commits a violation in this tick, and none does sooner.
    GoesWrong(Time),
}

impl System {
    /// `live` must hold all that the predicates read, and all that will be asked of the system.
    pub fn build<'a>(
        model: &'a Arc<Model>,
        predicates: PredicateLookup<'a>,
        live: &LiveVariables,
        budget: &'a Arc<Budget>,
    ) -> Result<Built> {
        let needs = Needs::of(model, predicates)?;
        let mut announced = Announced::default();
        for _ in 0..limits::ANNOUNCEMENT_ROUNDS {
            let predicates = &|test, member| predicates(test, member);
            let (graph, found) = explore(
                &Program {
                    model,
                    predicates,
                    needs: &needs,
                    announced: &announced,
                    budget,
                },
                live,
            )?;
            tracing::info!(
                "the finite system has {} nodes and {} edges",
                graph.nodes(),
                graph.edges()
            );
            let violation = found.violation;
            let system = System::new(model, graph, found, budget)?;
            match system.clone().better_announcements(&needs, &announced)? {
                Some(better) => announced = better,
                None => return Ok(violation.map_or(Built::System(system), Built::GoesWrong)),
            }
        }
        let rounds = limits::ANNOUNCEMENT_ROUNDS;
        Err(Error::limit(format!(
            "announcements about knowledge still end new runs after {rounds} rounds"
        )))
    }

    /// The system of a model that announces no knowledge, even if some run goes wrong. That run goes on
    /// with the nearest values in range.
    pub fn build_regardless<'a>(
        model: &'a Arc<Model>,
        predicates: PredicateLookup<'a>,
        live: &LiveVariables,
        budget: &'a Arc<Budget>,
    ) -> Result<System> {
        let program = Program {
            model,
            predicates: &|test, member| predicates(test, member),
            needs: &Needs::of(model, predicates)?,
            announced: &Announced::default(),
            budget,
        };
        let (graph, found) = explore(&program, live)?;
        tracing::info!("{} nodes and {} edges", graph.nodes(), graph.edges());
        let system = System::new(model, graph, found, budget)?;
        system.require_initial()?;
        Ok(system)
    }

    pub(super) fn require_initial(&self) -> Result<()> {
        match self.model().initially.last() {
            Some((_, span)) if self.initial().is_empty() => {
                Err(span.error("no initial state meets the conditions up to here"))
            }
            _ => Ok(()),
        }
    }

    /// The announcements as they are in this system, unless they are what they were taken to be.
    fn better_announcements(
        mut self,
        needs: &Needs,
        taken: &Announced,
    ) -> Result<Option<Announced>> {
        let Some(has_ended) = self
            .model()
            .has_ended()
            .filter(|_| !needs.announcements.is_empty())
        else {
            return Ok(None);
        };
        let truths = needs
            .announcements
            .iter()
            .map(|(instance, binding)| self.truth(&instance.expr, binding));
        let truths: Vec<Column> = truths.try_collect()?;
        let has_ended = self.truth(&has_ended, &Binding::default())?;
        let truths = truths.iter().map(|truth| self.fit(truth)).collect_vec();
        let columns = self
            .found
            .state
            .columns()
            .map(|column| self.fit(column))
            .collect_vec();
        self.budget()
            .spend_on_rows(self.nodes() + self.graph.edges(), columns.len())?;
        let states = Packed::new(&columns.iter().collect_vec(), self.nodes());

        let product = self.graph.product(
            |before, node| taken.step(before, states.row(node as usize)),
            self.budget(),
        )?;
        let is_as_taken = product.memories.iter().enumerate().all(|(copy, &memory)| {
            let node = product.original(copy);
            let mut each = truths.iter().enumerate();
            has_ended.get(node)
                || each.all(|(at, truth)| truth.get(node) == taken.is_true(at, memory))
        });
        let is_better = !is_as_taken && !Planted::TrustedAnnouncement.is_planted();
        is_better
            .then(|| Announced::new(&self.graph, &states, truths, self.budget()))
            .transpose()
    }
}
