//! The values of expressions.

use std::cmp::Ordering;
use std::ops::RangeInclusive;

use itertools::Itertools;

use super::eval::Eval;
use super::model::Meaning;
use super::names::agent_of;
use super::scope::{Bound, Scope};
use super::state::{Outcome, Violation};
use super::value::{Type, Value};
use crate::language::syntax::ast::{
    Alternatives, Arith, Binder, BinderRange, Comparison, Expr, ExprKind, Quantifier,
};
use crate::language::syntax::walk::Node;

impl<'a> Eval<'a, '_> {
    pub fn holds(&mut self, expr: &'a Expr, scope: &Scope<'a>) -> bool {
        match expr.kind {
            ExprKind::Any(Alternatives::OfType) => self.choose(2) == 1,
            _ => self.value(expr, scope).is_true(),
        }
    }

    pub fn number(&mut self, expr: &'a Expr, scope: &Scope<'a>) -> i64 {
        self.value(expr, scope).as_number()
    }

    pub fn value(&mut self, expr: &'a Expr, scope: &Scope<'a>) -> Value<'a> {
        self.value_for(expr, scope, None)
    }

    /// `wanted` is the type from which a bare `any` chooses.
    pub fn value_for(
        &mut self,
        expr: &'a Expr,
        scope: &Scope<'a>,
        wanted: Option<&Type<'a>>,
    ) -> Value<'a> {
        let tests_before = self.tick.as_ref().map_or(0, |tick| tick.tests.len());
        let had_violation = self.violation.is_some();
        let value = self.value_of_form(expr, scope, wanted);
        // These need be evaluated only as far as the result depends on them. Here they are evaluated whole.
        let is_membership = matches!(expr.kind, ExprKind::In(..) | ExprKind::Within(..));
        if is_membership || matches!(value, Value::Set(_) | Value::Table(_)) {
            let tests = self
                .tick
                .iter_mut()
                .flat_map(|tick| &mut tick.tests[tests_before..]);
            tests.for_each(|test| test.is_optional = true);
            if !had_violation && self.violation.is_some() {
                self.violation = Some(Violation { is_optional: true });
            }
        }
        value
    }

    fn value_of_form(
        &mut self,
        expr: &'a Expr,
        scope: &Scope<'a>,
        wanted: Option<&Type<'a>>,
    ) -> Value<'a> {
        match &expr.kind {
            ExprKind::Bool(truth) => Value::Bool(*truth),
            ExprKind::Int(number) => Value::number((*number).into()),
            ExprKind::Time => Value::number(self.time as i64),
            ExprKind::Name(name) => self.named(name, scope, wanted),
            ExprKind::Field(base, _) | ExprKind::Index(base, _) => match self.parts(expr, scope) {
                Some(parts) => self.read(&parts[0]),
                None => self.part_of_value(base, expr, scope),
            },
            ExprKind::Call(name, arguments) => match self.written_out(expr, scope) {
                Some((body, inside)) => {
                    let inside = self.with_counted_fixed(&name.text, scope, inside);
                    self.value_for(body, &inside, wanted)
                }
                None => self.built_in(&name.text, arguments, scope, wanted),
            },

            ExprKind::Not(inner) => Value::Bool(!self.holds(inner, scope)),
            ExprKind::And(parts) => Value::Bool(!self.some_is(false, parts, scope)),
            ExprKind::Or(parts) => Value::Bool(self.some_is(true, parts, scope)),
            ExprKind::Implies(premise, conclusion) => Value::Bool(
                !self.holds(premise, scope)
                    || self.behind(premise, scope, |eval| eval.holds(conclusion, scope)),
            ),
            ExprKind::Iff(a, b) => Value::Bool(self.holds(a, scope) == self.holds(b, scope)),
            ExprKind::Xor(a, b) => Value::Bool(self.holds(a, scope) != self.holds(b, scope)),
            ExprKind::If(condition, then, otherwise) => {
                let taken = if self.holds(condition, scope) {
                    then
                } else {
                    otherwise
                };
                self.behind(condition, scope, |eval| {
                    eval.value_for(taken, scope, wanted)
                })
            }
            ExprKind::Let(name, value, body) => {
                let inside = scope.with(&name.text, self.value(value, scope));
                self.behind(value, scope, |eval| eval.value_for(body, &inside, wanted))
            }

            ExprKind::Compare(comparison, a, b) => Value::Bool(compare(
                *comparison,
                &self.value(a, scope),
                &self.value(b, scope),
            )),
            ExprKind::Within(value, lo, hi) => {
                let value = self.number(value, scope);
                Value::Bool((self.number(lo, scope)..=self.number(hi, scope)).contains(&value))
            }
            ExprKind::Arith(op, a, b) => combine(*op, &self.value(a, scope), &self.value(b, scope)),
            ExprKind::Negate(inner) => Value::number(-self.number(inner, scope)),
            ExprKind::Over(quantifier, binder, body) => quantify(
                *quantifier,
                &self.each(binder, scope, |eval, inside, _| eval.holds(body, inside)),
            ),
            ExprKind::Fold(op, binder, body) => {
                let values = self.each(binder, scope, |eval, inside, _| eval.value(body, inside));
                fold(*op, values, || self.range(body, scope))
            }

            ExprKind::In(element, set) => {
                let element = self.value(element, scope);
                Value::Bool(self.value(set, scope).elements().contains(&element))
            }
            ExprKind::Set(listed) => {
                Value::set(listed.iter().map(|element| self.value(element, scope)))
            }
            ExprKind::SetWhere(binder, condition) => {
                let each = self.each(binder, scope, |eval, inside, element| {
                    eval.holds(condition, inside).then(|| element.clone())
                });
                Value::set(each.into_iter().flatten())
            }
            ExprKind::Union(binder, set) => {
                let sets = self.each(binder, scope, |eval, inside, _| eval.value(set, inside));
                Value::set(sets.iter().flat_map(Value::elements).cloned())
            }
            ExprKind::Size(set) => Value::number(self.value(set, scope).elements().len() as i64),
            ExprKind::Record(fields) => Value::table(fields.iter().map(|(name, field)| {
                let name = Value::Symbol(&name.text);
                let wanted = wanted
                    .filter(|ty| matches!(ty, Type::Record(_)))
                    .map(|ty| ty.part(&name));
                (name, self.value_for(field, scope, wanted.as_ref()))
            })),
            ExprKind::List(listed) => {
                let ty = wanted.expect("a list is the value of a table");
                Value::table(ty.steps().iter().zip_eq(listed).map(|(index, element)| {
                    (
                        index.clone(),
                        self.value_for(element, scope, Some(&ty.part(index))),
                    )
                }))
            }

            ExprKind::Next(steps, body) => {
                let steps = self.number(steps, scope);
                Value::Bool(self.next(steps as usize, body, scope))
            }
            ExprKind::Ago(ticks, body) => {
                let ticks = self.number(ticks, scope);
                Value::Bool(self.ago(ticks as usize, body, scope))
            }
            ExprKind::Since(held, start) => Value::Bool(self.since(held, start, scope)),
            ExprKind::Until(held, goal) => Value::Bool(self.until(held, goal, scope)),
            ExprKind::Last(value, when, otherwise) => self.last(value, when, otherwise, scope),
            ExprKind::Track(track) => self.track(track, scope),
            ExprKind::Modal(..) | ExprKind::KnowsValues(..) => {
                Value::Bool(self.is_known(expr, scope))
            }

            ExprKind::Test(label, _, formula) => {
                let outcome = match self.universe.has_free_tests {
                    true => self.choose(2) == 1,
                    false => self.asking(|eval| eval.holds(formula, scope)),
                };
                let tester = self.tick().mover.expect("a test stands in a program");
                self.tick().tests.push(Outcome {
                    label: &label.text,
                    formula,
                    scope: scope.clone(),
                    tester,
                    value: outcome,
                    is_optional: false,
                });
                Value::Bool(outcome)
            }
            ExprKind::Any(alternatives) => self.any(alternatives, scope, wanted),
            ExprKind::Every | ExprKind::Others => panic!("this is an index only in a pattern"),
        }
    }

    /// The value of a name. One that nothing declares is a symbol of an enumeration.
    pub fn named(
        &mut self,
        name: &'a str,
        scope: &Scope<'a>,
        wanted: Option<&Type<'a>>,
    ) -> Value<'a> {
        match (scope.get(name), self.meaning(name, scope)) {
            (Some(Bound::Value(value)), _) => value.clone(),
            (
                Some(Bound::Argument {
                    given,
                    scope: outside,
                    domain,
                }),
                _,
            ) => {
                let value = self.value(given.0, outside);
                // A number becomes a member where the parameter is one.
                let (typed, fits) = self.domain(domain.0, &Scope::of(scope.home)).fitted(&value);
                if fits { typed } else { value }
            }
            (_, None) => Value::Symbol(name),
            (_, Some(Meaning::Param(default))) => self.value(default, &Scope::default()),
            (_, Some(Meaning::OwnIndex)) => scope
                .home
                .and_then(|home| home.member())
                .expect("it is a member"),
            (_, Some(Meaning::Variable(variable))) => {
                let part = self.named_part(variable, scope);
                self.read(&part)
            }
            (_, Some(Meaning::Def(_))) => {
                let (body, inside) = self
                    .name_written_out(name, &[], scope)
                    .expect("it is a definition");
                self.value_for(body, &inside, wanted)
            }
            (_, Some(Meaning::Type(domain))) => Value::set(
                self.domain(domain, &Scope::default())
                    .values()
                    .iter()
                    .cloned(),
            ),
            (_, Some(Meaning::Agent(family))) => Value::set(self.members(family).iter().cloned()),
            (_, Some(Meaning::Group(parts))) => Value::set(
                self.group(parts, &Scope::default())
                    .into_iter()
                    .filter_map(|agent| agent.member()),
            ),
            (_, Some(Meaning::Proc(_))) => panic!("`{name}` is no value"),
        }
    }

    /// A field or an element of something that is no variable.
    fn part_of_value(&mut self, base: &'a Expr, whole: &'a Expr, scope: &Scope<'a>) -> Value<'a> {
        let step = match &whole.kind {
            ExprKind::Field(_, name) => Value::Symbol(&name.text),
            ExprKind::Index(_, index) => self.value(index, scope),
            _ => unreachable!("only these have a base"),
        };
        self.value(base, scope).at(&[step])
    }

    fn built_in(
        &mut self,
        name: &str,
        arguments: &'a [Expr],
        scope: &Scope<'a>,
        wanted: Option<&Type<'a>>,
    ) -> Value<'a> {
        let op = match name {
            "min" => Arith::Min,
            "max" => Arith::Max,
            _ => Arith::Add,
        };
        match (name, arguments) {
            ("min" | "max", [a, b]) => combine(op, &self.value(a, scope), &self.value(b, scope)),
            ("min" | "max" | "sum", [set]) => {
                let elements = self.value(set, scope).elements().iter().cloned().collect();
                fold(op, elements, || self.range(set, scope))
            }
            ("abs", [inner]) => Value::number(self.number(inner, scope).abs()),
            ("left" | "right", [member]) => {
                let member = self.value(member, scope);
                let ring = self.members(agent_of(&member).declaration);
                let at = ring
                    .iter()
                    .position(|other| *other == member)
                    .expect("the member exists");
                let steps = if name == "left" { ring.len() - 1 } else { 1 };
                ring[(at + steps) % ring.len()].clone()
            }
            ("arrived", [message]) => {
                let message = self.part(message, scope);
                let arrival = self.arrival(&message);
                self.read(&arrival)
            }
            ("old", [inner]) => {
                let outside = std::mem::replace(&mut self.is_in_old, true);
                let value = self.value_for(inner, scope, wanted);
                self.is_in_old = outside;
                value
            }
            _ => self.temporal(name, arguments, scope),
        }
    }

    /// Whether one of the parts has this truth value. Those after it are not evaluated.
    fn some_is(&mut self, truth: bool, parts: &'a [Expr], scope: &Scope<'a>) -> bool {
        let Some((first, rest)) = parts.split_first() else {
            return false;
        };
        self.holds(first, scope) == truth
            || self.behind(first, scope, |eval| eval.some_is(truth, rest, scope))
    }

    /// Evaluates behind a guard. If that speaks of knowledge or of other times, indices need not be in range.
    pub fn behind<T>(
        &mut self,
        guard: &'a Expr,
        scope: &Scope<'a>,
        evaluate: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.behind_node(Node::Expr(guard), scope, evaluate)
    }

    fn behind_node<T>(
        &mut self,
        guard: Node<'a>,
        scope: &Scope<'a>,
        evaluate: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let is_formula = self.is_asked && self.tick.is_none();
        let is_plain = !(is_formula && self.speaks_of(guard, scope, super::temporal::is_modal));
        self.asked_if(is_plain, evaluate)
    }

    /// The values that a binder ranges over, before its `where`, and the one that it leaves out.
    pub fn range_of(
        &mut self,
        binder: &'a Binder,
        scope: &Scope<'a>,
    ) -> (Vec<Value<'a>>, Option<Value<'a>>) {
        match &binder.range {
            BinderRange::In(domain) => (self.domain(domain, scope).values().to_vec(), None),
            BinderRange::Except(other) => {
                let other = self.value(other, scope);
                let family = self.members(agent_of(&other).declaration);
                (
                    family
                        .iter()
                        .filter(|&member| *member != other)
                        .cloned()
                        .collect(),
                    Some(other),
                )
            }
        }
    }

    /// `body` for each value of a binder that meets its `where`.
    pub fn each<T>(
        &mut self,
        binder: &'a Binder,
        scope: &Scope<'a>,
        mut body: impl FnMut(&mut Self, &Scope<'a>, &Value<'a>) -> T,
    ) -> Vec<T> {
        let mut results = Vec::new();
        for value in self.range_of(binder, scope).0 {
            let inside = scope.with(&binder.name.text, value.clone());
            if binder
                .filter
                .as_ref()
                .is_none_or(|filter| self.holds(filter, &inside))
            {
                results.push(self.behind_node(Node::Binder(binder), scope, |eval| {
                    body(eval, &inside, &value)
                }));
            }
        }
        results
    }

    fn any(
        &mut self,
        alternatives: &'a Alternatives,
        scope: &Scope<'a>,
        wanted: Option<&Type<'a>>,
    ) -> Value<'a> {
        let options = match alternatives {
            Alternatives::OfType => {
                let ty = wanted.cloned().unwrap_or(Type::bool());
                return ty.filled(&mut |values| values[self.choose(values.len())].clone());
            }
            Alternatives::Listed(listed) => {
                let taken = &listed[self.choose(listed.len())];
                return self.value_for(taken, scope, wanted);
            }
            Alternatives::Range(lo, hi) => (self.number(lo, scope)..=self.number(hi, scope))
                .map(Value::number)
                .collect(),
            Alternatives::Such(binder) => self.each(binder, scope, |_, _, value| value.clone()),
        };
        match (options.len(), alternatives) {
            (0, Alternatives::Such(binder)) => {
                self.violate();
                self.range_of(binder, scope)
                    .0
                    .first()
                    .cloned()
                    .unwrap_or(Value::number(0))
            }
            (count, _) => options[self.choose(count)].clone(),
        }
    }

    /// The range of a number or of a set's elements, which `min` and `max` of nothing need.
    /// It is known here only for a variable, and for the remainder of something that varies.
    fn range(&mut self, expr: &'a Expr, scope: &Scope<'a>) -> RangeInclusive<i64> {
        if let ExprKind::Arith(Arith::Mod, _, divisor) = &expr.kind {
            return 0..=self.number(divisor, scope) - 1;
        }
        let ty = self.asked_if(false, |eval| eval.part(expr, scope).ty);
        let values = if let Type::Set(elements) = ty {
            elements
        } else {
            ty.values()
        };
        values[0].as_number()..=values[values.len() - 1].as_number()
    }
}

/// Numbers are ordered by size, and sets by inclusion.
fn compare(comparison: Comparison, a: &Value, b: &Value) -> bool {
    let order = match (a, b) {
        _ if a == b => Some(Ordering::Equal),
        (Value::Number(a, _), Value::Number(b, _)) => Some(a.cmp(b)),
        (Value::Set(a), Value::Set(b)) if a.is_subset(b) => Some(Ordering::Less),
        (Value::Set(a), Value::Set(b)) if a.is_superset(b) => Some(Ordering::Greater),
        _ => None,
    };
    match comparison {
        Comparison::Eq => a == b,
        Comparison::Ne => a != b,
        Comparison::Lt => order.is_some_and(Ordering::is_lt),
        Comparison::Le => order.is_some_and(Ordering::is_le),
        Comparison::Gt => order.is_some_and(Ordering::is_gt),
        Comparison::Ge => order.is_some_and(Ordering::is_ge),
    }
}

fn combine<'a>(op: Arith, a: &Value<'a>, b: &Value<'a>) -> Value<'a> {
    if let (Value::Set(a), Value::Set(b)) = (a, b) {
        return match op {
            Arith::Add => Value::set(a.union(b).cloned()),
            Arith::Mul => Value::set(a.intersection(b).cloned()),
            _ => Value::set(a.difference(b).cloned()),
        };
    }
    let (a, b) = (a.as_number(), b.as_number());
    Value::number(match op {
        Arith::Add => a + b,
        Arith::Sub => a - b,
        Arith::Mul => a * b,
        Arith::Div => a.div_euclid(b),
        Arith::Mod => a.rem_euclid(b),
        Arith::Min => a.min(b),
        Arith::Max => a.max(b),
    })
}

fn quantify<'a>(quantifier: Quantifier, truths: &[bool]) -> Value<'a> {
    let holding = truths.iter().filter(|&&truth| truth).count();
    match quantifier {
        Quantifier::Exists => Value::Bool(holding > 0),
        Quantifier::Forall => Value::Bool(holding == truths.len()),
        Quantifier::Count => Value::number(holding as i64),
        Quantifier::Odd => Value::Bool(holding % 2 == 1),
    }
}

/// Over no values `sum` is 0, `min` is the top of the range, and `max` is its bottom.
fn fold<'a>(
    op: Arith,
    values: Vec<Value<'a>>,
    range: impl FnOnce() -> RangeInclusive<i64>,
) -> Value<'a> {
    let numbers = values.iter().map(Value::as_number);
    Value::number(match op {
        Arith::Min => numbers.min().unwrap_or_else(|| *range().end()),
        Arith::Max => numbers.max().unwrap_or_else(|| *range().start()),
        _ => numbers.sum(),
    })
}
