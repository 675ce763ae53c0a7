//! The start and the tick of a program as one circuit over the bits of a state, for those who find the states themselves.
//!
//! The compiler works on columns. So each signal is handed to it as a column of its own, whose rows mean nothing.

use std::collections::BTreeMap;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::layer::Question;
use super::program::PredicateLookup;
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::engines::states::circuit::{ColumnCircuit, ColumnGate};
use crate::engines::states::compile::{Compiler, TableContext, TickCircuit};
use crate::engines::states::structure::LiveVariables;
use crate::engines::states::table::{BitList, Column, IntColumn, width_of};
use crate::engines::symbolic::{Checks, Gates, Lit};
use crate::language::model::{Binding, Cell, Expr, Model, Pick, Site, Time};

/// The output of a [`Gate`], or its negation.
pub type Wire = Lit;

/// One binary digit of an element.
type Bit = (Cell, usize);

/// Each comes after its operands.
#[derive(Clone, Copy)]
pub enum Gate {
    False,
    /// One of [`Relation::bits`].
    Bit(usize),
    /// A binary digit of the position of the option that is taken, in one of [`Relation::choices`].
    Digit {
        choice: usize,
        digit: usize,
    },
    And(Wire, Wire),
    Xor(Wire, Wire),
}

pub struct Relation<'a> {
    model: &'a Model,
    predicates: PredicateLookup<'a>,
    budget: &'a Budget,
    pub gates: Vec<Gate>,
    pub bits: Vec<Bit>,
    pub choices: Vec<Pick>,
    state: IndexMap<Cell, IntColumn>,
    /// The signal of each column by the address of its rows, which it keeps alive.
    wires: FxHashMap<*const BitList, (Wire, Column)>,
    is_setup: bool,
    /// Where the tick that is being compiled comes to each test, in its own circuit.
    asked: BTreeMap<Question, Lit>,
}

/// One step from a state to the next, or from nothing to the first.
pub struct Transition {
    /// The value afterwards of each of [`Relation::bits`].
    pub bits: Vec<Wire>,
    /// The digits that have one value afterwards, whatever else happens.
    fixed: BTreeMap<Bit, bool>,
    /// Whether the step may be taken.
    pub is_allowed: Wire,
    /// Whether it comes to each test.
    pub asked: BTreeMap<Question, Wire>,
}

impl<'a> Relation<'a> {
    /// The relation, with its start and its tick. Bits that plainly never change are left out.
    /// It fails with a limit wherever the time or the past is read, since no bit holds them.
    pub fn of(
        model: &'a Model,
        predicates: PredicateLookup<'a>,
        budget: &'a Budget,
    ) -> Result<(Relation<'a>, [Transition; 2])> {
        let mut whole = Relation::new(model, predicates, &BTreeMap::new(), budget);
        let mut steady = whole.start()?.fixed;
        loop {
            let mut relation = Relation::new(model, predicates, &steady, budget);
            let steps = [relation.start()?, relation.tick()?];
            let count = steady.len();
            steady.retain(|bit, value| steps[1].fixed.get(bit) == Some(value));
            if steady.len() == count {
                return Ok((relation, steps));
            }
        }
    }

    fn new(
        model: &'a Model,
        predicates: PredicateLookup<'a>,
        steady: &BTreeMap<Bit, bool>,
        budget: &'a Budget,
    ) -> Relation<'a> {
        let mut relation = Relation {
            model,
            predicates,
            budget,
            gates: vec![Gate::False],
            bits: Vec::new(),
            choices: Vec::new(),
            state: IndexMap::new(),
            wires: FxHashMap::default(),
            is_setup: false,
            asked: BTreeMap::new(),
        };
        let is_varying = |cell: &Cell| !model.tables.contains_key(&cell.var);
        for cell in LiveVariables::for_model(model)
            .cells(model)
            .filter(is_varying)
        {
            let (lo, hi) = model.bounds(model[cell.var].ty);
            let (lo, hi) = (lo.into(), hi.into());
            let bit = |digit| {
                if let Some(&value) = steady.get(&(cell, digit)) {
                    return Column::Constant(value);
                }
                relation.bits.push((cell, digit));
                let wire = relation.add(Gate::Bit(relation.bits.len() - 1));
                relation.column(wire)
            };
            let digits = (0..width_of(lo, hi)).map(bit).collect();
            relation.state.insert(cell, IntColumn { lo, hi, digits });
        }
        relation
    }

    fn start(&mut self) -> Result<Transition> {
        self.is_setup = true;
        let (model, budget) = (self.model, self.budget);
        let (mut tick, conditions) = Compiler::new(model, self, Time(0), budget).set_up()?;
        let both = |all, one| tick.circuit.and(all, one);
        let is_initial = conditions.into_iter().fold(Lit::TRUE, both);
        let start = self.transition(&tick, is_initial);
        self.is_setup = false;
        Ok(start)
    }

    fn tick(&mut self) -> Result<Transition> {
        let (model, budget) = (self.model, self.budget);
        let tick = Compiler::new(model, self, Time(0), budget).tick()?;
        Ok(self.transition(&tick, Lit::TRUE))
    }

    /// A formula about the present state.
    pub fn truth(&mut self, formula: &Expr, binding: &Binding) -> Result<Wire> {
        let truth = self.values(formula, binding)?.truth();
        Ok(self.wire(&truth))
    }

    fn transition(&mut self, tick: &TickCircuit, is_allowed: Lit) -> Transition {
        let own = self.take_in(&tick.circuit);
        let next = |&(cell, digit): &Bit| {
            let var = &self.model[cell.var];
            match tick.written.get(&cell) {
                Some(written) => own(written.digit(digit)),
                None if self.is_setup || var.role.is_fleeting() => {
                    Lit::constant(var.empty >> digit & 1 == 1)
                }
                None => self.wire(&self.state[&cell].digits[digit]),
            }
        };
        let bits = self.bits.iter().map(next).collect();
        let mut fixed = BTreeMap::new();
        for (&cell, values) in &self.state {
            for bit in (0..values.digits.len()).map(|digit| (cell, digit)) {
                let wire = next(&bit);
                fixed.extend(wire.is_constant().then_some((bit, wire == Lit::TRUE)));
            }
        }
        let asked = std::mem::take(&mut self.asked).into_iter();
        Transition {
            bits,
            fixed,
            is_allowed: own(is_allowed),
            asked: asked.map(|(question, lit)| (question, own(lit))).collect(),
        }
    }

    fn values(&mut self, expr: &Expr, binding: &Binding) -> Result<IntColumn> {
        let (model, budget) = (self.model, self.budget);
        let compiler = Compiler::new(model, self, Time(0), budget);
        let formula = compiler.formula(expr, binding, None, Checks::Everywhere)?;
        let own = self.take_in(&formula.circuit);
        let digits = formula.value.digits().iter();
        let mut columns = digits.map(|&digit| self.column(own(digit)));
        Ok(formula.value.values(&mut columns))
    }

    /// Copies the gates of a circuit, and gives the copy of each of its literals.
    fn take_in(&mut self, circuit: &ColumnCircuit) -> impl Fn(Lit) -> Wire + use<> {
        let first_choice = self.choices.len();
        self.choices.extend(circuit.picks().cloned());
        let mut digits = vec![0..; self.choices.len() - first_choice];
        let copy = |copies: &[Wire], lit: Lit| copies[lit.gate()].is(lit.is_positive());
        let mut copies = Vec::new();
        for (position, &gate) in circuit.gates().iter().enumerate() {
            let own = match (gate, circuit.column_at(position)) {
                (_, Some(column)) => self.wire(column),
                (ColumnGate::Digit(choice), _) => self.add(Gate::Digit {
                    choice: first_choice + choice,
                    digit: digits[choice].next().unwrap_or_default(),
                }),
                (ColumnGate::And(a, b), _) => {
                    self.add(Gate::And(copy(&copies, a), copy(&copies, b)))
                }
                (ColumnGate::Xor(a, b), _) => {
                    self.add(Gate::Xor(copy(&copies, a), copy(&copies, b)))
                }
                _ => Lit::FALSE,
            };
            copies.push(own);
        }
        move |lit| copy(&copies, lit)
    }

    fn add(&mut self, gate: Gate) -> Wire {
        self.gates.push(gate);
        Lit::of_gate(self.gates.len() - 1)
    }

    fn column(&mut self, wire: Wire) -> Column {
        let rows = [true, false].map(|row| {
            if wire.is_constant() {
                wire == Lit::TRUE
            } else {
                row
            }
        });
        let column: Column = rows.into_iter().collect();
        if let Some(rows) = column.varying() {
            self.wires.insert(Arc::as_ptr(rows), (wire, column.clone()));
        }
        column
    }

    fn wire(&self, column: &Column) -> Wire {
        match column.varying() {
            Some(rows) => self.wires[&Arc::as_ptr(rows)].0,
            None => Lit::constant(column.any()),
        }
    }
}

fn needs_memory() -> Error {
    Error::limit("the time or the past is read")
}

impl TableContext for Relation<'_> {
    fn cell(&self, cell: Cell) -> Option<&IntColumn> {
        self.state.get(&cell).filter(|_| !self.is_setup)
    }

    fn time(&mut self) -> Result<Option<IntColumn>> {
        self.is_setup.then_some(None).ok_or_else(needs_memory)
    }

    fn modal(&mut self, expr: &Expr, binding: &Binding) -> Result<IntColumn> {
        if expr.contains(&Expr::is_modal) {
            return Err(needs_memory());
        }
        self.values(expr, binding)
    }

    fn test(&mut self, site: Site, circuit: &mut ColumnCircuit, reached: Lit) -> Result<Column> {
        let question = (site.test, site.indices.clone());
        let anywhere = self.asked.entry(question).or_insert(Lit::FALSE);
        *anywhere = circuit.or(*anywhere, reached);
        let Some(predicate) = (self.predicates)(site.test, self.model.tester(&site)) else {
            return Ok(Column::FALSE);
        };
        let values = self.values(predicate, &self.model.site_binding(&site))?;
        Ok(values.truth())
    }
}
