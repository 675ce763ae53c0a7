//! Types expressions. An integer's type is the range that it can reach.

use super::scope::{Checker, Context, Meaning, Typed, sized};
use crate::base::error::{Result, Span};
use crate::base::limits;
use crate::language::model::{Arith, Binder, Binding, Comparison, Expr, Quantifier, Type, Value};
use crate::language::syntax::ast::{self, BinderRange, Domain, ExprKind, Name};

const INTEGER: Type = Type::Int(0, 0);

impl Checker<'_> {
    pub fn condition(&mut self, tree: &ast::Expr) -> Result<Expr> {
        self.expect(tree, Type::Bool)
    }

    /// An expression of the kind of `ty`. Ranges are checked on runs, not here.
    pub fn expect(&mut self, tree: &ast::Expr, ty: Type) -> Result<Expr> {
        let typed = self.expr(tree, Some(ty))?;
        Ok(self.convert(typed, ty, &tree.span)?.expr)
    }

    pub fn convert(&self, typed: Typed, ty: Type, span: &Span) -> Result<Typed> {
        match (typed.ty, ty) {
            (found, _) if found == ty => Ok(typed),
            (Type::Int(..), Type::Int(..)) => Ok(typed),
            (Type::Member(_), Type::Int(..)) => {
                let (lo, hi) = self.model.bounds(typed.ty);
                Ok(Typed { expr: Expr::Cast(Box::new(typed.expr)), ty: Type::Int(lo, hi) })
            }
            (Type::Int(..) | Type::Member(_), Type::Member(_)) => {
                Ok(Typed { expr: Expr::Cast(Box::new(typed.expr)), ty })
            }
            (found, _) => {
                let (wanted, found_name) = (self.model.type_name(ty), self.model.type_name(found));
                let error = span.error(format!("expected {wanted}, found {found_name}"));
                Err(match (found, ty) {
                    (_, Type::Bool) => error.help("compare it with a value, using `==`"),
                    (Type::Bool, Type::Int(..)) => error.help("write `if ... then 1 else 0`, or use `count`"),
                    _ => error,
                })
            }
        }
    }

    fn number(&mut self, tree: &ast::Expr) -> Result<Typed> {
        let typed = self.expr(tree, None)?;
        self.convert(typed, INTEGER, &tree.span)
    }

    /// `hint` settles a bare `any`, and a symbol that several enumerations have.
    pub fn expr(&mut self, tree: &ast::Expr, hint: Option<Type>) -> Result<Typed> {
        let typed = self.nested(&tree.span, |checker| checker.unchecked_expr(tree, hint))?;
        self.refuse_buried_future(&typed.expr, &tree.span)?;
        Ok(typed)
    }

    fn unchecked_expr(&mut self, tree: &ast::Expr, hint: Option<Type>) -> Result<Typed> {
        let span = &tree.span;
        let mut conditions =
            |parts: &[ast::Expr]| parts.iter().map(|p| self.condition(p)).collect::<Result<Vec<_>>>();
        let formula = match &tree.kind {
            ExprKind::And(parts) => Expr::And(conditions(parts)?),
            ExprKind::Or(parts) => super::logic::disjunction(conditions(parts)?),
            ExprKind::Bool(value) => Expr::Bool(*value),
            ExprKind::Not(inner) => self.condition(inner)?.negated(),
            ExprKind::Implies(a, b) => Expr::Or(vec![self.condition(a)?.negated(), self.condition(b)?]),
            ExprKind::Iff(a, b) => Expr::Iff(Box::new(self.condition(a)?), Box::new(self.condition(b)?)),
            ExprKind::Xor(a, b) => {
                Expr::Iff(Box::new(self.condition(a)?), Box::new(self.condition(b)?)).negated()
            }
            ExprKind::Compare(comparison, a, b) => self.comparison(*comparison, a, b)?,
            ExprKind::Within(value, lo, hi) => {
                let value = self.number(value)?.expr;
                self.charge(value.size(), 0, span)?;
                let above = value.clone().compare(Comparison::Ge, self.number(lo)?.expr);
                Expr::And(vec![above, value.compare(Comparison::Le, self.number(hi)?.expr)])
            }
            ExprKind::Next(steps, body) => self.next(Some(steps), body, span)?,
            ExprKind::Modal(modality, who, body) => self.modal(*modality, who, body, span)?,
            ExprKind::Test(label, indices, formula) => self.test(label, indices, formula, span)?,
            ExprKind::Int(value) => {
                return Ok(Typed { expr: Expr::Int(*value), ty: Type::Int(*value, *value) });
            }
            ExprKind::Time => {
                return Ok(Typed { expr: Expr::Time, ty: Type::Int(0, 2 * limits::HORIZON as Value) });
            }
            ExprKind::Name(name) => return self.name(name, span, hint),
            ExprKind::Field(..) | ExprKind::Index(..) => return self.read(tree),
            ExprKind::Call(name, arguments) => return self.call(name, arguments, span, hint),
            ExprKind::Negate(inner) => {
                let negated = self.number(inner).and_then(|inner| {
                    self.arithmetic(Arith::Sub, Typed { expr: Expr::Int(0), ty: INTEGER }, inner, span)
                })?;
                let is_literal = matches!(inner.kind, ExprKind::Int(_));
                let expr = if is_literal { Expr::Int(self.model.bounds(negated.ty).0) } else { negated.expr };
                return Ok(Typed { expr, ty: negated.ty });
            }
            ExprKind::Arith(op, a, b) => return self.binary(*op, a, b, span),
            ExprKind::If(condition, a, b) => {
                let condition = self.condition(condition)?;
                let (a, b) = self.alike(a, b, hint)?;
                return Ok(Typed { ty: hull(a.ty, b.ty), expr: condition.select(a.expr, b.expr) });
            }
            ExprKind::Over(quantifier, binder, body) => return self.quantified(*quantifier, binder, body),
            ExprKind::Any(alternatives) => return self.any(alternatives, hint, span),
            ExprKind::Every | ExprKind::Others => {
                return Err(span.error(format!("`{}` is an index only in `observes`", span.text())));
            }
        };
        Ok(Typed::bool(formula))
    }

    fn name(&mut self, name: &str, span: &Span, hint: Option<Type>) -> Result<Typed> {
        if let Some(local) = self.local(name).cloned() {
            self.charge(local.expr.size(), local.expr.depth(), span)?;
            return Ok(local);
        }
        let not_a_value = |what: &str| Err(span.error(format!("`{name}` is {what}, not a value")));
        match self.meaning(name) {
            Some(Meaning::Param(id)) => {
                let param = &self.model[*id];
                let ty = if param.is_bool { Type::Bool } else { Type::Int(param.value, param.value) };
                Ok(Typed { expr: Expr::Param(*id), ty })
            }
            Some(Meaning::Symbol(homes)) => {
                let hinted = homes.iter().find(|(id, _)| hint == Some(Type::Enum(*id)));
                let &(id, value) =
                    hinted.or(homes.first().filter(|_| homes.len() == 1)).ok_or_else(|| {
                        span.error(format!("`{name}` is in several enumerations, and none fits here"))
                            .help("compare it with, or assign it to, a variable of the type that you mean")
                    })?;
                Ok(Typed { expr: Expr::Symbol(id, value), ty: Type::Enum(id) })
            }
            Some(Meaning::Def(_)) => {
                self.call(&Name { text: name.to_owned(), span: span.clone() }, &[], span, hint)
            }
            Some(Meaning::Var(_)) => {
                self.read(&ast::Expr { kind: ExprKind::Name(name.to_owned()), span: span.clone() })
            }
            Some(Meaning::Type(_)) => not_a_value("a type"),
            Some(Meaning::Agent(_)) => not_a_value("an agent"),
            Some(Meaning::Group(_)) => not_a_value("a group"),
            Some(Meaning::Proc(_)) => not_a_value("a procedure"),
            None => Err(self.unknown(name, span)),
        }
    }

    fn call(
        &mut self,
        name: &Name,
        arguments: &[ast::Expr],
        span: &Span,
        hint: Option<Type>,
    ) -> Result<Typed> {
        let arity = |wanted: usize| {
            span.error(format!("`{}` takes {wanted} argument(s), not {}", name.text, arguments.len()))
        };
        match (name.text.as_str(), arguments) {
            ("min", [a, b]) => self.binary(Arith::Min, a, b, span),
            ("max", [a, b]) => self.binary(Arith::Max, a, b, span),
            ("min" | "max", _) => Err(arity(2)),
            ("left", [member]) => self.neighbour(member, -1),
            ("right", [member]) => self.neighbour(member, 1),
            ("arrived", [inbox]) => Ok(Typed::bool(Expr::Read(self.arrival(inbox)?.1))),
            ("old", [inner]) => {
                self.allow("`old`", &[Context::Program, Context::Environment], span)?;
                let inner = self.expr(inner, hint)?;
                Ok(Typed { expr: Expr::Old(Box::new(inner.expr)), ty: inner.ty })
            }
            ("once" | "prev" | "X" | "G" | "F", [inner]) => {
                self.temporal(&name.text, inner, span).map(Typed::bool)
            }
            (function, _) if super::scope::FUNCTIONS.contains(&function) => Err(arity(1)),
            _ => match self.meaning(&name.text) {
                Some(Meaning::Def(def)) if def.params.len() != arguments.len() => {
                    Err(arity(def.params.len()))
                }
                Some(Meaning::Def(def)) => {
                    let mut bound = Vec::new();
                    for ((param, domain), argument) in def.params.iter().zip(arguments) {
                        let ty = self.unfold(name, Vec::new(), |checker| checker.domain(domain))?;
                        let typed = self.expr(argument, Some(ty))?;
                        if typed.expr.contains(&|part| matches!(part, Expr::Choice(_) | Expr::Test(_))) {
                            let error = argument.span.error("a choice or a test cannot be an argument");
                            return Err(error.help("assign it to a variable first"));
                        }
                        bound.push((param.text.clone(), self.convert(typed, ty, &argument.span)?));
                    }
                    self.unfold(name, bound, |checker| checker.expr(&def.body, hint))
                }
                Some(_) => Err(name
                    .span
                    .error(format!("`{}` is not a definition", name.text))
                    .help("an element is written with square brackets: `a[i]`")),
                None if matches!(name.text.as_str(), "K" | "Kw") => {
                    Err(name.span.error("whose knowledge?").help("name the agent: `K[agent](formula)`"))
                }
                None => Err(self.unknown(&name.text, &name.span)),
            },
        }
    }

    /// Checks a definition's body for any arguments.
    pub fn definition(&mut self, params: &[(Name, Domain)], body: &ast::Expr) -> Result<()> {
        let Some(((name, domain), rest)) = params.split_first() else {
            return self.expr(body, None).map(drop);
        };
        let ty = self.domain(domain)?;
        self.nested(&name.span, |checker| checker.bind(name, ty, |checker, _| checker.definition(rest, body)))
    }

    fn neighbour(&mut self, tree: &ast::Expr, steps: Value) -> Result<Typed> {
        match self.expr(tree, None)? {
            Typed { expr, ty: ty @ Type::Member(family) } => {
                Ok(Typed { expr: Expr::Turn(family, steps, Box::new(expr)), ty })
            }
            _ => Err(tree.span.error("`left` and `right` take the index of a member of a family")),
        }
    }

    /// Two expressions brought to one type.
    fn alike(&mut self, a: &ast::Expr, b: &ast::Expr, hint: Option<Type>) -> Result<(Typed, Typed)> {
        let needs_hint = |tree: &ast::Expr| match &tree.kind {
            ExprKind::Name(name) => matches!(self.meaning(name), Some(Meaning::Symbol(_))),
            kind => matches!(kind, ExprKind::Any(_)),
        };
        if needs_hint(a) && !needs_hint(b) && hint.is_none() {
            return self.alike(b, a, hint).map(|(b, a)| (a, b));
        }
        let first = self.expr(a, hint)?;
        let second = self.expr(b, hint.or(Some(first.ty)))?;
        let is_numeric = |ty| matches!(ty, Type::Int(..) | Type::Member(_));
        let ty = if first.ty != second.ty && is_numeric(first.ty) { INTEGER } else { first.ty };
        Ok((self.convert(first, ty, &a.span)?, self.convert(second, ty, &b.span)?))
    }

    fn comparison(&mut self, comparison: Comparison, a: &ast::Expr, b: &ast::Expr) -> Result<Expr> {
        if !matches!(comparison, Comparison::Eq | Comparison::Ne) {
            return Ok(self.number(a)?.expr.compare(comparison, self.number(b)?.expr));
        }
        let (a, b) = self.alike(a, b, None)?;
        if a.ty != Type::Bool {
            return Ok(a.expr.compare(comparison, b.expr));
        }
        let same = Expr::Iff(Box::new(a.expr), Box::new(b.expr));
        Ok(if comparison == Comparison::Eq { same } else { same.negated() })
    }

    fn binary(&mut self, op: Arith, a: &ast::Expr, b: &ast::Expr, span: &Span) -> Result<Typed> {
        let (a, b) = (self.number(a)?, self.number(b)?);
        self.arithmetic(op, a, b, span)
    }

    fn arithmetic(&self, op: Arith, a: Typed, b: Typed, span: &Span) -> Result<Typed> {
        let ((a_lo, a_hi), (b_lo, b_hi)) = (self.model.bounds(a.ty), self.model.bounds(b.ty));
        if matches!(op, Arith::Div | Arith::Mod) && b_lo < 1 {
            return Err(span.error("the divisor can be less than 1").help("divide by `max(..., 1)`"));
        }
        let corners = [(a_lo, b_lo), (a_lo, b_hi), (a_hi, b_lo), (a_hi, b_hi)].map(|(a, b)| op.apply(a, b));
        let (lo, hi) = match op {
            Arith::Mod if a_lo != a_hi || b_lo != b_hi => (0, b_hi - 1),
            _ => corners.into_iter().fold((Value::MAX, Value::MIN), |(lo, hi), c| (lo.min(c), hi.max(c))),
        };
        if i64::from(lo).abs().max(i64::from(hi).abs()) > limits::INTEGER {
            return Err(span.error(format!("this can exceed {}, the limit on integers", limits::INTEGER)));
        }
        Ok(Typed { expr: a.expr.arith(op, b.expr), ty: Type::Int(lo, hi) })
    }

    fn quantified(
        &mut self,
        quantifier: Quantifier,
        binder: &ast::Binder,
        body: &ast::Expr,
    ) -> Result<Typed> {
        self.ranging(binder, |checker, binder, filter| {
            let count = Type::Int(0, checker.model.size(binder.ty) as Value);
            let ty = if quantifier == Quantifier::Count { count } else { Type::Bool };
            Ok(Typed { expr: Expr::over(quantifier, binder.clone(), filter, checker.condition(body)?), ty })
        })
    }

    /// Runs `inside` with a binder in force, giving it the condition on the index.
    pub fn ranging<T>(
        &mut self,
        tree: &ast::Binder,
        inside: impl FnOnce(&mut Self, &Binder, Expr) -> Result<T>,
    ) -> Result<T> {
        let mut limits = Vec::new();
        let ty = match &tree.range {
            BinderRange::Except(other) => {
                let Typed { expr, ty: ty @ Type::Member(_) } = self.expr(other, None)? else {
                    let error = other.span.error("expected the index of a member of a family");
                    return Err(error.help("otherwise give the range, as in `k in 0..3 where k != m`"));
                };
                limits.push((Comparison::Ne, expr));
                ty
            }
            // A range with moving ends is its widest extent, filtered.
            BinderRange::In(domain @ Domain::Range(lo, hi)) => {
                let (lo, hi) = (self.number(lo)?, self.number(hi)?);
                let ty = sized(self.model.bounds(lo.ty).0, self.model.bounds(hi.ty).1, &domain.span())?;
                let ends = [(Comparison::Ge, lo.expr), (Comparison::Le, hi.expr)];
                limits.extend(
                    ends.into_iter().filter(|(_, end)| end.fold(self.model, &Binding::default()).is_none()),
                );
                ty
            }
            BinderRange::In(domain) => self.domain(domain)?,
        };
        self.bind(&tree.name, ty, |checker, binder| {
            let written = tree.filter.as_ref().map(|filter| checker.condition(filter)).transpose()?;
            let implied = limits.into_iter().map(|(comparison, end)| binder.expr().compare(comparison, end));
            let filter = Expr::all(implied.chain(written));
            checker.assuming(&filter.clone(), |checker| inside(checker, binder, filter))
        })
    }
}

/// The least type that holds two alike types.
pub fn hull(a: Type, b: Type) -> Type {
    match (a, b) {
        (Type::Int(a_lo, a_hi), Type::Int(b_lo, b_hi)) => Type::Int(a_lo.min(b_lo), a_hi.max(b_hi)),
        _ => a,
    }
}
