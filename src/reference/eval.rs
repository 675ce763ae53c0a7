//! The value of an expression on one run.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::step::Move;
use super::{Run, Universe};
use crate::language::model::{
    Beyond, Binder, Binding, Cell, Expr, Future, Model, Place, Quantifier, Time, Value,
};

pub struct Eval<'a, 'm> {
    pub model: &'a Model,
    pub run: &'a Run,
    /// All runs, and which of them this is, for formulas about knowledge.
    universe: Option<(&'a Universe<'a>, usize)>,
    pub binding: Binding,
    time: Time,
    /// The move in progress, when this is a program and not a formula.
    pub moving: Option<&'a mut Move<'m>>,
    at_tick_start: bool,
    /// Without this, nested temporal operators take time exponential in their depth.
    memo: FxHashMap<(*const Expr, Binding, Time), bool>,
}

impl<'a> Eval<'a, '_> {
    pub fn of_formula(
        model: &'a Model,
        run: &'a Run,
        universe: Option<(&'a Universe<'a>, usize)>,
        binding: Binding,
        time: Time,
    ) -> Self {
        Eval {
            model,
            run,
            universe,
            binding,
            time,
            moving: None,
            at_tick_start: false,
            memo: FxHashMap::default(),
        }
    }

    pub fn holds(&mut self, expr: &Expr) -> bool {
        self.value(expr) != 0
    }

    fn holds_at(&mut self, expr: &Expr, time: Time) -> bool {
        let key = (std::ptr::from_ref(expr), self.binding.clone(), time);
        if let Some(&known) = self.memo.get(&key) {
            return known;
        }
        let now = std::mem::replace(&mut self.time, time);
        let holds = self.holds(expr);
        self.time = now;
        self.memo.insert(key, holds);
        holds
    }

    pub fn value(&mut self, expr: &Expr) -> Value {
        let truth = match expr {
            Expr::Int(value) | Expr::Symbol(_, value) => return *value,
            Expr::Param(id) => return self.model[*id].value,
            Expr::Time => return self.time.value(),
            Expr::Bound(slot) => return self.binding.get(*slot),
            Expr::Read(place) => return self.read(place),
            Expr::Arith(op, a, b) => return op.apply(self.value(a), self.value(b)),
            Expr::If(condition, a, b) => {
                return if self.holds(condition) { self.value(a) } else { self.value(b) };
            }
            Expr::Cast(inner) => return self.value(inner),
            Expr::Turn(family, steps, inner) => return self.model.turn(*family, self.value(inner), *steps),
            Expr::Old(inner) => {
                let outer = std::mem::replace(&mut self.at_tick_start, true);
                let value = self.value(inner);
                self.at_tick_start = outer;
                return value;
            }
            Expr::Choice(choice) => {
                return self.moving.as_mut().map_or(0, |m| m.choose(self.model, *choice, &self.binding));
            }
            Expr::Over { quantifier, binder, filter, body } => {
                let (holding, failing) = self.tally(binder, filter, body);
                match quantifier {
                    Quantifier::Count => return holding,
                    Quantifier::Exists => holding > 0,
                    Quantifier::Forall => failing == 0,
                    Quantifier::Odd => holding % 2 == 1,
                }
            }
            Expr::Bool(value) => *value,
            Expr::Not(inner) => !self.holds(inner),
            Expr::And(parts) => parts.iter().all(|part| self.holds(part)),
            Expr::Or(parts) => parts.iter().any(|part| self.holds(part)),
            Expr::Iff(a, b) => self.holds(a) == self.holds(b),
            Expr::Compare(comparison, a, b) => comparison.holds(self.value(a), self.value(b)),
            Expr::Prev(inner) => self.time.previous().is_some_and(|time| self.holds_at(inner, time)),
            Expr::Once(inner) => self.time.history().any(|time| self.holds_at(inner, time)),
            Expr::Future(future, beyond, inner) => self.future(*future, *beyond, inner),
            Expr::Knows(_) | Expr::Group(_) => self
                .universe
                .is_some_and(|(universe, run)| universe.knowledge(expr, &self.binding, self.time)[run]),
            Expr::Test(test) => {
                self.moving.as_mut().is_some_and(|m| m.test(self.model, self.run, *test, &self.binding))
            }
        };
        Value::from(truth)
    }

    /// On how many values the body holds and fails. All are tried, so that every test inside is reached.
    fn tally(&mut self, binder: &Binder, filter: &Expr, body: &Expr) -> (Value, Value) {
        let (mut holding, mut failing) = (0, 0);
        for value in self.model.values(binder.ty) {
            self.binding.push(binder.slot, value);
            if self.holds(filter) {
                *(if self.holds(body) { &mut holding } else { &mut failing }) += 1;
            }
            self.binding.pop();
        }
        (holding, failing)
    }

    fn future(&mut self, future: Future, beyond: Beyond, inner: &Expr) -> bool {
        let end = self.universe.map_or(self.run.now(), |(universe, _)| universe.end);
        let after_end = |eval: &mut Self| match beyond {
            Beyond::Same => eval.holds_at(inner, end),
            Beyond::Fixed(value) => value,
        };
        match future {
            Future::Next(steps) if self.time.0 + steps > end.0 => after_end(self),
            Future::Next(steps) => self.holds_at(inner, Time(self.time.0 + steps)),
            Future::Always => {
                self.time.through(end).all(|time| self.holds_at(inner, time)) && after_end(self)
            }
            Future::Eventually => {
                self.time.through(end).any(|time| self.holds_at(inner, time)) || after_end(self)
            }
        }
    }

    pub fn cell(&mut self, place: &Place) -> Option<Cell> {
        let indices: SmallVec<[Value; 4]> = place.indices.iter().map(|index| self.value(index)).collect();
        let cell = self.model.cell(place.var, &indices);
        if let (None, Some(moving)) = (cell, &mut self.moving) {
            let ranges = self.model[place.var].dims.iter().map(|&dim| self.model.bounds(dim));
            for ((lo, hi), index) in ranges.zip(indices).filter(|((lo, hi), index)| index < lo || index > hi)
            {
                moving.fault(&place.span, format!("the index {index} is outside {lo}..{hi}"));
            }
        }
        cell
    }

    fn read(&mut self, place: &Place) -> Value {
        let Some(cell) = self.cell(place) else { return self.model.bounds(self.model[place.var].ty).0 };
        let moving = self.moving.as_ref().filter(|_| !self.at_tick_start);
        moving.and_then(|moving| moving.written(cell)).unwrap_or_else(|| self.run.state(self.time).get(cell))
    }
}
