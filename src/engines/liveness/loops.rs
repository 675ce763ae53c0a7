//! The fair loops of a plain graph, by Emerson and Lei's refinement of its strongly connected components.

use itertools::Itertools;

use super::graph::{Components, Digraph, Vertex};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::planted::Planted;
use crate::engines::finite::Column;

/// A path that passes `trigger` again and again must pass `response` again and again.
#[derive(Clone)]
pub struct StreettPair {
    pub trigger: Column,
    pub response: Column,
}

fn passes(vertices: &[Vertex], marked: &Column) -> bool {
    vertices.iter().any(|&vertex| marked.get(vertex as usize))
}

impl StreettPair {
    /// Whether a loop through just these vertices breaks it.
    fn is_broken_by(&self, vertices: &[Vertex]) -> bool {
        passes(vertices, &self.trigger) && !passes(vertices, &self.response)
    }
}

/// An endless path: the stem, and then the cycle again and again.
#[derive(Clone, Debug)]
pub struct Lasso {
    pub stem: Vec<Vertex>,
    /// It is not empty. Its first vertex follows its last, and the last of the stem.
    pub cycle: Vec<Vertex>,
}

impl Lasso {
    /// The whole path.
    pub fn path(&self) -> impl Iterator<Item = Vertex> {
        self.stem.iter().chain(self.cycle.iter().cycle()).copied()
    }

    /// The path with each vertex renamed or left out. The cycle must keep one.
    pub(super) fn filter_map(&self, new: impl Fn(Vertex) -> Option<Vertex>) -> Lasso {
        let renamed = |part: &[Vertex]| part.iter().filter_map(|&vertex| new(vertex)).collect();
        Lasso {
            stem: renamed(&self.stem),
            cycle: renamed(&self.cycle),
        }
    }
}

/// The parts of a graph in which a path can stay for ever and meet every recurrence.
pub struct FairLoops<'g, K> {
    graph: &'g Digraph<K>,
    recurrences: &'g [StreettPair],
    /// The part that each vertex is in, if any. A loop through the whole of a part is fair.
    part_of: Vec<Option<u32>>,
    /// Whether a fair path starts at each vertex.
    is_live: Vec<bool>,
}

impl<'g, K> FairLoops<'g, K> {
    pub fn find(
        graph: &'g Digraph<K>,
        recurrences: &'g [StreettPair],
        budget: &Budget,
    ) -> Result<Self> {
        let mut loops = FairLoops {
            graph,
            recurrences,
            part_of: vec![None; graph.len()],
            is_live: vec![false; graph.len()],
        };
        let mut components = Components::new(graph);
        for component in components.of_all() {
            loops.mark_fair_parts(&component, &mut components, budget)?;
            let leads_on = |&vertex: &Vertex| {
                graph
                    .successors(vertex)
                    .iter()
                    .any(|&next| loops.is_live(next))
            };
            if component
                .iter()
                .any(|vertex| loops.part(*vertex).is_some() || leads_on(vertex))
            {
                component
                    .iter()
                    .for_each(|&vertex| loops.is_live[vertex as usize] = true);
            }
        }
        Ok(loops)
    }

    /// Where a response is missing, a fair loop must keep clear of its trigger. The rest is split again.
    fn mark_fair_parts(
        &mut self,
        whole: &[Vertex],
        components: &mut Components<K>,
        budget: &Budget,
    ) -> Result<()> {
        let mut pending = vec![whole.to_vec()];
        while let Some(mut part) = pending.pop() {
            if !self.graph.has_loop(&part) {
                continue;
            }
            budget.spend(part.len(), self.recurrences.len() + 1)?;
            let broken = self
                .recurrences
                .iter()
                .filter(|one| one.is_broken_by(&part))
                .collect_vec();
            if broken.is_empty() {
                part.iter()
                    .for_each(|&vertex| self.part_of[vertex as usize] = Some(part[0]));
            } else if !Planted::UnsplitComponent.is_planted() {
                part.retain(|&vertex| !broken.iter().any(|one| one.trigger.get(vertex as usize)));
                pending.extend(components.of(&part));
            }
        }
        Ok(())
    }

    fn part(&self, vertex: Vertex) -> Option<u32> {
        self.part_of[vertex as usize]
    }

    /// Whether a fair path starts here.
    pub fn is_live(&self, vertex: Vertex) -> bool {
        self.is_live[vertex as usize]
    }

    /// A fair path from a start, with the shortest stem and a short cycle.
    pub fn lasso(&self) -> Option<Lasso> {
        let is_live = |vertex| self.is_live(vertex);
        let mut stem = self.graph.path(self.graph.starts(), is_live, |vertex| {
            self.part(vertex).is_some()
        })?;
        let entry = stem.pop()?;
        // A response is visited only once a cycle without it has proved unfair.
        let mut stops = Vec::new();
        loop {
            let cycle = self.tour(entry, stops.clone())?;
            match self.recurrences.iter().find(|one| one.is_broken_by(&cycle)) {
                Some(broken) => stops.push(&broken.response),
                None => return Some(Lasso { stem, cycle }),
            }
        }
    }

    /// A cycle from `entry` within its part, which passes each of `stops`, always the nearest next.
    fn tour(&self, entry: Vertex, mut stops: Vec<&Column>) -> Option<Vec<Vertex>> {
        let mut cycle = vec![entry];
        loop {
            stops.retain(|stop| !passes(&cycle, stop));
            let is_goal = |vertex| match stops.is_empty() {
                true => vertex == entry,
                false => stops.iter().any(|stop| stop.get(vertex as usize)),
            };
            let onward = self.graph.successors(*cycle.last()?).iter().copied();
            cycle.extend(self.graph.path(
                onward,
                |vertex| self.part(vertex) == self.part(entry),
                is_goal,
            )?);
            if stops.is_empty() {
                cycle.pop();
                return Some(cycle);
            }
        }
    }
}
