//! `for` loops, whose range is fixed when the loop starts.
//!
//! The engines evaluate a loop's filter for each pass. So an end that could have another value by
//! then is first put into a variable. That variable has its empty value wherever it does not matter,
//! so it tells no two states apart that would otherwise be alike.

use std::collections::BTreeSet;

use super::ranging::{Conditions, Limit};
use super::scope::Checker;
use super::timed::{Timed, instant};
use crate::base::error::{Result, Span};
use crate::base::planted::Planted;
use crate::language::model::{Arith, Binder, Comparison, Expr, Interval, Place, Role, Stmt, Var, VarId};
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
    pub fn for_loop(&mut self, range: &ast::Binder, body: &[ast::Stmt], span: &Span) -> Result<Vec<Timed>> {
        self.ranging_by(range, |checker, binder, mut conditions| {
            let body = checker.block(body, true)?;
            let instant_body = instant(&body, true);
            let holding = checker.hold_ends(binder, &mut conditions, &body, instant_body.is_none(), span);
            let filter = conditions.filter(binder);
            let whole = match instant_body {
                Some(body) => Timed::Instant(Stmt::For(binder.clone(), filter, body)),
                None => {
                    let body = holding.during.into_iter().map(Timed::Instant).chain(body).collect();
                    Timed::For(binder.clone(), filter, body, span.clone())
                }
            };
            let before = holding.before.into_iter().map(Timed::Instant);
            Ok(before.chain([whole]).chain(holding.after.into_iter().map(Timed::Instant)).collect())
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
        if conditions.limits.is_empty() || Planted::RereadRangeEnd.is_planted() {
            return holding;
        }
        let written: BTreeSet<VarId> = body.iter().flat_map(Timed::assigned).collect();
        self.added.has_waiting_limits |= waits;
        for limit in &mut conditions.limits {
            let end = &limit.end.expr;
            let is_written = end.present_reads().iter().any(|place| written.contains(&place.var));
            let drifts = waits && end.contains(&|part| self.changes_between_ticks(part));
            if !is_written && !drifts {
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

    /// Whether the outermost form of `expr` can change its value while this agent waits.
    fn changes_between_ticks(&self, expr: &Expr) -> bool {
        let Expr::Read(place) = expr else {
            return matches!(expr, Expr::Time | Expr::Old(_) | Expr::Test(_) | Expr::Choice(_));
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
                let top = reach.hi.min(passes.hi + 1);
                ("first", Interval { hi: top, ..reach }.ty(), end.arith(Arith::Min, Expr::Int(top)))
            }
            Comparison::Le => {
                let bottom = reach.lo.max(passes.lo - 1).min(reach.hi);
                ("last", Interval { lo: bottom, ..reach }.ty(), end.arith(Arith::Max, Expr::Int(bottom)))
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
        });
        let place = Place { var, indices: me.into_iter().map(Binder::expr).collect(), span: span.clone() };
        (place, value, Expr::constant(ty, empty))
    }
}
