//! A graph whose paths are the runs, and its product with a machine that reads them.
//!
//! Nodes with the same successors share one *fan* of edges. A product adds copies of nodes at the end,
//! and gains or loses no run. So what was true at a node is still true there and at its copies.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::monitor::Memory;
use crate::base::error::Result;
use crate::base::tuning::finite::{EDGE_BYTES, NODE_BYTES};
use crate::base::tuning::states::{EDGE_WORK, ROW_WORK};
use crate::engines::states::budget::{Budget, Reservation, list_bytes, table_bytes};

pub type Node = u32;
pub type Fan = u32;
/// Stands for choices that take an edge.
pub type Way = u32;

/// The fan that leads to the initial nodes.
pub const ENTRY: Fan = 0;

#[derive(Debug, Default)]
pub struct Graph {
    pub fan_of: Vec<Fan>,
    /// Where each fan's edges end.
    ends: Vec<u32>,
    targets: Vec<Node>,
    ways: Vec<Way>,
    room: Reservation,
}

/// A graph whose nodes each have one memory of a machine.
pub struct Product {
    pub graph: Graph,
    pub memories: Vec<Memory>,
    /// For each node that was added, the one that it is a copy of.
    pub copied_from: Vec<Node>,
}

impl Product {
    /// The node that a node is, or is a copy of.
    pub fn original(&self, node: usize) -> usize {
        let originals = self.memories.len() - self.copied_from.len();
        node.checked_sub(originals).map_or(node, |copy| self.copied_from[copy] as usize)
    }
}

/// Numbers pairs of a thing and a memory. Most things have one memory, which needs no hashing.
struct Pairs {
    first: Vec<Option<(Memory, u32)>>,
    later: FxHashMap<(u32, Memory), u32>,
}

impl Pairs {
    fn new(things: usize) -> Pairs {
        Pairs { first: vec![None; things], later: FxHashMap::default() }
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.first[..]) + table_bytes::<((u32, Memory), u32)>(self.later.len())
    }

    /// The number of a pair. `number` gives it one if it has none, and is told whether it is the thing's first.
    fn number(&mut self, thing: u32, memory: Memory, number: impl FnOnce(bool) -> u32) -> u32 {
        match self.first[thing as usize] {
            None => self.first[thing as usize].insert((memory, number(true))).1,
            Some((first, known)) if first == memory => known,
            Some(_) => *self.later.entry((thing, memory)).or_insert_with(|| number(false)),
        }
    }
}

impl Graph {
    pub fn nodes(&self) -> usize {
        self.fan_of.len()
    }

    pub fn fans(&self) -> usize {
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

    /// Adds an edge to the fan that will be ended next.
    pub fn add_edge(&mut self, target: Node, way: Way) {
        self.targets.push(target);
        self.ways.push(way);
    }

    pub fn end_fan(&mut self) {
        self.ends.push(self.targets.len() as u32);
    }

    fn range(&self, fan: Fan) -> Range<usize> {
        let start = fan.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        start as usize..self.ends[fan as usize] as usize
    }

    pub fn targets(&self, fan: Fan) -> &[Node] {
        &self.targets[self.range(fan)]
    }

    pub fn successors(&self, node: Node) -> &[Node] {
        self.targets(self.fan_of[node as usize])
    }

    pub fn way(&self, fan: Fan, target: Node) -> Option<Way> {
        self.range(fan).find(|&edge| self.targets[edge] == target).map(|edge| self.ways[edge])
    }

    /// Runs a machine along every path. `step` gives its memory once it has read one more node.
    pub fn product(&self, step: impl Fn(Memory, Node) -> Memory, budget: &Budget) -> Result<Product> {
        self.product_by_edge(0, |before, node, _| Ok(step(before, node)), budget)
    }

    /// The same from any memory, where `step` is also told the position of the edge in its fan. A product keeps those.
    pub fn product_by_edge(
        &self,
        start: Memory,
        mut step: impl FnMut(Memory, Node, usize) -> Result<Memory>,
        budget: &Budget,
    ) -> Result<Product> {
        let mut graph = Graph { fan_of: vec![ENTRY; self.nodes()], ..Graph::default() };
        let mut memories = vec![0; self.nodes()];
        let mut copied_from = Vec::new();
        let mut nodes = Pairs::new(self.nodes());
        let mut fans = Pairs::new(self.fans());
        let mut pending = vec![(ENTRY, start)];
        while let Some(&(fan, before)) = pending.get(graph.fans()) {
            budget.spend(1, ROW_WORK + 2 * EDGE_WORK * self.range(fan).len())?;
            graph.count_memory(budget)?;
            budget.hold(nodes.bytes() + fans.bytes() + list_bytes::<(Fan, Memory)>(pending.len()), 1)?;
            for (position, edge) in self.range(fan).enumerate() {
                let target = self.targets[edge];
                let memory = step(before, target, position)?;
                let node = nodes.number(target, memory, |is_first| {
                    let node = if is_first { target as usize } else { memories.len() };
                    if !is_first {
                        copied_from.push(target);
                        memories.push(0);
                        graph.fan_of.push(ENTRY);
                    }
                    let old_fan = self.fan_of[target as usize];
                    memories[node] = memory;
                    graph.fan_of[node] = fans.number(old_fan, memory, |_| {
                        pending.push((old_fan, memory));
                        pending.len() as Fan - 1
                    });
                    node as Node
                });
                graph.add_edge(node, self.ways[edge]);
            }
            graph.end_fan();
        }
        graph.count_memory(budget)?;
        Ok(Product { graph, memories, copied_from })
    }
}
