//! `for` loops, whose range is fixed when the loop starts.
//!
//! The engines evaluate a loop's filter for each pass. So an end that could have another value by
//! then is first put into a variable. That variable has its empty value wherever it does not matter,
//! so it tells no two states apart that would otherwise be alike.

use std::collections::BTreeSet;

use super::ranging::{Conditions, Limit};
use super::scope::Checker;
use super::shapes::Shape;
use crate::base::error::{Result, Span};
use crate::language::model::{
    Arith, Binder, Comparison, Expr, Form, Interval, Place, Role, Stmt, Timed, Var, VarId, instant,
};
use crate::language::syntax::ast;

/// The statements that keep the ends of one loop.
#[derive(Default)]
struct Holding {
    before: Vec<Stmt>,
    /// At the start of each pass.
    during: Vec<Stmt>,
    after: Vec<Stmt>,
}

impl Checker<'_> {
    /// A `for`, with any statements that fix its range.
    pub fn for_loop(
        &mut self,
        range: &ast::Binder,
        body: &[ast::Stmt],
        span: &Span,
    ) -> Result<Vec<Timed>> {
        self.ranging_by(range, |checker, binder, mut conditions| {
            let body = checker.block(body, true)?;
            let instant_body = instant(&body, true);
            let waits = instant_body.is_none();
            let mut holding = checker.hold_ends(binder, &mut conditions, &body, waits, span);
            checker.hold_set(binder, &mut conditions, &body, waits, &mut holding, span);
            let filter = conditions.filter(binder);
            let whole = match instant_body {
                Some(body) => Timed::Instant(Stmt::For(binder.clone(), filter, body)),
                None => {
                    let body = holding
                        .during
                        .into_iter()
                        .map(Timed::Instant)
                        .chain(body)
                        .collect();
                    Timed::For(binder.clone(), filter, body, span.clone())
                }
            };
            let before = holding.before.into_iter().map(Timed::Instant);
            Ok(before
                .chain([whole])
                .chain(holding.after.into_iter().map(Timed::Instant))
                .collect())
        })
    }

    /// Puts a variable in place of each end that could change while the loop runs.
    fn hold_ends(
        &mut self,
        binder: &Binder,
        conditions: &mut Conditions,
        body: &[Timed],
        waits: bool,
        span: &Span,
    ) -> Holding {
        let mut holding = Holding::default();
        if conditions.limits.is_empty() {
            return holding;
        }
        let written: BTreeSet<VarId> = body.iter().flat_map(Timed::assigned).collect();
        self.added.has_waiting_limits |= waits;
        for limit in &mut conditions.limits {
            if !self.can_change(&limit.end.expr, &written, waits) {
                continue;
            }
            let (place, value, empty) = self.holder(binder, limit, span);
            let clear = Stmt::Assign(place.clone(), empty);
            holding.before.push(Stmt::Assign(place.clone(), value));
            // Once a pass has begun, the first end lets all later ones through.
            if limit.comparison == Comparison::Ge {
                holding.during.push(clear.clone());
            }
            holding.after.push(clear);
            limit.end.expr = Expr::Read(place);
        }
        holding
    }

    /// Puts a variable in place of the set that a loop goes through, if that could change while it runs.
    fn hold_set(
        &mut self,
        binder: &Binder,
        conditions: &mut Conditions,
        body: &[Timed],
        waits: bool,
        holding: &mut Holding,
        span: &Span,
    ) {
        let Some(membership) = conditions.membership.as_mut() else {
            return;
        };
        let written: BTreeSet<VarId> = body.iter().flat_map(Timed::assigned).collect();
        self.added.has_waiting_limits |= waits;
        if !self.can_change(membership, &written, waits) {
            return;
        }
        let pending = self.scratch(
            &format!("{}_pending", binder.name),
            &Shape::Set(binder.ty),
            span,
        );
        let is_pending = pending.element(binder.expr()).place();
        let for_each = |stmt| Stmt::For(binder.clone(), Expr::TRUE, vec![stmt]);
        let clear = Stmt::Assign(is_pending.clone(), Expr::FALSE);
        holding.before.push(for_each(Stmt::Assign(
            is_pending.clone(),
            membership.clone(),
        )));
        holding.during.push(clear.clone());
        holding.after.push(for_each(clear));
        *membership = Expr::Read(is_pending);
    }

    /// Whether `expr` can have another value on a later pass of a loop that assigns to `written`.
    fn can_change(&self, expr: &Expr, written: &BTreeSet<VarId>, waits: bool) -> bool {
        let is_written = expr
            .present_reads()
            .iter()
            .any(|place| written.contains(&place.var));
        is_written || (waits && expr.contains(&|part| self.changes_between_ticks(part)))
    }

    /// Whether the outermost form of `expr` can change its value while this agent waits.
    fn changes_between_ticks(&self, expr: &Expr) -> bool {
        let Expr::Read(place) = expr else {
            return matches!(
                expr,
                Expr::Time | Expr::Old(_) | Expr::Test(_) | Expr::Choice(_)
            );
        };
        let var = &self.model[place.var];
        let is_one_writer = match self.actor.and_then(|actor| self.model[actor].me.as_ref()) {
            Some(me) => var.owner == self.actor && place.indices[0] == me.expr(),
            None => true,
        };
        let mut writers = self.writers.get(&place.var).into_iter().flatten();
        let is_left_alone = writers.all(|writer| *writer == self.actor && is_one_writer);
        !(matches!(var.role, Role::Plain | Role::Table) && is_left_alone)
    }

    /// A new variable for an end: its element, the value to give it, and its empty value.
    fn holder(&mut self, binder: &Binder, limit: &Limit, span: &Span) -> (Place, Expr, Expr) {
        let passes = Interval::of_type(self.model, binder.ty);
        let reach = Interval::of_type(self.model, limit.end.ty);
        let end = limit.end.expr.clone();
        // All values that leave no pass to make are held as one.
        let (suffix, ty, value) = match limit.comparison {
            Comparison::Ge => {
                let top = reach.hi.min(passes.hi + 1).max(reach.lo);
                (
                    "first",
                    Interval { hi: top, ..reach }.ty(),
                    end.arith(Arith::Min, Expr::Int(top)),
                )
            }
            Comparison::Le => {
                let bottom = reach.lo.max(passes.lo - 1).min(reach.hi);
                (
                    "last",
                    Interval {
                        lo: bottom,
                        ..reach
                    }
                    .ty(),
                    end.arith(Arith::Max, Expr::Int(bottom)),
                )
            }
            _ => ("skipped", limit.end.ty, end),
        };
        let me = self.actor.and_then(|actor| self.model[actor].me.as_ref());
        let empty = self.model.bounds(ty).0;
        let var = self.add_var(Var {
            name: self.unused_name(&format!("{}_{suffix}", binder.name)),
            owner: self.actor,
            dims: me.iter().map(|me| me.ty).collect(),
            ty,
            role: Role::Held,
            empty,
            span: span.clone(),
            form: Form::default(),
        });
        let place = Place {
            var,
            indices: me.into_iter().map(Binder::expr).collect(),
            span: span.clone(),
        };
        (place, value, Expr::constant(ty, empty))
    }
}
