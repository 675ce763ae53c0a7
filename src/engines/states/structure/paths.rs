//! Single runs: from a node or a view to a path, from a path to its choices, and back again.
//!
//! Nodes are numbered as choices first reach them, first options first, so low numbers make plain runs.

use std::sync::Arc;

use itertools::Itertools;

use super::Structure;
use crate::base::error::{Error, Result};
use crate::engines::seam::ChoiceTrace;
use crate::engines::states::graph::{BeliefStates, LayerNode};
use crate::engines::states::table::Column;
use crate::language::model::{Cell, Member, Pick, Time, Value};
use crate::reference::{Run, State};

/// A node for each time from 0, each joined to the next by an edge.
pub type NodePath = Vec<LayerNode>;

/// With more nodes than this to choose from, a state is looked for by whole columns.
const MATCHED_ONE_BY_ONE: usize = 256;
/// How many nodes are compared to find the twin that differs least.
const TWINS_COMPARED: usize = 256;

impl Structure {
    /// A path that ends at a node.
    pub fn path_to(&self, time: Time, node: LayerNode) -> NodePath {
        self.path_among(time, node, |before| {
            0..self.graph.nodes(before) as LayerNode
        })
    }

    /// A path that ends at a node, taking at each earlier time the first of `allowed` that will do.
    pub fn path_among<I: Iterator<Item = LayerNode>>(
        &self,
        time: Time,
        node: LayerNode,
        allowed: impl Fn(Time) -> I,
    ) -> NodePath {
        let mut path = vec![node; time.next().index()];
        for later in Time(1).through(time).rev() {
            let link = self.graph.entry(later);
            let target = path[later.index()];
            let source = if link.is_straight() {
                Some(target)
            } else {
                link.predecessor(target, allowed(Time(later.0 - 1)))
            };
            path[later.index() - 1] =
                source.expect("every node of a view is entered from each view before it");
        }
        path
    }

    /// Takes a path on to the last layer.
    pub fn continued(&self, mut path: NodePath) -> NodePath {
        for time in Time(path.len() as u32).through(self.graph.now()) {
            path.extend(
                self.graph
                    .entry(time)
                    .successors(path[time.index() - 1])
                    .next(),
            );
        }
        path
    }

    /// The choices that make a path, as far as they are not the first option.
    fn choices_along<'a>(
        &'a self,
        path: &'a [LayerNode],
    ) -> impl Iterator<Item = (Pick, Value)> + 'a {
        let edges = [0]
            .into_iter()
            .chain(path.iter().copied())
            .tuple_windows()
            .zip(0..);
        edges.flat_map(|((source, target), time)| {
            self.graph
                .entry(Time(time))
                .picks(&self.model, source, target)
        })
    }

    pub fn trace(&self, path: &[LayerNode]) -> ChoiceTrace {
        let tests = self.traced.iter().filter_map(|(site, column)| {
            let nodes = column.varying().map_or(usize::MAX, |bits| bits.len());
            let node = self
                .graph
                .ancestor(site.time, *path.get(site.time.index())?, nodes);
            column.get(node as usize).then(|| site.clone())
        });
        ChoiceTrace::default()
            .with(self.choices_along(path))
            .with_true_tests(tests)
    }

    /// How far a run must be followed to tell which node it is at, at `time`.
    pub fn decisive_time(&self, time: Time) -> Time {
        if self.graph.looks_ahead() {
            self.graph.now()
        } else {
            time
        }
    }

    /// The path of a run up to `last`, which is [`Structure::decisive_time`] for the nodes that are wanted.
    pub fn locate(&self, run: &Run, last: Time) -> Result<NodePath> {
        let mut possible: Vec<Vec<LayerNode>> = Vec::new();
        for time in last.history() {
            let sources = possible.last().map_or(&[0][..], |nodes| nodes);
            let next = sources
                .iter()
                .flat_map(|&source| self.graph.entry(time).successors(source));
            let mut matching = self.with_state(time, run.state(time), next.clone());
            if matching.is_empty() {
                // The reference takes an announcement about knowledge to be true, and so goes on where the run ends.
                matching = next.filter(|&node| self.has_ended(time, node)).collect();
            }
            if matching.is_empty() {
                return Err(Error::internal(format!(
                    "a run is in a state at time {time} that the engine lacks"
                )));
            }
            possible.push(matching);
        }
        Ok(self.path_among(last, possible[last.index()][0], |time| {
            possible[time.index()].iter().copied()
        }))
    }

    fn has_ended(&self, time: Time, node: LayerNode) -> bool {
        let ended = self
            .model
            .ended
            .and_then(|var| self.graph.state(time).get(Cell { var, offset: 0 }));
        ended.is_some_and(|ended| ended.get(node as usize) != 0)
    }

    fn with_state(
        &self,
        time: Time,
        state: &State,
        nodes: impl Iterator<Item = LayerNode> + Clone,
    ) -> Vec<LayerNode> {
        let cells = || self.graph.state(time).cells();
        if nodes.clone().nth(MATCHED_ONE_BY_ONE).is_none() {
            let matches = |node: &LayerNode| {
                cells().all(|(cell, values)| values.get(*node as usize) == state.get(cell))
            };
            return nodes.filter(matches).unique().collect();
        }
        let matching = cells().fold(Column::TRUE, |matching, (cell, values)| {
            values.equal_to(state.get(cell), matching)
        });
        nodes
            .filter(|&node| matching.get(node as usize))
            .unique()
            .collect()
    }

    /// The view that a path gives at each time of `history`, which ends where the path does.
    pub fn views_along(history: &[Arc<BeliefStates>], path: &[LayerNode]) -> Vec<u32> {
        let recalled = &path[path.len() - history.len()..];
        let next_view = |view: &mut u32, (views, node): (&Arc<BeliefStates>, &LayerNode)| {
            let mut children = views.children()[*view as usize].iter().copied();
            *view =
                children.find(|&child| views.sets()[child as usize].binary_search(node).is_ok())?;
            Some(*view)
        };
        history.iter().zip(recalled).scan(0, next_view).collect()
    }

    /// A path through these views of `history` that ends at a node. It keeps to `model` where it can.
    pub fn path_in_views(
        &self,
        (history, views): (&[Arc<BeliefStates>], &[u32]),
        time: Time,
        node: LayerNode,
        model: &[LayerNode],
    ) -> NodePath {
        let preferred = |before: Time| model.get(before.index()).copied();
        if history.len() <= time.index() {
            return self.path_among(time, node, |before| {
                preferred(before)
                    .into_iter()
                    .chain(0..self.graph.nodes(before) as LayerNode)
            });
        }
        self.path_among(time, node, |before| {
            let set = &history[before.index()].sets()[views[before.index()] as usize];
            preferred(before).into_iter().chain(set.iter().copied())
        })
    }

    /// A path that looks to a member like `path` at `time`, and then is at a node that `is_wanted`.
    pub fn look_alike(
        &mut self,
        member: Member,
        time: Time,
        path: &[LayerNode],
        is_wanted: impl Fn(LayerNode) -> bool,
    ) -> Result<Option<NodePath>> {
        let history = self.views(&[member], time)?;
        let path = &path[..=time.index()];
        let views = Structure::views_along(&history, path);
        let set = &history[history.len() - 1].sets()[views[history.len() - 1] as usize];
        let state = self.graph.state(time);
        let own = path[time.index()] as usize;
        let differences = |node: &LayerNode| {
            state
                .cells()
                .filter(|(_, values)| values.get(*node as usize) != values.get(own))
                .count()
        };
        let closest = set
            .iter()
            .copied()
            .filter(|&node| is_wanted(node))
            .take(TWINS_COMPARED)
            .min_by_key(differences);
        Ok(closest.map(|node| self.path_in_views((&history, &views), time, node, path)))
    }
}
