//! Finds the nodes that behave alike: they have one label, and so do their successors, for ever.

use itertools::Itertools;

use super::graph::{Fan, Graph, Node};
use crate::base::error::Result;
use crate::base::tuning::finite::{LIST_BYTES, MERGING_ROUNDS};
use crate::base::tuning::states::{EDGE_WORK, ROW_WORK};
use crate::engines::states::Budget;
use crate::engines::states::table::Classes;

/// Classes of nodes that behave alike. Merging only saves work, so where it is slow each node stays alone.
pub fn alike(graph: &Graph, labels: Classes, budget: &Budget) -> Result<Classes> {
    let mut classes = labels;
    for _ in 0..MERGING_ROUNDS {
        if classes.count == graph.nodes() {
            break;
        }
        budget.spend(graph.edges(), 2 * EDGE_WORK)?;
        budget.spend(graph.nodes() + graph.fans(), ROW_WORK)?;
        let fans = fans_alike(graph, &classes, budget)?;
        let keys =
            classes.of_row.iter().zip(&graph.fan_of).map(|(&class, &fan)| (class, fans.of_row[fan as usize]));
        let finer = Classes::of_keys(graph.nodes(), keys);
        if finer.count == classes.count {
            return Ok(classes);
        }
        classes = finer;
    }
    Ok(Classes::of_keys(graph.nodes(), 0..graph.nodes()))
}

/// The graph with a node for each class of nodes that behave alike.
pub fn quotient(graph: &Graph, classes: &Classes, budget: &Budget) -> Result<Graph> {
    let fans = fans_alike(graph, classes, budget)?;
    let mut merged = Graph::default();
    for fan in fans.firsts.rows(graph.fans()) {
        reached(graph, classes, fan as Fan).into_iter().for_each(|class| merged.add_edge(class, 0));
        merged.end_fan();
    }
    let examples = classes.firsts.rows(graph.nodes());
    merged.fan_of = examples.map(|node| fans.of_row[graph.fan_of[node] as usize]).collect();
    merged.count_memory(budget)?;
    Ok(merged)
}

fn fans_alike(graph: &Graph, classes: &Classes, budget: &Budget) -> Result<Classes> {
    budget.hold(graph.fans() * LIST_BYTES + graph.edges() * size_of::<Node>(), 1)?;
    Ok(Classes::of_keys(graph.fans(), (0..graph.fans() as Fan).map(|fan| reached(graph, classes, fan))))
}

/// The classes that a fan leads to, in order.
fn reached(graph: &Graph, classes: &Classes, fan: Fan) -> Vec<Node> {
    let mut reached = graph.targets(fan).iter().map(|&node| classes.of_row[node as usize]).collect_vec();
    reached.sort_unstable();
    reached.dedup();
    reached
}
