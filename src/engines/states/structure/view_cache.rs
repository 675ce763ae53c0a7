//! The views of each observer that some formula has asked about, kept from one time to the next.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::base::planted::Planted;
use crate::engines::states::graph::{BeliefStates, LayeredGraph, Link, StateTable};
use crate::engines::states::table::RowClasses;
use crate::language::model::{Cell, Member, Time};

#[derive(Clone, Default)]
pub struct ViewCache {
    /// An observer is one member, or several who pool what they see.
    pub of: IndexMap<Vec<Member>, ObserverViews, FxBuildHasher>,
    /// For each layer, how many nodes it had when its bytes were counted, and those bytes.
    pub layers: Vec<(usize, usize)>,
}

#[derive(Clone)]
pub struct ObserverViews {
    pub cells: Arc<[Cell]>,
    /// Under the clock some times may be left out.
    pub times: Vec<Option<ViewLayer>>,
}

/// An observer's views at one time.
#[derive(Clone)]
pub struct ViewLayer {
    pub views: Arc<BeliefStates>,
    bytes: usize,
    /// Once it has been asked for.
    pub layer: Option<Arc<ObservedLayer>>,
}

/// An observer's views at one time, as the nodes of a layer whose states are what it observes.
pub struct ObservedLayer {
    pub state: Arc<StateTable>,
    pub views: usize,
    /// The edges from the views of the time before.
    pub entry: Link,
}

impl ObserverViews {
    pub fn at(&self, graph: &LayeredGraph, time: Time) -> Option<&Arc<BeliefStates>> {
        let views = &self.times.get(time.index())?.as_ref()?.views;
        (views.nodes() == graph.nodes(time)).then_some(views)
    }

    /// Works out the views from `first` to `last`, as far as they are missing or out of date.
    pub fn update(
        &mut self,
        graph: &LayeredGraph,
        (first, last): (Time, Time),
        budget: &Budget,
    ) -> Result<()> {
        let Some(stale) = first
            .through(last)
            .find(|&time| self.at(graph, time).is_none())
        else {
            return Ok(());
        };
        if first == Time(0) {
            self.times.truncate(stale.index());
        }
        self.times
            .resize(self.times.len().max(last.next().index()), None);
        let mut added = 0;
        for time in stale.through(last) {
            let observed = self.observations(graph, time, budget)?;
            let views = match time
                .previous()
                .filter(|_| time > first)
                .and_then(|before| self.at(graph, before))
            {
                Some(earlier) => earlier.next(graph.entry(time), &observed, budget)?,
                None => BeliefStates::without_recall(&observed),
            };
            let bytes = views.bytes();
            self.times[time.index()] = Some(ViewLayer {
                views: Arc::new(views),
                bytes,
                layer: None,
            });
            added += bytes;
            budget.hold(added, 1)?;
        }
        Ok(())
    }

    fn observations(
        &self,
        graph: &LayeredGraph,
        time: Time,
        budget: &Budget,
    ) -> Result<RowClasses> {
        let mut columns = Vec::new();
        for &cell in self.cells.iter() {
            let values = graph
                .state(time)
                .get(cell)
                .ok_or_else(|| Error::internal("the states leave out an observation"))?;
            columns.extend(
                values
                    .digits
                    .iter()
                    .filter(|digit| digit.varying().is_some()),
            );
        }
        if Planted::DroppedObservation.is_planted() {
            columns.pop();
        }
        budget.spend_on_rows(graph.nodes(time), columns.len())?;
        Ok(RowClasses::of(columns, None, graph.nodes(time)))
    }

    pub fn bytes(&self) -> usize {
        self.times
            .iter()
            .flatten()
            .map(|view_layer| view_layer.bytes)
            .sum()
    }
}
