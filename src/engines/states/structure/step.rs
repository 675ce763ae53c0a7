//! Makes the first layer, and adds one for each tick.
//!
//! A tick is compiled first, which settles its tests, and expanded only if the next layer is wanted.

use std::sync::Arc;

use itertools::Itertools;

use super::{LiveVariables, Structure};
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::base::tuning::states::CELL_BYTES;
use crate::engines::seam::ViolatingRun;
use crate::engines::states::circuit::{BitVector, ColumnCircuit, Expansion, Witnesses, expand};
use crate::engines::states::compile::{Compiler, TableContext, TickCircuit};
use crate::engines::states::graph::{LayerNode, LayeredGraph, StateTable};
use crate::engines::states::table::{BitList, Column, IntColumn};
use crate::engines::symbolic::{Gates, Integer, Lit, RuntimeCheck};
use crate::language::model::{Arith, Binding, Cell, Expr, Model, Pick, Site, Time, Value};

/// For which states and choices a run comes to a test.
pub struct TestGuard<'a> {
    pub circuit: &'a mut ColumnCircuit,
    pub condition: Lit,
}

/// The nodes of a layer from which some choices meet a condition, and such choices for each.
pub struct Ways {
    pub nodes: Column,
    /// For each node that there was, its row in `picks`. Empty if no choice matters.
    outcomes: Vec<u32>,
    picks: Arc<Witnesses>,
}

/// Says what the program takes a test to be, at each node of the last layer.
pub type Decide<'a> = dyn FnMut(&mut Structure, Site, TestGuard) -> Result<Column> + 'a;

/// The last layer, as the compiler of a tick sees it.
struct Present<'a, 'd> {
    structure: &'a mut Structure,
    decide: &'a mut Decide<'d>,
}

impl TableContext for Present<'_, '_> {
    fn cell(&self, cell: Cell) -> Option<&IntColumn> {
        self.structure
            .graph
            .state(self.structure.graph.now())
            .get(cell)
    }

    fn modal(&mut self, expr: &Expr, binding: &Binding) -> Result<IntColumn> {
        self.structure
            .modal(expr, binding, self.structure.graph.now())
    }

    fn test(&mut self, site: Site, circuit: &mut ColumnCircuit, condition: Lit) -> Result<Column> {
        (self.decide)(self.structure, site, TestGuard { circuit, condition })
    }
}

/// What there is before the first layer.
struct Nothing;

impl TableContext for Nothing {
    fn cell(&self, _: Cell) -> Option<&IntColumn> {
        None
    }

    fn modal(&mut self, _: &Expr, _: &Binding) -> Result<IntColumn> {
        Err(Error::internal(
            "an initial state speaks of knowledge or time",
        ))
    }
}

impl Structure {
    /// The structure at time 0, or else a run that goes wrong as it is set up.
    pub fn start(
        model: Arc<Model>,
        live: &LiveVariables,
        budget: Arc<Budget>,
    ) -> Result<Result<Structure, ViolatingRun>> {
        budget.hold(
            model
                .var_ids()
                .map(|var| model.cell_count(var))
                .fold(0, usize::saturating_add),
            CELL_BYTES,
        )?;
        let (mut tick, conditions) =
            Compiler::new(&model, &mut Nothing, Time(0), &budget).set_up()?;
        let empty = |cell: Cell| BitVector::constant(model[cell.var].empty);
        let cells = live.cells(&model).map(|cell| {
            (
                cell,
                tick.written
                    .get(&cell)
                    .cloned()
                    .unwrap_or_else(|| empty(cell)),
            )
        });
        let outputs = Outputs::new(cells.collect(), BitVector::constant(0), &mut tick);
        let from_nothing = |circuit: &mut ColumnCircuit, condition: Lit, outputs: &[Lit]| {
            expand(circuit, (condition, outputs), (1, &Column::clone), &budget)
        };
        let initial = conditions.iter().fold(Lit::TRUE, |all, &condition| {
            tick.circuit.and(all, condition)
        });
        let expansion = from_nothing(&mut tick.circuit, initial, &outputs.lits)?;
        if expansion.sources.is_empty() {
            let mut all = Lit::TRUE;
            for (condition, (_, span)) in conditions.into_iter().zip(&model.initially) {
                all = tick.circuit.and(all, condition);
                if from_nothing(&mut tick.circuit, all, &[])?
                    .sources
                    .is_empty()
                {
                    return Err(span.error("no initial state meets this condition").help(
                        "check it against the variables' initial values; `= any` leaves one free",
                    ));
                }
            }
        }
        let mut structure = Structure::new(model, LayeredGraph::default(), budget);
        Ok(structure
            .add_layer(&mut tick, initial, outputs, expansion, None)?
            .map_or(Ok(structure), Err))
    }

    /// The tick that follows the last layer. `decide` is asked about each test that a run may come to.
    pub fn compile_tick(&mut self, decide: &mut Decide) -> Result<TickCircuit> {
        let model = self.model.clone();
        let budget = self.budget.clone();
        let now = self.graph.now();
        Compiler::new(
            &model,
            &mut Present {
                structure: self,
                decide,
            },
            now,
            &budget,
        )
        .tick()
    }

    /// Adds the layer that a tick leads to, unless a run goes wrong in it.
    pub fn advance(
        &mut self,
        tick: &mut TickCircuit,
        live: &LiveVariables,
    ) -> Result<Option<ViolatingRun>> {
        let now = self.graph.now();
        let next = |(cell, values): (Cell, &IntColumn)| match tick.written.get(&cell) {
            Some(number) => (cell, number.clone()),
            None if self.model[cell.var].role.is_fleeting() => {
                (cell, BitVector::constant(self.model[cell.var].empty))
            }
            None => (cell, tick.circuit.read_values(values)),
        };
        let cells = self.graph.state(now).cells().map(next).collect();
        let counted = tick.sent.iter().filter(|_| live.counts_messages);
        let messages = counted.fold(BitVector::constant(0), |sum, &sent| {
            tick.circuit
                .arith(Arith::Add, &sum, &BitVector::of_truth(sent))
        });
        let outputs = Outputs::new(cells, messages, tick);
        let expansion = self.expand(&mut tick.circuit, Lit::TRUE, &outputs.lits, Some(now))?;
        self.add_layer(tick, Lit::TRUE, outputs, expansion, Some(now))
    }

    /// Expands a circuit over the layer at `time`, or over the nothing before the first.
    fn expand(
        &self,
        circuit: &mut ColumnCircuit,
        condition: Lit,
        outputs: &[Lit],
        time: Option<Time>,
    ) -> Result<Expansion> {
        let rows = time.map_or(1, |time| self.graph.nodes(time));
        let stretch =
            |column: &Column| time.map_or_else(|| column.clone(), |time| self.fit(time, column));
        expand(
            circuit,
            (condition, outputs),
            (rows, &stretch),
            &self.budget,
        )
    }

    /// Adds the outcomes of the tick at `time`, which meet `condition`, unless one goes wrong.
    fn add_layer(
        &mut self,
        tick: &mut TickCircuit,
        condition: Lit,
        outputs: Outputs,
        mut expansion: Expansion,
        time: Option<Time>,
    ) -> Result<Option<ViolatingRun>> {
        let mut columns = std::mem::take(&mut expansion.columns).into_iter();
        let mut outcomes: StateTable = outputs
            .cells
            .iter()
            .map(|(cell, number)| (*cell, number.values(&mut columns)))
            .collect();
        outcomes.messages = outputs.messages.values(&mut columns);
        if columns.any(|goes_wrong| goes_wrong.any()) {
            let violation = self.violation(tick, condition, time, |_| true)?;
            return violation
                .map(Some)
                .ok_or_else(|| Error::internal("a run goes wrong in no known way"));
        }
        self.graph
            .push_outcomes(outcomes, expansion, &self.budget)?;
        self.count_memory(&[])?;
        let now = self.graph.now();
        let nodes = self.graph.nodes(now);
        tracing::debug!(
            "{nodes} states at time {now}, after {} operations",
            self.budget.spent()
        );
        let testers = self.model.tests.iter().map(|test| test.agent).unique();
        self.budget.add_layer(
            nodes,
            testers.map(|agent| self.model.members(agent).count()).sum(),
        )?;
        Ok(None)
    }

    /// The first of a tick's run-time checks that `is_due` and that some run fails, with that run.
    pub fn violation(
        &self,
        tick: &mut TickCircuit,
        condition: Lit,
        time: Option<Time>,
        is_due: fn(&RuntimeCheck) -> bool,
    ) -> Result<Option<ViolatingRun>> {
        for runtime_check in tick
            .runtime_checks
            .iter()
            .filter(|runtime_check| is_due(runtime_check))
        {
            let happens = tick.circuit.and(condition, runtime_check.when);
            let ways = self.ways(&mut tick.circuit, happens, time)?;
            let Some(node) = ways.nodes.first().map(|node| node as LayerNode) else {
                continue;
            };
            let path = time
                .map(|time| self.path_to(time, node))
                .unwrap_or_default();
            let run = self.trace(&path).with(self.choices_of(&ways, time, node));
            let RuntimeCheck {
                span,
                cause,
                in_program,
                ..
            } = runtime_check.clone();
            return Ok(Some(ViolatingRun {
                run,
                tick: time,
                span,
                cause,
                in_program,
            }));
        }
        Ok(None)
    }

    /// The ways to meet a condition in the tick at `time`, or in the setting up.
    pub fn ways(
        &self,
        circuit: &mut ColumnCircuit,
        condition: Lit,
        time: Option<Time>,
    ) -> Result<Ways> {
        if let Some(time) = time.filter(|_| !circuit.depends_on_choice(condition)) {
            let nodes = self.evaluate(circuit, &[condition], time)?.remove(0);
            return Ok(Ways {
                nodes,
                outcomes: Vec::new(),
                picks: Arc::default(),
            });
        }
        let Expansion {
            successor_set_of,
            successor_sets,
            sources,
            picks,
            ..
        } = self.expand(circuit, condition, &[], time)?;
        let mut of_successor_set = vec![u32::MAX; successor_sets];
        sources
            .iter()
            .enumerate()
            .rev()
            .for_each(|(outcome, &successor_set)| {
                of_successor_set[successor_set as usize] = outcome as u32
            });
        let outcomes = successor_set_of
            .map(|successor_set_of| {
                successor_set_of
                    .iter()
                    .map(|&successor_set| of_successor_set[successor_set as usize])
                    .collect_vec()
            })
            .unwrap_or(of_successor_set);
        let nodes = outcomes
            .iter()
            .map(|&outcome| outcome != u32::MAX)
            .collect::<BitList>()
            .into();
        Ok(Ways {
            nodes,
            outcomes,
            picks,
        })
    }

    /// The choices that are one of `ways` from a node, as far as they are not the first option.
    pub fn choices_of<'a>(
        &'a self,
        ways: &'a Ways,
        time: Option<Time>,
        node: LayerNode,
    ) -> impl Iterator<Item = (Pick, Value)> + 'a {
        let outcome = (!ways.outcomes.is_empty()).then(|| {
            let known = time.map_or(node, |time| {
                self.graph.ancestor(time, node, ways.outcomes.len())
            });
            ways.outcomes[known as usize] as usize
        });
        outcome
            .into_iter()
            .flat_map(|outcome| ways.picks.of(&self.model, outcome))
    }
}

/// What is wanted of each outcome of a tick.
struct Outputs {
    cells: Vec<(Cell, BitVector)>,
    messages: BitVector,
    /// The digits of all those, and last whether the run goes wrong.
    lits: Vec<Lit>,
}

impl Outputs {
    fn new(cells: Vec<(Cell, BitVector)>, messages: BitVector, tick: &mut TickCircuit) -> Outputs {
        let goes_wrong = tick.circuit.any(
            &tick
                .runtime_checks
                .iter()
                .map(|runtime_check| runtime_check.when)
                .collect_vec(),
        );
        let numbers = cells.iter().map(|(_, number)| number).chain([&messages]);
        let lits = numbers
            .flat_map(BitVector::digits)
            .copied()
            .chain([goes_wrong])
            .collect();
        Outputs {
            cells,
            messages,
            lits,
        }
    }
}
