//! Plain directed graphs, with shortest paths and strongly connected components.

use std::collections::VecDeque;
use std::hash::Hash;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::base::error::Result;

use crate::base::budget::{Budget, Reservation, list_bytes};

/// A vertex, by its number.
pub type Vertex = u32;

/// What a vertex takes in memory while its graph is built and searched, if it is a component by itself.
const VERTEX_BYTES: usize = 160;
/// The work of looking a vertex up.
const EDGE_WORK: usize = 20;

/// A graph whose vertices stand for keys. Each can be reached from a start.
pub struct Digraph<K> {
    /// The starts come first, and then the rest by their distance from a start.
    keys: IndexSet<K, FxBuildHasher>,
    starts: usize,
    /// Where the successors of each vertex begin in `targets`, and then where the last ones end.
    offsets: Vec<usize>,
    targets: Vec<Vertex>,
    room: Reservation,
}

impl<K: Copy + Eq + Hash> Digraph<K> {
    /// All that can be reached from `starts`. `successors` adds those of a key to the list that it is given.
    pub fn explore(
        starts: impl IntoIterator<Item = K>,
        budget: &Budget,
        mut successors: impl FnMut(K, &mut Vec<K>) -> Result<()>,
    ) -> Result<Digraph<K>> {
        let starts = starts.into_iter();
        budget.hold(starts.size_hint().0, VERTEX_BYTES)?;
        let keys: IndexSet<K, _> = starts.collect();
        let mut graph = Digraph {
            starts: keys.len(),
            keys,
            offsets: vec![0],
            targets: Vec::new(),
            room: Reservation::default(),
        };
        let mut found = Vec::new();
        while let Some(&key) = graph.keys.get_index(graph.offsets.len() - 1) {
            successors(key, &mut found)?;
            budget.spend(found.len() + 1, EDGE_WORK)?;
            let bytes = graph.len() * VERTEX_BYTES + list_bytes::<Vertex>(graph.targets.len());
            budget.resize(&mut graph.room, bytes)?;
            for next in found.drain(..) {
                let (vertex, _) = graph.keys.insert_full(next);
                graph.targets.push(vertex as Vertex);
            }
            graph.offsets.push(graph.targets.len());
        }
        Ok(graph)
    }

    pub fn key(&self, vertex: Vertex) -> K {
        self.keys[vertex as usize]
    }
}

impl<K> Digraph<K> {
    pub fn len(&self) -> usize {
        self.keys.len()
    }

    /// All of them, those nearest to a start first.
    pub fn vertices(&self) -> std::ops::Range<Vertex> {
        0..self.len() as Vertex
    }

    pub fn starts(&self) -> std::ops::Range<Vertex> {
        0..self.starts as Vertex
    }

    pub fn successors(&self, vertex: Vertex) -> &[Vertex] {
        &self.targets[self.offsets[vertex as usize]..self.offsets[vertex as usize + 1]]
    }

    /// A shortest path from one of `sources` to a goal, all of whose vertices are allowed.
    pub fn path(
        &self,
        sources: impl IntoIterator<Item = Vertex>,
        is_allowed: impl Fn(Vertex) -> bool,
        is_goal: impl Fn(Vertex) -> bool,
    ) -> Option<Vec<Vertex>> {
        let mut queue: VecDeque<Vertex> = sources
            .into_iter()
            .filter(|&source| is_allowed(source))
            .collect();
        let mut parents: FxHashMap<Vertex, Option<Vertex>> =
            queue.iter().map(|&source| (source, None)).collect();
        while let Some(vertex) = queue.pop_front() {
            if is_goal(vertex) {
                let mut path =
                    std::iter::successors(Some(vertex), |later| parents[later]).collect_vec();
                path.reverse();
                return Some(path);
            }
            for &next in self.successors(vertex) {
                if is_allowed(next) && !parents.contains_key(&next) {
                    parents.insert(next, Some(vertex));
                    queue.push_back(next);
                }
            }
        }
        None
    }

    /// Whether a path can go round in a strongly connected component.
    pub fn has_loop(&self, component: &[Vertex]) -> bool {
        component.len() > 1 || self.successors(component[0]).contains(&component[0])
    }
}

/// Finds strongly connected components by Tarjan's algorithm, in one part of a graph after another.
pub struct Components<'g, K> {
    graph: &'g Digraph<K>,
    /// When the search came to each vertex that is in no component yet, or else one of the two marks below.
    order: Vec<u32>,
}

const UNVISITED: u32 = 0;
/// In a component already, or outside the part. It is later than any vertex, so it lowers no link.
const SETTLED: u32 = u32::MAX;

/// A vertex on the search's own stack. A graph can be too deep for recursion.
struct SearchFrame {
    vertex: Vertex,
    successors_seen: usize,
    /// The earliest vertex that it is known to lead back to.
    link: u32,
    /// How many vertices were waiting for their component before this one.
    waiting_before: usize,
}

impl<'g, K> Components<'g, K> {
    pub fn new(graph: &'g Digraph<K>) -> Self {
        Components {
            graph,
            order: vec![SETTLED; graph.len()],
        }
    }

    /// The components of the whole graph. Each comes after all those that it leads to.
    pub fn of_all(&mut self) -> Vec<Vec<Vertex>> {
        self.of(&self.graph.vertices().collect_vec())
    }

    /// As [`Components::of_all`], for what is left of the graph with only these vertices.
    pub fn of(&mut self, part: &[Vertex]) -> Vec<Vec<Vertex>> {
        for &vertex in part {
            self.order[vertex as usize] = UNVISITED;
        }
        let mut found = Vec::new();
        for &root in part {
            if self.order[root as usize] == UNVISITED {
                self.search(root, &mut found);
            }
        }
        found
    }

    fn search(&mut self, root: Vertex, found: &mut Vec<Vec<Vertex>>) {
        let mut waiting = Vec::new();
        let mut frames = vec![self.enter(root, &mut waiting)];
        while let Some(mut frame) = frames.pop() {
            if let Some(&next) = self
                .graph
                .successors(frame.vertex)
                .get(frame.successors_seen)
            {
                frame.successors_seen += 1;
                let order = self.order[next as usize];
                if order == UNVISITED {
                    frames.extend([frame, self.enter(next, &mut waiting)]);
                } else {
                    frames.push(SearchFrame {
                        link: frame.link.min(order),
                        ..frame
                    });
                }
            } else if frame.link == self.order[frame.vertex as usize] {
                let component = waiting.split_off(frame.waiting_before);
                component
                    .iter()
                    .for_each(|&vertex| self.order[vertex as usize] = SETTLED);
                found.push(component);
            } else if let Some(parent) = frames.last_mut() {
                parent.link = parent.link.min(frame.link);
            }
        }
    }

    /// The vertices that wait are in the order of their visits, so a place among them serves as a time.
    fn enter(&mut self, vertex: Vertex, waiting: &mut Vec<Vertex>) -> SearchFrame {
        let waiting_before = waiting.len();
        waiting.push(vertex);
        let link = waiting.len() as u32;
        self.order[vertex as usize] = link;
        SearchFrame {
            vertex,
            successors_seen: 0,
            link,
            waiting_before,
        }
    }
}
