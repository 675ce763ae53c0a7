//! What one observer can tell apart at one time: for each view, the set of nodes that it allows.
//!
//! Under perfect recall the sets of one time follow from those of the time before, and views that
//! allow the same set are one. So the sets may overlap, and are often far fewer than the views.

use std::hash::BuildHasher;
use std::sync::OnceLock;

use rustc_hash::FxBuildHasher;

use super::{LayerNode, Link, LinkBuilder};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::planted::Planted;
use crate::base::tuning::states::{EDGE_WORK, UNCOUNTED_EDGES};
use crate::engines::states::table::{BitList, Column, HashIndex, Lists, RowClasses};

/// Every node of the layer is in some set, and the nodes of a set look alike.
#[derive(Debug)]
pub struct BeliefStates {
    /// How many nodes the layer had.
    nodes: usize,
    /// Each in ascending order.
    sets: Lists,
    /// For each view of the time before, those that can follow it: one for each next observation.
    children: Lists,
    parents: OnceLock<Lists>,
}

/// Distinct sets of nodes. Most are the first to begin with their lowest node, and those are never hashed.
struct Sets {
    lists: Lists,
    first_from: Vec<u32>,
    others: HashIndex,
}

impl Sets {
    fn number(&mut self, set: &[LayerNode]) -> u32 {
        let first = &mut self.first_from[set[0] as usize];
        if *first == u32::MAX {
            *first = self.lists.push(set);
            return *first;
        }
        if self.lists[*first as usize] == *set {
            return *first;
        }
        let next = self.lists.len() as u32;
        let number = self
            .others
            .number(FxBuildHasher.hash_one(set), next, |number| {
                self.lists[number as usize] == *set
            });
        if number == next {
            self.lists.push(set)
        } else {
            number
        }
    }
}

/// Finds the nodes that follow one set after another.
struct Follower<'a> {
    link: &'a Link,
    /// The last view for which each successor set was followed, and each node reached.
    successor_set_seen: Vec<u32>,
    node_seen: Vec<u32>,
}

impl Follower<'_> {
    /// Gives `reach` each node that follows the set of a view, once, and says how many edges that took.
    fn follow(&mut self, view: u32, set: &[LayerNode], mut reach: impl FnMut(LayerNode)) -> usize {
        if self.link.is_straight() {
            set.iter().copied().for_each(reach);
            return 0;
        }
        let mut followed = 0;
        for successor_set in set.iter().map(|&node| self.link.successor_set_of(node)) {
            if std::mem::replace(&mut self.successor_set_seen[successor_set as usize], view) == view
            {
                continue;
            }
            followed += self.link.edges(successor_set).len();
            for node in self
                .link
                .edges(successor_set)
                .map(|edge| self.link.target(edge))
            {
                if std::mem::replace(&mut self.node_seen[node as usize], view) != view {
                    reach(node);
                }
            }
        }
        followed
    }
}

impl BeliefStates {
    /// The views of one who has only the present observation to go on.
    pub fn without_recall(observed: &RowClasses) -> BeliefStates {
        let sets = Lists::of_pairs(observed.count, observed.of_row.iter().copied().zip(0..));
        let children = Lists::of_pairs(1, (0..observed.count as u32).map(|view| (0, view)));
        BeliefStates {
            nodes: observed.of_row.len(),
            sets,
            children,
            parents: OnceLock::new(),
        }
    }

    /// The views a tick later, of one who recalls these.
    pub fn next(
        &self,
        link: &Link,
        observed: &RowClasses,
        budget: &Budget,
    ) -> Result<BeliefStates> {
        let nodes = observed.of_row.len();
        let mut follower = Follower {
            link,
            successor_set_seen: vec![u32::MAX; link.successor_sets()],
            node_seen: vec![u32::MAX; nodes],
        };
        let mut sets = Sets {
            lists: Lists::default(),
            first_from: vec![u32::MAX; nodes],
            others: HashIndex::default(),
        };
        let mut children = Lists::default();
        // For the view in hand: each node that follows, with its observation in the high half.
        let mut reached: Vec<u64> = Vec::new();
        let mut following = Vec::new();
        let mut child = Vec::new();
        let mut uncounted = 0;
        for (view, set) in (0..).zip(self.sets.iter()) {
            let reach = |node: LayerNode| {
                reached.push(u64::from(observed.of_row[node as usize]) << 32 | u64::from(node))
            };
            uncounted += set.len() + follower.follow(view, set, reach);
            reached.sort_unstable();
            for alike in reached.chunk_by(|a, b| a >> 32 == b >> 32) {
                child.clear();
                child.extend(alike.iter().map(|&entry| entry as LayerNode));
                following.push(sets.number(&child));
            }
            children.push(&following);
            uncounted += reached.len() + 2 * following.len();
            reached.clear();
            following.clear();
            if uncounted >= UNCOUNTED_EDGES {
                budget.spend(std::mem::take(&mut uncounted), EDGE_WORK)?;
                budget.hold(
                    sets.lists.bytes() + children.bytes() + sets.others.bytes(),
                    1,
                )?;
            }
        }
        budget.spend(uncounted, EDGE_WORK)?;
        Ok(BeliefStates {
            nodes,
            sets: sets.lists,
            children,
            parents: OnceLock::new(),
        })
    }

    /// How many nodes the layer had. The views are out of date once it has more.
    pub fn nodes(&self) -> usize {
        self.nodes
    }

    pub fn sets(&self) -> &Lists {
        &self.sets
    }

    /// The sizes of the sets, added up.
    pub fn size(&self) -> usize {
        self.sets.size()
    }

    /// The views that can follow each one of the time before. A time that recalls none has a single list.
    pub fn children(&self) -> &Lists {
        &self.children
    }

    /// For each view, those of the time before that it can follow.
    pub fn parents(&self) -> &Lists {
        self.parents
            .get_or_init(|| self.children.inverse(self.sets.len()))
    }

    /// The edges from the views of the time before to these.
    pub fn link(&self) -> Link {
        let mut builder = LinkBuilder::default();
        for children in self.children.iter() {
            builder.begin_successor_set();
            children.iter().for_each(|&child| builder.add(child, 0));
        }
        builder.finish(Vec::new())
    }

    /// Whether each node is in one set alone.
    pub fn is_partition(&self) -> bool {
        self.size() == self.nodes
    }

    /// For each view, whether `fact` holds at all its nodes.
    pub fn throughout(&self, fact: &Column) -> Column {
        let Some(fact) = fact.varying() else {
            return fact.clone();
        };
        let skipped = usize::from(Planted::OverlookedNode.is_planted());
        self.sets
            .iter()
            .map(|set| {
                set[skipped.min(set.len() - 1)..]
                    .iter()
                    .all(|&node| fact.get(node as usize))
            })
            .collect()
    }

    /// The nodes that are in some of the views `chosen`.
    pub fn nodes_of(&self, chosen: &Column) -> Column {
        if chosen.varying().is_none() {
            return chosen.clone();
        }
        let mut nodes = BitList::filled(false, self.nodes);
        for view in chosen.rows(self.sets.len()) {
            self.sets[view]
                .iter()
                .for_each(|&node| nodes.set(node as usize));
        }
        nodes.into()
    }

    pub fn bytes(&self) -> usize {
        self.sets.bytes() + 2 * self.children.bytes()
    }
}
