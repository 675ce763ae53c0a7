//! What an observer with perfect recall can tell: the sets of nodes that its views allow.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::bisimulation::{bisimilar, quotient};
use super::graph::{ENTRY, Node, SuccessorSet, TransitionGraph};
use crate::base::budget::{Budget, Reservation, list_bytes};
use crate::base::error::Result;
use crate::base::planted::Planted;
use crate::base::tuning::finite::LIST_BYTES;
use crate::base::tuning::states::{EDGE_WORK, ROW_WORK};
use crate::engines::states::table::RowClasses;
use crate::language::model::{Cell, Value};

/// The number of one observation.
pub type ObservationId = u32;
pub type SubsetState = u32;

/// A deterministic machine over observations. State 0 is before the first. It is not minimal.
#[derive(Debug, Default)]
pub struct SubsetAutomaton {
    /// The elements that are observed.
    pub cells: Vec<Cell>,
    /// Their values in each observation.
    pub letters: Vec<Vec<Value>>,
    /// For each state, the observations that can come next, in order, and where each leads.
    pub moves: Vec<Vec<(ObservationId, SubsetState)>>,
    /// For each state, the marks of the nodes that it allows, in order.
    pub marks: Vec<Vec<u32>>,
    pub(super) room: Reservation,
}

impl SubsetAutomaton {
    /// The moves and marks for a graph whose nodes show these letters and carry these marks.
    /// An observer that `misses_repeats` does not notice a letter that is the same as the one before.
    pub(super) fn follow(
        graph: &TransitionGraph,
        letters: &[ObservationId],
        marks: &[u32],
        misses_repeats: bool,
        budget: &Budget,
    ) -> Result<SubsetAutomaton> {
        let labels = RowClasses::of_keys(graph.nodes(), letters.iter().zip(marks));
        let classes = bisimilar(graph, labels, budget)?;
        let examples = classes.firsts.rows(graph.nodes()).collect_vec();
        let graph = quotient(graph, &classes, budget)?;
        let letter_of = |node: &Node| letters[examples[*node as usize]];

        let mut machine = SubsetAutomaton::default();
        let mut sets: IndexSet<Box<[Node]>, FxBuildHasher> = IndexSet::from_iter([Box::default()]);
        let mut image = Image::new(&graph);
        let mut bytes_of_sets = 0;
        let mut own_bytes = 0;
        while let Some(set) = sets.get_index(machine.moves.len()) {
            let marked = set.iter().map(|&node| marks[examples[node as usize]]);
            let marked = marked.sorted_unstable().dedup().collect_vec();
            let successor_sets = set
                .iter()
                .map(|&node| graph.successor_set_of[node as usize])
                .chain(set.is_empty().then_some(ENTRY));
            let mut next = image.of(successor_sets, budget)?;
            next.sort_unstable_by_key(|node| (letter_of(node), *node));
            let latest = set.first().map(letter_of);
            let mut moves = Vec::new();
            for allowed in next.chunk_by(|a, b| letter_of(a) == letter_of(b)) {
                let letter = letter_of(&allowed[0]);
                if misses_repeats && latest == Some(letter) {
                    moves.push((letter, machine.moves.len() as SubsetState));
                    continue;
                }
                let looks_same = |node: &Node| letter_of(node) == letter;
                let closed = misses_repeats.then(|| image.closure(allowed, looks_same, budget));
                let closed = closed.transpose()?;
                let allowed = closed.as_deref().unwrap_or(allowed);
                let allowed = if Planted::NarrowedSet.is_planted() {
                    &allowed[..allowed.len().min(2)]
                } else {
                    allowed
                };
                let state = sets.get_index_of(allowed).unwrap_or_else(|| {
                    bytes_of_sets += LIST_BYTES + size_of_val(allowed);
                    sets.insert_full(allowed.into()).0
                });
                moves.push((letter, state as SubsetState));
            }
            own_bytes += 2 * LIST_BYTES + list_bytes::<(ObservationId, SubsetState)>(moves.len());
            own_bytes += list_bytes::<u32>(marked.len());
            budget.resize(&mut machine.room, own_bytes)?;
            budget.hold(bytes_of_sets, 1)?;
            budget.spend(moves.len(), ROW_WORK)?;
            machine.marks.push(marked);
            machine.moves.push(moves);
        }
        Ok(machine)
    }

    /// Where an observation leads, unless it cannot come next.
    pub fn after(&self, state: SubsetState, letter: ObservationId) -> Option<SubsetState> {
        let moves = &self.moves[state as usize];
        moves
            .binary_search_by_key(&letter, |&(letter, _)| letter)
            .ok()
            .map(|at| moves[at].1)
    }

    /// The states as the nodes of a graph, with the letter that leads to each.
    pub(super) fn as_graph(
        &self,
        budget: &Budget,
    ) -> Result<(TransitionGraph, Vec<ObservationId>)> {
        let mut graph = TransitionGraph::default();
        let mut entered_by = vec![ObservationId::MAX; self.moves.len()];
        for moves in &self.moves {
            for &(letter, state) in moves {
                graph.add_edge(state, 0);
                entered_by[state as usize] = letter;
            }
            graph.end_successor_set();
        }
        graph.successor_set_of = (0..self.moves.len() as SuccessorSet).collect();
        graph.count_memory(budget)?;
        Ok((graph, entered_by))
    }
}

/// Finds where some successor sets lead, again and again, without clearing anything in between.
pub struct Image<'a> {
    graph: &'a TransitionGraph,
    round: u32,
    /// The last round in which each was met.
    successor_sets_met: Vec<u32>,
    nodes_met: Vec<u32>,
}

impl<'a> Image<'a> {
    pub fn new(graph: &'a TransitionGraph) -> Image<'a> {
        Image {
            graph,
            round: 0,
            successor_sets_met: vec![0; graph.successor_sets()],
            nodes_met: vec![0; graph.nodes()],
        }
    }

    /// These nodes and all that they lead to by way of nodes that are `inside`, in order.
    fn closure(
        &mut self,
        nodes: &[Node],
        inside: impl Fn(&Node) -> bool,
        budget: &Budget,
    ) -> Result<Vec<Node>> {
        self.round += 1;
        let is_new = |met: &mut u32| std::mem::replace(met, self.round) != self.round;
        let mut closed = nodes.to_vec();
        closed.retain(|&node| is_new(&mut self.nodes_met[node as usize]));
        let mut edges = 0;
        for at in 0.. {
            let Some(&node) = closed.get(at) else { break };
            let successor_set = self.graph.successor_set_of[node as usize];
            if is_new(&mut self.successor_sets_met[successor_set as usize]) {
                let targets = self.graph.targets(successor_set);
                edges += targets.len();
                let onward = targets.iter().filter(|node| inside(node));
                closed.extend(onward.filter(|&&node| is_new(&mut self.nodes_met[node as usize])));
            }
        }
        budget.spend(edges + 8 * closed.len(), EDGE_WORK)?;
        closed.sort_unstable();
        Ok(closed)
    }

    /// Each node that one of the successor sets leads to, once.
    pub fn of(
        &mut self,
        successor_sets: impl Iterator<Item = SuccessorSet>,
        budget: &Budget,
    ) -> Result<Vec<Node>> {
        self.round += 1;
        let is_new = |met: &mut u32| std::mem::replace(met, self.round) != self.round;
        let mut nodes = Vec::new();
        let mut edges = 0;
        for successor_set in successor_sets
            .filter(|&successor_set| is_new(&mut self.successor_sets_met[successor_set as usize]))
        {
            let targets = self.graph.targets(successor_set);
            edges += targets.len();
            nodes.extend(
                targets
                    .iter()
                    .filter(|&&node| is_new(&mut self.nodes_met[node as usize])),
            );
        }
        budget.spend(edges + 8 * nodes.len(), EDGE_WORK)?;
        Ok(nodes)
    }
}
