//! What an evaluation keeps track of, and what it asks of the engine that it works for.
//!
//! An expression has a value on every run, whatever the guards are. The guards only say on which
//! runs a test is reached, a choice is made, a write is done or a violation counts.

use super::frame::TickFrame;
use super::gates::{Gates, Integer};
use super::lit::Lit;
use crate::base::error::{Result, Span};
use crate::language::model::{
    Binder, Binding, Cell, Expr, Model, Pick, Ranges, Site, Slot, Stmt, Time, Value,
};

/// An engine's side of an evaluation: the states, the choices, and all that one state cannot settle.
pub trait Backend: Sized {
    type Number: Integer;
    type Circuit: Gates<Number = Self::Number>;

    fn circuit(&mut self) -> &mut Self::Circuit;

    /// Counts the evaluation of so many expressions against the limits.
    fn spend(&mut self, expressions: usize) -> Result<()>;

    /// Fails if a `let` has too many values for its body to be evaluated once for each.
    fn admit_cases(_: &Binder, _: &Self::Number) -> Result<()> {
        Ok(())
    }

    /// The value of `time`. It need not be a constant where the states of many times are held together.
    fn time(&mut self, time: Time) -> Result<Self::Number> {
        Ok(Integer::constant(time.value()))
    }

    /// An element in the state at `time`, unless the states leave it out.
    fn current(&mut self, cell: Cell, time: Time) -> Option<Self::Number>;

    /// An element in the state that is being built, unless the states leave it out.
    fn next(&mut self, cell: Cell) -> Option<Self::Number>;

    /// Writes to the state that is being built, on the runs where `when` is true.
    fn store(&mut self, cell: Cell, when: Lit, value: &Self::Number);

    /// Which of so many options a choice takes, from 0. It is the same however often it is asked for.
    fn choose(&mut self, pick: Pick, options: usize, guard: Lit) -> Self::Number;

    /// What the program takes a test to be, which the runs come to where `reached` is true.
    fn test(&mut self, site: Site, reached: Lit) -> Result<Lit>;

    /// The value of an operator of knowledge or time, or of an announcement, where `evaluator` stands.
    fn modal(evaluator: &mut Evaluator<Self>, operator: &Expr) -> Result<Self::Number>;

    /// For each value of the binder whether it meets `condition`, if the engine has that without evaluating each.
    /// It is asked only in formulas, where no check is to be noted.
    fn shared_instances(
        _: &mut Evaluator<Self>,
        _: &Binder,
        _condition: impl FnOnce() -> Expr,
    ) -> Result<Option<Vec<Lit>>> {
        Ok(None)
    }

    /// The same for whether some value meets it.
    fn shared_exists(
        _: &mut Evaluator<Self>,
        _: &Binder,
        _condition: impl FnOnce() -> Expr,
    ) -> Result<Option<Lit>> {
        Ok(None)
    }

    /// Whether the engine holds one copy of what a loop sends, for all receivers but the sender.
    fn holds_once(&self, _: &Binder, _body: &[Stmt]) -> bool {
        false
    }

    fn add_runtime_check(&mut self, runtime_check: RuntimeCheck);
}

/// A check that some runs may fail, such as that a value stays in its range. To fail one is a violation.
#[derive(Clone, Debug)]
pub struct RuntimeCheck {
    /// The runs that fail it.
    pub when: Lit,
    /// The tick, or `None` while the initial state is built.
    pub tick: Option<Time>,
    pub span: Span,
    pub cause: &'static str,
    /// In a statement, and not in a test. Unlike a test, it does not count in the tick at the horizon.
    pub in_program: bool,
}

/// Where an index that leaves its range is noted as a violation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Checks {
    /// As the language has it: on the run itself, but not in its past or under knowledge.
    AsDefined,
    /// In the past too. This is for predicates that the tool proposes, which should stay in range throughout.
    Everywhere,
    Nowhere,
    /// As defined, inside a formula whose probe makes the checks. Only a future operator adds to them.
    Probed,
}

impl Checks {
    pub(super) fn is_off(self) -> bool {
        matches!(self, Checks::Nowhere | Checks::Probed)
    }
}

/// One evaluation, of a formula or of a tick.
pub struct Evaluator<'m, B: Backend> {
    pub model: &'m Model,
    pub backend: B,
    pub binding: Binding,
    pub checks: Checks,
    pub(super) time: Time,
    /// The values of the indices that differ between runs, by their positions in `binding`.
    pub(super) named: Vec<(usize, B::Number)>,
    /// The conditions under which evaluation gets here. They are joined only when something needs them.
    guards: Vec<Lit>,
    /// The tick being built, when this is a program and not a formula.
    pub(super) frame: Option<TickFrame<B::Number>>,
    /// Inside `old`.
    pub(super) at_tick_start: bool,
    /// See [`RuntimeCheck::in_program`].
    pub(super) in_program: bool,
}

impl<'m, B: Backend> Evaluator<'m, B> {
    /// An evaluation at `time`, with no index bound and under no guard.
    pub fn new(model: &'m Model, backend: B, time: Time) -> Self {
        Evaluator {
            model,
            backend,
            binding: Binding::default(),
            checks: Checks::AsDefined,
            time,
            named: Vec::new(),
            guards: Vec::new(),
            frame: None,
            at_tick_start: false,
            in_program: false,
        }
    }

    pub fn time(&self) -> Time {
        self.time
    }

    pub fn circuit(&mut self) -> &mut B::Circuit {
        self.backend.circuit()
    }

    /// The value of a whole formula, which is asked at this time. Its probe says which of its indices count.
    pub fn asked(&mut self, formula: &Expr) -> Result<B::Number> {
        if matches!(self.checks, Checks::Nowhere | Checks::Everywhere) {
            return self.number(formula);
        }
        let value = self.checking(Checks::Probed, |eval| eval.number(formula))?;
        self.checking(Checks::AsDefined, |eval| eval.probe(formula))?;
        Ok(value)
    }

    /// Runs `inside` on the runs that also meet `guard`.
    pub fn under<T>(&mut self, guard: Lit, inside: impl FnOnce(&mut Self) -> T) -> T {
        self.guards.push(guard);
        let result = inside(self);
        self.guards.pop();
        result
    }

    /// Runs `inside` at another time, of which the guards of the present say nothing.
    pub fn at<T>(&mut self, time: Time, inside: impl FnOnce(&mut Self) -> T) -> T {
        let now = std::mem::replace(&mut self.time, time);
        let guards = std::mem::take(&mut self.guards);
        let result = inside(self);
        self.time = now;
        self.guards = guards;
        result
    }

    /// Runs `inside` with one more index bound.
    pub fn with<T>(&mut self, slot: Slot, value: Value, inside: impl FnOnce(&mut Self) -> T) -> T {
        self.binding.push(slot, value);
        let result = inside(self);
        self.binding.pop();
        result
    }

    pub(super) fn checking<T>(&mut self, checks: Checks, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.checks, checks);
        let result = inside(self);
        self.checks = outer;
        result
    }

    /// True of the runs on which evaluation gets here.
    pub(super) fn guard(&mut self) -> Lit {
        let circuit = self.backend.circuit();
        self.guards
            .iter()
            .fold(Lit::TRUE, |all, &guard| circuit.and(all, guard))
    }

    /// Notes that the runs that get here and meet `condition` have a violation.
    pub(super) fn violate(&mut self, condition: Lit, span: &Span, cause: &'static str) {
        if condition == Lit::FALSE || self.checks.is_off() {
            return;
        }
        let guard = self.guard();
        let when = self.circuit().and(guard, condition);
        if when != Lit::FALSE {
            let tick = self
                .frame
                .as_ref()
                .map_or(Some(self.time), |frame| frame.tick);
            let in_program = self.in_program;
            self.backend.add_runtime_check(RuntimeCheck {
                when,
                tick,
                span: span.clone(),
                cause,
                in_program,
            });
        }
    }

    /// Notes the violations that `formula` commits on the run itself and at this time.
    pub(super) fn probe(&mut self, formula: &Expr) -> Result<()> {
        if self.checks.is_off() {
            return Ok(());
        }
        let Some(reads) = Ranges::of_binding(self.model, &self.binding).probe(formula) else {
            return Ok(());
        };
        // A formula is about the start of the tick, so it sees no frame.
        let frame = self.frame.take();
        let result = self.truth(&reads);
        self.frame = frame;
        result.map(drop)
    }

    /// Notes that the runs that get here depend on the time, not on the state alone.
    pub(super) fn depend_on_time(&mut self) {
        if self.frame.is_some() {
            let guard = self.guard();
            self.frame().timed.push(guard);
        }
    }

    /// The tick being built. Only statements ask for it.
    pub(super) fn frame(&mut self) -> &mut TickFrame<B::Number> {
        self.frame.as_mut().expect("statements run in a frame")
    }
}
