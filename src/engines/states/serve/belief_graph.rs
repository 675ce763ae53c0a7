//! A target as its agent sees it: a graph whose nodes are the agent's views, and whose states are observations.
//!
//! A predicate reads only observations, so it is evaluated on this graph, which is mostly far smaller
//! than that of the runs. One that looks back splits the views of a copy, as any formula splits nodes.

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;

use super::clash::ClashSearch;
use super::readings::Readings;
use super::runs::SiteTarget;
use crate::base::error::{Error, Result};
use crate::base::planted::Planted;
use crate::base::tuning::states::EDGE_WORK;
use crate::engines::seam::{ChoiceTrace, View, ViolatingRun, knowledge_tested};
use crate::engines::states::graph::{BeliefStates, LayerNode};
use crate::engines::states::structure::{ObservedLayer, Structure};
use crate::engines::states::table::Column;
use crate::engines::symbolic::Checks;
use crate::language::model::{Cell, Expr, Knowing, Time, VarId};

pub struct BeliefGraph {
    aim: SiteTarget,
    cells: Arc<[Cell]>,
    /// The views at each time that the agent recalls.
    history: Vec<Arc<BeliefStates>>,
    /// What the agent observes in them.
    layers: Vec<Arc<ObservedLayer>>,
    /// The nodes of the runs that matter.
    meant: Column,
    /// For each view at the target's time: whether one of its runs matters, and the target's value.
    pub matters: Column,
    pub truth: Column,
}

/// A predicate evaluated through a belief graph. Its columns are for the views of its own, split, graph.
pub struct PredicateValue {
    structure: Arc<Structure>,
    pub claimed: Column,
    pub matters: Column,
    pub truth: Column,
}

impl PredicateValue {
    /// Whether no index of the predicate leaves its range.
    pub fn is_in_range(&self) -> bool {
        self.structure.out_of_range.is_none()
    }
}

impl BeliefGraph {
    pub fn new(structure: &mut Structure, aim: &SiteTarget) -> Result<BeliefGraph> {
        let model = structure.model.clone();
        let observer = [aim.point.member];
        let time = aim.point.time;
        let test = structure.truth(&model[aim.site.test].formula, &aim.point.binding, time)?;
        let premise = if aim.is_narrowed && !Planted::IgnoredPremise.is_planted() {
            structure.checking(Checks::Nowhere, |structure| {
                structure.truth(&model[aim.site.test].premise, &aim.point.binding, time)
            })?
        } else {
            Column::TRUE
        };
        let test = structure.fit(time, &test);
        let meant = structure.fit(time, &aim.ways.nodes).and(&premise);
        let history = structure.views(&observer, time)?;
        let views = &history[history.len() - 1];
        structure.budget.spend(views.size(), EDGE_WORK / 4)?;
        let matters = views
            .throughout(&structure.fit(time, &meant).is(false))
            .is(false);
        let truth = test
            .gather(views.sets().iter().map(|set| set[0] as usize))
            .is(aim.positive);
        let layers = structure.observed_layers(aim.point.member, time);
        Ok(BeliefGraph {
            aim: aim.clone(),
            cells: structure.observed_cells(&observer),
            history,
            layers,
            meant,
            matters,
            truth,
        })
    }

    /// Whether no node has been split since the belief graph was made.
    pub fn is_current(&self, structure: &Structure) -> bool {
        self.times()
            .zip(&self.history)
            .all(|(time, views)| views.nodes() == structure.graph.nodes(time))
    }

    fn times(&self) -> impl DoubleEndedIterator<Item = Time> + use<> {
        let time = self.aim.point.time;
        Time(time.0 + 1 - self.history.len() as u32).through(time)
    }

    fn last_views(&self) -> &BeliefStates {
        &self.history[self.history.len() - 1]
    }

    pub fn read(
        &self,
        structure: &Structure,
        readings: &mut Readings,
        predicate: &Expr,
        checks: Checks,
    ) -> Result<PredicateValue> {
        let time = self.aim.point.time;
        let asker = (self.aim.site.test, &self.aim.point);
        let (seen, claimed) = readings.read(structure, asker, &self.layers, (predicate, checks))?;
        let matters = seen.fit(time, &self.matters);
        let truth = seen.fit(time, &self.truth);
        Ok(PredicateValue {
            structure: seen,
            claimed,
            matters,
            truth,
        })
    }

    /// The views that lead to one of a reading's, up to its time.
    fn views_to(&self, reading: &PredicateValue, time: Time, view: LayerNode) -> Vec<u32> {
        let graph = &reading.structure.graph;
        let path = if self.history.len() > 1 {
            reading.structure.path_to(time, view)
        } else {
            vec![view]
        };
        let original = |((time, views), view): ((Time, &Arc<BeliefStates>), LayerNode)| {
            graph.ancestor(time, view, views.sets().len())
        };
        self.times()
            .zip(&self.history)
            .zip(path)
            .map(original)
            .collect()
    }

    /// A run that reaches the site, with one of the views `chosen` of a reading, and the views that it gives.
    ///
    /// Ignorance of a fact that is true explains more than ignorance of one that is false, so the run
    /// is one on which the fact that the test asks about is true, if there is one.
    pub fn run(
        &self,
        structure: &mut Structure,
        reading: &PredicateValue,
        chosen: &Column,
    ) -> Result<Option<(ChoiceTrace, Vec<u32>)>> {
        let time = self.aim.point.time;
        let chosen = chosen.and(&reading.matters);
        if !chosen.any() {
            return Ok(None);
        }
        let reached = structure.fit(time, &self.meant);
        let telling = reached.and(&self.fact(structure)?);
        let first_among = |nodes: &Column| {
            chosen
                .rows(reading.structure.graph.nodes(time))
                .find_map(|view| {
                    let original = reading.structure.graph.ancestor(
                        time,
                        view as LayerNode,
                        self.last_views().sets().len(),
                    );
                    let node = self.last_views().sets()[original as usize]
                        .iter()
                        .find(|&&node| nodes.get(node as usize))?;
                    Some((view as LayerNode, *node))
                })
        };
        let Some((view, node)) = first_among(&telling).or_else(|| first_among(&reached)) else {
            return Ok(None);
        };
        let views = self.views_to(reading, time, view);
        Ok(Some((self.trace(structure, &views, node), views)))
    }

    /// A run that gives these views, and reaches the site from a node of the last.
    fn trace(&self, structure: &mut Structure, views: &[u32], node: LayerNode) -> ChoiceTrace {
        let time = self.aim.point.time;
        let path = structure.path_in_views((&self.history, views), time, node, &[]);
        let choices = structure.choices_of(&self.aim.ways, Some(time), node);
        structure.trace(&path).with(choices)
    }

    /// A run on which the target is true and one on which it is false, which agree in what is recalled of `vars`.
    pub fn clash(
        &self,
        structure: &mut Structure,
        vars: &BTreeSet<VarId>,
    ) -> Result<Option<[ChoiceTrace; 2]>> {
        let columns = |recalled: usize| {
            let observed = self.layers[recalled].state.cells().take(self.cells.len());
            let kept = observed.filter(|(cell, _)| vars.contains(&cell.var));
            kept.map(|(_, values)| values).collect_vec()
        };
        let layers = (0..self.layers.len()).map(columns).collect_vec();
        let count = self.last_views().sets().len();
        let sides = [true, false].map(|value| {
            let views = self.matters.and(&self.truth.is(value));
            views.rows(count).map(|view| view as u32).collect()
        });
        let mut search = ClashSearch {
            shown: &|layer, view| {
                layers[layer]
                    .iter()
                    .map(|values| values.get(view as usize))
                    .collect()
            },
            parents: &|layer, view| self.history[layer].parents()[view as usize].to_vec(),
            budget: &structure.budget.clone(),
            failed: Default::default(),
            held: 0,
        };
        let Some(courses) = search.find(layers.len() - 1, &sides)? else {
            return Ok(None);
        };
        let meant = structure.fit(self.aim.point.time, &self.meant);
        let mut run = |views: &[u32]| {
            let nodes = &self.last_views().sets()[views[views.len() - 1] as usize];
            let node = nodes.iter().find(|&&node| meant.get(node as usize));
            let node = node.ok_or_else(|| Error::internal("a view that matters has no run"))?;
            Ok::<_, Error>(self.trace(structure, views, *node))
        };
        Ok(Some([run(&courses[0])?, run(&courses[1])?]))
    }

    /// The nodes at which the fact that the test asks about is true, or all nodes if there is no one such fact.
    fn fact(&self, structure: &mut Structure) -> Result<Column> {
        let model = structure.model.clone();
        match knowledge_tested(&model[self.aim.site.test].formula) {
            Some((knows, _)) if knows.mode == Knowing::That => {
                structure.truth(&knows.body, &self.aim.point.binding, self.aim.point.time)
            }
            _ => Ok(Column::TRUE),
        }
    }

    /// A run on which an index of the predicate that was read leaves its range.
    pub fn violation(
        &self,
        structure: &Structure,
        reading: &PredicateValue,
    ) -> Option<ViolatingRun> {
        let found = reading.structure.out_of_range.clone()?;
        let views = self.views_to(reading, found.time, found.node);
        let history = &self.history[..views.len()];
        let node = history[views.len() - 1].sets()[views[views.len() - 1] as usize][0];
        let run =
            structure.trace(&structure.path_in_views((history, &views), found.time, node, &[]));
        Some(ViolatingRun {
            run,
            tick: Some(found.time),
            span: found.span,
            cause: found.cause,
            in_program: false,
        })
    }

    pub fn views_along(&self, path: &[LayerNode]) -> Vec<u32> {
        Structure::views_along(&self.history, path)
    }

    /// The observations that go with a view for each time that is recalled.
    pub fn describe(&self, views: &[u32]) -> View {
        let row = |(layer, &view): (&Arc<ObservedLayer>, &u32)| {
            let observed = layer.state.cells().take(self.cells.len());
            observed
                .map(|(_, values)| values.get(view as usize))
                .collect()
        };
        View {
            cells: self.cells.clone(),
            rows: self.layers.iter().zip(views).map(row).collect(),
        }
    }

    /// Up to `most` ways to come to a view that matters. Each such view is among them if there is room,
    /// and otherwise those on which the target is true and those on which it is false have equal shares.
    pub fn samples(&self, most: usize) -> Vec<Vec<u32>> {
        let mut random = fastrand::Rng::with_seed(3);
        let count = self.last_views().sets().len();
        let [falses, trues] = [false, true].map(|value| {
            let mut views = self
                .matters
                .and(&self.truth.is(value))
                .rows(count)
                .collect_vec();
            if count > most {
                for at in 0..most.min(views.len()) {
                    let other = random.u32(at as u32..views.len() as u32);
                    views.swap(at, other as usize);
                }
                views.truncate(most);
            }
            views
        });
        let parents = self.history[1..]
            .iter()
            .map(|views| views.parents())
            .collect_vec();
        let has_many_ways = parents.iter().any(|parents| parents.size() > parents.len());
        let last_views = falses.into_iter().interleave(trues).collect_vec();
        let rounds = if has_many_ways { most } else { 1 };
        let walk_back = |&last: &usize| {
            let mut views = vec![last as u32];
            for parents in parents.iter().rev() {
                let options = &parents[views[views.len() - 1] as usize];
                views.push(options[random.u32(..options.len() as u32) as usize]);
            }
            views.reverse();
            views
        };
        std::iter::repeat_n(&last_views, rounds)
            .flatten()
            .take(most)
            .map(walk_back)
            .unique()
            .collect()
    }
}
