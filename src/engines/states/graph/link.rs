//! The edges from one layer to the next.
//!
//! Nodes with the same successors share one *successor set*, which holds their edges. Each edge remembers
//! choices that take it.

use std::ops::Range;
use std::sync::Arc;

use crate::engines::states::circuit::{Expansion, Witnesses};
use crate::engines::states::table::RowClasses;
use crate::language::model::{Model, Pick, Value};

/// A node's number within its layer.
pub type LayerNode = u32;

/// A list of numbers. None is held where each is its own position.
#[derive(Clone, Debug, Default)]
struct IndexList(Option<Arc<Vec<u32>>>);

impl IndexList {
    fn get(&self, at: u32) -> u32 {
        self.0.as_ref().map_or(at, |listed| listed[at as usize])
    }
}

impl From<Vec<u32>> for IndexList {
    fn from(listed: Vec<u32>) -> IndexList {
        let is_plain = listed.iter().copied().eq(0..listed.len() as u32);
        IndexList((!is_plain).then(|| Arc::new(listed)))
    }
}

/// Every successor set has an edge, and every node of the later layer is entered by one.
#[derive(Clone, Debug)]
pub struct Link {
    successor_sets: usize,
    successor_set_of: IndexList,
    /// Where each successor set's edges begin, and then where the last one's end.
    starts: IndexList,
    targets: IndexList,
    /// For each edge, its row in `picks`.
    outcomes: IndexList,
    picks: Arc<Witnesses>,
}

impl Link {
    /// Leads from each of so many nodes to the one with its number.
    pub fn straight(nodes: usize) -> Link {
        let own = IndexList::default;
        Link {
            successor_sets: nodes,
            successor_set_of: own(),
            starts: own(),
            targets: own(),
            outcomes: own(),
            picks: Arc::default(),
        }
    }

    /// The edges of an expansion whose outcomes have been numbered as nodes.
    pub(super) fn of_expansion(expansion: Expansion, nodes: &RowClasses) -> Link {
        let mut by_successor_set: Vec<u32> = (0..expansion.sources.len() as u32).collect();
        by_successor_set.sort_by_key(|&outcome| expansion.sources[outcome as usize]);
        let mut builder = LinkBuilder::default();
        let mut last_successor_set = vec![u32::MAX; nodes.count];
        for outcomes in by_successor_set
            .chunk_by(|&a, &b| expansion.sources[a as usize] == expansion.sources[b as usize])
        {
            let successor_set = builder.begin_successor_set();
            for &outcome in outcomes {
                let target = nodes.of_row[outcome as usize];
                if std::mem::replace(&mut last_successor_set[target as usize], successor_set)
                    != successor_set
                {
                    builder.add(target, outcome);
                }
            }
        }
        Link {
            picks: expansion.picks,
            ..builder.finish(expansion.successor_set_of.unwrap_or_default())
        }
    }

    pub fn is_straight(&self) -> bool {
        [&self.successor_set_of, &self.starts, &self.targets]
            .iter()
            .all(|numbers| numbers.0.is_none())
    }

    pub fn successor_sets(&self) -> usize {
        self.successor_sets
    }

    pub fn edge_count(&self) -> usize {
        self.starts.get(self.successor_sets as u32) as usize
    }

    pub fn successor_set_of(&self, source: LayerNode) -> u32 {
        self.successor_set_of.get(source)
    }

    pub fn edges(&self, successor_set: u32) -> Range<u32> {
        self.starts.get(successor_set)..self.starts.get(successor_set + 1)
    }

    pub fn target(&self, edge: u32) -> LayerNode {
        self.targets.get(edge)
    }

    pub fn successors(
        &self,
        source: LayerNode,
    ) -> impl ExactSizeIterator<Item = LayerNode> + Clone + '_ {
        self.edges(self.successor_set_of(source))
            .map(|edge| self.target(edge))
    }

    /// The first of `sources` from which an edge leads to `target`.
    pub fn predecessor(
        &self,
        target: LayerNode,
        mut sources: impl Iterator<Item = LayerNode>,
    ) -> Option<LayerNode> {
        let mut tried = rustc_hash::FxHashSet::default();
        sources.find(|&source| {
            let mut successors = self.successors(source);
            (successors.len() == 1 || tried.insert(self.successor_set_of(source)))
                && successors.any(|node| node == target)
        })
    }

    /// Choices that lead from one node to another, leaving out those that take their first option.
    pub fn picks<'a>(
        &'a self,
        model: &'a Model,
        source: LayerNode,
        target: LayerNode,
    ) -> impl Iterator<Item = (Pick, Value)> + 'a {
        let edge = self
            .edges(self.successor_set_of(source))
            .find(|&edge| self.target(edge) == target);
        edge.into_iter()
            .flat_map(|edge| self.picks.of(model, self.outcomes.get(edge) as usize))
    }

    /// Gives the successor sets of `originals` to new sources, which follow the `sources` that there were.
    pub(super) fn add_sources(&mut self, sources: usize, originals: &[LayerNode]) {
        let all = (0..sources as u32).chain(originals.iter().copied());
        self.successor_set_of = all
            .map(|source| self.successor_set_of(source))
            .collect::<Vec<u32>>()
            .into();
    }

    pub(super) fn bytes(&self) -> usize {
        let lists = [
            &self.successor_set_of,
            &self.starts,
            &self.targets,
            &self.outcomes,
        ];
        let listed: usize = lists
            .iter()
            .filter_map(|numbers| numbers.0.as_ref())
            .map(|list| 4 * list.len())
            .sum();
        listed
            + self
                .picks
                .columns()
                .filter_map(|column| column.varying())
                .map(|bits| bits.len() / 8)
                .sum::<usize>()
    }
}

/// Makes a link, one successor set after another.
#[derive(Default)]
pub struct LinkBuilder {
    starts: Vec<u32>,
    targets: Vec<LayerNode>,
    outcomes: Vec<u32>,
    picks: Arc<Witnesses>,
}

impl LinkBuilder {
    /// For a link whose edges are copies of those of `old`.
    pub(super) fn replacing(old: &Link) -> LinkBuilder {
        LinkBuilder {
            picks: old.picks.clone(),
            ..LinkBuilder::default()
        }
    }

    /// Starts a successor set, and gives its number.
    pub fn begin_successor_set(&mut self) -> u32 {
        self.starts.push(self.targets.len() as u32);
        self.starts.len() as u32 - 1
    }

    pub fn add(&mut self, target: LayerNode, outcome: u32) {
        self.targets.push(target);
        self.outcomes.push(outcome);
    }

    /// Adds an edge with the choices of one of `old`.
    pub(super) fn add_copy(&mut self, old: &Link, edge: u32, target: LayerNode) {
        self.add(target, old.outcomes.get(edge));
    }

    /// `successor_set_of` may be empty if each source has the successor set with its number.
    pub fn finish(mut self, successor_set_of: Vec<u32>) -> Link {
        let successor_sets = self.begin_successor_set() as usize;
        Link {
            successor_sets,
            successor_set_of: successor_set_of.into(),
            starts: self.starts.into(),
            targets: self.targets.into(),
            outcomes: self.outcomes.into(),
            picks: self.picks,
        }
    }
}
