//! Works out an observer's views when a formula asks for them, and accounts for the memory that they take.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use itertools::Itertools;

use super::kept::Kept;
use super::kripke::Structure;
use super::sight::{Glimpse, Sight};
use crate::base::error::Result;
use crate::base::limits;
use crate::base::tuning::states::SHARED_FROM_NODES;
use crate::engines::states::graph::{Graph, Link, State, Views};
use crate::language::model::{Cell, Member, Semantics, Time};

impl Structure {
    /// The elements that an observer sees.
    pub fn observed_cells(&mut self, observer: &[Member]) -> Arc<[Cell]> {
        if !self.sights.of.contains_key(observer) {
            let cells =
                observer.iter().flat_map(|&member| self.model.observed_cells(member)).sorted().dedup();
            self.sights.of.insert(observer.to_vec(), Sight { cells: cells.collect(), times: Vec::new() });
        }
        self.sights.of[observer].cells.clone()
    }

    /// An observer's views at each time that it recalls, the last of which is `time`.
    pub fn views(&mut self, observer: &[Member], time: Time) -> Result<Vec<Arc<Views>>> {
        Ok(self.views_of_each(&[observer], time)?.remove(0))
    }

    /// As [`Structure::views`] for several observers. On a large layer they share the cores, and so do
    /// the others who were asked about a tick earlier, since they are likely to be asked about again.
    pub(super) fn views_of_each(
        &mut self,
        observers: &[&[Member]],
        time: Time,
    ) -> Result<Vec<Vec<Arc<Views>>>> {
        for observer in observers {
            self.observed_cells(observer);
        }
        let first = if self.model.semantics == Semantics::Clock { time } else { Time(0) };
        let graph = &self.graph;
        let is_stale = |sight: &Sight| first.through(time).any(|then| sight.at(graph, then).is_none());
        let has_work = observers.iter().any(|&observer| is_stale(&self.sights.of[observer]));
        if has_work {
            let is_large = graph.nodes(time) >= SHARED_FROM_NODES;
            let is_due = |sight: &Sight| is_large && time > Time(0) && sight.times.len() == time.index();
            let wanted = self
                .sights
                .of
                .iter_mut()
                .filter(|(observer, sight)| observers.contains(&&observer[..]) || is_due(sight));
            let mut wanted = wanted.map(|(_, sight)| sight);
            // The views of all these observers are held at once, before any becomes resident.
            let added = AtomicUsize::new(0);
            let update = |sight: &mut Sight| {
                let before = sight.bytes_from(Time(0));
                sight.update(graph, (first, time), &self.budget)?;
                let own = sight.bytes_from(Time(0)).saturating_sub(before);
                self.budget.hold(added.fetch_add(own, Relaxed) + own, 1)
            };
            if is_large {
                self.budget.in_parallel(wanted.collect(), update)?;
            } else {
                wanted.try_for_each(update)?;
            }
        }
        let recalled = |&observer: &&[Member]| {
            first
                .through(time)
                .filter_map(|then| self.sights.of[observer].at(&self.graph, then).cloned())
                .collect()
        };
        let views = observers.iter().map(recalled).collect();
        if has_work {
            self.count_memory(observers)?;
        }
        Ok(views)
    }

    /// The graph whose nodes are a member's views up to `time`, and whose states are what it observes.
    ///
    /// After those elements come the ones inside the expressions that it observes, as they are at some
    /// node of the view. A predicate reads them only in those expressions, so any node will do.
    /// A time that it does not recall has one node, and nothing in its state.
    pub fn graph_of_views(&mut self, member: Member, time: Time) -> Result<Graph> {
        let observer = &[member][..];
        let glimpsed = Kept::glimpsed_by(&self.model, member.agent);
        let forgotten = time.next().index() - self.views(observer, time)?.len();
        let mut graph = Graph::default();
        let nothing = Arc::new(State::from_iter([]));
        (0..forgotten).for_each(|_| graph.push(nothing.clone(), 1, Link::straight(1)));
        let Sight { cells, times } = &mut self.sights.of[observer];
        for (then, glimpse) in time.history().zip(times).skip(forgotten) {
            let Some(Glimpse { views, layer, .. }) = glimpse else { continue };
            let (state, link) = layer.get_or_insert_with(|| {
                let examples = views.sets().iter().map(|set| set[0] as usize).collect_vec();
                let readable = cells.iter().copied().chain(glimpsed.cells(&self.model));
                let observed =
                    readable.filter_map(|cell| Some((cell, self.graph.state(then).get(cell)?.clone())));
                let state = observed.collect::<State>().map(|column| column.gather(examples.iter().copied()));
                (Arc::new(state), views.link())
            });
            graph.push(state.clone(), views.sets().len(), link.clone());
        }
        Ok(graph)
    }

    /// Roughly the memory that the layers, the views and the remembered columns take.
    pub fn bytes(&self) -> usize {
        let layers: usize = self.sights.layers.iter().map(|(_, bytes)| bytes).sum();
        let views: usize = self.sights.of.values().map(|sight| sight.bytes_from(Time(0))).sum();
        layers + views + self.known.bytes
    }

    /// Tells the budget what is held. If that is much, the views of all but those `in_use` are forgotten first.
    pub(super) fn count_memory(&mut self, in_use: &[&[Member]]) -> Result<()> {
        self.sights.layers.resize(self.graph.now().next().index(), (0, 0));
        for (time, counted) in self.graph.now().history().zip(&mut self.sights.layers) {
            if counted.0 != self.graph.nodes(time) {
                *counted = (self.graph.nodes(time), self.graph.bytes(time));
            }
        }
        if self.bytes() > limits::STATES_BYTES / 2 {
            let idle = self.sights.of.iter_mut().filter(|(observer, _)| !in_use.contains(&&observer[..]));
            idle.for_each(|(_, sight)| sight.times.clear());
        }
        self.budget.set_resident(self.bytes())
    }
}
