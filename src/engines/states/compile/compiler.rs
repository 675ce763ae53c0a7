//! What the compiler keeps track of: where a run gets to the expression in hand, and how it may go wrong.

use super::frame::Frame;
use crate::base::error::{Error, Result, Span};
use crate::base::tuning::states::{EXPRESSION_WORK, GATE_BYTES, ROW_WORK, UNCOUNTED_EXPRESSIONS};
use crate::engines::states::budget::Budget;
use crate::engines::states::circuit::{Circuit, Number, Wire};
use crate::engines::states::table::{Column, Values};
use crate::language::model::{Binding, Cell, Expr, Model, Ranges, Site, Time};

/// The states for which something is compiled, one to a row.
pub trait Context {
    /// A variable's element in those states, unless they leave it out.
    fn cell(&self, cell: Cell) -> Option<&Values>;

    /// The value at the start of the tick of a formula that may speak of other runs or times.
    fn modal(&mut self, expr: &Expr, binding: &Binding) -> Result<Values>;

    /// The value of `time` in each state, if it is not the one that the compiler was given.
    fn time(&mut self) -> Result<Option<Values>> {
        Ok(None)
    }

    /// What the program takes a test to be. `reached` says for which states and choices it asks.
    fn test(&mut self, _site: Site, _circuit: &mut Circuit, _reached: Wire) -> Result<Column> {
        Err(Error::internal("a test stands in a formula"))
    }
}

/// A way in which a run may go wrong.
#[derive(Clone, Debug)]
pub struct Hazard {
    pub when: Wire,
    pub span: Span,
    pub cause: &'static str,
    /// In a statement, and not in a formula that it asks.
    pub in_program: bool,
}

pub struct Compiler<'a> {
    pub(super) model: &'a Model,
    pub(super) context: &'a mut dyn Context,
    budget: &'a Budget,
    pub(super) time: Time,
    pub(super) circuit: Circuit,
    pub binding: Binding,
    /// The values of the `let`s that differ between rows, by their positions in `binding`.
    pub(super) named: Vec<(usize, Number)>,
    /// In the order in which a run would meet them.
    pub(super) hazards: Vec<Hazard>,
    /// Where the expression in hand is evaluated.
    pub(super) guard: Wire,
    /// Where a test was reached or the time was read, so that a later tick might go otherwise.
    pub(super) timed: Wire,
    /// The tick in progress, unless this is a formula.
    pub(super) frame: Option<Frame>,
    pub(super) at_tick_start: bool,
    /// Expressions compiled since the budget was last told.
    uncounted: usize,
    /// The gates that there were then.
    counted_gates: usize,
}

impl<'a> Compiler<'a> {
    pub fn new(
        model: &'a Model,
        context: &'a mut dyn Context,
        time: Time,
        budget: &'a Budget,
    ) -> Compiler<'a> {
        Compiler {
            model,
            context,
            budget,
            time,
            circuit: Circuit::default(),
            binding: Binding::default(),
            named: Vec::new(),
            hazards: Vec::new(),
            guard: Wire::TRUE,
            timed: Wire::FALSE,
            frame: None,
            at_tick_start: false,
            uncounted: 0,
            counted_gates: 0,
        }
    }

    /// The circuit of a formula, and where its indices leave their ranges.
    pub fn into_circuit(self) -> Result<(Circuit, Vec<Hazard>)> {
        self.budget.spend(self.uncounted, EXPRESSION_WORK)?;
        Ok((self.circuit, self.hazards))
    }

    /// Counts the compiling of so many expressions.
    pub(super) fn spend(&mut self, expressions: usize) -> Result<()> {
        self.uncounted += expressions;
        if self.uncounted < UNCOUNTED_EXPRESSIONS {
            return Ok(());
        }
        let gates = self.circuit.size();
        self.budget.hold(gates, GATE_BYTES)?;
        self.budget.spend(gates - std::mem::replace(&mut self.counted_gates, gates), ROW_WORK)?;
        self.budget.spend(std::mem::take(&mut self.uncounted), EXPRESSION_WORK)
    }

    /// Compiles something that is evaluated only where `condition` holds too.
    pub(super) fn under<T>(
        &mut self,
        condition: Wire,
        compile: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let inner = self.circuit.and(self.guard, condition);
        let outer = std::mem::replace(&mut self.guard, inner);
        let result = compile(self);
        self.guard = outer;
        result
    }

    pub(super) fn add_hazard(&mut self, condition: Wire, span: &Span, cause: &'static str) {
        let when = self.circuit.and(self.guard, condition);
        if when != Wire::FALSE {
            self.hazards.push(Hazard { when, span: span.clone(), cause, in_program: self.frame.is_some() });
        }
    }

    /// Notes where a formula about other runs or times, asked here, has an index leave its range.
    pub(super) fn probe(&mut self, formula: &Expr) -> Result<()> {
        let Some(reads) = Ranges::of_binding(self.model, &self.binding).probe(formula) else { return Ok(()) };
        // A formula is about the start of the tick, so it sees no frame.
        let frame = self.frame.take();
        self.truth(&reads)?;
        self.frame = frame;
        Ok(())
    }

    /// Of the indices in a whole formula, only those that its probe reads count.
    pub fn keep_hazards_of_probe(&mut self, formula: &Expr) -> Result<()> {
        self.hazards.clear();
        self.probe(formula)
    }

    pub(super) fn frame(&mut self) -> &mut Frame {
        self.frame.as_mut().expect("statements run in a frame")
    }

    pub(super) fn now(&mut self) -> Result<Number> {
        Ok(match self.context.time()? {
            Some(values) => self.circuit.read_values(&values),
            None => Number::constant(self.time.value()),
        })
    }

    pub(super) fn depend_on_time(&mut self) {
        self.timed = self.circuit.or(self.timed, self.guard);
    }
}
