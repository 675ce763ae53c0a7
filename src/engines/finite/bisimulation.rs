//! Bisimulation, by partition refinement: nodes have one label, and successors in the same classes.

use itertools::Itertools;

use super::graph::{Node, SuccessorSet, TransitionGraph};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::tuning::finite::{LIST_BYTES, MERGING_ROUNDS};
use crate::base::tuning::states::{EDGE_WORK, ROW_WORK};
use crate::engines::states::table::RowClasses;

/// Classes of bisimilar nodes. Merging only saves work, so where it is slow each node stays alone.
pub fn bisimilar(
    graph: &TransitionGraph,
    labels: RowClasses,
    budget: &Budget,
) -> Result<RowClasses> {
    let mut classes = labels;
    for _ in 0..MERGING_ROUNDS {
        if classes.count == graph.nodes() {
            break;
        }
        budget.spend(graph.edges(), 2 * EDGE_WORK)?;
        budget.spend(graph.nodes() + graph.successor_sets(), ROW_WORK)?;
        let successor_sets = bisimilar_successor_sets(graph, &classes, budget)?;
        let keys = classes
            .of_row
            .iter()
            .zip(&graph.successor_set_of)
            .map(|(&class, &successor_set)| (class, successor_sets.of_row[successor_set as usize]));
        let finer = RowClasses::of_keys(graph.nodes(), keys);
        if finer.count == classes.count {
            return Ok(classes);
        }
        classes = finer;
    }
    Ok(RowClasses::of_keys(graph.nodes(), 0..graph.nodes()))
}

/// The graph with a node for each class of nodes that behave alike.
pub fn quotient(
    graph: &TransitionGraph,
    classes: &RowClasses,
    budget: &Budget,
) -> Result<TransitionGraph> {
    let successor_sets = bisimilar_successor_sets(graph, classes, budget)?;
    let mut merged = TransitionGraph::default();
    for successor_set in successor_sets.firsts.rows(graph.successor_sets()) {
        reached(graph, classes, successor_set as SuccessorSet)
            .into_iter()
            .for_each(|class| merged.add_edge(class, 0));
        merged.end_successor_set();
    }
    let examples = classes.firsts.rows(graph.nodes());
    merged.successor_set_of = examples
        .map(|node| successor_sets.of_row[graph.successor_set_of[node] as usize])
        .collect();
    merged.count_memory(budget)?;
    Ok(merged)
}

fn bisimilar_successor_sets(
    graph: &TransitionGraph,
    classes: &RowClasses,
    budget: &Budget,
) -> Result<RowClasses> {
    budget.hold(
        graph.successor_sets() * LIST_BYTES + graph.edges() * size_of::<Node>(),
        1,
    )?;
    Ok(RowClasses::of_keys(
        graph.successor_sets(),
        (0..graph.successor_sets() as SuccessorSet)
            .map(|successor_set| reached(graph, classes, successor_set)),
    ))
}

/// The classes that a successor set leads to, in order.
fn reached(
    graph: &TransitionGraph,
    classes: &RowClasses,
    successor_set: SuccessorSet,
) -> Vec<Node> {
    let mut reached = graph
        .targets(successor_set)
        .iter()
        .map(|&node| classes.of_row[node as usize])
        .collect_vec();
    reached.sort_unstable();
    reached.dedup();
    reached
}
