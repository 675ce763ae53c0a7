//! A graph whose paths are the runs, and its product with a machine that reads them.
//!
//! Nodes with the same successors share one *successor set*, which holds their edges. A product adds
//! copies of nodes at the end, and gains or loses no run. So what was true at a node is still true there
//! and at its copies.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::monitor::MonitorState;
use crate::base::budget::{Budget, Reservation, list_bytes, table_bytes};
use crate::base::error::Result;
use crate::base::tuning::finite::{EDGE_BYTES, NODE_BYTES};
use crate::base::tuning::states::{EDGE_WORK, ROW_WORK};

pub type Node = u32;
pub type SuccessorSet = u32;
/// Stands for choices that take an edge.
pub type WitnessId = u32;

/// The successor set that leads to the initial nodes.
pub const ENTRY: SuccessorSet = 0;

#[derive(Debug, Default)]
pub struct TransitionGraph {
    pub successor_set_of: Vec<SuccessorSet>,
    /// Where each successor set's edges end.
    ends: Vec<u32>,
    targets: Vec<Node>,
    ways: Vec<WitnessId>,
    room: Reservation,
}

/// A graph whose nodes each have one memory of a machine.
pub struct MonitorProduct {
    pub graph: TransitionGraph,
    pub memories: Vec<MonitorState>,
    /// For each node that was added, the one that it is a copy of.
    pub copied_from: Vec<Node>,
}

impl MonitorProduct {
    /// The node that a node is, or is a copy of.
    pub fn original(&self, node: usize) -> usize {
        let originals = self.memories.len() - self.copied_from.len();
        node.checked_sub(originals)
            .map_or(node, |copy| self.copied_from[copy] as usize)
    }
}

/// Numbers pairs of a thing and a memory. Most things have one memory, which needs no hashing.
pub struct Pairs {
    first: Vec<Option<(MonitorState, u32)>>,
    later: FxHashMap<(u32, MonitorState), u32>,
}

impl Pairs {
    pub fn new(things: usize) -> Pairs {
        Pairs {
            first: vec![None; things],
            later: FxHashMap::default(),
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.first[..]) + table_bytes::<((u32, MonitorState), u32)>(self.later.len())
    }

    /// The number of a pair. `number` gives it one if it has none, and is told whether it is the thing's first.
    pub fn number(
        &mut self,
        thing: u32,
        memory: MonitorState,
        number: impl FnOnce(bool) -> u32,
    ) -> u32 {
        match self.first[thing as usize] {
            None => self.first[thing as usize].insert((memory, number(true))).1,
            Some((first, known)) if first == memory => known,
            Some(_) => *self
                .later
                .entry((thing, memory))
                .or_insert_with(|| number(false)),
        }
    }
}

impl TransitionGraph {
    pub fn nodes(&self) -> usize {
        self.successor_set_of.len()
    }

    pub fn successor_sets(&self) -> usize {
        self.ends.len()
    }

    pub fn edges(&self) -> usize {
        self.targets.len()
    }

    pub fn bytes(&self) -> usize {
        self.nodes() * NODE_BYTES + self.edges() * EDGE_BYTES
    }

    /// Counts its memory against a budget, from now until it is dropped.
    pub fn count_memory(&mut self, budget: &Budget) -> Result<()> {
        let bytes = self.bytes();
        budget.resize(&mut self.room, bytes)
    }

    /// Adds an edge to the successor set that will be ended next.
    pub fn add_edge(&mut self, target: Node, way: WitnessId) {
        self.targets.push(target);
        self.ways.push(way);
    }

    pub fn end_successor_set(&mut self) {
        self.ends.push(self.targets.len() as u32);
    }

    fn range(&self, successor_set: SuccessorSet) -> Range<usize> {
        let start = successor_set
            .checked_sub(1)
            .map_or(0, |before| self.ends[before as usize]);
        start as usize..self.ends[successor_set as usize] as usize
    }

    pub fn targets(&self, successor_set: SuccessorSet) -> &[Node] {
        &self.targets[self.range(successor_set)]
    }

    pub fn successors(&self, node: Node) -> &[Node] {
        self.targets(self.successor_set_of[node as usize])
    }

    pub fn way(&self, successor_set: SuccessorSet, target: Node) -> Option<WitnessId> {
        self.range(successor_set)
            .find(|&edge| self.targets[edge] == target)
            .map(|edge| self.ways[edge])
    }

    /// Runs a machine along every path. `step` gives its memory once it has read one more node.
    pub fn product(
        &self,
        step: impl Fn(MonitorState, Node) -> MonitorState,
        budget: &Budget,
    ) -> Result<MonitorProduct> {
        self.product_by_edge(0, |before, node, _| Ok(step(before, node)), budget)
    }

    /// The same from any memory, where `step` is also told the position of the edge in its successor set.
    /// A product keeps those.
    pub fn product_by_edge(
        &self,
        start: MonitorState,
        mut step: impl FnMut(MonitorState, Node, usize) -> Result<MonitorState>,
        budget: &Budget,
    ) -> Result<MonitorProduct> {
        let mut graph = TransitionGraph {
            successor_set_of: vec![ENTRY; self.nodes()],
            ..TransitionGraph::default()
        };
        let mut memories = vec![0; self.nodes()];
        let mut copied_from = Vec::new();
        let mut nodes = Pairs::new(self.nodes());
        let mut successor_sets = Pairs::new(self.successor_sets());
        let mut pending = vec![(ENTRY, start)];
        while let Some(&(successor_set, before)) = pending.get(graph.successor_sets()) {
            budget.spend(
                1,
                ROW_WORK + 2 * EDGE_WORK * self.range(successor_set).len(),
            )?;
            graph.count_memory(budget)?;
            budget.hold(
                nodes.bytes()
                    + successor_sets.bytes()
                    + list_bytes::<(SuccessorSet, MonitorState)>(pending.len()),
                1,
            )?;
            for (position, edge) in self.range(successor_set).enumerate() {
                let target = self.targets[edge];
                let memory = step(before, target, position)?;
                let node = nodes.number(target, memory, |is_first| {
                    let node = if is_first {
                        target as usize
                    } else {
                        memories.len()
                    };
                    if !is_first {
                        copied_from.push(target);
                        memories.push(0);
                        graph.successor_set_of.push(ENTRY);
                    }
                    let old_successor_set = self.successor_set_of[target as usize];
                    memories[node] = memory;
                    graph.successor_set_of[node] =
                        successor_sets.number(old_successor_set, memory, |_| {
                            pending.push((old_successor_set, memory));
                            pending.len() as SuccessorSet - 1
                        });
                    node as Node
                });
                graph.add_edge(node, self.ways[edge]);
            }
            graph.end_successor_set();
        }
        graph.count_memory(budget)?;
        Ok(MonitorProduct {
            graph,
            memories,
            copied_from,
        })
    }
}
