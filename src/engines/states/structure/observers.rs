//! Works out an observer's views when a formula asks for them, and accounts for the memory that they take.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use itertools::Itertools;

use super::kripke::Structure;
use super::live::LiveVariables;
use super::view_cache::{ObservedLayer, ObserverViews, ViewLayer};
use crate::base::error::Result;
use crate::base::limits;
use crate::base::tuning::states::SHARED_FROM_NODES;
use crate::engines::states::graph::{BeliefStates, StateTable};
use crate::language::model::{Cell, Member, Semantics, Time};

impl Structure {
    /// The elements that an observer sees.
    pub fn observed_cells(&mut self, observer: &[Member]) -> Arc<[Cell]> {
        if !self.view_cache.of.contains_key(observer) {
            let cells = observer
                .iter()
                .flat_map(|&member| self.model.observed_cells(member))
                .sorted()
                .dedup();
            self.view_cache.of.insert(
                observer.to_vec(),
                ObserverViews {
                    cells: cells.collect(),
                    times: Vec::new(),
                },
            );
        }
        self.view_cache.of[observer].cells.clone()
    }

    /// An observer's views at each time that it recalls, the last of which is `time`.
    pub fn views(&mut self, observer: &[Member], time: Time) -> Result<Vec<Arc<BeliefStates>>> {
        Ok(self.views_of_each(&[observer], time)?.remove(0))
    }

    /// As [`Structure::views`] for several observers. On a large layer they share the cores, and so do
    /// the others who were asked about a tick earlier, since they are likely to be asked about again.
    pub(super) fn views_of_each(
        &mut self,
        observers: &[&[Member]],
        time: Time,
    ) -> Result<Vec<Vec<Arc<BeliefStates>>>> {
        for observer in observers {
            self.observed_cells(observer);
        }
        let first = if self.model.semantics == Semantics::Clock {
            time
        } else {
            Time(0)
        };
        let graph = &self.graph;
        let is_stale = |observer_views: &ObserverViews| {
            first
                .through(time)
                .any(|then| observer_views.at(graph, then).is_none())
        };
        let has_work = observers
            .iter()
            .any(|&observer| is_stale(&self.view_cache.of[observer]));
        if has_work {
            let is_large = graph.nodes(time) >= SHARED_FROM_NODES;
            let is_due = |observer_views: &ObserverViews| {
                is_large && time > Time(0) && observer_views.times.len() == time.index()
            };
            let wanted = self
                .view_cache
                .of
                .iter_mut()
                .filter(|(observer, observer_views)| {
                    observers.contains(&&observer[..]) || is_due(observer_views)
                });
            let mut wanted = wanted.map(|(_, observer_views)| observer_views);
            // The views of all these observers are held at once, before any becomes resident.
            let added = AtomicUsize::new(0);
            let update = |observer_views: &mut ObserverViews| {
                let before = observer_views.bytes();
                observer_views.update(graph, (first, time), &self.budget)?;
                let own = observer_views.bytes().saturating_sub(before);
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
                .filter_map(|then| self.view_cache.of[observer].at(&self.graph, then).cloned())
                .collect()
        };
        let views = observers.iter().map(recalled).collect();
        if has_work {
            self.count_memory(observers)?;
        }
        Ok(views)
    }

    /// A member's views at each time that it recalls up to `time`, which [`Structure::views`] has worked out.
    ///
    /// After the elements that it observes come the ones inside the expressions that it observes, as they are
    /// at some node of the view. A predicate reads them only in those expressions, so any node will do.
    pub fn observed_layers(&mut self, member: Member, time: Time) -> Vec<Arc<ObservedLayer>> {
        let glimpsed = LiveVariables::glimpsed_by(&self.model, member.agent);
        let ObserverViews { cells, times } = &mut self.view_cache.of[&[member][..]];
        let layer_at = |then: Time| {
            let ViewLayer { views, layer, .. } = times[then.index()].as_mut()?;
            let layer = layer.get_or_insert_with(|| {
                let examples = views.sets().iter().map(|set| set[0] as usize).collect_vec();
                let readable = cells.iter().copied().chain(glimpsed.cells(&self.model));
                let observed = readable
                    .filter_map(|cell| Some((cell, self.graph.state(then).get(cell)?.clone())));
                let state = observed
                    .collect::<StateTable>()
                    .map(|column| column.gather(examples.iter().copied()));
                Arc::new(ObservedLayer {
                    state: Arc::new(state),
                    views: examples.len(),
                    entry: views.link(),
                })
            });
            Some(layer.clone())
        };
        let recalled = self.model.recalled_times(time);
        recalled.filter_map(layer_at).collect()
    }

    /// Adds a layer to a structure whose nodes are views.
    pub fn push_views(&mut self, layer: &ObservedLayer) {
        let entry = layer.entry.clone();
        self.graph
            .push_after_splits(layer.state.clone(), layer.views, entry);
    }

    /// Forgets the labels of this time and of later ones.
    pub fn forget_from(&mut self, time: Time) {
        self.known.forget_from(time);
    }

    /// Roughly the memory that the layers, the views and the remembered columns take.
    pub fn bytes(&self) -> usize {
        let layers: usize = self.view_cache.layers.iter().map(|(_, bytes)| bytes).sum();
        let views: usize = self
            .view_cache
            .of
            .values()
            .map(|observer_views| observer_views.bytes())
            .sum();
        layers + views + self.known.bytes
    }

    /// Tells the budget what is held. If that is much, the views of all but those `in_use` are forgotten first.
    pub(super) fn count_memory(&mut self, in_use: &[&[Member]]) -> Result<()> {
        self.view_cache
            .layers
            .resize(self.graph.now().next().index(), (0, 0));
        for (time, counted) in self.graph.now().history().zip(&mut self.view_cache.layers) {
            if counted.0 != self.graph.nodes(time) {
                *counted = (self.graph.nodes(time), self.graph.bytes(time));
            }
        }
        if self.bytes() > limits::STATES_BYTES / 2 {
            let idle = self
                .view_cache
                .of
                .iter_mut()
                .filter(|(observer, _)| !in_use.contains(&&observer[..]));
            idle.for_each(|(_, observer_views)| observer_views.times.clear());
        }
        self.budget.set_resident(self.bytes())
    }
}
