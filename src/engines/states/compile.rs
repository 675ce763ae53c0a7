//! Compiles a formula or a tick into a circuit over the columns of one set of states.
//!
//! Indices, parameters, the time and every value that all the states share are folded away. What one
//! state cannot settle (tests, knowledge, other times) is asked of a [`TableContext`], which gives a column.

use rustc_hash::FxHashMap;

use super::circuit::{BitVector, ColumnCircuit};
use super::implied::with_implied;
use super::table::{Column, IntColumn};
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::tuning::states::{EXPRESSION_WORK, GATE_BYTES, ROW_WORK, UNCOUNTED_EXPRESSIONS};
use crate::engines::symbolic::{Backend, Checks, Evaluator, Gates, Integer, Lit, RuntimeCheck};
use crate::language::model::{Binding, Cell, Expr, Model, Pick, Site, Slot, Time};

/// The states for which something is compiled, one to a row.
pub trait TableContext {
    /// A variable's element in those states, unless they leave it out.
    fn cell(&self, cell: Cell) -> Option<&IntColumn>;

    /// The value at the start of the tick of a formula that may speak of other runs or times.
    fn modal(&mut self, expr: &Expr, binding: &Binding) -> Result<IntColumn>;

    /// The value of `time` in each state, if it is not the one that the compiler was given.
    fn time(&mut self) -> Result<Option<IntColumn>> {
        Ok(None)
    }

    /// What the program takes a test to be. `reached` says for which states and choices it asks.
    fn test(&mut self, _site: Site, _circuit: &mut ColumnCircuit, _reached: Lit) -> Result<Column> {
        Err(Error::internal("a test stands in a formula"))
    }
}

/// An expression, for all the states at once.
pub struct FormulaCircuit {
    pub circuit: ColumnCircuit,
    pub value: BitVector,
    /// Where its indices leave their ranges.
    pub runtime_checks: Vec<RuntimeCheck>,
}

/// A tick, or the making of the initial states, for all the states and choices at once.
#[derive(Clone)]
pub struct TickCircuit {
    pub circuit: ColumnCircuit,
    /// The next value of each element that may be written. Any other keeps its value, or is emptied if it is fleeting.
    pub written: FxHashMap<Cell, BitVector>,
    /// For each message that may be sent, whether it is.
    pub sent: Vec<Lit>,
    /// In the order in which a run would meet them.
    pub runtime_checks: Vec<RuntimeCheck>,
    /// Where a test was reached or the time was read, so that a later tick might go otherwise.
    pub timed: Lit,
}

/// The evaluator's backend for a table of states.
pub struct Compiler<'a> {
    model: &'a Model,
    context: &'a mut dyn TableContext,
    budget: &'a Budget,
    time: Time,
    circuit: ColumnCircuit,
    runtime_checks: Vec<RuntimeCheck>,
    /// The initial state is being built, so every element starts empty.
    is_setup: bool,
    written: FxHashMap<Cell, BitVector>,
    /// For each choice: where it has been made, and the position of the option taken.
    made: FxHashMap<Pick, (Lit, BitVector)>,
    /// Expressions compiled since the budget was last told.
    uncounted: usize,
    /// The gates that there were then.
    counted_gates: usize,
    /// All the expressions that have gone into this circuit.
    compiled: u64,
}

impl<'a> Compiler<'a> {
    pub fn new(
        model: &'a Model,
        context: &'a mut dyn TableContext,
        time: Time,
        budget: &'a Budget,
    ) -> Self {
        Compiler {
            model,
            context,
            budget,
            time,
            circuit: ColumnCircuit::default(),
            runtime_checks: Vec::new(),
            is_setup: false,
            written: FxHashMap::default(),
            made: FxHashMap::default(),
            uncounted: 0,
            compiled: 0,
            counted_gates: 0,
        }
    }

    /// `memory` is one more index, whose value differs from row to row.
    pub fn formula(
        self,
        expr: &Expr,
        binding: &Binding,
        memory: Option<(Slot, &IntColumn)>,
        checks: Checks,
    ) -> Result<FormulaCircuit> {
        let mut eval = self.into_evaluator();
        eval.binding = binding.clone();
        eval.checks = checks;
        if let Some((slot, values)) = memory {
            let number = eval.circuit().read_values(values);
            eval.bind(slot, number);
        }
        let value = eval.asked(expr)?;
        let TickCircuit {
            circuit,
            runtime_checks,
            ..
        } = eval.backend.finish(Vec::new(), Lit::FALSE)?;
        Ok(FormulaCircuit {
            circuit,
            value,
            runtime_checks,
        })
    }

    /// The making of a state from the empty one, and whether that state meets each initial condition.
    pub fn set_up(mut self) -> Result<(TickCircuit, Vec<Lit>)> {
        self.is_setup = true;
        let mut eval = self.into_evaluator();
        eval.set_up()?;
        let model = eval.model;
        let conditions = model.initially.iter();
        let conditions =
            conditions.map(|(condition, _)| eval.truth(&with_implied(model, condition)));
        let conditions = conditions.collect::<Result<_>>()?;
        Ok((eval.backend.finish(Vec::new(), Lit::FALSE)?, conditions))
    }

    pub fn tick(self) -> Result<TickCircuit> {
        let model = self.model;
        let mut eval = self.into_evaluator();
        eval.move_agents()?;
        let flags = model
            .inboxes
            .iter()
            .flat_map(|inbox| model.cells(inbox.arrived));
        let sent = flags
            .filter_map(|cell| eval.backend.written.get(&cell))
            .map(BitVector::truth)
            .collect();
        let timed = eval.move_environment()?;
        eval.backend.finish(sent, timed)
    }

    fn into_evaluator(self) -> Evaluator<'a, Self> {
        let Compiler { model, time, .. } = self;
        Evaluator::new(model, self, time)
    }

    fn finish(self, sent: Vec<Lit>, timed: Lit) -> Result<TickCircuit> {
        self.budget.spend(self.uncounted, EXPRESSION_WORK)?;
        Ok(TickCircuit {
            circuit: self.circuit,
            written: self.written,
            sent,
            runtime_checks: self.runtime_checks,
            timed,
        })
    }
}

impl Backend for Compiler<'_> {
    type Number = BitVector;
    type Circuit = ColumnCircuit;

    fn circuit(&mut self) -> &mut ColumnCircuit {
        &mut self.circuit
    }

    fn spend(&mut self, expressions: usize) -> Result<()> {
        self.uncounted += expressions;
        if self.uncounted < UNCOUNTED_EXPRESSIONS {
            return Ok(());
        }
        self.compiled += self.uncounted as u64;
        if self.compiled > limits::WORK {
            return Err(Error::limit(format!(
                "one tick or formula takes more than {} steps",
                limits::WORK
            ))
            .help("nest fewer loops and quantifiers, or use fewer agents"));
        }
        let gates = self.circuit.size();
        self.budget.hold(gates, GATE_BYTES)?;
        self.budget.spend(
            gates - std::mem::replace(&mut self.counted_gates, gates),
            ROW_WORK,
        )?;
        self.budget
            .spend(std::mem::take(&mut self.uncounted), EXPRESSION_WORK)
    }

    fn time(&mut self, time: Time) -> Result<BitVector> {
        Ok(match self.context.time()? {
            Some(values) => self.circuit.read_values(&values),
            None => BitVector::constant(time.value()),
        })
    }

    fn current(&mut self, cell: Cell, _: Time) -> Option<BitVector> {
        if let Some(table) = self.model.tables.get(&cell.var) {
            return Some(BitVector::constant(table[cell.offset]));
        }
        Some(self.circuit.read_values(self.context.cell(cell)?))
    }

    fn next(&mut self, cell: Cell) -> Option<BitVector> {
        let var = &self.model[cell.var];
        match self.written.get(&cell) {
            Some(value) => Some(value.clone()),
            None if self.is_setup || var.role.is_fleeting() => Some(BitVector::constant(var.empty)),
            None => self.current(cell, self.time),
        }
    }

    fn store(&mut self, cell: Cell, when: Lit, value: &BitVector) {
        // Nothing reads an element that the states leave out, so any value will do.
        let before = self
            .next(cell)
            .unwrap_or(BitVector::constant(self.model[cell.var].empty));
        let value = self.circuit.select(when, value, &before);
        self.written.insert(cell, value);
    }

    /// Digits are tried only on the rows that meet their guard. So a choice that is met again under
    /// another guard gets new digits, for the rows on which it has not been made yet.
    fn choose(&mut self, pick: Pick, options: usize, guard: Lit) -> BitVector {
        let (made, position) = self
            .made
            .entry(pick.clone())
            .or_insert((Lit::FALSE, BitVector::constant(0)));
        if !self.circuit.plainly_implies(guard, *made) {
            let is_first = self.circuit.and(guard, !*made);
            let fresh = self.circuit.choose(pick, options, is_first);
            *position = self.circuit.select(*made, position, &fresh);
            *made = self.circuit.or(*made, guard);
        }
        position.clone()
    }

    fn test(&mut self, site: Site, reached: Lit) -> Result<Lit> {
        let column = self.context.test(site, &mut self.circuit, reached)?;
        Ok(self.circuit.read(&column))
    }

    fn modal(eval: &mut Evaluator<Self>, operator: &Expr) -> Result<BitVector> {
        let formula = if let Expr::Announced(formula) = operator {
            formula
        } else {
            operator
        };
        let values = eval.backend.context.modal(formula, &eval.binding)?;
        Ok(eval.circuit().read_values(&values))
    }

    fn add_runtime_check(&mut self, runtime_check: RuntimeCheck) {
        self.runtime_checks.push(runtime_check);
    }
}
