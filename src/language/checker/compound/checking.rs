//! From the syntax tree to a [`Value`], and the single values that are taken from sets and records.

use itertools::Itertools;

use super::comparison::paired;
use crate::base::error::{Error, Result, Span};
use crate::language::checker::recursion::Call;
use crate::language::checker::scope::{Checker, Context, Meaning, Typed};
use crate::language::checker::shapes::Shape;
use crate::language::checker::values::{Set, Value};
use crate::language::model::{Arith, Comparison, Expr, Quantifier, Type};
use crate::language::syntax::ast::{self, Alternatives, ExprKind, Name};

impl Checker<'_> {
    /// The text of a set does not show it to be one, and LaTeX has other signs for sets.
    fn note_set(&mut self, span: &Span) {
        if matches!(self.context, Context::Test | Context::Predicate) {
            self.added.sets.push(span.clone());
        } else if self
            .model
            .sources
            .first()
            .is_some_and(|own| std::sync::Arc::ptr_eq(own, &span.source))
        {
            self.added.program_sets.insert(span.start..span.end);
        }
    }

    /// An expression of any shape. `hint` settles `any`, and a symbol that several enumerations have.
    pub fn value(&mut self, tree: &ast::Expr, hint: Option<&Shape>) -> Result<Value> {
        if self.is_compound(tree) {
            let value = self.nested(&tree.span, |checker| checker.compound(tree, hint))?;
            if matches!(value, Value::Set(_)) {
                self.note_set(&tree.span);
            }
            return Ok(value);
        }
        match hint {
            Some(Shape::Single(ty)) => self.expr(tree, Some(*ty)).map(Value::Single),
            Some(_) if matches!(tree.kind, ExprKind::Any(Alternatives::OfType)) => Ok(Value::Any),
            // One value may fill an array.
            Some(Shape::Array(_, element)) => self.value(tree, Some(element)),
            _ => self.expr(tree, None).map(Value::Single),
        }
    }

    /// A set. `hint` is the likely type of its elements.
    pub fn set(&mut self, tree: &ast::Expr, hint: Option<Type>) -> Result<Set> {
        match self.value(tree, hint.map(Shape::Set).as_ref())? {
            Value::Set(set) => Ok(set),
            Value::Single(_) => {
                let error = tree.span.error("expected a set, found a single value");
                let text = tree.span.text();
                Err(error.help(format!(
                    "the set of just that is `{{{text}}}`, and a number's magnitude is `abs({text})`"
                )))
            }
            Value::Array(_) => {
                let error = tree.span.error("expected a set, found an array");
                Err(error.help("declare it as `set of ...`, or write `{j in p: a[j]}`"))
            }
            other => Err(tree
                .span
                .error(format!("expected a set, found {}", other.kind()))),
        }
    }

    /// The value of a form that involves a set or a record. It may be a single one, such as a field.
    pub(super) fn compound(&mut self, tree: &ast::Expr, hint: Option<&Shape>) -> Result<Value> {
        let span = &tree.span;
        let element_hint = hint.and_then(Shape::ty);
        let set = match &tree.kind {
            ExprKind::Name(name) => {
                return self.named_value(
                    &Name {
                        text: name.clone(),
                        span: span.clone(),
                    },
                    hint,
                );
            }
            ExprKind::Call(name, arguments) => {
                return self.called_value(name, arguments, span, hint);
            }
            ExprKind::Field(..) | ExprKind::Index(..) => return self.part(tree),
            ExprKind::Record(fields) => return self.record(fields, hint),
            ExprKind::If(condition, then, otherwise) => {
                let condition = self.condition(condition)?;
                if let Some(holds) = self.decided(&condition) {
                    return self.value(if holds { then } else { otherwise }, hint);
                }
                let [holds, fails] = self.guards_of(&condition);
                let then = self.assuming(&holds, |checker| checker.value(then, hint))?;
                let otherwise = self.assuming(&fails, |checker| checker.value(otherwise, hint))?;
                self.charge(condition.size().saturating_mul(then.size()), 0, span)?;
                return self.selected(&condition, &then, &otherwise, span);
            }
            ExprKind::Set(elements) => self.listed(elements, element_hint)?,
            ExprKind::SetWhere(binder, condition) => {
                self.ranging(binder, |checker, binder, filter| {
                    Ok(Set::Where(
                        binder.clone(),
                        Expr::all([filter, checker.condition(condition)?]),
                    ))
                })?
            }
            ExprKind::Union(binder, each) => self.union(binder, each, element_hint)?,
            ExprKind::Arith(op, a, b) => self.combined(*op, a, b, element_hint, span)?,
            _ => return self.expr(tree, element_hint).map(Value::Single),
        };
        self.universe(&set, span)?;
        Ok(Value::Set(set))
    }

    fn named_value(&mut self, name: &Name, hint: Option<&Shape>) -> Result<Value> {
        if let Some(value) = self.compound_local(&name.text).cloned() {
            self.charge(value.size(), 0, &name.span)?;
            return Ok(value);
        }
        let tree = ast::Expr {
            kind: ExprKind::Name(name.text.clone()),
            span: name.span.clone(),
        };
        let everything =
            |checker: &Self, ty| Value::Set(Set::Where(checker.unnamed_binder(ty, 0), Expr::TRUE));
        match self.meaning(&name.text) {
            Some(Meaning::Def(_)) => self.called_value(name, &[], &name.span, hint),
            Some(Meaning::Type(ty)) => Ok(everything(self, *ty)),
            Some(Meaning::Agent(family)) => Ok(everything(self, Type::Member(*family))),
            Some(Meaning::Group(_)) => match &self.group(&[ast::GroupPart::Whole(tree)])?[..] {
                [part] if self.model[part.agent].me.is_some() => Ok(Value::Set(Set::Where(
                    part.binder.clone(),
                    part.filter.clone(),
                ))),
                _ => Err(name
                    .span
                    .error("a group is a set only if all its members are of one family")),
            },
            _ => Ok(self.stored(&tree)?.value()),
        }
    }

    fn called_value(
        &mut self,
        name: &Name,
        arguments: &[ast::Expr],
        span: &Span,
        hint: Option<&Shape>,
    ) -> Result<Value> {
        match (self.meaning(&name.text), arguments) {
            (Some(Meaning::Def(def)), _) => {
                let (shapes, values) = self.arguments(def, name, arguments, span)?;
                if self.is_recursive(def) {
                    let call = Call {
                        def,
                        name,
                        arguments,
                        hint,
                        span,
                    };
                    return self.recursive_call(call, &shapes, values);
                }
                self.inside_definition(def, name, values, |checker| checker.value(&def.body, hint))
            }
            (_, [inner]) if name.text == "old" => {
                self.allow("`old`", &[Context::Program, Context::Environment], span)?;
                let inner = self.value(inner, hint)?;
                self.aged(inner, span)
            }
            _ => Err(self.unknown(&name.text, &name.span)),
        }
    }

    /// `value` as it was at the start of the tick.
    fn aged(&mut self, value: Value, span: &Span) -> Result<Value> {
        let old = |expr| Expr::Old(Box::new(expr));
        Ok(match value {
            Value::Single(Typed { expr, ty }) => Value::Single(Typed {
                expr: old(expr),
                ty,
            }),
            Value::Set(set) => {
                let Some(ty) = self.universe(&set, span)? else {
                    return Ok(Value::Set(set));
                };
                let binder = self.unnamed_binder(ty, 0);
                let was_in = self.is_in(&Typed::index(&binder), &set, span)?;
                Value::Set(Set::Where(binder, old(was_in)))
            }
            Value::Record(fields) => {
                let aged = fields
                    .into_iter()
                    .map(|(name, field)| Ok((name, self.aged(field, span)?)));
                Value::Record(aged.collect::<Result<_>>()?)
            }
            Value::Array(_) | Value::Any => {
                return Err(span
                    .error(format!("`old` cannot take {} whole", value.kind()))
                    .help("take it of one element"));
            }
        })
    }

    /// A field or an element.
    fn part(&mut self, tree: &ast::Expr) -> Result<Value> {
        let (ExprKind::Field(base, _) | ExprKind::Index(base, _)) = &tree.kind else {
            return self.value(tree, None);
        };
        if !self.is_part_of_expression(tree) {
            return Ok(self.stored(tree)?.value());
        }
        let whole = self.value(base, None)?;
        match (whole, &tree.kind) {
            (Value::Record(fields), ExprKind::Field(_, name)) => {
                let found = fields.iter().find(|(field, _)| *field == name.text);
                let names = fields.iter().map(|(field, _)| field);
                found
                    .map(|(_, value)| value.clone())
                    .ok_or_else(|| no_such_field(base, name, names))
            }
            (Value::Array(array), ExprKind::Index(_, index)) => {
                let dim = array.shape.indexed().map_or(Type::Bool, |(dim, _)| dim);
                Ok(array.element(self.expect(index, dim)?).value())
            }
            (Value::Set(set), ExprKind::Index(_, element)) => {
                let hint = self.universe(&set, &tree.span)?;
                let element = self.expr(element, hint)?;
                Ok(Value::Single(Typed::bool(
                    self.is_in(&element, &set, &tree.span)?,
                )))
            }
            (whole, _) => Err(base.span.error(format!(
                "`{}` is {}, and has no such part",
                base.span.text(),
                whole.kind()
            ))),
        }
    }

    fn record(&mut self, fields: &[(Name, ast::Expr)], hint: Option<&Shape>) -> Result<Value> {
        if let Some((twice, _)) = fields.iter().duplicates_by(|(name, _)| &name.text).next() {
            return Err(twice
                .span
                .error(format!("the field `{}` is given twice", twice.text)));
        }
        let mut values = Vec::new();
        for (name, tree) in fields {
            let field_hint = hint.and_then(|shape| shape.field(&name.text));
            values.push((name.text.clone(), self.value(tree, field_hint)?));
        }
        Ok(Value::Record(values))
    }

    /// `if condition then a else b`, part by part.
    pub fn selected(&self, condition: &Expr, a: &Value, b: &Value, span: &Span) -> Result<Value> {
        Ok(match (a, b) {
            (Value::Single(a), Value::Single(b)) => {
                let either = Set::Listed(vec![a.clone(), b.clone()]);
                let ty = self.universe(&either, span)?.unwrap_or(a.ty);
                let a = self.convert(a.clone(), ty, span)?.expr;
                let b = self.convert(b.clone(), ty, span)?.expr;
                Value::Single(Typed {
                    expr: condition.clone().select(a, b),
                    ty,
                })
            }
            (Value::Set(a), Value::Set(b)) => Value::Set(Set::If(
                condition.clone(),
                Box::new(a.clone()),
                Box::new(b.clone()),
            )),
            (Value::Record(fields), Value::Record(others)) => {
                let mut selected = Vec::new();
                for ((name, _), (a, b)) in fields.iter().zip(paired(fields, others, span)?) {
                    selected.push((name.clone(), self.selected(condition, a, b, span)?));
                }
                Value::Record(selected)
            }
            _ => {
                let error = span.error(format!(
                    "`if` cannot choose between {} and {}",
                    a.kind(),
                    b.kind()
                ));
                return Err(error.help("use an `if` statement"));
            }
        })
    }

    fn listed(&mut self, trees: &[ast::Expr], hint: Option<Type>) -> Result<Set> {
        let mut elements: Vec<Typed> = Vec::new();
        for tree in trees {
            let hint = hint.or(elements.first().map(|first| first.ty));
            elements.push(self.expr(tree, hint)?);
        }
        Ok(Set::Listed(elements))
    }

    /// `union(j in p: each)`. The element is bound outside `j`, in a slot that is kept free for it.
    fn union(&mut self, binder: &ast::Binder, each: &ast::Expr, hint: Option<Type>) -> Result<Set> {
        let span = &each.span;
        self.with_index(Type::Bool, |checker, reserved| {
            checker.ranging(binder, |checker, index, filter| {
                let set = checker.set(each, hint)?;
                let Some(ty) = checker.universe(&set, span)? else {
                    return Ok(Set::Listed(Vec::new()));
                };
                let element = crate::language::model::Binder {
                    ty,
                    ..reserved.clone()
                };
                let is_in = checker.is_in(&Typed::index(&element), &set, span)?;
                let in_some = Expr::over(Quantifier::Exists, index.clone(), filter, is_in);
                if in_some.has_test_or_choice() {
                    let error = span.error("a choice or a test cannot stand in a `union`");
                    return Err(error.help("add to a set in a `for` loop"));
                }
                Ok(Set::Where(element, in_some))
            })
        })
    }

    fn combined(
        &mut self,
        op: Arith,
        a: &ast::Expr,
        b: &ast::Expr,
        hint: Option<Type>,
        span: &Span,
    ) -> Result<Set> {
        let join = match op {
            Arith::Add => Set::Union,
            Arith::Mul => Set::Intersection,
            Arith::Sub => Set::Difference,
            Arith::Div | Arith::Mod | Arith::Min | Arith::Max => {
                return Err(span
                    .error(format!("sets have no `{}`", op.symbol()))
                    .help("they have `+`, `*` and `-`"));
            }
        };
        let a = self.set(a, hint)?;
        let b = self.set(b, self.universe(&a, span)?.or(hint))?;
        self.common_universe(&a, &b, span)?;
        Ok(join(Box::new(a), Box::new(b)))
    }

    /// The single value of `tree`, if it compares sets, records or arrays, or is a part of one that is no variable.
    pub fn taken_from_compound(&mut self, tree: &ast::Expr) -> Result<Option<Typed>> {
        let span = &tree.span;
        let formula = match &tree.kind {
            ExprKind::Compare(comparison, a, b) if self.is_compound(a) || self.is_compound(b) => {
                // A literal takes the types of its parts from the other side.
                let is_literal = matches!(a.kind, ExprKind::Set(_) | ExprKind::Record(_));
                let (comparison, a, b) = if is_literal {
                    (comparison.mirrored(), b, a)
                } else {
                    (*comparison, a, b)
                };
                let a = self.value(a, None)?;
                let b = self.value(b, self.shape_of(&a, span).as_ref())?;
                self.compared(comparison, &a, &b, span)?
            }
            _ if self.is_part_of_expression(tree) => {
                return match self.compound(tree, None)? {
                    Value::Single(typed) => Ok(Some(typed)),
                    whole => Err(not_single(tree, whole.kind())),
                };
            }
            _ => return Ok(None),
        };
        Ok(Some(Typed::bool(formula)))
    }

    /// `value in {a, b}`, of a set or a record.
    pub fn is_among_compounds(&mut self, tree: &ast::Expr, listed: &[ast::Expr]) -> Result<Expr> {
        let value = self.value(tree, None)?;
        let shape = self.shape_of(&value, &tree.span);
        let mut cases = Vec::new();
        for one in listed {
            let other = self.value(one, shape.as_ref())?;
            cases.push(self.compared(Comparison::Eq, &value, &other, &one.span)?);
        }
        Ok(Expr::any(cases))
    }

    /// `element in set`.
    pub fn membership(
        &mut self,
        element: &ast::Expr,
        set: &ast::Expr,
        span: &Span,
    ) -> Result<Expr> {
        let set = self.set(set, None)?;
        let element = self.expr(element, self.universe(&set, span)?)?;
        self.is_in(&element, &set, span)
    }

    /// `value` as an argument of this shape.
    pub fn conformed(&mut self, value: Value, shape: &Shape, span: &Span) -> Result<Value> {
        match (value, shape) {
            (Value::Single(typed), Shape::Single(ty)) => {
                self.convert(typed, *ty, span).map(Value::Single)
            }
            (Value::Set(set), Shape::Set(ty)) => {
                let binder = self.unnamed_binder(*ty, 0);
                let is_in = self.is_in(&Typed::index(&binder), &set, span)?;
                // As a number keeps its own range, so does a set of numbers.
                let keeps_its_own = matches!(
                    (self.universe(&set, span)?, ty),
                    (Some(Type::Int(..)), Type::Int(..))
                );
                Ok(Value::Set(if keeps_its_own {
                    set
                } else {
                    Set::Where(binder, is_in)
                }))
            }
            (Value::Record(values), Shape::Record(fields)) => {
                let mut conformed = Vec::new();
                for ((name, _), (shape, value)) in fields.iter().zip(paired(fields, &values, span)?)
                {
                    conformed.push((name.clone(), self.conformed(value.clone(), shape, span)?));
                }
                Ok(Value::Record(conformed))
            }
            (Value::Array(array), _) if array.shape == *shape => Ok(Value::Array(array)),
            (value, _) => Err(span.error(format!(
                "expected {}, found {}",
                shape.description(self.model),
                value.kind()
            ))),
        }
    }

    /// The shape of a value, as a hint for another.
    fn shape_of(&self, value: &Value, span: &Span) -> Option<Shape> {
        match value {
            Value::Single(typed) => Some(Shape::Single(typed.ty)),
            Value::Set(set) => self.universe(set, span).ok()?.map(Shape::Set),
            Value::Array(array) => Some(array.shape.clone()),
            Value::Record(fields) => {
                let field = |(name, value): &(String, Value)| {
                    Some((name.clone(), self.shape_of(value, span)?))
                };
                Some(Shape::Record(fields.iter().filter_map(field).collect()))
            }
            Value::Any => None,
        }
    }
}

/// The error that `tree` is of this `kind` where one value is needed.
pub fn not_single(tree: &ast::Expr, kind: &str) -> Error {
    let text = tree.span.text();
    let error = tree
        .span
        .error(format!("expected a single value, but `{text}` is {kind}"));
    match kind {
        "a set" => error.help(format!(
            "ask `x in {text}`, `{text} != {{}}`, or its size `|{text}|`"
        )),
        "a record" => error.help("name one of its fields after a dot"),
        _ => error,
    }
}

/// The error that the record `base` lacks a field.
pub fn no_such_field<S: AsRef<str>>(
    base: &ast::Expr,
    field: &Name,
    known: impl IntoIterator<Item = S>,
) -> Error {
    field
        .span
        .error(format!(
            "`{}` has no field `{}`",
            base.span.text(),
            field.text
        ))
        .suggest(&field.text, known)
}
