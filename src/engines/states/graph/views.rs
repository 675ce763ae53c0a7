//! What one observer can tell apart at one time: for each view, the set of nodes that it allows.
//!
//! Under perfect recall the sets of one time follow from those of the time before, and views that
//! allow the same set are one. So the sets may overlap, and are often far fewer than the views.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Link, LinkBuilder, Node};
use crate::base::error::Result;
use crate::base::planted::Planted;
use crate::base::tuning::states::EDGE_WORK;
use crate::engines::states::budget::Budget;
use crate::engines::states::table::{Bits, Classes, Column};

/// Every node of the layer is in some set, and the nodes of a set look alike.
#[derive(Debug)]
pub struct Views {
    /// How many nodes the layer had.
    nodes: usize,
    /// Each in ascending order.
    sets: Vec<Box<[Node]>>,
    /// For each view of the time before, those that can follow it: one for each next observation.
    children: Vec<Vec<u32>>,
    /// The sizes of the sets, added up.
    size: usize,
}

/// Sorts nodes into sets by what is observed at them.
struct Sorter<'a> {
    observed: &'a Classes,
    /// The nodes so far for each observation, and the observations that have any.
    buckets: Vec<Vec<Node>>,
    filled: Vec<u32>,
    sets: IndexSet<Box<[Node]>, FxBuildHasher>,
    size: usize,
}

impl<'a> Sorter<'a> {
    fn new(observed: &'a Classes) -> Sorter<'a> {
        let buckets = vec![Vec::new(); observed.count];
        Sorter { observed, buckets, filled: Vec::new(), sets: IndexSet::default(), size: 0 }
    }

    fn add(&mut self, node: Node) {
        let observation = self.observed.of_row[node as usize];
        let bucket = &mut self.buckets[observation as usize];
        if bucket.is_empty() {
            self.filled.push(observation);
        }
        bucket.push(node);
    }

    /// Makes sets of the nodes added since the last call, and gives their numbers.
    fn flush(&mut self) -> Vec<u32> {
        let numbers = self.filled.drain(..).map(|observation| {
            let bucket = &mut self.buckets[observation as usize];
            bucket.sort_unstable();
            let number = self.sets.get_index_of(&bucket[..]).unwrap_or_else(|| {
                self.size += bucket.len();
                self.sets.insert_full(bucket[..].into()).0
            });
            bucket.clear();
            number as u32
        });
        numbers.collect()
    }

    fn finish(self, children: Vec<Vec<u32>>) -> Views {
        Views {
            nodes: self.observed.of_row.len(),
            sets: self.sets.into_iter().collect(),
            children,
            size: self.size,
        }
    }
}

impl Views {
    /// The views of one who has only the present observation to go on.
    pub fn without_recall(observed: &Classes) -> Views {
        let mut sorter = Sorter::new(observed);
        (0..observed.of_row.len() as Node).for_each(|node| sorter.add(node));
        let all = sorter.flush();
        sorter.finish(vec![all])
    }

    /// The views a tick later, of one who recalls these.
    pub fn next(&self, link: &Link, observed: &Classes, budget: &Budget) -> Result<Views> {
        let mut sorter = Sorter::new(observed);
        let mut children = Vec::with_capacity(self.sets.len());
        // The last view for which each fan was followed, and each node reached.
        let mut fan_seen = vec![u32::MAX; link.fans()];
        let mut node_seen = vec![u32::MAX; observed.of_row.len()];
        let mut listed = 0;
        for (view, set) in (0..).zip(&self.sets) {
            let mut followed = set.len();
            if link.is_straight() {
                set.iter().for_each(|&node| sorter.add(node));
            } else {
                let fans = set.iter().map(|&node| link.fan_of(node));
                for fan in fans.filter(|&fan| std::mem::replace(&mut fan_seen[fan as usize], view) != view) {
                    followed += link.edges(fan).len();
                    let targets = link.edges(fan).map(|edge| link.target(edge));
                    let new = targets
                        .filter(|&node| std::mem::replace(&mut node_seen[node as usize], view) != view);
                    new.for_each(|node| sorter.add(node));
                }
            }
            let following = sorter.flush();
            listed += following.len();
            budget.spend(followed + 8 * following.len(), EDGE_WORK)?;
            budget.hold(sorter.size + listed + 16 * sorter.sets.len(), 4)?;
            children.push(following);
        }
        Ok(sorter.finish(children))
    }

    /// How many nodes the layer had. The views are out of date once it has more.
    pub fn nodes(&self) -> usize {
        self.nodes
    }

    pub fn sets(&self) -> &[Box<[Node]>] {
        &self.sets
    }

    /// The sizes of the sets, added up.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The views that can follow each one of the time before. A time that recalls none has a single list.
    pub fn children(&self) -> &[Vec<u32>] {
        &self.children
    }

    /// For each view, those of the time before that it can follow.
    pub fn parents(&self) -> Vec<Vec<u32>> {
        let mut parents = vec![Vec::new(); self.sets.len()];
        for (parent, children) in (0..).zip(&self.children) {
            children.iter().for_each(|&child| parents[child as usize].push(parent));
        }
        parents
    }

    /// The edges from the views of the time before to these.
    pub fn link(&self) -> Link {
        let mut builder = LinkBuilder::default();
        for children in &self.children {
            builder.begin_fan();
            children.iter().for_each(|&child| builder.add(child, 0));
        }
        builder.finish(Vec::new())
    }

    /// Whether each node is in one set alone.
    pub fn is_partition(&self) -> bool {
        self.size == self.nodes
    }

    /// For each view, whether `fact` holds at all its nodes.
    pub fn throughout(&self, fact: &Column) -> Column {
        let Some(fact) = fact.varying() else { return fact.clone() };
        let skipped = usize::from(Planted::OverlookedNode.is_planted());
        self.sets
            .iter()
            .map(|set| set[skipped.min(set.len() - 1)..].iter().all(|&node| fact.get(node as usize)))
            .collect()
    }

    /// The nodes that are in some of the views `chosen`.
    pub fn nodes_of(&self, chosen: &Column) -> Column {
        if chosen.varying().is_none() {
            return chosen.clone();
        }
        let mut nodes = Bits::filled(false, self.nodes);
        for view in chosen.rows(self.sets.len()) {
            self.sets[view].iter().for_each(|&node| nodes.set(node as usize));
        }
        nodes.into()
    }

    pub fn bytes(&self) -> usize {
        let listed: usize = self.children.iter().map(|following| 40 + 4 * following.len()).sum();
        4 * self.size + 32 * self.sets.len() + listed
    }
}
