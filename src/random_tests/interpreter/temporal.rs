//! The past and the future. Runs are known only up to the horizon, so the future stands still there.

use super::eval::Eval;
use super::scope::Scope;
use super::value::Value;
use crate::language::syntax::ast::{BinderRange, Expr, ExprKind, Move, Track};

/// Whether this is an operator of the future.
pub fn is_future(kind: &ExprKind) -> bool {
    match kind {
        ExprKind::Call(name, _) => matches!(&*name.text, "X" | "G" | "F"),
        _ => matches!(kind, ExprKind::Next(..) | ExprKind::Until(..)),
    }
}

/// Whether this is an operator that looks at other times or other runs.
pub fn is_modal(kind: &ExprKind) -> bool {
    match kind {
        ExprKind::Call(name, _) if matches!(&*name.text, "prev" | "once" | "times") => true,
        ExprKind::Ago(..) | ExprKind::Since(..) | ExprKind::Last(..) | ExprKind::Track(_) => true,
        ExprKind::Modal(..) | ExprKind::KnowsValues(..) => true,
        _ => is_future(kind),
    }
}

impl<'a> Eval<'a, '_> {
    /// Evaluates at another time of this run. A formula is asked only at the present one.
    fn at_time<T>(&mut self, time: usize, evaluate: impl FnOnce(&mut Self) -> T) -> T {
        let now = std::mem::replace(&mut self.time, time);
        let value = self.asked_if(time == now, evaluate);
        self.time = now;
        value
    }

    fn holds_at(&mut self, time: usize, formula: &'a Expr, scope: &Scope<'a>) -> bool {
        self.at_time(time, |eval| eval.holds(formula, scope))
    }

    fn horizon(&self) -> usize {
        self.universe.runs[self.run].len() - 1
    }

    /// The operators that are written as calls.
    pub fn temporal(&mut self, name: &str, arguments: &'a [Expr], scope: &Scope<'a>) -> Value<'a> {
        let now = self.time;
        Value::Bool(match (name, arguments) {
            ("prev", [formula]) => self.ago(1, formula, scope),
            ("once", [formula]) => self.latest(formula, scope).is_some(),
            ("once", [formula, ticks]) => {
                (0..self.number(ticks, scope)).any(|ago| self.ago(ago as usize, formula, scope))
            }
            ("times", [formula]) => {
                let times = (0..=now).filter(|&time| self.holds_at(time, formula, scope));
                return Value::number(times.count() as i64);
            }
            ("X", [formula]) => self.next(1, formula, scope),
            ("G", [formula]) => {
                (now..=self.horizon()).all(|time| self.holds_at(time, formula, scope))
            }
            ("F", [formula]) => {
                (now..=self.horizon()).any(|time| self.holds_at(time, formula, scope))
            }
            _ => panic!(
                "the manual has no `{name}` of {} arguments",
                arguments.len()
            ),
        })
    }

    pub fn ago(&mut self, ticks: usize, formula: &'a Expr, scope: &Scope<'a>) -> bool {
        self.time
            .checked_sub(ticks)
            .is_some_and(|time| self.holds_at(time, formula, scope))
    }

    /// The last time, now included, at which a formula held.
    fn latest(&mut self, formula: &'a Expr, scope: &Scope<'a>) -> Option<usize> {
        (0..=self.time).rfind(|&time| self.holds_at(time, formula, scope))
    }

    pub fn since(&mut self, held: &'a Expr, start: &'a Expr, scope: &Scope<'a>) -> bool {
        for time in (0..=self.time).rev() {
            if self.holds_at(time, start, scope) {
                return true;
            }
            if !self.behind(start, scope, |eval| eval.holds_at(time, held, scope)) {
                return false;
            }
        }
        false
    }

    pub fn last(
        &mut self,
        value: &'a Expr,
        when: &'a Expr,
        otherwise: &'a Expr,
        scope: &Scope<'a>,
    ) -> Value<'a> {
        match self.latest(when, scope) {
            Some(time) => self.behind(when, scope, |eval| {
                eval.at_time(time, |eval| eval.value(value, scope))
            }),
            // That `when` has never held is a guard about the past.
            None => self.asked_if(false, |eval| eval.value(otherwise, scope)),
        }
    }

    /// At each time from 0 on, the first move whose condition holds is made.
    pub fn track(&mut self, track: &'a Track, scope: &Scope<'a>) -> Value<'a> {
        let BinderRange::In(domain) = &track.binder.range else {
            panic!("a `track` has a type")
        };
        let ty = self.domain(domain, scope);
        let mut carried = self.value(&track.start, scope);
        for time in 0..=self.time {
            let inside = scope.with(&track.binder.name.text, ty.fitted(&carried).0);
            carried = self
                .at_time(time, |eval| eval.first_move(&track.moves, &inside))
                .unwrap_or(carried);
        }
        ty.fitted(&carried).0
    }

    fn first_move(&mut self, moves: &'a [Move], scope: &Scope<'a>) -> Option<Value<'a>> {
        let (Move { value, condition }, later) = moves.split_first()?;
        let Some(condition) = condition else {
            return Some(self.value(value, scope));
        };
        let is_made = self.holds(condition, scope);
        self.behind(condition, scope, |eval| {
            if is_made {
                Some(eval.value(value, scope))
            } else {
                eval.first_move(later, scope)
            }
        })
    }

    pub fn next(&mut self, steps: usize, formula: &'a Expr, scope: &Scope<'a>) -> bool {
        self.holds_at(self.horizon().min(self.time + steps), formula, scope)
    }

    pub fn until(&mut self, held: &'a Expr, goal: &'a Expr, scope: &Scope<'a>) -> bool {
        let now = self.time;
        let reached = (now..=self.horizon()).find(|&time| self.holds_at(time, goal, scope));
        reached.is_some_and(|reached| (now..reached).all(|time| self.holds_at(time, held, scope)))
    }
}
