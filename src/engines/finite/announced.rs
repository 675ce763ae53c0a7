//! Stands in for announcements about knowledge, as predicates do for tests.
//!
//! It is an earlier system, whose nodes are labelled with those formulas, used as a monitor: it reads
//! whole states, and remembers the node that they lead to.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::graph::{ENTRY, Node, SuccessorSet, TransitionGraph};
use super::monitor::MonitorState;
use crate::base::budget::{Budget, Reservation, table_bytes};
use crate::base::error::Result;
use crate::base::tuning::finite::LIST_BYTES;
use crate::engines::states::table::Column;

/// The memory on a run that the earlier system lacks. Any other is one more than a node.
const LOST: MonitorState = MonitorState::MAX;

/// The rows of a table, each as a few words.
pub struct Packed {
    words: Vec<u64>,
    width: usize,
}

impl Packed {
    pub fn new(columns: &[&Column], rows: usize) -> Packed {
        let width = columns.len().div_ceil(64);
        let mut words = vec![0; rows * width];
        for (at, column) in columns.iter().enumerate() {
            column
                .rows(rows)
                .for_each(|row| words[row * width + at / 64] |= 1 << (at % 64));
        }
        Packed { words, width }
    }

    pub fn row(&self, row: usize) -> &[u64] {
        &self.words[row * self.width..][..self.width]
    }
}

/// By default it knows no run, and takes every announcement to be true.
#[derive(Default)]
pub struct Announced {
    states: IndexSet<Box<[u64]>, FxBuildHasher>,
    /// The node of a successor set that has a state.
    moves: FxHashMap<(SuccessorSet, usize), Node>,
    successor_set_of: Vec<SuccessorSet>,
    /// Where each announcement is true.
    truths: Vec<Column>,
    _room: Reservation,
}

impl Announced {
    pub fn new(
        graph: &TransitionGraph,
        states: &Packed,
        truths: Vec<Column>,
        budget: &Budget,
    ) -> Result<Announced> {
        let bytes_of_states = graph.nodes() * LIST_BYTES + size_of_val(&states.words[..]);
        let _room = budget.reserve(
            bytes_of_states + table_bytes::<((SuccessorSet, usize), Node)>(graph.edges()),
        )?;
        let mut announced = Announced {
            successor_set_of: graph.successor_set_of.clone(),
            truths,
            _room,
            ..Announced::default()
        };
        let number = |node| announced.states.insert_full(states.row(node).into()).0;
        let state_of: Vec<usize> = (0..graph.nodes()).map(number).collect();
        for successor_set in 0..graph.successor_sets() as SuccessorSet {
            announced.moves.extend(
                graph
                    .targets(successor_set)
                    .iter()
                    .map(|&node| ((successor_set, state_of[node as usize]), node)),
            );
        }
        Ok(announced)
    }

    pub fn step(&self, before: MonitorState, state: &[u64]) -> MonitorState {
        let successor_set = match before {
            LOST => return LOST,
            0 => ENTRY,
            _ => self.successor_set_of[before as usize - 1],
        };
        let node = self
            .states
            .get_index_of(state)
            .and_then(|state| self.moves.get(&(successor_set, state)));
        node.map_or(LOST, |&node| MonitorState::from(node) + 1)
    }

    /// What the announcement at this position is taken to be.
    pub fn is_true(&self, announcement: usize, memory: MonitorState) -> bool {
        memory == LOST || self.truths[announcement].get(memory as usize - 1)
    }
}
