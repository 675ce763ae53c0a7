//! The value of an expression on one run.
//!
//! Each operator is computed as the manual defines it, with no regard for speed.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::moving::TickInProgress;
use super::run::{Run, Violation};
use crate::base::error::Span;
use crate::language::model::{
    Beyond, Binder, Binding, Cell, Expr, Future, Model, Place, Quantifier, Ranges, Time, Value,
};

/// What a formula needs to know of the runs besides the one that it is evaluated on.
pub trait OtherRuns {
    /// The time at which future operators stop.
    fn end(&self) -> Time;

    /// The value of `formula`, which is a `Knows` or a `Group`.
    fn is_known(&self, formula: &Expr, binding: &Binding, time: Time) -> bool;
}

/// One evaluation, of a formula or of a program's statements.
pub struct Eval<'a, 'm> {
    pub model: &'a Model,
    pub run: &'a Run,
    /// Only a formula about knowledge needs them.
    pub others: Option<&'a dyn OtherRuns>,
    pub binding: Binding,
    time: Time,
    /// The move in progress, when this is a program and not a formula.
    pub moving: Option<&'a mut TickInProgress<'m>>,
    at_tick_start: bool,
    /// In a formula, the first index that left its range. Only that of a probe is a violation.
    stray_index: Option<Violation>,
    /// Without this, nested temporal operators take time exponential in their depth.
    memo: FxHashMap<(*const Expr, Binding, Time), Value>,
}

/// The violation that a formula commits when it is asked on `run` at `time`.
pub fn probe(
    model: &Model,
    run: &Run,
    formula: &Expr,
    binding: &Binding,
    time: Time,
) -> Option<Violation> {
    let reads = Ranges::of_binding(model, binding).probe(formula)?;
    let mut eval = Eval::new(model, run, binding.clone(), time);
    eval.value(&reads);
    eval.stray_index
}

impl<'a> Eval<'a, '_> {
    /// An evaluation of formulas without knowledge.
    pub fn new(model: &'a Model, run: &'a Run, binding: Binding, time: Time) -> Self {
        Eval {
            model,
            run,
            others: None,
            binding,
            time,
            moving: None,
            at_tick_start: false,
            stray_index: None,
            memo: FxHashMap::default(),
        }
    }

    /// Whether a formula is true.
    pub fn holds(&mut self, expr: &Expr) -> bool {
        self.value(expr) != 0
    }

    /// The value of an expression. False is 0 and true is 1.
    pub fn value(&mut self, expr: &Expr) -> Value {
        let model = self.model;
        match expr {
            Expr::Bool(value) => Value::from(*value),
            Expr::Int(value) | Expr::Symbol(_, value) => *value,
            Expr::Param(id) => model[*id].value,
            Expr::Time => self.time.value(),
            Expr::Bound(slot) => self.binding.get(*slot),
            Expr::Read(place) => self.read(place),
            Expr::Not(inner) => Value::from(!self.holds(inner)),
            Expr::And(parts) => Value::from(parts.iter().all(|part| self.holds(part))),
            Expr::Or(parts) => Value::from(parts.iter().any(|part| self.holds(part))),
            Expr::Iff(a, b) => Value::from(self.holds(a) == self.holds(b)),
            Expr::Compare(comparison, a, b) => {
                Value::from(comparison.holds(self.value(a), self.value(b)))
            }
            Expr::OneOf(value, listed) => {
                let value = self.value(value);
                let listed = listed.iter().map(|one| self.value(one)).collect_vec();
                Value::from(listed.contains(&value))
            }
            Expr::Arith(op, a, b) => op.apply(self.value(a), self.value(b)),
            Expr::Abs(inner) => self.value(inner).abs(),
            Expr::If(condition, a, b) => {
                let taken = if self.holds(condition) { a } else { b };
                self.value(taken)
            }
            Expr::Cast(inner) => self.value(inner),
            Expr::Turn(family, steps, inner) => model.turn(*family, self.value(inner), *steps),
            Expr::Over {
                quantifier,
                binder,
                filter,
                body,
            } => {
                let truths = self.each(binder, filter, body);
                let holding: Value = truths.iter().sum();
                match quantifier {
                    Quantifier::Count => holding,
                    Quantifier::Exists => Value::from(holding > 0),
                    Quantifier::Forall => Value::from(holding == truths.len() as Value),
                    Quantifier::Odd => holding % 2,
                }
            }
            Expr::Fold {
                op,
                binder,
                filter,
                body,
                empty,
            } => self
                .each(binder, filter, body)
                .into_iter()
                .reduce(|a, b| op.apply(a, b))
                .unwrap_or(*empty),
            Expr::Let {
                binder,
                value,
                body,
            } => {
                let value = self.value(value);
                self.binding.push(binder.slot, value);
                let result = self.value(body);
                self.binding.pop();
                result
            }
            Expr::Old(inner) => {
                let outer = std::mem::replace(&mut self.at_tick_start, true);
                let value = self.value(inner);
                self.at_tick_start = outer;
                value
            }
            Expr::Prev(inner) => Value::from(self.held_ago(inner, 1)),
            Expr::Ago(inner, ticks) => Value::from(self.held_ago(inner, ticks.ticks(model))),
            Expr::Once(inner) => Value::from(self.latest(inner).is_some()),
            Expr::Lately(inner, ticks) => {
                Value::from((0..ticks.ticks(model)).any(|ago| self.held_ago(inner, ago)))
            }
            Expr::Since(held, start) => Value::from(self.latest(start).is_some_and(|start| {
                start
                    .next()
                    .through(self.time)
                    .all(|time| self.holds_at(held, time))
            })),
            Expr::Times(inner) => self
                .time
                .history()
                .map(|time| self.value_at(inner, time))
                .sum(),
            Expr::Last {
                value,
                when,
                otherwise,
            } => match self.latest(when) {
                Some(time) => self.value_at(value, time),
                None => self.value(otherwise),
            },
            Expr::Track {
                binder,
                start,
                next,
            } => self.track(binder, *start, next),
            Expr::Future(future, beyond, inner) => {
                Value::from(self.future(*future, *beyond, inner))
            }
            Expr::Until(held, goal, beyond) => Value::from(self.until(held, goal, *beyond)),
            Expr::Knows(_) | Expr::Group(_) => {
                let others = self.others.expect("knowledge is evaluated among all runs");
                Value::from(others.is_known(expr, &self.binding, self.time))
            }
            Expr::Test(test) => {
                self.check_indices(&model[*test].formula);
                let moving = self.moving.as_mut().expect("a test stands in a program");
                Value::from(moving.test(model, self.run, *test, &self.binding))
            }
            Expr::Announced(formula) => {
                self.check_indices(formula);
                let moving = self
                    .moving
                    .as_mut()
                    .expect("an announcement stands in the environment");
                Value::from(moving.driver.announced(self.run, formula, &self.binding))
            }
            Expr::Choice(choice) => {
                let moving = self
                    .moving
                    .as_mut()
                    .expect("a choice stands in a statement");
                moving.choose(model, *choice, &self.binding)
            }
            Expr::Such {
                choice,
                binder,
                filter,
                span,
            } => self.choose_such(choice, binder, filter, span),
        }
    }

    /// The body's value for each value of the binder that passes the filter. None is skipped, so that
    /// every test inside is reached.
    fn each(&mut self, binder: &Binder, filter: &Expr, body: &Expr) -> SmallVec<[Value; 8]> {
        let mut values = SmallVec::new();
        for index in self.model.values(binder.ty) {
            self.binding.push(binder.slot, index);
            if self.holds(filter) {
                values.push(self.value(body));
            }
            self.binding.pop();
        }
        values
    }

    fn value_at(&mut self, expr: &Expr, time: Time) -> Value {
        let key = (std::ptr::from_ref(expr), self.binding.clone(), time);
        if let Some(&known) = self.memo.get(&key) {
            return known;
        }
        let now = std::mem::replace(&mut self.time, time);
        let value = self.value(expr);
        self.time = now;
        self.memo.insert(key, value);
        value
    }

    fn holds_at(&mut self, expr: &Expr, time: Time) -> bool {
        self.value_at(expr, time) != 0
    }

    fn held_ago(&mut self, expr: &Expr, ticks: u32) -> bool {
        self.time
            .0
            .checked_sub(ticks)
            .is_some_and(|time| self.holds_at(expr, Time(time)))
    }

    fn track(&mut self, binder: &Binder, start: Value, next: &Expr) -> Value {
        let mut value = start;
        for time in self.time.history() {
            self.binding.push(binder.slot, value);
            value = self.value_at(next, time);
            self.binding.pop();
        }
        value
    }

    /// The last time, now included, at which a formula held.
    fn latest(&mut self, expr: &Expr) -> Option<Time> {
        self.time.history().rfind(|&time| self.holds_at(expr, time))
    }

    fn future(&mut self, future: Future, beyond: Beyond, inner: &Expr) -> bool {
        let end = self.others.map_or(self.run.now(), OtherRuns::end);
        let after_end = |eval: &mut Self| match beyond {
            Beyond::Same => eval.holds_at(inner, end),
            Beyond::Fixed(value) => value,
        };
        let mut from_now = self.time.through(end);
        match future {
            Future::Next(steps) if self.time.0 + steps > end.0 => after_end(self),
            Future::Next(steps) => self.holds_at(inner, Time(self.time.0 + steps)),
            Future::Always => from_now.all(|time| self.holds_at(inner, time)) && after_end(self),
            Future::Eventually => {
                from_now.any(|time| self.holds_at(inner, time)) || after_end(self)
            }
            Future::Possibly => unreachable!("each reading up to a horizon leaves `EF` out"),
        }
    }

    fn until(&mut self, held: &Expr, goal: &Expr, beyond: Beyond) -> bool {
        let end = self.others.map_or(self.run.now(), OtherRuns::end);
        let mut from_now = self.time.through(end);
        let is_decided = |&time: &Time| self.holds_at(goal, time) || !self.holds_at(held, time);
        match from_now.find(is_decided) {
            Some(time) => self.holds_at(goal, time),
            None => beyond == Beyond::Fixed(true),
        }
    }

    fn choose_such(&mut self, choice: &Expr, binder: &Binder, filter: &Expr, span: &Span) -> Value {
        let drawn = self.value(choice);
        let allowed = self.each(binder, filter, &binder.expr());
        let moving = self
            .moving
            .as_mut()
            .expect("a choice stands in a statement");
        let value = match allowed.first() {
            _ if allowed.contains(&drawn) => drawn,
            Some(&first) => first,
            None => {
                moving.violate(
                    span,
                    "no value meets the condition of this choice".to_owned(),
                );
                self.model.bounds(binder.ty).0
            }
        };
        if let Expr::Choice(choice) = choice {
            moving.record(self.model, *choice, &self.binding, value);
        }
        value
    }

    /// Notes an index that leaves its range in a formula that the move asks. That counts even in the
    /// tick at the horizon.
    fn check_indices(&mut self, formula: &Expr) {
        if let Some(moving) = &mut self.moving
            && moving.violation.is_none()
        {
            moving.violation = probe(self.model, self.run, formula, &self.binding, self.time);
        }
    }

    /// The element that a place denotes, unless an index leaves its range.
    pub fn cell(&mut self, place: &Place) -> Option<Cell> {
        let indices: SmallVec<[Value; 4]> = place
            .indices
            .iter()
            .map(|index| self.value(index))
            .collect();
        for (&dim, index) in self.model[place.var].dims.iter().zip(&indices) {
            let (lo, hi) = self.model.bounds(dim);
            if (lo..=hi).contains(index) {
                continue;
            }
            let cause = format!("the index {index} is outside {lo}..{hi}");
            match &mut self.moving {
                Some(moving) => moving.violate(&place.span, cause),
                None => {
                    _ = self.stray_index.get_or_insert(Violation {
                        span: place.span.clone(),
                        cause,
                    })
                }
            }
        }
        self.model.cell(place.var, &indices)
    }

    fn read(&mut self, place: &Place) -> Value {
        let Some(cell) = self.cell(place) else {
            return self.model.bounds(self.model[place.var].ty).0;
        };
        let moving = self.moving.as_ref().filter(|_| !self.at_tick_start);
        let written = moving.and_then(|moving| moving.written(cell));
        written.unwrap_or_else(|| self.run.state(self.time).get(cell))
    }
}
