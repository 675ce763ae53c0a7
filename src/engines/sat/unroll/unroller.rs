//! The evaluator's backend for the unrolled system, where a state is the gates of the ticks before it.
//!
//! Every time is in the one circuit, so a latch is unrolled like a variable, and an operator of the
//! future is built from its formula at each time that it speaks of.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::state::SymbolicState;
use super::system::{Oracle, Unrolling};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::planted::Planted;
use crate::engines::finite::GroundFormula;
use crate::engines::sat::circuit::{Circuit, Number};
use crate::engines::symbolic::{Backend, Checks, Evaluator, Lit, RuntimeCheck};
use crate::language::model::{
    Beyond, Binder, Binding, Cell, Expr, Future, Latch, Model, Past, Pick, Ranges, Site, Stmt, Time,
};

pub struct Unroller<'a> {
    pub(super) system: &'a mut Unrolling,
    oracle: &'a mut dyn Oracle,
    /// The state that a tick builds. A formula has none.
    pub next: SymbolicState,
    /// Values of temporal subformulas by address, which is stable while this evaluation borrows them.
    memo: FxHashMap<(*const Expr, Binding, Time), Number>,
    /// The latch of each operator, by its address too. They are kept so that their parts keep their addresses.
    latches: FxHashMap<(*const Expr, Binding), Rc<Latch>>,
}

impl<'a> Unroller<'a> {
    /// An evaluation at `time`.
    pub fn evaluator(
        model: &'a Model,
        system: &'a mut Unrolling,
        oracle: &'a mut dyn Oracle,
        time: Time,
    ) -> Evaluator<'a, Self> {
        let unroller = Unroller {
            system,
            oracle,
            next: SymbolicState::default(),
            memo: FxHashMap::default(),
            latches: FxHashMap::default(),
        };
        Evaluator::new(model, unroller, time)
    }
}

impl Backend for Unroller<'_> {
    type Number = Number;
    type Circuit = Circuit;

    fn circuit(&mut self) -> &mut Circuit {
        &mut self.system.circuit
    }

    fn spend(&mut self, expressions: usize) -> Result<()> {
        self.system.work += expressions as u64;
        if self.system.work > limits::WORK {
            return Err(Error::limit(format!(
                "unrolling the model takes more than {} steps",
                limits::WORK
            ))
            .help("nest fewer loops and quantifiers, or use fewer agents"));
        }
        self.system.circuit.check_size()
    }

    fn admit_cases(binder: &Binder, value: &Number) -> Result<()> {
        let most = 4 * limits::TYPE_SIZE;
        if i64::from(value.hi().abs_diff(value.lo())) < most {
            return Ok(());
        }
        Err(Error::limit(format!(
            "`{}` ranges over {}..{}",
            binder.name,
            value.lo(),
            value.hi()
        ))
        .help(format!(
            "a `let` round knowledge or the past has at most {most} values"
        )))
    }

    fn current(&mut self, cell: Cell, time: Time) -> Option<Number> {
        Some(self.system.value(cell, time))
    }

    fn next(&mut self, cell: Cell) -> Option<Number> {
        Some(self.next.get(&self.system.model, cell))
    }

    fn store(&mut self, cell: Cell, when: Lit, value: &Number) {
        self.next.set(
            &self.system.model,
            &mut self.system.circuit,
            cell,
            when,
            value,
        );
    }

    fn choose(&mut self, pick: Pick, options: usize, _: Lit) -> Number {
        self.system
            .picks
            .position(&mut self.system.circuit, pick, options)
    }

    fn test(&mut self, site: Site, reached: Lit) -> Result<Lit> {
        self.oracle.test(self.system, site, reached)
    }

    fn modal(eval: &mut Evaluator<Self>, operator: &Expr) -> Result<Number> {
        let time = eval.time();
        let Unroller { system, oracle, .. } = &mut eval.backend;
        let truth = match operator {
            Expr::Knows(knows) => oracle.knows(system, knows, &eval.binding, time)?,
            Expr::Group(group) => oracle.group(system, group, &eval.binding, time)?,
            Expr::Announced(formula) => {
                // It is about the start of the tick, so it has an evaluation of its own, outside the tick.
                let mut outside = Unroller::evaluator(eval.model, system, *oracle, time);
                outside.binding = eval.binding.clone();
                outside.checks = Checks::Nowhere;
                outside.truth(formula)?
            }
            Expr::Future(future, beyond, inner) => eval.future(*future, *beyond, inner)?,
            Expr::Until(held, goal, beyond) => eval.until(held, goal, *beyond)?,
            _ => return eval.past(operator),
        };
        Ok(Number::of_truth(truth))
    }

    fn shared_instances(
        eval: &mut Evaluator<Self>,
        binder: &Binder,
        condition: impl FnOnce() -> Expr,
    ) -> Result<Option<Vec<Lit>>> {
        eval.each_member(binder, &condition())
    }

    fn shared_exists(
        eval: &mut Evaluator<Self>,
        binder: &Binder,
        condition: impl FnOnce() -> Expr,
    ) -> Result<Option<Lit>> {
        eval.some_member(binder, &condition())
    }

    fn holds_once(&self, binder: &Binder, body: &[Stmt]) -> bool {
        self.system.broadcasts.are_sent_by(binder, body)
    }

    fn add_runtime_check(&mut self, runtime_check: RuntimeCheck) {
        self.system.runtime_checks.push(runtime_check);
    }
}

impl Evaluator<'_, Unroller<'_>> {
    /// Whether a formula held so many ticks ago.
    fn delayed(&mut self, formula: &Expr, ticks: u32) -> Result<Lit> {
        match self.time().0.checked_sub(ticks) {
            Some(time) => self.truth_at(formula, Time(time)),
            None => Ok(Lit::FALSE),
        }
    }

    fn past(&mut self, operator: &Expr) -> Result<Number> {
        let key = (
            std::ptr::from_ref(operator),
            self.binding.without(Latch::MEMORY),
        );
        if let Some(latch) = self.backend.latches.get(&key).cloned() {
            return self.latched(operator, &latch);
        }
        match operator.lower_past(self.model, &self.binding) {
            Some(Past::Delay(formula, ticks)) => self.delayed(formula, ticks).map(Number::of_truth),
            Some(Past::Latch(latch)) => {
                let latch = self
                    .backend
                    .latches
                    .entry(key)
                    .or_insert(Rc::from(latch))
                    .clone();
                self.latched(operator, &latch)
            }
            None => Err(Error::internal("an operator is not of the past")),
        }
    }

    /// The output of a latch, which is run on from the last time at which its memory is known.
    fn latched(&mut self, operator: &Expr, latch: &Latch) -> Result<Number> {
        let Latch {
            memory: binder,
            next,
            output,
            ..
        } = latch;
        let now = self.time();
        let is_lasting = now <= self.backend.system.now()
            && !operator.has_knowledge()
            && !operator.has_future()
            && !Ranges::of_binding(self.model, &self.binding).may_leave_range(operator);
        let key = is_lasting.then(|| GroundFormula::of(operator, &self.binding));
        let kept = key
            .as_ref()
            .and_then(|key| self.backend.system.memories.remove(key));
        let mut memories = kept.unwrap_or_default();
        let start = Number::constant(latch.start);
        if memories.is_empty() && Planted::LateTrack.is_planted() && latch.recalls.is_none() {
            memories.push(start.clone());
        }
        for time in Time(memories.len() as u32).through(now) {
            let before = memories.last().unwrap_or(&start);
            let memory =
                self.built_at(next, time, |eval| eval.with_number(binder, before, next))?;
            memories.push(memory);
        }
        let memory = memories[now.index()].clone();
        self.backend
            .system
            .memories
            .extend(key.map(|key| (key, memories)));
        self.with_number(binder, &memory, output)
    }

    /// `X`, `G` or `F`, as far as the system's end.
    fn future(&mut self, future: Future, beyond: Beyond, inner: &Expr) -> Result<Lit> {
        let end = self.backend.system.end;
        let wanted = match (future, beyond) {
            (Future::Next(steps), Beyond::Fixed(value)) if self.time().0 + steps > end.0 => {
                return Ok(Lit::constant(value));
            }
            (Future::Next(steps), _) => {
                return self.truth_at(inner, Time(self.time().0 + steps).min(end));
            }
            (Future::Always, _) => false,
            (Future::Eventually, _) => true,
            (Future::Possibly, _) => return Err(Error::internal("`EF` has no bounded value")),
        };
        let mut is_found = Lit::constant(beyond == Beyond::Fixed(wanted));
        for time in self.time().through(end).rev() {
            if is_found == Lit::TRUE {
                break;
            }
            let value = self.truth_at(inner, time)?;
            is_found = self.circuit().or(is_found, value.is(wanted));
        }
        Ok(is_found.is(wanted))
    }

    /// Whether `goal` comes with `held` true at every time before it, as far as the system's end.
    fn until(&mut self, held: &Expr, goal: &Expr, beyond: Beyond) -> Result<Lit> {
        let mut from_then = Lit::constant(beyond == Beyond::Fixed(true));
        for time in self.time().through(self.backend.system.end).rev() {
            let holds = self.truth_at(held, time)?;
            let comes_later = self.circuit().and(holds, from_then);
            let comes = self.truth_at(goal, time)?;
            from_then = self.circuit().or(comes, comes_later);
        }
        Ok(from_then)
    }

    fn truth_at(&mut self, formula: &Expr, time: Time) -> Result<Lit> {
        Ok(self
            .built_at(formula, time, |eval| eval.asked(formula))?
            .truth())
    }

    /// The value of `expr` at `time`. Unless it is known already, `build` makes it there.
    fn built_at(
        &mut self,
        expr: &Expr,
        time: Time,
        build: impl FnOnce(&mut Self) -> Result<Number>,
    ) -> Result<Number> {
        self.backend.spend(1)?;
        let key = (
            std::ptr::from_ref(expr),
            self.binding.without(Latch::MEMORY),
            time,
        );
        if let Some(known) = self.backend.memo.get(&key) {
            return Ok(known.clone());
        }
        let number = self.at(time, build)?;
        self.backend.memo.insert(key, number.clone());
        Ok(number)
    }
}
