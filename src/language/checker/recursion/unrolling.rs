//! Writes out the calls of a definition that calls itself, and refuses those that might not end.

use itertools::Itertools;

use super::counting::counted;
use crate::base::error::{Error, Result, Span};
use crate::base::limits;
use crate::base::planted::Planted;
use crate::language::checker::scope::{Checker, Context, Recursion, Typed, Writing};
use crate::language::checker::shapes::Shape;
use crate::language::checker::values::{Set, Value};
use crate::language::model::{self, Expr, Interval, Time, Type};
use crate::language::syntax::ast::{self, Def, Name};

/// A definition is written out in place if that takes at most so many calls, and so many evaluations of them.
const CALLS_IN_PLACE: usize = 200;
const EVALUATIONS_IN_PLACE: usize = 20_000;

/// One call in the text.
#[derive(Clone, Copy)]
pub struct Call<'c> {
    pub def: &'c Def,
    pub name: &'c Name,
    pub arguments: &'c [ast::Expr],
    pub hint: Option<&'c Shape>,
    pub span: &'c Span,
}

impl Checker<'_> {
    pub fn is_recursive(&self, def: &Def) -> bool {
        self.names.has_recursion && !def.own_calls().is_empty()
    }

    /// The value of a condition inside a definition that calls itself, if the arguments settle it.
    pub fn decided(&self, condition: &Expr) -> Option<bool> {
        self.recursions.last()?;
        condition.settled(self.model).map(|value| value != 0)
    }

    /// A call of a definition that calls itself, whose parameters have these shapes and values.
    pub fn recursive_call(
        &mut self,
        call: Call,
        shapes: &[Shape],
        values: Vec<Value>,
    ) -> Result<Value> {
        let Call {
            def, name, span, ..
        } = call;
        if self.is_within(name) {
            return self.by_cases(call, values, 0);
        }
        let counted = counted(def, shapes);
        if counted.is_empty() {
            let message = format!(
                "`{}` calls itself, but no number among its arguments gets smaller",
                name.text
            );
            return Err(def.name.span.error(message).help(COUNT_DOWN));
        }
        let size = self.size;
        for writing in [Writing::InPlaceIfSmall, Writing::Shared, Writing::InPlace] {
            self.size = size;
            self.recursions
                .push(Recursion::new(name, &counted, writing, self.binders.len()));
            let value = self.by_cases(call, values.clone(), 0);
            let Some(recursion) = self
                .recursions
                .pop()
                .filter(|recursion| !recursion.is_given_up)
            else {
                continue;
            };
            let value = value?;
            if value.contains(&|part| matches!(part, Expr::Test(_) | Expr::Choice(_))) {
                let error = def
                    .name
                    .span
                    .error("a definition that calls itself cannot hold a choice or a test");
                return Err(error.help("put the test round the call"));
            }
            if let Some(value) = self.with_shared(recursion.shared, value, span)? {
                return Ok(value);
            }
        }
        Err(Error::internal("a definition is not written out"))
    }

    pub(super) fn recursion(&mut self) -> &mut Recursion {
        self.recursions.last_mut().expect("a call is under way")
    }

    /// Ends this way of writing the definition out. The error only unwinds the calls, and is never shown.
    pub(super) fn give_up(&mut self, span: &Span) -> Error {
        self.recursion().is_given_up = true;
        span.error("this call is too large")
    }

    /// The call, with a case for each value of the arguments from `position` on that must be constants.
    fn by_cases(&mut self, call: Call, mut values: Vec<Value>, position: usize) -> Result<Value> {
        let Some(value) = values.get(position).cloned() else {
            return self.unrolled(call, values);
        };
        let is_shared = self.recursion().writing == Writing::Shared;
        let range = self
            .recursion()
            .counted
            .iter()
            .copied()
            .find(|(at, _)| *at == position);
        let argument = match value {
            Value::Single(argument) if is_shared || range.is_some() => argument,
            _ if is_shared => return Err(self.give_up(call.span)),
            _ => return self.by_cases(call, values, position + 1),
        };
        let Some(mut cases) = self.extent(&argument, &[Interval::TIME]) else {
            return Ok(self.never_evaluated(call));
        };
        match range {
            Some((_, ty)) => cases = self.within_range(call, position, &argument, cases, ty)?,
            None if cases.hi.abs_diff(cases.lo) as usize >= limits::SHARED_CALLS => {
                return Err(self.give_up(call.span));
            }
            None => {}
        }
        let mut result: Option<Value> = None;
        for case in (cases.lo..=cases.hi).rev() {
            values[position] = Value::Single(Typed::constant(argument.ty, case));
            let there = self.by_cases(call, values.clone(), position + 1)?;
            let levels = cases.hi.abs_diff(case) as usize;
            self.charge(argument.expr.size(), levels, call.span)?;
            let is_late = Planted::LateCase.is_planted() && case == cases.lo;
            let is_it = argument.is_case(case + model::Value::from(is_late));
            result = Some(match result {
                Some(later) => self.selected(&is_it, &there, &later, call.span)?,
                None => there,
            });
        }
        result.ok_or_else(|| Error::internal("an argument has no value"))
    }

    /// The `cases` of an argument that is counted down, confined to its type. It must be seen to stay there.
    fn within_range(
        &mut self,
        call: Call,
        position: usize,
        argument: &Typed,
        cases: Interval,
        ty: Type,
    ) -> Result<Interval> {
        let range = Interval::of_type(self.model, ty);
        let is_outermost = self.recursion().calls.is_empty();
        let last = self
            .model
            .horizon
            .unwrap_or(Time(limits::AUTOMATIC_HORIZON));
        let times = last
            .history()
            .map(|time| Interval::of_value(time.value()))
            .collect_vec();
        let reached = if is_outermost {
            self.extent(argument, &times)
        } else {
            Some(cases)
        };
        let overlaps = cases.lo <= range.hi && range.lo <= cases.hi;
        // Synthesis prints calls with any arguments, and must be able to read them back.
        let is_excused = is_outermost && overlaps && self.context == Context::Predicate;
        let stray = reached.filter(|reached| !is_excused && !range.covers(*reached));
        let Some(stray) = stray.or((range.lo > range.hi).then_some(cases)) else {
            let [lo, hi] = [cases.lo, cases.hi].map(|end| end.clamp(range.lo, range.hi));
            return Ok(Interval { lo, hi });
        };
        let Interval { lo, hi } = range;
        let (name, param) = (&call.name.text, &call.def.params[position].0.text);
        let value = if stray.lo < lo { stray.lo } else { stray.hi };
        let message =
            format!("`{name}` can be called with {param} = {value}, which is outside {lo}..{hi}");
        let help = if is_outermost {
            format!("widen the range of `{param}`, or bound the argument with `min` and `max`")
        } else {
            format!(
                "count `{param}` down, and give it a last case: `if {param} == {lo} then .. else {name}(..)`"
            )
        };
        Err(call.arguments[position].span.error(message).help(help))
    }

    /// Any value of the right kind, for a call that the conditions on the indices rule out.
    fn never_evaluated(&self, call: Call) -> Value {
        let tree = ast::Expr {
            kind: ast::ExprKind::Call(call.name.clone(), Vec::new()),
            span: call.span.clone(),
        };
        let ty = match call.hint {
            _ if self.is_compound(&tree) => return Value::Set(Set::Listed(Vec::new())),
            Some(Shape::Single(ty)) => *ty,
            _ => Type::Int(0, 0),
        };
        Value::Single(Typed::constant(ty, self.model.bounds(ty).0))
    }

    /// The body, once the arguments that are counted down are constants.
    fn unrolled(&mut self, call: Call, values: Vec<Value>) -> Result<Value> {
        let constant = |value: &Value| match value {
            Value::Single(typed) => typed.expr.settled(self.model),
            _ => None,
        };
        let counted = self
            .recursions
            .last()
            .map_or(&[][..], |recursion| &recursion.counted);
        let counts = counted
            .iter()
            .filter_map(|&(at, _)| constant(&values[at]))
            .collect_vec();
        let mut key: Option<Vec<model::Value>> = values.iter().map(constant).collect();
        if Planted::SharedByCount.is_planted() {
            key = key.map(|_| counts.clone());
        }
        self.refuse_endless(call, &counts)?;
        if let Some(known) = key
            .as_ref()
            .and_then(|key| self.recursion().known.get(key).cloned())
        {
            self.charge(known.size(), 0, call.span)?;
            return Ok(known);
        }
        self.count_call(call.span)?;
        self.recursion().calls.push(counts);
        let body = self.inside_definition(call.def, call.name, values, |checker| {
            checker.value(&call.def.body, call.hint)
        });
        self.recursion().calls.pop();
        let body = body?;
        let settled = match &body {
            Value::Single(typed) => typed
                .expr
                .settled(self.model)
                .map(|value| Typed::constant(typed.ty, value)),
            _ => None,
        };
        let value = match settled {
            Some(constant) => Value::Single(constant),
            None if self.recursion().writing == Writing::Shared => self.shared(body, call.span)?,
            None => return Ok(body),
        };
        self.recursion()
            .known
            .extend(key.map(|key| (key, value.clone())));
        Ok(value)
    }

    fn refuse_endless(&mut self, call: Call, counts: &[model::Value]) -> Result<()> {
        let Recursion { calls, counted, .. } = &*self.recursion();
        let Some(before) = calls.last() else {
            return Ok(());
        };
        let is_smaller = counts.iter().zip(before).any(|(now, before)| now < before);
        if is_smaller && !calls.iter().any(|earlier| earlier == counts) {
            return Ok(());
        }
        let told = |values: &[model::Value]| {
            let params = counted.iter().map(|&(at, _)| &call.def.params[at].0.text);
            params
                .zip(values)
                .map(|(param, value)| format!("{param} = {value}"))
                .join(", ")
        };
        let why = if is_smaller {
            "which has come before"
        } else {
            "which is no smaller"
        };
        let message = format!(
            "with {}, `{}` can call itself with {}, {why}",
            told(before),
            call.name.text,
            told(counts)
        );
        Err(call.span.error(message).help(COUNT_DOWN))
    }

    /// Counts one more call that is written out, and gives up if there are too many for this way of writing.
    fn count_call(&mut self, span: &Span) -> Result<()> {
        let outer = self.recursion().outer_indices;
        let sizes = self.binders[outer..]
            .iter()
            .map(|binder| self.model.size(binder.ty));
        let evaluations = sizes.fold(1, usize::saturating_mul);
        let recursion = self.recursion();
        recursion.written += 1;
        recursion.evaluations = recursion.evaluations.saturating_add(evaluations);
        let is_large =
            recursion.written > CALLS_IN_PLACE || recursion.evaluations > EVALUATIONS_IN_PLACE;
        if recursion.is_given_up || (is_large && recursion.writing == Writing::InPlaceIfSmall) {
            return Err(self.give_up(span));
        }
        Ok(())
    }
}

const COUNT_DOWN: &str =
    "count a number down, as in `def f(k in 0..9) = if k == 0 then .. else f(k - 1)`";
