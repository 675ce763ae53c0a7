//! Paths through the system, and the runs that they stand for.

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::graph::{ENTRY, Node};
use super::machine::Image;
use super::system::System;
use crate::base::error::{Error, Result};
use crate::engines::seam::ChoiceTrace;
use crate::engines::states::table::Column;
use crate::language::model::Time;
use crate::reference::Run;

/// Some nodes in the order in which they were found, each with the node before it.
type Trail = IndexMap<Node, Option<Node>, FxBuildHasher>;

impl System {
    /// A shortest path from an initial node to one of these.
    pub fn path_to(&self, goal: &Column) -> Option<Vec<Node>> {
        let goal = Some(self.fit(goal)).filter(Column::any)?;
        let mut trail: Trail = self.initial().iter().map(|&node| (node, None)).collect();
        let mut is_followed = vec![false; self.graph.successor_sets()];
        for at in 0.. {
            let (&node, _) = trail.get_index(at)?;
            if goal.get(node as usize) {
                let mut path = std::iter::successors(Some(node), |node| trail[node]).collect_vec();
                path.reverse();
                return Some(path);
            }
            if !std::mem::replace(&mut is_followed[self.successor_set(node) as usize], true) {
                self.successors(node)
                    .iter()
                    .for_each(|&next| _ = trail.entry(next).or_insert(Some(node)));
            }
        }
        None
    }

    /// The choices that make a path, which starts at an initial node.
    pub fn trace(&self, path: &[Node]) -> ChoiceTrace {
        let successor_sets = [ENTRY]
            .into_iter()
            .chain(path.iter().map(|&node| self.successor_set(node)));
        let steps =
            successor_sets
                .zip(path)
                .zip(0..)
                .filter_map(|((successor_set, &node), time)| {
                    Some((self.graph.way(successor_set, node)?, Time(time)))
                });
        steps
            .flat_map(|(way, time)| self.found.ways.picks(self.model(), way, time.previous()))
            .collect()
    }

    /// The same for a run that is asked about at its last node.
    pub(super) fn trace_to_end(&self, path: &[Node]) -> ChoiceTrace {
        self.trace(path).ending_at(Time(path.len() as u32 - 1))
    }

    /// The path that a run of the reference takes.
    pub fn path_of(&self, run: &Run) -> Result<Vec<Node>> {
        let mut path = Vec::new();
        let mut options = self.initial();
        for moment in &run.moments {
            let has_state = |&&node: &&Node| {
                let row = self.original(node) as usize;
                let mut cells = self.found.state.cells();
                cells.all(|(cell, values)| values.get(row) == moment.state.get(cell))
            };
            let &node = (options.iter().find(has_state))
                .ok_or_else(|| Error::internal("the finite system lacks a run of the reference"))?;
            path.push(node);
            options = self.successors(node);
        }
        Ok(path)
    }

    /// A shortest run that goes wrong, and the tick in which it does unless that is the setup.
    pub(super) fn violating_run(&self) -> Option<(ChoiceTrace, Option<Time>)> {
        let (from, way) = self.found.wrong_way?;
        let is_before = self.graph.successor_set_of.iter().map(|&set| set == from);
        let path = self.path_to(&is_before.collect()).unwrap_or_default();
        let tick = Time(path.len() as u32).previous();
        let last = self.found.ways.picks(self.model(), way, tick);
        Some((self.trace(&path).with(last), tick))
    }

    /// The first time, from `from` on, at which a run is at one of these nodes.
    pub fn first_time(&self, goal: &Column, from: Time) -> Result<Option<Time>> {
        let Some(goal) = Some(self.fit(goal)).filter(Column::any) else {
            return Ok(None);
        };
        let times = self.first_times(from)?;
        Ok(goal.rows(self.nodes()).filter_map(|node| times[node]).min())
    }

    /// The nodes at which a run can be at this time or later.
    pub fn reached_from(&self, from: Time) -> Result<Column> {
        Ok(self
            .first_times(from)?
            .iter()
            .map(Option::is_some)
            .collect())
    }

    fn first_times(&self, from: Time) -> Result<Vec<Option<Time>>> {
        let mut times = vec![None; self.nodes()];
        let mut image = Image::new(&self.graph);
        let mut nodes = self.initial().to_vec();
        let mut time = Time(0);
        while !nodes.is_empty() {
            if time >= from {
                nodes.retain(|&node| *times[node as usize].get_or_insert(time) == time);
            }
            nodes = image.of(
                nodes.iter().map(|&node| self.successor_set(node)),
                self.budget(),
            )?;
            time = time.next();
        }
        Ok(times)
    }
}
