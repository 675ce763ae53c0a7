//! The edges from one layer to the next.
//!
//! Nodes with the same successors share one *fan* of edges. Each edge remembers choices that take it.

use std::ops::Range;
use std::sync::Arc;

use crate::engines::states::circuit::{Expansion, Picks};
use crate::engines::states::table::Classes;
use crate::language::model::{Model, Pick, Value};

/// A node's number within its layer.
pub type Node = u32;

/// A list of numbers. None is held where each is its own position.
#[derive(Clone, Debug, Default)]
struct Numbers(Option<Arc<Vec<u32>>>);

impl Numbers {
    fn get(&self, at: u32) -> u32 {
        self.0.as_ref().map_or(at, |listed| listed[at as usize])
    }
}

impl From<Vec<u32>> for Numbers {
    fn from(listed: Vec<u32>) -> Numbers {
        let is_plain = listed.iter().copied().eq(0..listed.len() as u32);
        Numbers((!is_plain).then(|| Arc::new(listed)))
    }
}

/// Every fan has an edge, and every node of the later layer is entered by one.
#[derive(Clone, Debug)]
pub struct Link {
    fans: usize,
    fan_of: Numbers,
    /// Where each fan's edges begin, and then where the last one's end.
    starts: Numbers,
    targets: Numbers,
    /// For each edge, its row in `picks`.
    outcomes: Numbers,
    picks: Arc<Picks>,
}

impl Link {
    /// Leads from each of so many nodes to the one with its number.
    pub fn straight(nodes: usize) -> Link {
        let own = Numbers::default;
        Link {
            fans: nodes,
            fan_of: own(),
            starts: own(),
            targets: own(),
            outcomes: own(),
            picks: Arc::default(),
        }
    }

    /// The edges of an expansion whose outcomes have been numbered as nodes.
    pub(super) fn of_expansion(expansion: Expansion, nodes: &Classes) -> Link {
        let mut by_fan: Vec<u32> = (0..expansion.sources.len() as u32).collect();
        by_fan.sort_by_key(|&outcome| expansion.sources[outcome as usize]);
        let mut builder = LinkBuilder::default();
        let mut last_fan = vec![u32::MAX; nodes.count];
        for outcomes in
            by_fan.chunk_by(|&a, &b| expansion.sources[a as usize] == expansion.sources[b as usize])
        {
            let fan = builder.begin_fan();
            for &outcome in outcomes {
                let target = nodes.of_row[outcome as usize];
                if std::mem::replace(&mut last_fan[target as usize], fan) != fan {
                    builder.add(target, outcome);
                }
            }
        }
        Link { picks: expansion.picks, ..builder.finish(expansion.fan_of.unwrap_or_default()) }
    }

    pub fn is_straight(&self) -> bool {
        [&self.fan_of, &self.starts, &self.targets].iter().all(|numbers| numbers.0.is_none())
    }

    pub fn fans(&self) -> usize {
        self.fans
    }

    pub fn edge_count(&self) -> usize {
        self.starts.get(self.fans as u32) as usize
    }

    pub fn fan_of(&self, source: Node) -> u32 {
        self.fan_of.get(source)
    }

    pub fn edges(&self, fan: u32) -> Range<u32> {
        self.starts.get(fan)..self.starts.get(fan + 1)
    }

    pub fn target(&self, edge: u32) -> Node {
        self.targets.get(edge)
    }

    pub fn successors(&self, source: Node) -> impl ExactSizeIterator<Item = Node> + Clone + '_ {
        self.edges(self.fan_of(source)).map(|edge| self.target(edge))
    }

    /// The first of `sources` from which an edge leads to `target`.
    pub fn predecessor(&self, target: Node, mut sources: impl Iterator<Item = Node>) -> Option<Node> {
        let mut tried = rustc_hash::FxHashSet::default();
        sources.find(|&source| {
            let mut successors = self.successors(source);
            (successors.len() == 1 || tried.insert(self.fan_of(source)))
                && successors.any(|node| node == target)
        })
    }

    /// Choices that lead from one node to another, leaving out those that take their first option.
    pub fn picks<'a>(
        &'a self,
        model: &'a Model,
        source: Node,
        target: Node,
    ) -> impl Iterator<Item = (Pick, Value)> + 'a {
        let edge = self.edges(self.fan_of(source)).find(|&edge| self.target(edge) == target);
        edge.into_iter().flat_map(|edge| self.picks.of(model, self.outcomes.get(edge) as usize))
    }

    /// Gives the fans of `originals` to new sources, which follow the `sources` that there were.
    pub(super) fn add_sources(&mut self, sources: usize, originals: &[Node]) {
        let all = (0..sources as u32).chain(originals.iter().copied());
        self.fan_of = all.map(|source| self.fan_of(source)).collect::<Vec<u32>>().into();
    }

    pub(super) fn bytes(&self) -> usize {
        let lists = [&self.fan_of, &self.starts, &self.targets, &self.outcomes];
        let listed: usize =
            lists.iter().filter_map(|numbers| numbers.0.as_ref()).map(|list| 4 * list.len()).sum();
        listed
            + self
                .picks
                .columns()
                .filter_map(|column| column.varying())
                .map(|bits| bits.len() / 8)
                .sum::<usize>()
    }
}

/// Makes a link, one fan after another.
#[derive(Default)]
pub struct LinkBuilder {
    starts: Vec<u32>,
    targets: Vec<Node>,
    outcomes: Vec<u32>,
    picks: Arc<Picks>,
}

impl LinkBuilder {
    /// For a link whose edges are copies of those of `old`.
    pub(super) fn replacing(old: &Link) -> LinkBuilder {
        LinkBuilder { picks: old.picks.clone(), ..LinkBuilder::default() }
    }

    /// Starts a fan, and gives its number.
    pub fn begin_fan(&mut self) -> u32 {
        self.starts.push(self.targets.len() as u32);
        self.starts.len() as u32 - 1
    }

    pub fn add(&mut self, target: Node, outcome: u32) {
        self.targets.push(target);
        self.outcomes.push(outcome);
    }

    /// Adds an edge with the choices of one of `old`.
    pub(super) fn add_copy(&mut self, old: &Link, edge: u32, target: Node) {
        self.add(target, old.outcomes.get(edge));
    }

    /// `fan_of` may be empty if each source has the fan with its number.
    pub fn finish(mut self, fan_of: Vec<u32>) -> Link {
        let fans = self.begin_fan() as usize;
        Link {
            fans,
            fan_of: fan_of.into(),
            starts: self.starts.into(),
            targets: self.targets.into(),
            outcomes: self.outcomes.into(),
            picks: self.picks,
        }
    }
}
