//! What an observer with perfect recall can tell: the sets of nodes that its views allow.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::graph::{ENTRY, Fan, Graph, Node};
use super::partition::{alike, quotient};
use crate::base::error::Result;
use crate::base::planted::Planted;
use crate::base::tuning::finite::LIST_BYTES;
use crate::base::tuning::states::{EDGE_WORK, ROW_WORK};
use crate::engines::states::budget::{Budget, Reservation, list_bytes};
use crate::engines::states::table::Classes;
use crate::language::model::{Cell, Value};

/// The number of one observation.
pub type Letter = u32;
pub type MachineState = u32;

/// A deterministic machine over observations. State 0 is before the first. It is not minimal.
#[derive(Debug, Default)]
pub struct Machine {
    /// The elements that are observed.
    pub cells: Vec<Cell>,
    /// Their values in each observation.
    pub letters: Vec<Vec<Value>>,
    /// For each state, the observations that can come next, in order, and where each leads.
    pub moves: Vec<Vec<(Letter, MachineState)>>,
    /// For each state, the marks of the nodes that it allows, in order.
    pub marks: Vec<Vec<u32>>,
    pub(super) room: Reservation,
}

impl Machine {
    /// The moves and marks for a graph whose nodes show these letters and carry these marks.
    pub(super) fn follow(
        graph: &Graph,
        letters: &[Letter],
        marks: &[u32],
        budget: &Budget,
    ) -> Result<Machine> {
        let labels = Classes::of_keys(graph.nodes(), letters.iter().zip(marks));
        let classes = alike(graph, labels, budget)?;
        let examples = classes.firsts.rows(graph.nodes()).collect_vec();
        let graph = quotient(graph, &classes, budget)?;
        let letter_of = |node: &Node| letters[examples[*node as usize]];

        let mut machine = Machine::default();
        let mut sets: IndexSet<Box<[Node]>, FxBuildHasher> = IndexSet::from_iter([Box::default()]);
        let mut image = Image::new(&graph);
        let mut bytes_of_sets = 0;
        let mut own_bytes = 0;
        while let Some(set) = sets.get_index(machine.moves.len()) {
            let marked = set.iter().map(|&node| marks[examples[node as usize]]);
            let marked = marked.sorted_unstable().dedup().collect_vec();
            let fans =
                set.iter().map(|&node| graph.fan_of[node as usize]).chain(set.is_empty().then_some(ENTRY));
            let mut next = image.of(fans, budget)?;
            next.sort_unstable_by_key(|node| (letter_of(node), *node));
            let mut moves = Vec::new();
            for allowed in next.chunk_by(|a, b| letter_of(a) == letter_of(b)) {
                let allowed = if Planted::NarrowedSet.is_planted() {
                    &allowed[..allowed.len().min(2)]
                } else {
                    allowed
                };
                let state = sets.get_index_of(allowed).unwrap_or_else(|| {
                    bytes_of_sets += LIST_BYTES + size_of_val(allowed);
                    sets.insert_full(allowed.into()).0
                });
                moves.push((letter_of(&allowed[0]), state as MachineState));
            }
            own_bytes += 2 * LIST_BYTES + list_bytes::<(Letter, MachineState)>(moves.len());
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
    pub fn after(&self, state: MachineState, letter: Letter) -> Option<MachineState> {
        let moves = &self.moves[state as usize];
        moves.binary_search_by_key(&letter, |&(letter, _)| letter).ok().map(|at| moves[at].1)
    }

    /// The states as the nodes of a graph, with the letter that leads to each.
    pub(super) fn as_graph(&self, budget: &Budget) -> Result<(Graph, Vec<Letter>)> {
        let mut graph = Graph::default();
        let mut entered_by = vec![Letter::MAX; self.moves.len()];
        for moves in &self.moves {
            for &(letter, state) in moves {
                graph.add_edge(state, 0);
                entered_by[state as usize] = letter;
            }
            graph.end_fan();
        }
        graph.fan_of = (0..self.moves.len() as Fan).collect();
        graph.count_memory(budget)?;
        Ok((graph, entered_by))
    }
}

/// Finds where some fans lead, again and again, without clearing anything in between.
pub struct Image<'a> {
    graph: &'a Graph,
    round: u32,
    /// The last round in which each was met.
    fans_met: Vec<u32>,
    nodes_met: Vec<u32>,
}

impl<'a> Image<'a> {
    pub fn new(graph: &'a Graph) -> Image<'a> {
        Image { graph, round: 0, fans_met: vec![0; graph.fans()], nodes_met: vec![0; graph.nodes()] }
    }

    /// Each node that one of the fans leads to, once.
    pub fn of(&mut self, fans: impl Iterator<Item = Fan>, budget: &Budget) -> Result<Vec<Node>> {
        self.round += 1;
        let is_new = |met: &mut u32| std::mem::replace(met, self.round) != self.round;
        let mut nodes = Vec::new();
        let mut edges = 0;
        for fan in fans.filter(|&fan| is_new(&mut self.fans_met[fan as usize])) {
            let targets = self.graph.targets(fan);
            edges += targets.len();
            nodes.extend(targets.iter().filter(|&&node| is_new(&mut self.nodes_met[node as usize])));
        }
        budget.spend(edges + 8 * nodes.len(), EDGE_WORK)?;
        Ok(nodes)
    }
}
