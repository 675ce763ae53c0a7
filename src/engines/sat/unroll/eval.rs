//! Turns expressions into gates, for all runs at once.
//!
//! A formula's gate has its value on every run, whatever the guards are. The guards say on which runs
//! a test is reached, a choice is made, or a violation counts.

use rustc_hash::FxHashMap;

use super::frame::Frame;
use super::system::{Hazard, Oracle, System};
use crate::base::error::{Error, Result, Span};
use crate::base::limits;
use crate::engines::sat::circuit::{Lit, Number};
use crate::language::model::{
    Arith, Binder, Binding, Comparison, Expr, Model, Quantifier, Ranges, Site, Slot, TestId, Time, Value,
};

/// Where an index that leaves its range is noted as a violation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Checks {
    /// As the language has it: in programs, and in a formula on the run itself, but not in its past.
    AsDefined,
    /// In the past too. This is for predicates that the tool proposes, which should not stray at all.
    Everywhere,
    /// This is the fact of a `K`, or a part of the past.
    Nowhere,
    /// As defined, inside a formula whose probe makes the checks. Only a future operator adds to them.
    Probed,
}

impl Checks {
    fn is_off(self) -> bool {
        matches!(self, Checks::Nowhere | Checks::Probed)
    }
}

/// One evaluation, of a formula or of a program's statements.
pub struct Eval<'a> {
    pub model: &'a Model,
    pub system: &'a mut System,
    oracle: &'a mut dyn Oracle,
    pub binding: Binding,
    /// The values of the `let`s that differ between runs, by their positions in `binding`.
    named: Vec<(usize, Number)>,
    pub time: Time,
    /// The tick being built, when this is a program and not a formula.
    pub frame: Option<&'a mut Frame>,
    /// The conditions under which evaluation gets here. They are joined only when something needs them.
    pub guards: Vec<Lit>,
    pub at_tick_start: bool,
    pub checks: Checks,
    /// Values of temporal subformulas by address, which is stable while this evaluation borrows them.
    pub memo: FxHashMap<(*const Expr, Binding, Time), Number>,
}

impl<'a> Eval<'a> {
    /// An evaluation at `time`, under no guard.
    pub fn new(
        model: &'a Model,
        system: &'a mut System,
        oracle: &'a mut dyn Oracle,
        binding: Binding,
        time: Time,
        frame: Option<&'a mut Frame>,
    ) -> Eval<'a> {
        Eval {
            model,
            system,
            oracle,
            binding,
            named: Vec::new(),
            time,
            frame,
            guards: Vec::new(),
            at_tick_start: false,
            checks: Checks::AsDefined,
            memo: FxHashMap::default(),
        }
    }

    /// True of the runs on which evaluation gets here.
    pub fn guard(&mut self) -> Lit {
        self.guards.iter().fold(Lit::TRUE, |all, &guard| self.system.circuit.and(all, guard))
    }

    /// Runs `inside` on the runs that also meet `guard`.
    pub fn under<T>(&mut self, guard: Lit, inside: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.guards.push(guard);
        let result = inside(self);
        self.guards.pop();
        result
    }

    /// Runs `inside` with one more index bound.
    pub fn with<T>(
        &mut self,
        slot: Slot,
        value: Value,
        inside: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.binding.push(slot, value);
        let result = inside(self);
        self.binding.pop();
        result
    }

    /// Counts one step of work against the limits.
    pub fn spend(&mut self) -> Result<()> {
        self.system.work += 1;
        if self.system.work > limits::WORK {
            return Err(Error::limit(format!("unrolling the model takes more than {} steps", limits::WORK))
                .help("nest fewer loops and quantifiers, or use fewer agents"));
        }
        self.system.circuit.check_size()
    }

    /// Notes that the runs that get here and meet `condition` have a violation.
    pub fn violate(&mut self, condition: Lit, span: &Span, cause: &'static str) {
        if condition == Lit::FALSE || self.checks.is_off() {
            return;
        }
        let guard = self.guard();
        let when = self.system.circuit.and(guard, condition);
        if when != Lit::FALSE {
            let tick = self.frame.as_ref().map_or(Some(self.time), |frame| frame.tick);
            let in_program = self.frame.is_some();
            self.system.hazards.push(Hazard { when, tick, span: span.clone(), cause, in_program });
        }
    }

    /// Notes the violations that `formula` commits on the run itself and at this time.
    pub fn probe(&mut self, formula: &Expr) -> Result<()> {
        if self.checks.is_off() {
            return Ok(());
        }
        let Some(reads) = Ranges::of_binding(self.model, &self.binding).probe(formula) else { return Ok(()) };
        // A formula is about the start of the tick, so it sees no frame.
        let frame = self.frame.take();
        let result = self.truth(&reads);
        self.frame = frame;
        result.map(drop)
    }

    /// Notes that the runs that get here depend on the time, not on the state alone.
    fn depend_on_time(&mut self) {
        if self.frame.is_some() {
            let guard = self.guard();
            self.frame().timed.push(guard);
        }
    }

    /// The tick being built. Only statements, tests and choices ask for it.
    pub fn frame(&mut self) -> &mut Frame {
        self.frame.as_mut().expect("statements run in a frame")
    }

    /// The gate for a formula.
    pub fn truth(&mut self, expr: &Expr) -> Result<Lit> {
        self.spend()?;
        match expr {
            Expr::Bool(value) => Ok(Lit::constant(*value)),
            Expr::Not(inner) => Ok(!self.truth(inner)?),
            Expr::And(parts) => self.conjunction(parts, true),
            Expr::Or(parts) => Ok(!self.conjunction(parts, false)?),
            Expr::Iff(a, b) => {
                let a = self.truth(a)?;
                let b = self.truth(b)?;
                Ok(!self.system.circuit.xor(a, b))
            }
            Expr::Compare(comparison, a, b) => self.comparison(*comparison, a, b),
            Expr::OneOf(value, listed) => self.one_of(value, listed),
            Expr::Over { quantifier: Quantifier::Exists, binder, filter, body } => {
                self.exists(binder, filter, body, true)
            }
            Expr::Over { quantifier: Quantifier::Forall, binder, filter, body } => {
                Ok(!self.exists(binder, filter, body, false)?)
            }
            Expr::Over { quantifier: Quantifier::Odd, binder, filter, body } => {
                let instances = self.instances(binder, filter, body, true)?;
                Ok(self.system.circuit.odd(&instances))
            }
            Expr::Prev(inner) => self.looking_back(expr, |eval| eval.ago(inner, 1)),
            Expr::Ago(inner, ticks) => {
                self.looking_back(expr, |eval| eval.ago(inner, ticks.ticks(eval.model)))
            }
            Expr::Once(inner) => self.looking_back(expr, |eval| eval.lately(inner, u32::MAX)),
            Expr::Lately(inner, ticks) => {
                self.looking_back(expr, |eval| eval.lately(inner, ticks.ticks(eval.model)))
            }
            Expr::Since(held, start) => self.looking_back(expr, |eval| eval.since(held, start)),
            Expr::Future(future, beyond, inner) => self.future(*future, *beyond, inner),
            Expr::Until(held, goal, beyond) => self.until(held, goal, *beyond),
            Expr::Knows(knows) => {
                let known = self.oracle.knows(self.system, knows, &self.binding, self.time)?;
                self.probe(expr).map(|()| known)
            }
            Expr::Group(group) => {
                let known = self.oracle.group(self.system, group, &self.binding, self.time)?;
                self.probe(expr).map(|()| known)
            }
            Expr::Test(test) => self.test(*test),
            Expr::Announced(formula) => self.announced(formula),
            // These have the type of a variable or of a part, and a boolean is a number up to 1.
            Expr::Param(_) | Expr::Bound(_) | Expr::Read(_) | Expr::If(..) | Expr::Let { .. } => {
                Ok(self.number(expr)?.truth())
            }
            Expr::Old(_) | Expr::Last { .. } | Expr::Track { .. } | Expr::Choice(_) | Expr::Such { .. } => {
                Ok(self.number(expr)?.truth())
            }
            Expr::Int(_)
            | Expr::Symbol(..)
            | Expr::Time
            | Expr::Arith(..)
            | Expr::Abs(_)
            | Expr::Cast(_)
            | Expr::Turn(..)
            | Expr::Over { quantifier: Quantifier::Count, .. }
            | Expr::Fold { .. }
            | Expr::Times(_) => Err(Error::internal("a number stands where a formula must")),
        }
    }

    /// The gates for an expression of any type. A formula is 0 or 1.
    pub fn number(&mut self, expr: &Expr) -> Result<Number> {
        self.spend()?;
        let number = match expr {
            Expr::Int(value) | Expr::Symbol(_, value) => Ok(Number::constant(*value)),
            Expr::Param(id) => Ok(Number::constant(self.model[*id].value)),
            Expr::Bound(slot) => Ok(self.bound(*slot)),
            Expr::Time => {
                self.depend_on_time();
                Ok(Number::constant(self.time.value()))
            }
            Expr::Read(place) => self.read(place),
            Expr::Arith(op, a, b) => {
                let a = self.number(a)?;
                let b = self.number(b)?;
                Ok(self.system.circuit.arith(*op, &a, &b))
            }
            Expr::Abs(inner) => self.number(inner).map(|number| self.system.circuit.magnitude(&number)),
            Expr::If(condition, a, b) => self.conditional(condition, a, b),
            Expr::Cast(inner) => self.number(inner),
            Expr::Turn(family, steps, inner) => {
                let member = self.number(inner)?;
                let cases = self.system.circuit.cases(&member).into_iter();
                let turned = cases.map(|(at, when)| (self.model.turn(*family, at, *steps), when));
                Ok(self.system.circuit.of_cases(turned.collect()))
            }
            Expr::Over { quantifier: Quantifier::Count, binder, filter, body } => {
                let instances = self.instances(binder, filter, body, true)?;
                Ok(self.system.circuit.count(&instances, 0, instances.len() as Value))
            }
            Expr::Fold { op, binder, filter, body, empty } => self.folded(*op, binder, filter, body, *empty),
            Expr::Let { binder, value, body } => self.naming(binder, value, body),
            Expr::Old(inner) => {
                let outer = std::mem::replace(&mut self.at_tick_start, true);
                let number = self.number(inner);
                self.at_tick_start = outer;
                number
            }
            Expr::Times(inner) => {
                let each = self.looking_back(expr, |eval| eval.history(inner))?;
                Ok(self.system.circuit.count(&each, 0, each.len() as Value))
            }
            Expr::Last { value, when, otherwise } => {
                self.looking_back(expr, |eval| eval.last(value, when, otherwise))
            }
            Expr::Track { binder, start, next } => {
                self.looking_back(expr, |eval| eval.track(expr, binder, *start, next))
            }
            Expr::Choice(choice) => self.choose(*choice),
            Expr::Such { choice, binder, filter, span } => self.choose_such(choice, binder, filter, span),
            Expr::Bool(_)
            | Expr::Not(_)
            | Expr::And(_)
            | Expr::Or(_)
            | Expr::Iff(..)
            | Expr::Compare(..)
            | Expr::OneOf(..)
            | Expr::Over { quantifier: Quantifier::Exists | Quantifier::Forall | Quantifier::Odd, .. }
            | Expr::Prev(_)
            | Expr::Ago(..)
            | Expr::Once(_)
            | Expr::Lately(..)
            | Expr::Since(..)
            | Expr::Future(..)
            | Expr::Until(..)
            | Expr::Knows(_)
            | Expr::Group(_)
            | Expr::Test(_)
            | Expr::Announced(_) => self.truth(expr).map(Number::of_truth),
        };
        number.map_err(|error| at_first_read(error, expr))
    }

    /// Whether every part has the value `wanted`. A part is evaluated only where those before it have.
    fn conjunction(&mut self, parts: &[Expr], wanted: bool) -> Result<Lit> {
        let mut all = Lit::TRUE;
        for part in parts {
            let value = self.under(all, |eval| eval.truth(part))?;
            all = self.system.circuit.and(all, value.is(wanted));
            if all == Lit::FALSE {
                break;
            }
        }
        Ok(all)
    }

    fn comparison(&mut self, comparison: Comparison, a: &Expr, b: &Expr) -> Result<Lit> {
        // The side that is built with regard to the other goes on the left.
        let rank = |side: &Expr| match side {
            Expr::Over { quantifier: Quantifier::Count, .. } => 2,
            Expr::Time => 1,
            _ => 0,
        };
        if rank(b) > rank(a) {
            return self.comparison(comparison.mirrored(), b, a);
        }
        let right = self.number(b)?;
        let is_strict = matches!(comparison, Comparison::Lt | Comparison::Ge);
        let left = match a {
            // Only the thresholds that the other side can tell apart are built.
            Expr::Over { quantifier: Quantifier::Count, binder, filter, body } => {
                let instances = self.instances(binder, filter, body, true)?;
                self.system.circuit.count(&instances, right.lo() - 1, right.hi() + 1)
            }
            // Once the time has passed the other side, the comparison stays as it is.
            Expr::Time if self.time.value() + Value::from(is_strict) > right.hi() => {
                Number::constant(self.time.value())
            }
            _ => self.number(a)?,
        };
        Ok(self.system.circuit.compare(comparison, &left, &right))
    }

    fn one_of(&mut self, value: &Expr, listed: &[Expr]) -> Result<Lit> {
        let value = self.number(value)?;
        let mut matches = Vec::new();
        for one in listed {
            let one = self.number(one)?;
            matches.push(self.system.circuit.compare(Comparison::Eq, &value, &one));
        }
        Ok(self.system.circuit.any(&matches))
    }

    fn conditional(&mut self, condition: &Expr, a: &Expr, b: &Expr) -> Result<Number> {
        match self.truth(condition)? {
            Lit::TRUE => self.number(a),
            Lit::FALSE => self.number(b),
            condition => {
                let a = self.under(condition, |eval| eval.number(a))?;
                let b = self.under(!condition, |eval| eval.number(b))?;
                Ok(self.system.circuit.select(condition, &a, &b))
            }
        }
    }

    fn folded(
        &mut self,
        op: Arith,
        binder: &Binder,
        filter: &Expr,
        body: &Expr,
        empty: Value,
    ) -> Result<Number> {
        let empty = Number::constant(empty);
        let mut result = empty.clone();
        for (passes, value) in self.each(binder, filter, |eval| eval.number(body))? {
            let Some(value) = value else { continue };
            let term = self.system.circuit.select(passes, &value, &empty);
            result = self.system.circuit.arith(op, &result, &term);
        }
        Ok(result)
    }

    fn bound(&self, slot: Slot) -> Number {
        let named = self.named.iter().find(|&&(at, _)| self.binding.position(slot) == Some(at));
        named.map_or_else(|| Number::constant(self.binding.get(slot)), |(_, number)| number.clone())
    }

    fn naming(&mut self, binder: &Binder, value: &Expr, body: &Expr) -> Result<Number> {
        let value = self.number(value)?;
        self.with_number(binder, &value, body)
    }

    /// `body`, with an index fixed at a number that may differ between runs.
    pub fn with_number(&mut self, binder: &Binder, value: &Number, body: &Expr) -> Result<Number> {
        // Knowledge, other times, tests and choices are worked out for one value of an index at a time.
        let is_indexed = |part: &Expr| part.is_modal() && part.mentions(binder.slot);
        if !body.contains(&is_indexed) && !body.has_test_or_choice() {
            self.named.push((self.binding.entries().len(), value.clone()));
            let result = self.with(binder.slot, value.lo(), |eval| eval.number(body));
            self.named.pop();
            return result;
        }
        if i64::from(value.hi().abs_diff(value.lo())) >= 4 * limits::TYPE_SIZE {
            let range = format!("`{}` ranges over {}..{}", binder.name, value.lo(), value.hi());
            let help =
                format!("a `let` round knowledge or the past has at most {} values", 4 * limits::TYPE_SIZE);
            return Err(Error::limit(range).help(help));
        }
        let mut result: Option<Number> = None;
        for (case, when) in self.system.circuit.cases(value) {
            let there = self.under(when, |eval| eval.with(binder.slot, case, |eval| eval.number(body)))?;
            result = Some(match result {
                Some(elsewhere) => self.system.circuit.select(when, &there, &elsewhere),
                None => there,
            });
        }
        result.ok_or_else(|| Error::internal("a number has no value"))
    }

    fn test(&mut self, test: TestId) -> Result<Lit> {
        self.depend_on_time();
        let reached = self.guard();
        if reached == Lit::FALSE {
            return Ok(Lit::FALSE);
        }
        let site = Site { time: self.time, test, indices: self.binding.values(&self.model[test].scope) };
        let value = self.oracle.test(self.system, site, reached)?;
        self.probe(&self.model[test].formula).map(|()| value)
    }

    fn announced(&mut self, formula: &Expr) -> Result<Lit> {
        self.depend_on_time();
        let value = self.elsewhere(formula)?;
        let earlier = self.system.hazards.len();
        self.probe(formula)?;
        // Unlike a test, it is not asked in the tick at the horizon.
        self.system.hazards[earlier..].iter_mut().for_each(|hazard| hazard.in_program = true);
        Ok(value)
    }

    /// A formula at this time, in an evaluation of its own that notes no violation.
    fn elsewhere(&mut self, formula: &Expr) -> Result<Lit> {
        self.system.formula(self.oracle, formula, &self.binding, self.time)
    }
}

/// Gives an error with no place, such as a `let` that is too wide, that of a variable in `expr`.
fn at_first_read(error: Error, expr: &Expr) -> Error {
    match expr {
        Expr::Read(place) => error.or_at(&place.span),
        _ => expr.parts().into_iter().fold(error, at_first_read),
    }
}
