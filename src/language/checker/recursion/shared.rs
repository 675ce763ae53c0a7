//! Names the value of each call with a `let` round the outermost one, so that it is worked out once.
//!
//! A `let` fixes a value of this run and this time, and is evaluated whether or not it is needed. So a call is
//! shared only if it speaks of the present alone, and none of its indices can leave its range.

use crate::base::error::{Result, Span};
use crate::base::limits;
use crate::language::checker::scope::{Checker, Typed};
use crate::language::checker::values::{Set, Value};
use crate::language::model::{Binder, Comparison, Expr, Ranges, Slot, Type};

/// The names of each recursion have slots of their own, far from those of the indices in the text.
const SLOTS: usize = 1 << 20;

impl Checker<'_> {
    /// A value that stands for `body` by name.
    pub(super) fn shared(&mut self, body: Value, span: &Span) -> Result<Value> {
        let set = match body {
            Value::Single(typed) => return self.named(typed, span).map(Value::Single),
            Value::Set(set) => set,
            _ => return Err(self.give_up(span)),
        };
        let Some(ty) = self.universe(&set, span)? else {
            return Ok(Value::Set(set));
        };
        let element = self.unnamed_binder(ty, 0);
        let mut cases = Vec::new();
        for value in self.model.values(ty) {
            let constant = Typed::constant(ty, value);
            let is_in = self.is_in(&constant, &set, span)?;
            let is_it = match ty {
                Type::Bool => Expr::Iff(Box::new(element.expr()), Box::new(constant.expr)),
                _ => element.expr().compare(Comparison::Eq, constant.expr),
            };
            cases.push(Expr::all([
                is_it,
                self.named(Typed::bool(is_in), span)?.expr,
            ]));
        }
        Ok(Value::Set(Set::Where(element, Expr::any(cases))))
    }

    fn named(&mut self, value: Typed, span: &Span) -> Result<Typed> {
        let is_elsewhere = |part: &Expr| part.is_modal() || matches!(part, Expr::Old(_));
        let can_be_fixed = !value.expr.contains(&is_elsewhere)
            && !value.expr.has_test_or_choice()
            && self.model.open_family.is_none();
        let position = self.recursion().shared.len();
        if !can_be_fixed || position >= limits::SHARED_CALLS {
            return Err(self.give_up(span));
        }
        let binder = Binder {
            slot: Slot(self.recursions.len() * SLOTS + position),
            name: format!("v{position}"),
            ty: value.ty,
        };
        let name = Typed::index(&binder);
        self.recursion().shared.push((binder, value.expr));
        Ok(name)
    }

    /// The outermost call inside the names that it uses, unless one of those might commit a violation.
    pub(super) fn with_shared(
        &mut self,
        shared: Vec<(Binder, Expr)>,
        value: Value,
        span: &Span,
    ) -> Result<Option<Value>> {
        if shared.is_empty() {
            return Ok(Some(value));
        }
        let inside = |body: Expr| {
            shared
                .iter()
                .rfold(body, |body, (binder, value)| Expr::Let {
                    binder: binder.clone(),
                    value: Box::new(value.clone()),
                    body: Box::new(body),
                })
        };
        if Ranges::of_scope(self.model, &self.binders).may_leave_range(&inside(Expr::TRUE)) {
            return Ok(None);
        }
        self.charge(0, shared.len(), span)?;
        Ok(match value {
            Value::Single(Typed { expr, ty }) => Some(Value::Single(Typed {
                expr: inside(expr),
                ty,
            })),
            Value::Set(set) => {
                let element =
                    self.unnamed_binder(self.universe(&set, span)?.unwrap_or(Type::Int(0, 0)), 0);
                let is_in = self.is_in(&Typed::index(&element), &set, span)?;
                Some(Value::Set(Set::Where(element, inside(is_in))))
            }
            _ => None,
        })
    }
}
