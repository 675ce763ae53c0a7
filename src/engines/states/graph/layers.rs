//! The layers of the graph, and the record of which node is a copy of which.

use std::sync::Arc;

use itertools::Itertools;

use super::link::{LayerNode, Link};
use super::state::StateTable;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::tuning::states::MERGED_WITHOUT_CHOICES;
use crate::engines::states::circuit::Expansion;
use crate::engines::states::table::{BitList, Column, IntColumn, RowClasses, RowSelection};
use crate::language::model::Time;

/// Copies are cheap, and share their layers until one is split.
#[derive(Clone, Default)]
pub struct LayeredGraph {
    layers: Vec<Layer>,
    pub(super) looks_ahead: bool,
}

#[derive(Clone)]
struct Layer {
    state: Arc<StateTable>,
    /// How many nodes it had before any was split.
    originals: usize,
    /// For each later node, the one that it is a copy of.
    copied_from: Arc<Vec<LayerNode>>,
    /// The edges that lead here. Those of the first layer all come from a single node 0.
    entry: Link,
}

impl LayeredGraph {
    /// The time of the last layer.
    pub fn now(&self) -> Time {
        Time(self.layers.len() as u32 - 1)
    }

    /// How many nodes a layer has. It grows just when the layer is split.
    pub fn nodes(&self, time: Time) -> usize {
        let layer = &self.layers[time.index()];
        layer.originals + layer.copied_from.len()
    }

    /// Whether some node has been split by its future. Until then, the states of a run so far fix its node.
    pub fn looks_ahead(&self) -> bool {
        self.looks_ahead
    }

    /// The state of each node of a layer.
    pub fn state(&self, time: Time) -> &StateTable {
        &self.layers[time.index()].state
    }

    /// The edges that lead into a layer.
    pub fn entry(&self, time: Time) -> &Link {
        &self.layers[time.index()].entry
    }

    /// Adds a layer as it is given.
    pub fn push(&mut self, state: impl Into<Arc<StateTable>>, nodes: usize, entry: Link) {
        self.layers.push(Layer {
            state: state.into(),
            originals: nodes,
            copied_from: Arc::default(),
            entry,
        });
    }

    /// As [`LayeredGraph::push`], where `entry` knows only the nodes that the last layer had before it was split.
    pub fn push_after_splits(&mut self, state: Arc<StateTable>, nodes: usize, mut entry: Link) {
        if let Some(last) = self
            .layers
            .last()
            .filter(|last| !last.copied_from.is_empty())
        {
            let time = self.now();
            let copies = last.copied_from.iter();
            let originals = copies.map(|&node| self.ancestor(time, node, last.originals));
            entry.add_sources(last.originals, &originals.collect_vec());
        }
        self.push(state, nodes, entry);
    }

    /// Keeps only so many layers.
    pub fn truncate(&mut self, layers: usize) {
        self.layers.truncate(layers);
    }

    /// Adds a layer in which nothing has changed.
    pub fn push_still(&mut self) {
        let now = self.now();
        self.push(
            self.layers[now.index()].state.clone(),
            self.nodes(now),
            Link::straight(self.nodes(now)),
        );
    }

    /// Adds a layer with a node for each distinct one of `outcomes`, which are those of `expansion`.
    pub fn push_outcomes(
        &mut self,
        outcomes: StateTable,
        expansion: Expansion,
        budget: &Budget,
    ) -> Result<()> {
        let rows = expansion.sources.len();
        // Without choices the nodes cannot multiply, and on a large layer merging costs more than it saves.
        if expansion.successor_set_of.is_none()
            && rows == expansion.successor_sets
            && rows > MERGED_WITHOUT_CHOICES
        {
            self.push(outcomes, rows, Link::straight(rows));
            return Ok(());
        }
        budget.spend_on_rows(rows, outcomes.columns().filter_map(Column::varying).count())?;
        let nodes = RowClasses::of(outcomes.columns(), None, rows);
        let firsts = RowSelection::new(&nodes.firsts, rows);
        self.push(
            outcomes.map(|column| firsts.of(column)),
            nodes.count,
            Link::of_expansion(expansion, &nodes),
        );
        Ok(())
    }

    /// A column that was computed for a layer, with a row for each node that has been added since.
    pub fn stretch(&self, time: Time, column: &Column) -> Column {
        let layer = &self.layers[time.index()];
        let Some(bits) = column
            .varying()
            .filter(|bits| bits.len() < self.nodes(time))
        else {
            return column.clone();
        };
        let mut longer = BitList::clone(bits);
        for &original in &layer.copied_from[bits.len() - layer.originals..] {
            longer.push(longer.get(original as usize));
        }
        Column::Varying(Arc::new(longer))
    }

    pub fn stretch_values(&self, time: Time, values: &IntColumn) -> IntColumn {
        values.map(|digit| self.stretch(time, digit))
    }

    /// The node that stood for this one when its layer had only so many.
    pub fn ancestor(&self, time: Time, mut node: LayerNode, nodes: usize) -> LayerNode {
        let layer = &self.layers[time.index()];
        while node as usize >= nodes {
            node = layer.copied_from[node as usize - layer.originals];
        }
        node
    }

    pub(super) fn set_entry(&mut self, time: Time, entry: Link) {
        self.layers[time.index()].entry = entry;
    }

    /// Adds copies of some nodes. They have the edges that leave their originals, and none yet that enter.
    pub(super) fn add_copies(&mut self, time: Time, originals: &[LayerNode]) {
        let before = self.nodes(time);
        Arc::make_mut(&mut self.layers[time.index()].copied_from).extend(originals);
        self.layers[time.index()].state =
            Arc::new(self.state(time).map(|column| self.stretch(time, column)));
        if let Some(next) = self.layers.get_mut(time.next().index()) {
            next.entry.add_sources(before, originals);
        }
    }

    /// Roughly the memory that a layer takes beyond what it shares with the one before.
    pub fn bytes(&self, time: Time) -> usize {
        let address = |column: &Column| column.varying().map(Arc::as_ptr);
        let earlier = time
            .previous()
            .into_iter()
            .flat_map(|before| self.state(before).columns());
        let shared: rustc_hash::FxHashSet<_> = earlier.filter_map(address).collect();
        let own = self
            .state(time)
            .columns()
            .filter_map(address)
            .unique()
            .filter(|bits| !shared.contains(bits));
        let cells = self.state(time).cells().count();
        own.count() * (48 + self.nodes(time) / 8) + 80 * cells + self.entry(time).bytes()
    }
}
