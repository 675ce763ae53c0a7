//! Splits nodes, just so far that something which was true of runs becomes true of nodes.
//!
//! It may have been a matter of the node before, of the node after, or of an observer's view.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{BeliefStates, LayerNode, LayeredGraph, LinkBuilder};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::planted::Planted;
use crate::base::tuning::states::EDGE_WORK;
use crate::engines::states::table::{Column, RowClasses};
use crate::language::model::Time;

const NO_LABEL: u32 = u32::MAX;

/// Gives each node of a layer a copy for each label but the first that it is asked for with.
struct Copier {
    /// The label of each node, copies included.
    labels: Vec<u32>,
    copies: FxHashMap<(LayerNode, u32), LayerNode>,
    /// The node that each copy was made of.
    originals: Vec<LayerNode>,
}

impl Copier {
    fn new(nodes: usize) -> Copier {
        Copier {
            labels: vec![NO_LABEL; nodes],
            copies: FxHashMap::default(),
            originals: Vec::new(),
        }
    }

    fn node_for(&mut self, node: LayerNode, label: u32) -> LayerNode {
        let first = &mut self.labels[node as usize];
        if *first == NO_LABEL || *first == label {
            *first = label;
            return node;
        }
        *self.copies.entry((node, label)).or_insert_with(|| {
            self.originals.push(node);
            self.labels.push(label);
            self.labels.len() as LayerNode - 1
        })
    }
}

impl LayeredGraph {
    /// The values that `columns` had a tick before `time`, at the nodes where that `matters`.
    pub fn carry_forward(
        &mut self,
        time: Time,
        columns: &[Column],
        matters: &Column,
        budget: &Budget,
    ) -> Result<Vec<Column>> {
        let before = Time(time.0 - 1);
        let columns = columns
            .iter()
            .map(|column| self.stretch(before, column))
            .collect_vec();
        let link = self.entry(time);
        if link.is_straight() || columns.iter().all(|column| column.varying().is_none()) {
            return Ok(columns);
        }
        let sources = self.nodes(before);
        budget.spend_on_rows(2 * sources, columns.len())?;
        let matters = self.stretch(time, matters);
        let labels = RowClasses::of(&columns, None, sources);
        let successor_sets = RowClasses::of_keys(
            sources,
            (0..)
                .zip(&labels.of_row)
                .map(|(node, label)| (link.successor_set_of(node), label)),
        );
        let mut copier = Copier::new(self.nodes(time));
        let mut builder = LinkBuilder::replacing(link);
        let mut edges = 0;
        for source in successor_sets.firsts.rows(sources) {
            builder.begin_successor_set();
            for edge in link.edges(link.successor_set_of(source as LayerNode)) {
                let target = link.target(edge);
                let label = if matters.get(target as usize) {
                    labels.of_row[source]
                } else {
                    0
                };
                builder.add_copy(link, edge, copier.node_for(target, label));
                edges += 1;
            }
            budget.hold(edges, 16)?;
        }
        budget.spend(edges, EDGE_WORK)?;
        if !copier.originals.is_empty() {
            self.set_entry(time, builder.finish(successor_sets.of_row));
            self.add_copies(time, &copier.originals);
        }
        let examples = labels.firsts.rows(sources).collect_vec();
        let carried = |column: &Column| {
            column.gather(copier.labels.iter().map(|&label| examples[label as usize]))
        };
        Ok(columns.iter().map(carried).collect())
    }

    /// The value that `column` will have a tick after `time`, at the nodes where that `matters`.
    ///
    /// A node from which it can go either way is split in two, which the same edges enter.
    pub fn carry_back(
        &mut self,
        time: Time,
        column: &Column,
        matters: &Column,
        budget: &Budget,
    ) -> Result<Column> {
        let column = self.stretch(time.next(), column);
        let link = self.entry(time.next());
        if link.is_straight() || column.varying().is_none() {
            return Ok(column);
        }
        let nodes = self.nodes(time);
        budget.spend(nodes + 3 * link.edge_count(), EDGE_WORK)?;
        budget.hold(link.edge_count() + self.entry(time).edge_count(), 32)?;
        let matters = self.stretch(time, matters);
        let mut builder = LinkBuilder::replacing(link);
        let mut parts = FxHashMap::default();
        // The part of a successor set on which the column has a value, or the whole of it.
        let mut part = |successor_set: u32, value: Option<bool>| {
            *parts.entry((successor_set, value)).or_insert_with(|| {
                let fits = |edge: &u32| {
                    value.is_none_or(|value| column.get(link.target(*edge) as usize) == value)
                };
                let edges = link.edges(successor_set).filter(fits).collect_vec();
                let number = (!edges.is_empty()).then(|| builder.begin_successor_set());
                edges
                    .into_iter()
                    .for_each(|edge| builder.add_copy(link, edge, link.target(edge)));
                number
            })
        };
        let mut copier = Copier::new(nodes);
        let mut successor_set_of = vec![0; nodes];
        for node in 0..nodes as LayerNode {
            let values = if matters.get(node as usize) {
                &[Some(false), Some(true)][..]
            } else {
                &[None]
            };
            for &value in values {
                let Some(successor_set) = part(link.successor_set_of(node), value) else {
                    continue;
                };
                let copy = copier.node_for(node, u32::from(value == Some(true)));
                successor_set_of.resize(copier.labels.len(), 0);
                successor_set_of[copy as usize] = successor_set;
            }
        }
        if !copier.originals.is_empty() {
            self.add_copies(time, &copier.originals);
            self.set_entry(time.next(), builder.finish(successor_set_of));
            self.enter_copies_too(time, &copier);
            self.looks_ahead = true;
        }
        Ok(copier.labels.iter().map(|&label| label == 1).collect())
    }

    /// Doubles each edge into a node whose second label has a copy.
    fn enter_copies_too(&mut self, time: Time, copier: &Copier) {
        let link = self.entry(time);
        let mut builder = LinkBuilder::replacing(link);
        for successor_set in 0..link.successor_sets() as u32 {
            builder.begin_successor_set();
            for edge in link.edges(successor_set) {
                let target = link.target(edge);
                let copy = copier.copies.get(&(target, 1)).copied();
                [target]
                    .into_iter()
                    .chain(copy)
                    .for_each(|target| builder.add_copy(link, edge, target));
            }
        }
        let sources = time.previous().map_or(1, |before| self.nodes(before));
        let successor_set_of = (0..sources as LayerNode)
            .map(|source| link.successor_set_of(source))
            .collect();
        self.set_entry(time, builder.finish(successor_set_of));
    }

    /// The value at each node of something that is given for each view, at the last time of `history`.
    ///
    /// A node that is in views of both kinds is split. So is each earlier one whose views would lead to
    /// different copies, and so on backwards for as long as that is so.
    pub fn carry_from_views(
        &mut self,
        history: &[Arc<BeliefStates>],
        of_view: &Column,
        budget: &Budget,
    ) -> Result<Column> {
        let mut time = Time(history.len() as u32 - 1);
        let views = &history[time.index()];
        budget.spend(views.size(), EDGE_WORK)?;
        let holds = views.nodes_of(of_view);
        if views.is_partition()
            || Planted::UnsplitNode.is_planted()
            || !holds.and(&views.nodes_of(&of_view.is(false))).any()
        {
            return Ok(holds);
        }
        let mut copier = Copier::new(views.nodes());
        let copy_set = |(view, set): (usize, &[LayerNode])| {
            set.iter()
                .map(|&node| copier.node_for(node, u32::from(of_view.get(view))))
                .collect_vec()
        };
        let mut copies = views.sets().iter().enumerate().map(copy_set).collect_vec();
        self.add_copies(time, &copier.originals);
        while let Some(before) = time.previous() {
            let Some(earlier) = self.redirect(time, history, &copies, budget)? else {
                break;
            };
            copies = earlier;
            time = before;
        }
        Ok(copier.labels.iter().map(|&label| label == 1).collect())
    }

    /// Leads the edges into a layer to the `copies`, which are given for each node of each view.
    /// If the layer before has to be split for that, it returns the same for that layer.
    fn redirect(
        &mut self,
        time: Time,
        history: &[Arc<BeliefStates>],
        copies: &[Vec<LayerNode>],
        budget: &Budget,
    ) -> Result<Option<Vec<Vec<LayerNode>>>> {
        let (earlier, later) = (&history[time.index() - 1], &history[time.index()]);
        let link = self.entry(time);
        let mut builder = LinkBuilder::replacing(link);
        let mut successor_sets: FxHashMap<(u32, Vec<LayerNode>), u32> = FxHashMap::default();
        let mut copier = Copier::new(earlier.nodes());
        // For the view in hand: the copy that stands for each later node, and the successor set for each
        // old one.
        let mut copy_of = vec![0; later.nodes()];
        let mut successor_set_for = vec![(u32::MAX, 0); link.successor_sets()];
        let mut earlier_copies = Vec::new();
        let mut held = 8 * (earlier.size() + later.size());
        for ((view, set), children) in (0..)
            .zip(earlier.sets().iter())
            .zip(later.children().iter())
        {
            for &child in children {
                let pairs = later.sets()[child as usize]
                    .iter()
                    .zip(&copies[child as usize]);
                pairs.for_each(|(&node, &copy)| copy_of[node as usize] = copy);
            }
            let mut followed = 0;
            let mut copy = |node: LayerNode| {
                let old = link.successor_set_of(node);
                if successor_set_for[old as usize].0 != view {
                    let targets = link
                        .successors(node)
                        .map(|target| copy_of[target as usize])
                        .collect_vec();
                    followed += targets.len();
                    let successor_set =
                        successor_sets
                            .entry((old, targets))
                            .or_insert_with_key(|(_, targets)| {
                                let successor_set = builder.begin_successor_set();
                                link.edges(old).zip(targets).for_each(|(edge, &target)| {
                                    builder.add_copy(link, edge, target)
                                });
                                held += 64 + 16 * targets.len();
                                successor_set
                            });
                    successor_set_for[old as usize] = (view, *successor_set);
                }
                copier.node_for(node, successor_set_for[old as usize].1)
            };
            earlier_copies.push(set.iter().map(|&node| copy(node)).collect());
            budget.spend(2 * set.len() + followed, 2 * EDGE_WORK)?;
            budget.hold(held, 1)?;
        }
        let is_split = !copier.originals.is_empty();
        if is_split {
            self.add_copies(Time(time.0 - 1), &copier.originals);
        }
        self.set_entry(time, builder.finish(copier.labels));
        Ok(is_split.then_some(earlier_copies))
    }
}
