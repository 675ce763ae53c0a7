//! Turns expressions into gates, for all runs at once.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::tick::Frame;
use super::{Fault, Oracle, System};
use crate::base::error::{Error, Result, Span};
use crate::base::limits;
use crate::engines::sat::circuit::{Lit, Number};
use crate::language::model::{
    Beyond, Binder, Binding, Cell, ChoiceId, Comparison, Expr, Future, Model, Pick, Place, Quantifier, Site,
    Time, Value,
};

/// A comparison under a quantifier is split on a variable with at most this many values.
const SPLIT_VALUES: usize = 4;

pub struct Eval<'a> {
    pub model: &'a Model,
    pub system: &'a mut System,
    oracle: &'a mut dyn Oracle,
    pub binding: Binding,
    time: Time,
    /// The tick being built, when this is a program and not a formula.
    pub frame: Option<&'a mut Frame>,
    /// The conditions under which evaluation gets here. They are joined only when something needs them.
    pub guards: Vec<Lit>,
    at_tick_start: bool,
    /// Values of temporal subformulas by address, which is stable while this evaluation borrows them.
    memo: FxHashMap<(*const Expr, Binding, Time), Lit>,
}

impl<'a> Eval<'a> {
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
            time,
            frame,
            guards: Vec::new(),
            at_tick_start: false,
            memo: FxHashMap::default(),
        }
    }

    pub fn guard(&mut self) -> Lit {
        self.guards.iter().fold(Lit::TRUE, |all, &guard| self.system.circuit.and(all, guard))
    }

    pub fn under<T>(&mut self, guard: Lit, inside: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.guards.push(guard);
        let result = inside(self);
        self.guards.pop();
        result
    }

    pub fn spend(&mut self) -> Result<()> {
        self.system.work += 1;
        if self.system.work > limits::WORK {
            return Err(Error::limit(format!("unrolling the model takes more than {} steps", limits::WORK))
                .help("nest fewer loops and quantifiers, or use fewer agents"));
        }
        self.system.circuit.check_size()
    }

    pub fn fault(&mut self, condition: Lit, span: &Span, cause: &'static str) {
        if condition != Lit::FALSE {
            let guard = self.guard();
            let when = self.system.circuit.and(guard, condition);
            let tick = self.frame.as_ref().map_or(Some(self.time), |frame| frame.tick);
            let fault = Fault { when, tick, span: span.clone(), cause, in_program: self.frame.is_some() };
            self.system.faults.extend((when != Lit::FALSE).then_some(fault));
        }
    }

    /// Notes that the runs that get here depend on the time, not on the state alone.
    fn depend_on_time(&mut self) {
        if self.frame.is_some() {
            let guard = self.guard();
            self.frame.iter_mut().for_each(|frame| frame.timed.push(guard));
        }
    }

    pub fn truth(&mut self, expr: &Expr) -> Result<Lit> {
        self.spend()?;
        Ok(match expr {
            Expr::Bool(value) => Lit::constant(*value),
            Expr::Not(inner) => !self.truth(inner)?,
            Expr::And(parts) => self.conjunction(parts, true)?,
            Expr::Or(parts) => !self.conjunction(parts, false)?,
            Expr::Iff(a, b) => {
                let (a, b) = (self.truth(a)?, self.truth(b)?);
                !self.system.circuit.xor(a, b)
            }
            Expr::Compare(comparison, a, b) => self.comparison(*comparison, a, b)?,
            Expr::Over { quantifier: Quantifier::Exists, binder, filter, body } => {
                self.exists(binder, filter, body, true)?
            }
            Expr::Over { quantifier: Quantifier::Forall, binder, filter, body } => {
                !self.exists(binder, filter, body, false)?
            }
            Expr::Over { quantifier: Quantifier::Odd, binder, filter, body } => {
                let instances = self.instances(binder, filter, body, true)?;
                self.system.circuit.odd(&instances)
            }
            Expr::Prev(inner) => self.time.previous().map_or(Ok(Lit::FALSE), |time| self.at(inner, time))?,
            Expr::Once(inner) => self.sometime(inner, self.time.history(), true, Lit::FALSE)?,
            Expr::Future(future, beyond, inner) => self.future(*future, *beyond, inner)?,
            Expr::Knows(knows) => self.oracle.knows(self.system, knows, &self.binding, self.time)?,
            Expr::Group(group) => self.oracle.group(self.system, group, &self.binding, self.time)?,
            Expr::Test(test) => {
                self.depend_on_time();
                let site = Site {
                    time: self.time,
                    test: *test,
                    indices: self.binding.values(&self.model[*test].scope),
                };
                match self.guard() {
                    Lit::FALSE => Lit::FALSE,
                    reached => self.oracle.test(self.system, site, reached)?,
                }
            }
            _ => self.number(expr)?.at_least(1),
        })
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
        let is_special =
            |side: &Expr| matches!(side, Expr::Time | Expr::Over { quantifier: Quantifier::Count, .. });
        if (is_special(b) && !is_special(a)) || (*a == Expr::Time && is_special(b) && *b != Expr::Time) {
            return self.comparison(comparison.mirrored(), b, a);
        }
        let right = self.number(b)?;
        let left = match a {
            // Only the thresholds that the other side can tell apart are built.
            Expr::Over { quantifier: Quantifier::Count, binder, filter, body } => {
                let instances = self.instances(binder, filter, body, true)?;
                self.system.circuit.count(&instances, right.lo() - 1, right.hi() + 1)
            }
            // Once the time has passed the other side, the comparison stays as it is.
            Expr::Time
                if self.time.value() + Value::from(matches!(comparison, Comparison::Lt | Comparison::Ge))
                    > right.hi() =>
            {
                Number::constant(self.time.value())
            }
            _ => self.number(a)?,
        };
        Ok(self.system.circuit.compare(comparison, &left, &right))
    }

    /// For each value of the binder, whether it passes the filter, and if it can, what `body` gives there.
    fn each<T>(
        &mut self,
        binder: &Binder,
        filter: &Expr,
        body: impl Fn(&mut Self) -> Result<T>,
    ) -> Result<Vec<(Lit, Option<T>)>> {
        let values = self.model.values(binder.ty);
        let instance = |value| {
            self.binding.push(binder.slot, value);
            let passes = self.truth(filter)?;
            let result = (passes != Lit::FALSE).then(|| self.under(passes, &body)).transpose()?;
            self.binding.pop();
            Ok((passes, result))
        };
        values.map(instance).collect()
    }

    /// For each value of the binder, whether it passes the filter and gives the body the value `wanted`.
    fn instances(&mut self, binder: &Binder, filter: &Expr, body: &Expr, wanted: bool) -> Result<Vec<Lit>> {
        let each = self.each(binder, filter, |eval| eval.truth(body))?.into_iter();
        Ok(each
            .map(|(passes, holds)| self.system.circuit.and(passes, holds.unwrap_or(passes).is(wanted)))
            .collect())
    }

    fn exists(&mut self, binder: &Binder, filter: &Expr, body: &Expr, wanted: bool) -> Result<Lit> {
        let is_small_and_fixed = |side: &Expr| {
            matches!(side, Expr::Read(place) if self.model.size(self.model[place.var].ty) <= SPLIT_VALUES)
                && !side.mentions(binder.slot)
        };
        let (comparison, varying, fixed) = match body {
            Expr::Compare(comparison, a, b) if self.frame.is_none() && is_small_and_fixed(b) => {
                (*comparison, a, b)
            }
            _ => {
                return self
                    .instances(binder, filter, body, wanted)
                    .map(|instances| self.system.circuit.any(&instances));
            }
        };
        // When every agent compares what the others have with its own value, a split on that value
        // leaves lists that all agents share: the gates grow with their number, not with its square.
        let each = self.each(binder, filter, |eval| eval.number(varying))?;
        let is_reached = self.system.circuit.any(&each.iter().map(|(passes, _)| *passes).collect::<Vec<_>>());
        let (fixed, mut found) = (self.under(is_reached, |eval| eval.number(fixed))?, Lit::FALSE);
        let circuit = &mut self.system.circuit;
        for (value, is_it) in circuit.cases(&fixed) {
            let instances = each.iter().map(|(passes, number)| {
                let holds = number
                    .as_ref()
                    .map_or(*passes, |number| circuit.compare(comparison, number, &Number::constant(value)));
                circuit.and(*passes, holds.is(wanted))
            });
            let instances: Vec<Lit> = instances.collect();
            let some = circuit.any(&instances);
            found = circuit.mux(is_it, some, found);
        }
        Ok(found)
    }

    /// A formula at another time, where the guards of this one say nothing.
    fn at(&mut self, expr: &Expr, time: Time) -> Result<Lit> {
        self.spend()?;
        let key = (std::ptr::from_ref(expr), self.binding.clone(), time);
        if let Some(&lit) = self.memo.get(&key) {
            return Ok(lit);
        }
        let outer = (std::mem::replace(&mut self.time, time), std::mem::take(&mut self.guards));
        let lit = self.truth(expr)?;
        (self.time, self.guards) = outer;
        self.memo.insert(key, lit);
        Ok(lit)
    }

    /// Whether `already` holds, or `expr` has the value `wanted` at one of `times`.
    fn sometime(
        &mut self,
        expr: &Expr,
        times: impl Iterator<Item = Time>,
        wanted: bool,
        mut already: Lit,
    ) -> Result<Lit> {
        for time in times {
            if already == Lit::TRUE {
                break;
            }
            let value = self.at(expr, time)?;
            already = self.system.circuit.or(already, value.is(wanted));
        }
        Ok(already)
    }

    fn future(&mut self, future: Future, beyond: Beyond, inner: &Expr) -> Result<Lit> {
        let end = self.system.end;
        let wanted = match (future, beyond) {
            (Future::Next(steps), Beyond::Fixed(value)) if self.time.0 + steps > end.0 => {
                return Ok(Lit::constant(value));
            }
            (Future::Next(steps), _) => return self.at(inner, Time(self.time.0 + steps).min(end)),
            _ => future == Future::Eventually,
        };
        let later = Lit::constant(beyond == Beyond::Fixed(wanted));
        Ok(self.sometime(inner, self.time.through(end).rev(), wanted, later)?.is(wanted))
    }

    pub fn number(&mut self, expr: &Expr) -> Result<Number> {
        self.spend()?;
        Ok(match expr {
            Expr::Int(value) | Expr::Symbol(_, value) => Number::constant(*value),
            Expr::Param(id) => Number::constant(self.model[*id].value),
            Expr::Bound(slot) => Number::constant(self.binding.get(*slot)),
            Expr::Time => {
                self.depend_on_time();
                Number::constant(self.time.value())
            }
            Expr::Read(place) => self.read(place)?,
            Expr::Arith(op, a, b) => {
                let (a, b) = (self.number(a)?, self.number(b)?);
                self.system.circuit.arith(*op, &a, &b)?
            }
            Expr::If(condition, a, b) => match self.truth(condition)? {
                Lit::TRUE => self.number(a)?,
                Lit::FALSE => self.number(b)?,
                condition => {
                    let a = self.under(condition, |eval| eval.number(a))?;
                    let b = self.under(!condition, |eval| eval.number(b))?;
                    self.system.circuit.select(condition, &a, &b)?
                }
            },
            Expr::Cast(inner) => self.number(inner)?,
            Expr::Turn(family, steps, inner) => {
                let member = self.number(inner)?;
                let cases = self.system.circuit.cases(&member).into_iter();
                self.system.circuit.of_cases(
                    cases.map(|(at, when)| (self.model.turn(*family, at, *steps), when)).collect(),
                )?
            }
            Expr::Over { quantifier: Quantifier::Count, binder, filter, body } => {
                let instances = self.instances(binder, filter, body, true)?;
                self.system.circuit.count(&instances, 0, instances.len() as Value)
            }
            Expr::Old(inner) => {
                let outer = std::mem::replace(&mut self.at_tick_start, true);
                let number = self.number(inner)?;
                self.at_tick_start = outer;
                number
            }
            Expr::Choice(choice) => self.choose(*choice)?,
            _ => Number::of_truth(self.truth(expr)?),
        })
    }

    /// The elements that a place can denote, each with the condition that it does.
    pub fn cells(&mut self, place: &Place) -> Result<SmallVec<[(Cell, Lit); 1]>> {
        let mut cells: SmallVec<[(Cell, Lit); 1]> =
            smallvec![(Cell { var: place.var, offset: 0 }, Lit::TRUE)];
        for (index, &dim) in place.indices.iter().zip(&self.model[place.var].dims) {
            let (index, (lo, hi)) = (self.number(index)?, self.model.bounds(dim));
            let inside = self.system.circuit.and(index.at_least(lo), !index.at_least(hi + 1));
            self.fault(!inside, &place.span, "an index leaves its range");
            let mut narrowed = SmallVec::new();
            for value in index.lo().max(lo)..=index.hi().min(hi) {
                let is_it = self.system.circuit.equals(&index, value);
                for &(Cell { var, offset }, when) in &cells {
                    let offset = offset * (hi - lo + 1) as usize + (value - lo) as usize;
                    narrowed.push((Cell { var, offset }, self.system.circuit.and(when, is_it)));
                }
            }
            self.system.work += narrowed.len().saturating_sub(1) as u64;
            cells = narrowed;
        }
        Ok(cells)
    }

    /// An index out of range reads the type's lowest value, so that a faulty run can still be shown.
    fn read(&mut self, place: &Place) -> Result<Number> {
        let mut number = Number::constant(self.model.bounds(self.model[place.var].ty).0);
        for (cell, when) in self.cells(place)? {
            let frame = self.frame.as_ref().filter(|_| !self.at_tick_start);
            let value = frame.and_then(|frame| frame.written(self.model, cell));
            let value = value.unwrap_or_else(|| self.system.state(self.time).get(self.model, cell));
            number = self.system.circuit.select(when, &value, &number)?;
        }
        Ok(number)
    }

    fn choose(&mut self, id: ChoiceId) -> Result<Number> {
        let (choice, guard) = (&self.model[id], self.guard());
        let (System { circuit, picks, .. }, Some(frame)) = (&mut *self.system, &mut self.frame) else {
            return Err(Error::internal("a choice stands in a formula"));
        };
        let pick = Pick { tick: frame.tick, choice: id, indices: self.binding.values(&choice.scope) };
        let record = choice.record.and_then(|var| self.model.cell(var, &pick.indices));
        let inputs = picks
            .entry(pick)
            .or_insert_with(|| choice.options[1..].iter().map(|_| circuit.new_input()).collect());
        let passed = inputs.iter().scan(Lit::TRUE, |all, &input| {
            *all = circuit.and(*all, circuit.input(input));
            Some(*all)
        });
        let position = Number::new(0, passed);
        let number = if choice.options.windows(2).all(|pair| pair[0] + 1 == pair[1]) {
            circuit.arith(
                crate::language::model::Arith::Add,
                &position,
                &Number::constant(choice.options[0]),
            )?
        } else {
            let cases = circuit.cases(&position).into_iter();
            circuit.of_cases(cases.map(|(at, when)| (choice.options[at as usize], when)).collect())?
        };
        record.into_iter().for_each(|cell| frame.next.set(self.model, circuit, cell, guard, &number));
        Ok(number)
    }
}
