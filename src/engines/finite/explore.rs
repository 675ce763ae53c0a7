//! Finds every node that a run reaches, a tick at a time, until no new one appears.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;

use super::announced::Packed;
use super::distinct::Distinct;
use super::formula::{evaluate, values_of};
use super::graph::{ENTRY, Node, SuccessorSet, TransitionGraph, WitnessId};
use super::layer::{NodeTable, Program, Question};
use super::monitor::MonitorState;
use super::program::Needs;
use crate::base::budget::{Reservation, list_bytes};
use crate::base::error::Result;
use crate::base::planted::Planted;
use crate::base::tuning::finite::{LIST_BYTES, NODE_BYTES};
use crate::base::tuning::states::{EDGE_WORK, ROW_WORK};
use crate::engines::states::circuit::{BitVector, Expansion, Witnesses, expand};
use crate::engines::states::compile::{Compiler, TickCircuit};
use crate::engines::states::graph::StateTable;
use crate::engines::states::structure::LiveVariables;
use crate::engines::states::table::{
    BitList, Column, IntColumn, RowClasses, RowSelection, width_of,
};
use crate::engines::symbolic::{Gates, Integer, Lit};
use crate::language::model::{Arith, Cell, Model, Pick, Time, Value};

/// The choices behind each [`WitnessId`].
#[derive(Default)]
pub struct EdgeWitnesses {
    /// Each expansion's picks, with the way that its first outcome is.
    picks: Vec<(WitnessId, Arc<Witnesses>)>,
    count: usize,
    bytes: usize,
}

impl EdgeWitnesses {
    /// Gives the outcomes of an expansion the next numbers, and returns the first.
    fn add(&mut self, expansion: &Expansion) -> WitnessId {
        let first = self.count as WitnessId;
        self.picks.push((first, expansion.picks.clone()));
        self.count += expansion.sources.len();
        self.bytes += LIST_BYTES
            + expansion
                .picks
                .columns()
                .map(|column| LIST_BYTES + column.bytes())
                .sum::<usize>();
        first
    }

    /// The choices of a way, made in this tick.
    pub fn picks<'a>(
        &'a self,
        model: &'a Model,
        way: WitnessId,
        tick: Option<Time>,
    ) -> impl Iterator<Item = (Pick, Value)> + 'a {
        let (first, picks) =
            &self.picks[self.picks.partition_point(|(first, _)| *first <= way) - 1];
        picks
            .of(model, (way - first) as usize)
            .map(move |(pick, value)| (Pick { tick, ..pick }, value))
    }
}

/// All that exploring finds, besides the edges.
pub struct Explored {
    pub state: StateTable,
    pub ways: EdgeWitnesses,
    /// The nodes from which a tick can come to each test.
    pub reached: BTreeMap<Question, BitList>,
    /// The first tick in which a run goes wrong.
    pub violation: Option<Time>,
    /// The successor set and the choices with which one does so then.
    pub wrong_way: Option<(SuccessorSet, WitnessId)>,
}

impl Explored {
    pub fn bytes(&self) -> usize {
        let state: usize = self.state.columns().map(Column::bytes).sum();
        let reached: usize = self.reached.values().map(|bits| bits.len() / 8).sum();
        state + reached + self.ways.bytes
    }
}

pub fn explore<'a>(
    program: &'a Program<'a>,
    live: &LiveVariables,
) -> Result<(TransitionGraph, Explored)> {
    let mut explorer = Reachability::new(program, live);
    let mut frontier = explorer.start()?;
    while frontier.layer.rows > 0 {
        frontier = explorer.advance(frontier)?;
        explorer.time = explorer.time.next();
    }
    Ok(explorer.finish())
}

/// The newest nodes, whose ticks are still to be taken.
struct Frontier<'a> {
    layer: NodeTable<'a>,
    /// The position of each row's memories in [`Reachability::memories`].
    memories: IntColumn,
}

/// One number in every state, with the same digits at all times.
struct StateField {
    lo: i64,
    hi: i64,
    digits: Vec<BitList>,
}

impl StateField {
    fn new((lo, hi): (Value, Value)) -> StateField {
        let (lo, hi) = (lo.into(), hi.into());
        StateField {
            lo,
            hi,
            digits: vec![BitList::default(); width_of(lo, hi)],
        }
    }

    /// The digits that it has for these values, which may have come with fewer.
    fn widen<'a>(&self, values: &'a IntColumn) -> impl Iterator<Item = &'a Column> + use<'a> {
        let sign = values
            .digits
            .last()
            .filter(|_| values.lo < 0)
            .unwrap_or(&Column::FALSE);
        values
            .digits
            .iter()
            .chain(std::iter::repeat(sign))
            .take(self.digits.len())
    }

    fn into_values(self) -> IntColumn {
        IntColumn {
            lo: self.lo,
            hi: self.hi,
            digits: self.digits.into_iter().map(Column::from).collect(),
        }
    }
}

struct Reachability<'a> {
    program: &'a Program<'a>,
    cells: Vec<Cell>,
    counts_messages: bool,
    /// One for each of the cells, and last one for the messages.
    fields: Vec<StateField>,
    /// What each monitor remembers, and last the stand-in for announcements. The first is that before time 0.
    memories: Distinct,
    /// Each node by the position of its memories, and then the digits of its fields.
    nodes: Distinct,
    graph: TransitionGraph,
    ways: EdgeWitnesses,
    reached: BTreeMap<Question, BitList>,
    /// When the frontier is first reached.
    time: Time,
    violation: Option<Time>,
    wrong_way: Option<(SuccessorSet, WitnessId)>,
    /// For all of these but the graph, which has its own.
    room: Reservation,
}

impl<'a> Reachability<'a> {
    fn new(program: &'a Program<'a>, live: &LiveVariables) -> Reachability<'a> {
        let model = program.model;
        let cells = live.cells(model).collect_vec();
        let inboxes = model.inboxes.iter().filter(|_| live.counts_messages);
        let most_messages: usize = inboxes.map(|inbox| model.cell_count(inbox.arrived)).sum();
        let bounds = cells.iter().map(|cell| model.bounds(model[cell.var].ty));
        let fields = bounds
            .chain([(0, most_messages as Value)])
            .map(StateField::new)
            .collect_vec();
        let digits: usize = fields.iter().map(|field| field.digits.len()).sum();
        let at_first = vec![0; program.needs.monitors.len() + 1];
        let mut memories = Distinct::new(at_first.len());
        memories.number(&at_first);
        Reachability {
            program,
            fields,
            cells,
            counts_messages: live.counts_messages,
            memories,
            nodes: Distinct::new(1 + digits.div_ceil(64)),
            graph: TransitionGraph::default(),
            ways: EdgeWitnesses::default(),
            reached: BTreeMap::new(),
            time: Time(0),
            violation: None,
            wrong_way: None,
            room: Reservation::default(),
        }
    }

    /// Reserves what the tables will take if so many more rows, of so many digits, all turn out to be new.
    fn make_room(&mut self, rows: usize, digits: usize) -> Result<()> {
        let Program { needs, budget, .. } = self.program;
        let has_memory = !needs.monitors.is_empty() || !needs.announcements.is_empty();
        let tables = self.nodes.bytes_with(rows)
            + self.memories.bytes_with(if has_memory { rows } else { 0 });
        let bits = (self.nodes.len() + rows) * (digits + self.reached.len());
        let in_passing = rows
            * (NODE_BYTES + digits / 4 + size_of::<MonitorState>() * (needs.monitors.len() + 1));
        budget.resize(
            &mut self.room,
            tables + list_bytes::<u8>(bits / 8) + self.ways.bytes + in_passing,
        )
    }

    /// The initial nodes.
    fn start(&mut self) -> Result<Frontier<'a>> {
        let Program { model, budget, .. } = self.program;
        let mut nothing = NodeTable::new(self.program, 1, StateTable::from_iter([]));
        let (mut tick, conditions) =
            Compiler::new(model, &mut nothing, Time(0), budget).set_up()?;
        let is_initial = conditions
            .into_iter()
            .fold(Lit::TRUE, |all, one| tick.circuit.and(all, one));
        self.take(
            tick,
            is_initial,
            &Frontier {
                layer: nothing,
                memories: IntColumn::constant(0),
            },
        )
    }

    /// The new nodes that one more tick leads to.
    fn advance(&mut self, mut frontier: Frontier<'a>) -> Result<Frontier<'a>> {
        let Program { model, budget, .. } = self.program;
        let mut tick = Compiler::new(model, &mut frontier.layer, Time(0), budget).tick()?;
        for (question, reached) in std::mem::take(&mut frontier.layer.asked) {
            self.note_reached(question, &mut tick, reached, frontier.layer.rows)?;
        }
        self.take(tick, Lit::TRUE, &frontier)
    }

    fn note_reached(
        &mut self,
        question: Question,
        tick: &mut TickCircuit,
        condition: Lit,
        rows: usize,
    ) -> Result<()> {
        let budget = self.program.budget;
        let first = self.nodes.len() - rows;
        let reached = self.reached.entry(question).or_default();
        reached.append(&Column::FALSE, first - reached.len());
        if !tick.circuit.depends_on_choice(condition) {
            let columns = evaluate(&tick.circuit, &[condition], (rows, &Column::clone), budget)?;
            reached.append(&columns[0], rows);
            return Ok(());
        }
        let expansion = expand(
            &mut tick.circuit,
            (condition, &[]),
            (rows, &Column::clone),
            budget,
        )?;
        let mut has_way = vec![false; expansion.successor_sets];
        expansion
            .sources
            .iter()
            .for_each(|&successor_set| has_way[successor_set as usize] = true);
        (0..rows)
            .for_each(|row| reached.push(has_way[successor_set_of_row(&expansion, row) as usize]));
        Ok(())
    }

    /// Takes a tick from each row of the frontier in every way that meets `condition`, and adds the edges.
    fn take(
        &mut self,
        mut tick: TickCircuit,
        condition: Lit,
        from: &Frontier<'a>,
    ) -> Result<Frontier<'a>> {
        let budget = self.program.budget;
        let mut numbers = self.next_fields(&mut tick, &from.layer.state);
        numbers.push(tick.circuit.read_values(&from.memories));
        let goes_wrong = tick.circuit.any(
            &tick
                .runtime_checks
                .iter()
                .map(|runtime_check| runtime_check.when)
                .collect_vec(),
        );
        let lits = numbers
            .iter()
            .flat_map(BitVector::digits)
            .copied()
            .chain([goes_wrong])
            .collect_vec();
        let rows = (
            from.layer.rows,
            &Column::clone as &dyn Fn(&Column) -> Column,
        );
        let mut expansion = expand(&mut tick.circuit, (condition, &lits), rows, budget)?;
        let goes_wrong = expansion.columns.pop().unwrap_or(Column::FALSE);
        if let Some(outcome) = goes_wrong.rows(expansion.sources.len()).next() {
            self.violation.get_or_insert(self.time);
            let from = self.graph.successor_sets() as SuccessorSet + expansion.sources[outcome];
            let way = (self.ways.count + outcome) as WitnessId;
            self.wrong_way.get_or_insert((from, way));
        }

        budget.spend_on_rows(expansion.sources.len(), lits.len())?;
        let outcomes = RowClasses::of(&expansion.columns, None, expansion.sources.len());
        let distinct = RowSelection::new(&outcomes.firsts, expansion.sources.len());
        let mut columns = expansion.columns.iter().map(|column| distinct.of(column));
        let mut fields = numbers
            .iter()
            .map(|number| number.values(&mut columns))
            .collect_vec();
        let before = fields.remove(self.fields.len());
        let mut state: StateTable = self
            .cells
            .iter()
            .copied()
            .zip(fields.iter().cloned())
            .collect();
        state.messages = fields[self.cells.len()].clone();

        let mut layer = NodeTable::new(self.program, outcomes.count, state);
        let digits = self
            .fields
            .iter()
            .zip(&fields)
            .flat_map(|(field, values)| field.widen(values))
            .collect_vec();
        budget.spend(layer.rows, 2 * ROW_WORK + digits.len())?;
        self.make_room(layer.rows, digits.len())?;
        let states = Packed::new(&digits, layer.rows);
        let memories = self.step_monitors(&mut layer, &states, &before)?;
        let (nodes, new) = self.number_nodes(&states, &memories);
        for (all, column) in self
            .fields
            .iter_mut()
            .flat_map(|field| &mut field.digits)
            .zip(digits)
        {
            all.append(&new.of(column), new.len());
        }
        self.add_edges(&expansion, from.layer.rows, |outcome| {
            nodes[outcomes.of_row[outcome] as usize]
        })?;

        let select = |column: &Column| new.of(column);
        let mut next = NodeTable::new(self.program, new.len(), layer.state.map(select));
        next.monitored = layer
            .monitored
            .iter()
            .map(|values| values.map(select))
            .collect();
        next.announcements = layer
            .announcements
            .iter()
            .map(|values| values.map(select))
            .collect();
        Ok(Frontier {
            layer: next,
            memories: values_of(&memories).map(select),
        })
    }

    /// The value of each field after a tick.
    fn next_fields(&self, tick: &mut TickCircuit, state: &StateTable) -> Vec<BitVector> {
        let model = self.program.model;
        let next = |cell: &Cell| match (tick.written.get(cell), state.get(*cell)) {
            (Some(written), _) => written.clone(),
            (_, Some(values)) if !model[cell.var].role.is_fleeting() => {
                tick.circuit.read_values(values)
            }
            _ => BitVector::constant(model[cell.var].empty),
        };
        let mut numbers = self.cells.iter().map(next).collect_vec();
        let counted = tick.sent.iter().filter(|_| self.counts_messages);
        let add = |sum, &sent| {
            tick.circuit
                .arith(Arith::Add, &sum, &BitVector::of_truth(sent))
        };
        numbers.push(counted.fold(BitVector::constant(0), add));
        numbers
    }

    /// Has each monitor read the rows of a layer, and gives the position of each row's new memories.
    fn step_monitors(
        &mut self,
        layer: &mut NodeTable,
        states: &Packed,
        before: &IntColumn,
    ) -> Result<Vec<Value>> {
        let Program {
            needs: Needs {
                monitors,
                announcements,
            },
            announced,
            budget,
            ..
        } = self.program;
        if monitors.is_empty() && announcements.is_empty() {
            return Ok(vec![0; layer.rows]);
        }
        budget.spend(layer.rows, ROW_WORK + 2 * EDGE_WORK * monitors.len())?;
        let width = monitors.len() + 1;
        let mut memories: Vec<MonitorState> = Vec::with_capacity(layer.rows * width);
        (0..layer.rows)
            .for_each(|row| memories.extend(self.memories.row(before.get(row) as usize)));
        for (at, (monitor, binding)) in monitors.values().enumerate() {
            let inputs: Vec<IntColumn> = monitor
                .inputs
                .iter()
                .map(|input| layer.values(input, binding))
                .try_collect()?;
            let step = |(row, memories): (usize, &mut [MonitorState])| {
                let input = |input: usize| inputs[input].get(row);
                memories[at] = monitor.step(memories[at], input);
                monitor.value(memories[at], input)
            };
            layer.monitored.push(values_of(
                &memories
                    .chunks_mut(width)
                    .enumerate()
                    .map(step)
                    .collect_vec(),
            ));
        }
        if !announcements.is_empty() {
            let last = monitors.len();
            for (row, memories) in memories.chunks_mut(width).enumerate() {
                memories[last] = announced.step(memories[last], states.row(row));
            }
            let truth = |at| {
                memories
                    .chunks(width)
                    .map(|memories| announced.is_true(at, memories[last]))
                    .collect()
            };
            layer.announcements = (0..announcements.len())
                .map(truth)
                .map(IntColumn::of_truth)
                .collect();
        }
        Ok(memories
            .chunks(width)
            .map(|memories| self.memories.number(memories).0 as Value)
            .collect())
    }

    /// The node of each row, and the rows whose nodes are new.
    fn number_nodes(&mut self, states: &Packed, memories: &[Value]) -> (Vec<Node>, RowSelection) {
        let mut nodes = Vec::with_capacity(memories.len());
        let mut is_new = BitList::with_capacity(memories.len());
        let mut key = Vec::new();
        for (row, &position) in memories.iter().enumerate() {
            key.clear();
            key.push(if Planted::MergedMemories.is_planted() {
                0
            } else {
                position as u64
            });
            key.extend(states.row(row));
            let (node, is_first) = self.nodes.number(&key);
            is_new.push(is_first);
            nodes.push(node);
        }
        (nodes, RowSelection::new(&is_new.into(), memories.len()))
    }

    /// Gives each of the `rows` nodes that were expanded its successor set. The first call makes the entry.
    fn add_edges(
        &mut self,
        expansion: &Expansion,
        rows: usize,
        node_of: impl Fn(usize) -> Node,
    ) -> Result<()> {
        let sources = &expansion.sources;
        self.program.budget.spend(sources.len(), 4 * EDGE_WORK)?;
        let first_successor_set = self.graph.successor_sets() as SuccessorSet;
        if first_successor_set != ENTRY {
            self.graph.successor_set_of.extend(
                (0..rows).map(|row| first_successor_set + successor_set_of_row(expansion, row)),
            );
        }
        let first_way = self.ways.add(expansion);
        let by_successor_set = (0..sources.len())
            .sorted_by_key(|&outcome| sources[outcome])
            .collect_vec();
        let mut last_successor_set = vec![None; self.nodes.len()];
        for outcomes in by_successor_set.chunk_by(|&a, &b| sources[a] == sources[b]) {
            for &outcome in outcomes {
                let node = node_of(outcome);
                if last_successor_set[node as usize].replace(sources[outcome])
                    != Some(sources[outcome])
                {
                    self.graph.add_edge(node, first_way + outcome as WitnessId);
                }
            }
            self.graph.end_successor_set();
        }
        self.graph.count_memory(self.program.budget)
    }

    fn finish(mut self) -> (TransitionGraph, Explored) {
        // With no initial state, nothing has made the entry's successor set.
        if self.graph.successor_sets() == 0 {
            self.graph.end_successor_set();
        }
        for reached in self.reached.values_mut() {
            reached.append(&Column::FALSE, self.nodes.len() - reached.len());
        }
        let mut fields = self.fields.into_iter().map(StateField::into_values);
        let mut state: StateTable = self.cells.into_iter().zip(&mut fields).collect();
        state.messages = fields.next().unwrap_or(state.messages);
        (
            self.graph,
            Explored {
                state,
                ways: self.ways,
                reached: self.reached,
                violation: self.violation,
                wrong_way: self.wrong_way,
            },
        )
    }
}

fn successor_set_of_row(expansion: &Expansion, row: usize) -> SuccessorSet {
    expansion
        .successor_set_of
        .as_ref()
        .map_or(row as SuccessorSet, |successor_sets| successor_sets[row])
}
