//! The value of an expression on all runs of all sizes.
//!
//! Every form of expression is either given its exact meaning here or refused, so this match is the
//! heart of the recogniser. Invariant: a result speaks only of the roles in force.

use rustc_hash::FxHashMap;

use super::state::{CensusMove, IndexBinding, IndexValue};
use super::system::{DiagramRuns, PendingCheck, Trouble};
use crate::base::error::Span;
use crate::language::model::{
    self, Arith, Binder, Comparison, Expr, Model, Ranges, Slot, Time, Value,
};
use crate::proofs::sizes::census::{Census, Diagram, Diagrams, LinearNumber, Uncountable};
use crate::proofs::sizes::places::first_place;
use crate::proofs::sizes::refusal::{Covered, Outside};

pub struct DiagramEval<'a> {
    pub model: &'a Model,
    pub runs: &'a mut DiagramRuns,
    pub binding: IndexBinding,
    /// How many different members have been named.
    pub roles: usize,
    pub time: Time,
    /// The runs that get here.
    pub guard: Diagram,
    /// The move in progress, when this is a program and not a formula.
    pub moving: Option<CensusMove>,
    pub at_tick_start: bool,
    /// Whether this is the probe of a formula, in which an index out of range is a violation.
    is_probing: bool,
    /// Whether this is under knowledge or the past, where a future operator probes nothing.
    is_elsewhere: bool,
    /// The nearest known place in the source, for a refusal.
    pub span: Span,
    /// Without this, nested temporal operators take time exponential in their depth.
    memo: FxHashMap<(*const Expr, IndexBinding, usize, Time, bool), LinearNumber>,
}

impl<'a> DiagramEval<'a> {
    pub fn new(
        model: &'a Model,
        runs: &'a mut DiagramRuns,
        time: Time,
        span: &Span,
    ) -> DiagramEval<'a> {
        DiagramEval {
            model,
            runs,
            binding: IndexBinding::new(),
            roles: 0,
            time,
            guard: Diagram::TRUE,
            moving: None,
            at_tick_start: false,
            is_probing: false,
            is_elsewhere: false,
            span: span.clone(),
            memo: FxHashMap::default(),
        }
    }

    pub fn diagrams(&mut self) -> &mut Diagrams {
        &mut self.runs.census.diagrams
    }

    /// Does arithmetic that may be outside the fragment.
    pub fn counted<T>(
        &mut self,
        work: impl FnOnce(&mut Census) -> Result<T, Uncountable>,
    ) -> Covered<T> {
        let result = work(&mut self.runs.census);
        self.runs.check_budget(&self.span)?;
        result.map_err(|why| Outside::Counting(why).at(&self.span))
    }

    /// As [`Self::counted`], with the blame on `expr`.
    pub fn counted_in<T>(
        &mut self,
        expr: &Expr,
        work: impl FnOnce(&mut Census) -> Result<T, Uncountable>,
    ) -> Covered<T> {
        self.counted(work).map_err(|mut refusal| {
            refusal.reason = refusal.reason.at(&self.span_of(expr));
            refusal
        })
    }

    pub fn span_of(&self, expr: &Expr) -> Span {
        first_place(expr).unwrap_or(&self.span).clone()
    }

    pub fn bound<T>(
        &mut self,
        slot: Slot,
        index: IndexValue,
        inside: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.binding.push((slot, index));
        let result = inside(self);
        self.binding.pop();
        result
    }

    pub fn index_in(&self, slot: Slot) -> IndexValue {
        let found = self.binding.iter().rev().find(|(bound, _)| *bound == slot);
        found.expect("the checker binds every slot").1
    }

    /// Runs `inside` on the runs of `guard`, if there may be any.
    pub fn only_on<T>(
        &mut self,
        guard: Diagram,
        inside: impl FnOnce(&mut Self) -> Covered<T>,
    ) -> Covered<Option<T>> {
        if guard == Diagram::FALSE {
            return Ok(None);
        }
        let outer = std::mem::replace(&mut self.guard, guard);
        let result = inside(self);
        self.guard = outer;
        result.map(Some)
    }

    /// Runs `inside` on the runs that get here and meet `condition`, if there may be any.
    pub fn under<T>(
        &mut self,
        condition: Diagram,
        inside: impl FnOnce(&mut Self) -> Covered<T>,
    ) -> Covered<Option<T>> {
        let guard = self.runs.census.diagrams.and(self.guard, condition);
        self.only_on(guard, inside)
    }

    /// Notes that the runs that get here and meet `condition` leave a range.
    pub fn note_violation(&mut self, condition: Diagram, span: &Span) {
        let trouble = match (&self.moving, self.is_probing) {
            (Some(_), _) => Trouble::Move,
            (None, true) => Trouble::Formula,
            (None, false) => return,
        };
        let when = self.runs.census.diagrams.and(self.guard, condition);
        self.runs.checks.push(PendingCheck {
            when,
            roles: self.roles,
            trouble,
            span: span.clone(),
        });
    }

    /// Notes that the runs that get here depend on the time, and not on the state alone.
    pub fn depend_on_time(&mut self) {
        if self.moving.is_some() {
            self.runs.stirring.push((self.guard, self.roles));
        }
    }

    /// The truth of a formula that is asked here. Its indices must be in range on this run, now.
    pub fn asked(&mut self, formula: &Expr) -> Covered<Diagram> {
        let moving = self.moving.take();
        self.probe(formula)?;
        let truth = self.truth(formula);
        self.moving = moving;
        truth
    }

    fn probe(&mut self, formula: &Expr) -> Covered<()> {
        let mut binding = model::Binding::default();
        for &(slot, index) in &self.binding {
            binding.push(
                slot,
                if let IndexValue::Value(value) = index {
                    value
                } else {
                    self.runs.singled_out().end
                },
            );
        }
        if let Some(probe) = Ranges::of_binding(self.model, &binding).probe(formula) {
            self.is_probing = true;
            self.truth(&probe)?;
            self.is_probing = false;
        }
        Ok(())
    }

    pub fn truth(&mut self, expr: &Expr) -> Covered<Diagram> {
        self.bounded(expr)
    }

    /// The value of an expression that must not grow with the family.
    pub fn bounded(&mut self, expr: &Expr) -> Covered<Diagram> {
        let number = self.number(expr)?;
        self.counted_in(expr, |census| census.bounded(number))
    }

    /// The value of an expression on the runs that get here. It is meaningless on the others.
    pub fn number(&mut self, expr: &Expr) -> Covered<LinearNumber> {
        self.diagrams().spend(1);
        let value = match expr {
            Expr::Bool(value) => self.diagrams().leaf(Value::from(*value)),
            Expr::Int(value) | Expr::Symbol(_, value) => self.diagrams().leaf(*value),
            Expr::Param(id) if self.model[*id].is_size => return Ok(self.runs.agents),
            Expr::Param(id) => self.runs.census.diagrams.leaf(self.model[*id].value),
            Expr::Time => {
                self.depend_on_time();
                self.runs.census.diagrams.leaf(self.time.value())
            }
            Expr::Bound(slot) => match self.index_in(*slot) {
                IndexValue::Value(value) => self.diagrams().leaf(value),
                IndexValue::Member(_) => return Err(Outside::NumberedMember.at(&self.span)),
            },
            Expr::Read(place) => self.read(place)?,
            Expr::Not(inner) => {
                let holds = self.truth(inner)?;
                self.diagrams().not(holds)
            }
            Expr::And(parts) => self.junction(parts, false)?,
            Expr::Or(parts) => self.junction(parts, true)?,
            Expr::Iff(a, b) => self.comparison(expr, Comparison::Eq, a, b)?,
            Expr::Compare(comparison, a, b) => self.comparison(expr, *comparison, a, b)?,
            Expr::OneOf(value, listed) => {
                let mut is_listed = Diagram::FALSE;
                for one in listed {
                    let is_it = self.comparison(expr, Comparison::Eq, value, one)?;
                    is_listed = self.diagrams().or(is_listed, is_it);
                }
                is_listed
            }
            Expr::Abs(inner) => {
                let number = self.number(inner)?;
                let opposite =
                    self.counted(|census| census.arith(Arith::Sub, Diagram::ZERO.into(), number))?;
                return self.counted_in(expr, |census| census.arith(Arith::Max, number, opposite));
            }
            Expr::Arith(op, a, b) => {
                let a = self.number(a)?;
                let b = self.number(b)?;
                return self.counted_in(expr, |census| census.arith(*op, a, b));
            }
            Expr::If(condition, then, otherwise) => {
                return self.conditional(condition, then, otherwise);
            }
            Expr::Cast(inner) => return self.number(inner),
            Expr::Turn(family, ..) if *family == self.runs.family.agent => {
                return Err(Outside::Ring.at(&self.span));
            }
            Expr::Turn(family, steps, inner) => {
                let member = self.bounded(inner)?;
                self.runs
                    .census
                    .diagrams
                    .map(member, |index| self.model.turn(*family, index, *steps))
            }
            Expr::Over {
                quantifier,
                binder,
                filter,
                body,
            } => {
                return self.quantified(expr, *quantifier, binder, filter, body);
            }
            Expr::Fold {
                op,
                binder,
                filter,
                body,
                empty,
            } => {
                return self.folded(*op, binder, filter, body, *empty);
            }
            Expr::Let {
                binder,
                value,
                body,
            } => return self.fixed_as(binder, value, body),
            Expr::Old(inner) => {
                let outer = std::mem::replace(&mut self.at_tick_start, true);
                let number = self.number(inner);
                self.at_tick_start = outer;
                return number;
            }
            Expr::Prev(inner) => self.sometime(inner, self.time.previous().into_iter())?,
            Expr::Once(inner) => self.sometime(inner, self.time.history())?,
            Expr::Ago(inner, ticks) => {
                let then = self.time.0.checked_sub(ticks.ticks(self.model)).map(Time);
                self.sometime(inner, then.into_iter())?
            }
            Expr::Lately(inner, ticks) => {
                let recent = self
                    .time
                    .history()
                    .rev()
                    .take(ticks.ticks(self.model) as usize);
                self.sometime(inner, recent)?
            }
            Expr::Since(held, start) => self.since(held, start)?,
            Expr::Times(inner) => self.times(inner)?,
            Expr::Track {
                binder,
                start,
                next,
            } => self.track(binder, *start, next)?,
            Expr::Last {
                value,
                when,
                otherwise,
            } => return self.last(value, when, otherwise),
            Expr::Future(future, beyond, inner) => self.future(*future, *beyond, inner)?,
            Expr::Until(held, goal, beyond) => self.until(held, goal, *beyond)?,
            Expr::Knows(knows) => self.knows(knows)?,
            Expr::Group(group) => self.group_knows(group)?,
            Expr::Test(test) => self.test(*test)?,
            Expr::Announced(formula) => {
                self.depend_on_time();
                self.asked(formula)?
            }
            Expr::Choice(choice) => self.choose(*choice)?,
            Expr::Such {
                choice,
                binder,
                filter,
                span,
            } => self.choose_such(choice, binder, filter, span)?,
        };
        Ok(value.into())
    }

    /// `or` if `decisive`, else `and`. A part is evaluated only where none before it has decided.
    fn junction(&mut self, parts: &[Expr], decisive: bool) -> Covered<Diagram> {
        let mut open = Diagram::TRUE;
        for part in parts {
            let Some(holds) = self.under(open, |eval| eval.truth(part))? else {
                break;
            };
            let diagrams = self.diagrams();
            open = if decisive {
                diagrams.and_not(open, holds)
            } else {
                diagrams.and(open, holds)
            };
        }
        Ok(if decisive {
            self.diagrams().not(open)
        } else {
            open
        })
    }

    fn conditional(
        &mut self,
        condition: &Expr,
        then: &Expr,
        otherwise: &Expr,
    ) -> Covered<LinearNumber> {
        let if_so = self.truth(condition)?;
        let if_not = self.diagrams().not(if_so);
        let then = self.under(if_so, |eval| eval.number(then))?;
        let otherwise = self.under(if_not, |eval| eval.number(otherwise))?;
        Ok(match (then, otherwise) {
            (Some(then), Some(otherwise)) => self.runs.census.if_else(if_so, then, otherwise),
            _ => then.or(otherwise).unwrap_or(Diagram::ZERO.into()),
        })
    }

    /// `let`: a case for each value that the binder can be fixed at.
    fn fixed_as(&mut self, binder: &Binder, value: &Expr, body: &Expr) -> Covered<LinearNumber> {
        if let Some(role) = self.role_of(value) {
            return self.bound(binder.slot, IndexValue::Member(role), |eval| {
                eval.number(body)
            });
        }
        let value = self.bounded(value)?;
        let mut result = LinearNumber::from(Diagram::ZERO);
        for fixed in self.diagrams().values(value) {
            let is_it = self.diagrams().equals(value, fixed);
            let case = self.under(is_it, |eval| {
                eval.bound(binder.slot, IndexValue::Value(fixed), |eval| {
                    eval.number(body)
                })
            })?;
            result = case.map_or(result, |case| self.runs.census.if_else(is_it, case, result));
        }
        Ok(result)
    }

    fn comparison(
        &mut self,
        whole: &Expr,
        comparison: Comparison,
        a: &Expr,
        b: &Expr,
    ) -> Covered<Diagram> {
        if let Some(holds) = self.compare_members(comparison, a, b)? {
            return Ok(self.diagrams().leaf(Value::from(holds)));
        } else if *b == Expr::Time && *a != Expr::Time {
            return self.comparison(whole, comparison.mirrored(), b, a);
        }
        let right = self.number(b)?;
        let left = match *a == Expr::Time && self.has_passed(comparison, right) {
            true => self.runs.census.diagrams.leaf(self.time.value()).into(),
            false => self.number(a)?,
        };
        self.counted_in(whole, |census| census.compare(comparison, left, right))
    }

    /// Whether the time compares with `other` as every later time will.
    fn has_passed(&mut self, comparison: Comparison, other: LinearNumber) -> bool {
        let passed =
            self.time.value() + Value::from(matches!(comparison, Comparison::Lt | Comparison::Ge));
        other.weight == Diagram::ZERO
            && self
                .diagrams()
                .values(other.base)
                .iter()
                .all(|&value| passed > value)
    }

    /// An expression under knowledge or the past, at some time and on every run. No index is checked there.
    pub fn at(&mut self, expr: &Expr, time: Time) -> Covered<LinearNumber> {
        let outer = std::mem::replace(&mut self.is_elsewhere, true);
        let number = self.unguarded(expr, time);
        self.is_elsewhere = outer;
        number
    }

    /// The formula of a future operator, at some time and on every run.
    pub fn later(&mut self, formula: &Expr, time: Time) -> Covered<Diagram> {
        Ok(self.unguarded(formula, time)?.base)
    }

    /// The guards of this time say nothing of another, or of other runs.
    fn unguarded(&mut self, expr: &Expr, time: Time) -> Covered<LinearNumber> {
        let key = (
            std::ptr::from_ref(expr),
            self.binding.clone(),
            self.roles,
            time,
            self.is_elsewhere,
        );
        if let Some(&known) = self.memo.get(&key) {
            return Ok(known);
        }
        let now = std::mem::replace(&mut self.time, time);
        let guard = std::mem::replace(&mut self.guard, Diagram::TRUE);
        let moving = self.moving.take();
        if !self.is_elsewhere {
            self.probe(expr)?;
        }
        let number = self.number(expr)?;
        self.time = now;
        self.guard = guard;
        self.moving = moving;
        self.memo.insert(key, number);
        Ok(number)
    }

    /// As [`Self::at`], for an expression that must not grow with the family.
    pub fn bounded_at(&mut self, expr: &Expr, time: Time) -> Covered<Diagram> {
        let number = self.at(expr, time)?;
        self.counted_in(expr, |census| census.bounded(number))
    }
}
