//! The finite system: its graph, the state at each node, and what has been worked out on it.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::counters::Counters;
use super::explore::Explored;
use super::formula::GroundFormula;
use super::graph::{ENTRY, MonitorProduct, Node, SuccessorSet, TransitionGraph};
use super::layer::Question;
use super::monitor::MonitorState;
use crate::base::budget::{Budget, Reservation};
use crate::base::error::Result;
use crate::base::tuning::finite::LABEL_BYTES;
use crate::engines::states::table::{BitList, Column, IntColumn};
use crate::language::model::{Cell, Model, TestId, Value};

/// Copies are cheap. Work on a copy where the splits that a formula needs should not last.
#[derive(Clone)]
pub struct System {
    model: Arc<Model>,
    budget: Arc<Budget>,
    pub(super) graph: Arc<TransitionGraph>,
    /// Its columns have a row for each node that there was before any was split.
    pub(super) found: Arc<Explored>,
    /// For each later node, the one that it is a copy of.
    copied_from: Arc<Vec<Node>>,
    pub(super) counters: Counters,
    /// The value of each operator of knowledge or time that has been worked out.
    pub(super) labels: FxHashMap<GroundFormula, IntColumn>,
    /// For the columns that are kept, and for whatever was built under another budget.
    rooms: Vec<Arc<Reservation>>,
}

impl System {
    pub(super) fn new(
        model: &Arc<Model>,
        graph: TransitionGraph,
        found: Explored,
        budget: &Arc<Budget>,
    ) -> Result<System> {
        let room = budget.reserve(found.bytes())?;
        Ok(System {
            model: model.clone(),
            budget: budget.clone(),
            graph: Arc::new(graph),
            found: Arc::new(found),
            copied_from: Arc::default(),
            counters: Counters::default(),
            labels: FxHashMap::default(),
            rooms: vec![Arc::new(room)],
        })
    }

    pub fn model(&self) -> &Arc<Model> {
        &self.model
    }

    /// A copy whose work is counted against another budget.
    pub fn spending(&self, budget: &Arc<Budget>) -> System {
        let labels: usize = self
            .labels
            .values()
            .flat_map(|values| &values.digits)
            .map(Column::bytes)
            .sum();
        // If there is no room even for this, the first work that is done says so.
        let mut room = Reservation::default();
        let _ = budget.resize(&mut room, self.graph.bytes() + self.found.bytes() + labels);
        System {
            budget: budget.clone(),
            rooms: vec![Arc::new(room)],
            ..self.clone()
        }
    }

    /// Counts the memory of some columns for as long as this system or a copy of it lives.
    pub fn count_columns<'a>(
        &mut self,
        columns: impl IntoIterator<Item = &'a Column>,
    ) -> Result<()> {
        let bytes: usize = columns.into_iter().map(Column::bytes).sum();
        self.rooms
            .push(Arc::new(self.budget.reserve(bytes + LABEL_BYTES)?));
        Ok(())
    }

    pub fn budget(&self) -> &Arc<Budget> {
        &self.budget
    }

    /// How many nodes there are. Some run reaches each.
    pub fn nodes(&self) -> usize {
        self.graph.nodes()
    }

    pub fn initial(&self) -> &[Node] {
        self.graph.targets(ENTRY)
    }

    /// There is always one. A run that an announcement has ended stands still.
    pub fn successors(&self, node: Node) -> &[Node] {
        self.graph.successors(node)
    }

    /// Nodes with one successor set have the same successors.
    pub fn successor_set(&self, node: Node) -> SuccessorSet {
        self.graph.successor_set_of[node as usize]
    }

    /// How many messages the tick into a node sent, or 0 if they are not counted.
    pub fn messages(&self, node: Node) -> Value {
        self.found.state.messages.get(self.original(node) as usize)
    }

    /// Each test that some run comes to, with each value of its indices that it does so for.
    pub fn asked(&self) -> Vec<Question> {
        let questions = self.found.reached.keys();
        questions
            .filter(|(test, indices)| self.reaches(*test, indices).any())
            .cloned()
            .collect()
    }

    /// The nodes whose tick can come to a test.
    pub fn reaches(&self, test: TestId, indices: &[Value]) -> Column {
        let reached = self.found.reached.get(&(test, indices.to_vec()));
        reached.map_or(Column::FALSE, |reached| self.fit(&reached.clone().into()))
    }

    /// A column from before the latest splits, with a row for each node that has been added since.
    pub fn fit(&self, column: &Column) -> Column {
        let Some(bits) = column.varying().filter(|bits| bits.len() < self.nodes()) else {
            return column.clone();
        };
        let mut longer = BitList::clone(bits);
        for &original in &self.copied_from[bits.len() - self.originals()..] {
            longer.push(longer.get(original as usize));
        }
        Column::Varying(Arc::new(longer))
    }

    pub fn fit_values(&self, values: &IntColumn) -> IntColumn {
        values.map(|digit| self.fit(digit))
    }

    /// Splits the nodes by the memory of a machine that runs along every path, and gives each node's.
    /// `step` reads one more node, by the number that it had before this call.
    pub fn remember(
        &mut self,
        start: MonitorState,
        mut step: impl FnMut(MonitorState, Node) -> Result<MonitorState>,
    ) -> Result<Vec<MonitorState>> {
        let mut product = self.graph.product_by_edge(
            start,
            |before, node, _| step(before, node),
            &self.budget,
        )?;
        let memories = std::mem::take(&mut product.memories);
        self.adopt(product);
        Ok(memories)
    }

    /// Goes on with the nodes of a product of its graph.
    pub(super) fn adopt(&mut self, product: MonitorProduct) {
        if !product.copied_from.is_empty() {
            Arc::make_mut(&mut self.copied_from).extend(product.copied_from);
            self.graph = Arc::new(product.graph);
        }
    }

    /// A system of `model` with another graph, whose nodes have the states of these. It has no choices for its edges.
    pub(super) fn rearranged(
        &self,
        model: &Arc<Model>,
        mut graph: TransitionGraph,
        nodes: &[Node],
    ) -> Result<System> {
        let state = &self.found.state;
        self.budget.spend(nodes.len(), state.columns().count())?;
        graph.count_memory(&self.budget)?;
        let rows = || nodes.iter().map(|&node| self.original(node) as usize);
        let found = Explored {
            state: state.map(|column| column.gather(rows())),
            ways: Default::default(),
            reached: Default::default(),
            violation: None,
            wrong_way: None,
        };
        System::new(model, graph, found, &self.budget)
    }

    /// This system, fresh from [`System::rearranged`], told where each test is reached.
    pub(super) fn reaching(mut self, reached: Vec<(Question, Column)>) -> System {
        let nodes = self.nodes();
        if let Some(found) = Arc::get_mut(&mut self.found) {
            for (question, column) in reached {
                found
                    .reached
                    .entry(question)
                    .or_default()
                    .append(&column, nodes);
            }
        }
        self
    }

    /// The values of some elements at a node.
    pub(super) fn row(&self, node: Node, cells: &[Cell]) -> Vec<Value> {
        let original = self.original(node) as usize;
        let value = |&cell: &Cell| match self.found.state.get(cell) {
            Some(values) => values.get(original),
            None => self.model[cell.var].empty,
        };
        cells.iter().map(value).collect()
    }

    fn originals(&self) -> usize {
        self.nodes() - self.copied_from.len()
    }

    pub(super) fn original(&self, mut node: Node) -> Node {
        while let Some(copy) = (node as usize).checked_sub(self.originals()) {
            node = self.copied_from[copy];
        }
        node
    }
}
