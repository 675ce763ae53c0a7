//! Types expressions. An integer's type is the range that it can reach.

use super::compound::not_single;
use super::knowledge::disjunction;
use super::numbers::INTEGER;
use super::scope::{Checker, Context, Meaning, Typed, hull};
use super::temporal::quantify;
use crate::base::error::{Errors, Result, Span, both};
use crate::language::model::{Arith, Comparison, Expr, Interval, Quantifier, Type};
use crate::language::syntax::ast::{self, ExprKind, Modality, Name};

impl Checker<'_> {
    /// A formula.
    pub fn condition(&mut self, tree: &ast::Expr) -> Result<Expr> {
        self.expect(tree, Type::Bool)
    }

    /// An expression of the kind of `ty`. Ranges are checked on runs, not here.
    pub fn expect(&mut self, tree: &ast::Expr, ty: Type) -> Result<Expr> {
        let typed = self.expr(tree, Some(ty))?;
        Ok(self.convert(typed, ty, &tree.span)?.expr)
    }

    /// `typed` as a value of the kind of `ty`. A member and a number convert into each other.
    pub fn convert(&self, typed: Typed, ty: Type, span: &Span) -> Result<Typed> {
        match (typed.ty, ty) {
            (found, _) if found == ty => Ok(typed),
            (Type::Int(..), Type::Int(..)) => Ok(typed),
            (Type::Member(_), Type::Int(..)) => {
                let (lo, hi) = self.model.bounds(typed.ty);
                Ok(Typed {
                    expr: Expr::Cast(Box::new(typed.expr)),
                    ty: Type::Int(lo, hi),
                })
            }
            (Type::Int(..) | Type::Member(_), Type::Member(_)) => Ok(Typed {
                expr: Expr::Cast(Box::new(typed.expr)),
                ty,
            }),
            (found, _) => {
                let wanted = self.model.type_name(ty);
                let found_name = self.model.type_name(found);
                let error = span.error(format!("expected {wanted}, found {found_name}"));
                Err(match (found, ty) {
                    (_, Type::Bool) => error.help("compare it with a value, using `==`"),
                    (Type::Bool, Type::Int(..)) => {
                        error.help("write `if ... then 1 else 0`, or use `count`")
                    }
                    _ => error,
                })
            }
        }
    }

    /// `hint` settles a bare `any`, and a symbol that several enumerations have.
    pub fn expr(&mut self, tree: &ast::Expr, hint: Option<Type>) -> Result<Typed> {
        let typed = self.nested(&tree.span, |checker| checker.unchecked_expr(tree, hint))?;
        self.refuse_buried_future(&typed.expr, &tree.span)?;
        Ok(self.for_every_size(typed))
    }

    fn unchecked_expr(&mut self, tree: &ast::Expr, hint: Option<Type>) -> Result<Typed> {
        if let Some(typed) = self.taken_from_compound(tree)? {
            return Ok(typed);
        }
        let span = &tree.span;
        match &tree.kind {
            ExprKind::Bool(value) => Ok(Typed::bool(Expr::Bool(*value))),
            ExprKind::Int(value) => Ok(Typed {
                expr: Expr::Int(*value),
                ty: Type::Int(*value, *value),
            }),
            ExprKind::Time if self.lacks_clock() => Err(self.no_clock("`time`", span)),
            // A step on receipt is taken as the next state is built.
            ExprKind::Time if self.context == Context::Receipt => Ok(Typed {
                expr: Expr::Time.arith(Arith::Add, Expr::Int(1)),
                ty: Interval::TIME.ty(),
            }),
            ExprKind::Time => Ok(Typed {
                expr: Expr::Time,
                ty: Interval::TIME.ty(),
            }),
            ExprKind::Name(name) => self.name(name, span, hint),
            ExprKind::Field(..) | ExprKind::Index(..) => self.read(tree),
            ExprKind::Call(name, arguments) => self.call(name, arguments, span, hint),
            ExprKind::Not(inner) => Ok(Typed::bool(self.condition(inner)?.negated())),
            ExprKind::And(parts) => self.junction(parts, true).map(Typed::bool),
            ExprKind::Or(parts) => self.junction(parts, false).map(Typed::bool),
            ExprKind::Implies(a, b) => {
                let premise = self.condition(a);
                let known = premise.as_ref().unwrap_or(&Expr::TRUE);
                if self.decided(known) == Some(false) {
                    return Ok(Typed::bool(Expr::TRUE));
                }
                let conclusion = self.assuming(known, |checker| checker.condition(b));
                let (premise, conclusion) = both(premise, conclusion)?;
                Ok(Typed::bool(Expr::Or(vec![premise.negated(), conclusion])))
            }
            ExprKind::Iff(a, b) => self.equivalence(a, b).map(Typed::bool),
            ExprKind::Xor(a, b) => self.equivalence(a, b).map(Expr::negated).map(Typed::bool),
            ExprKind::Compare(comparison, a, b) => {
                self.comparison(*comparison, a, b).map(Typed::bool)
            }
            ExprKind::Within(value, lo, hi) => self.is_between(value, lo, hi).map(Typed::bool),
            ExprKind::In(value, set) => match &set.kind {
                ExprKind::Set(listed) => self.is_listed(value, listed).map(Typed::bool),
                _ => self.membership(value, set, span).map(Typed::bool),
            },
            ExprKind::Size(set) => {
                let set = self.set(set, None)?;
                self.size_of(&set, span)
            }
            ExprKind::Negate(inner) => self.negative(inner),
            ExprKind::Arith(op, a, b) => self.binary(*op, a, b, span),
            ExprKind::If(condition, a, b) => {
                let condition = self.condition(condition)?;
                if let Some(holds) = self.decided(&condition) {
                    return self.expr(if holds { a } else { b }, hint);
                }
                let [holds, fails] = self.guards_of(&condition);
                let (a, b) = self.alike_where((a, &holds), (b, &fails), hint)?;
                Ok(Typed {
                    ty: hull(a.ty, b.ty),
                    expr: condition.select(a.expr, b.expr),
                })
            }
            ExprKind::Over(quantifier, range, body) => self.quantified(*quantifier, range, body),
            ExprKind::Fold(op, range, body) => self.folded(*op, range, body, span),
            ExprKind::Let(name, value, body) => self.naming(name, value, body, hint),
            ExprKind::Ago(ticks, inner) => Ok(Typed::bool(Expr::Ago(
                self.earlier("prev", inner, span)?,
                self.ticks_back(ticks)?,
            ))),
            ExprKind::Since(held, start) => {
                let held = self.earlier("since", held, span)?;
                Ok(Typed::bool(Expr::Since(
                    held,
                    self.earlier("since", start, span)?,
                )))
            }
            ExprKind::Until(held, goal) => self.until(held, goal, span).map(Typed::bool),
            ExprKind::Last(value, when, otherwise) => {
                self.last([value, when, otherwise], hint, span)
            }
            ExprKind::Track(track) => self.track(track, span),
            ExprKind::Next(steps, body) => self.next(steps, body, span).map(Typed::bool),
            ExprKind::Modal(modality, who, body) => self
                .modal(*modality, who, std::slice::from_ref(body), span)
                .map(Typed::bool),
            ExprKind::KnowsValues(who, values) => self
                .modal(Modality::KnowsWhether, who, values, span)
                .map(Typed::bool),
            ExprKind::Test(label, indices, formula) => {
                self.test(label, indices, formula, span).map(Typed::bool)
            }
            ExprKind::Any(alternatives) => self.any(alternatives, hint, span),
            ExprKind::Set(_) | ExprKind::SetWhere(..) | ExprKind::Union(..) => {
                Err(not_single(tree, "a set"))
            }
            ExprKind::Record(_) => Err(not_single(tree, "a record")),
            ExprKind::List(_) => Err(span.error("the table has no dimension for this list")),
            ExprKind::Every | ExprKind::Others => Err(span.error(format!(
                "`{}` is an index only in `observes` and `Kw`",
                span.text()
            ))),
        }
    }

    /// The parts of an `and` or an `or`. Each is reached only where those before it leave the value open.
    fn junction(&mut self, trees: &[ast::Expr], is_and: bool) -> Result<Expr> {
        let mut errors = Errors::default();
        let mut checked = Vec::new();
        let outer = self.given.len();
        for tree in trees {
            let Some(part) = errors.note(self.condition(tree)) else {
                continue;
            };
            match self.decided(&part) {
                Some(value) if value == is_and => continue,
                Some(value) => {
                    checked.push(Expr::Bool(value));
                    break;
                }
                None => {}
            }
            if self.context == Context::Program || self.names.has_recursion {
                self.assume(&if is_and {
                    part.clone()
                } else {
                    part.clone().negated()
                });
            }
            checked.push(part);
        }
        self.given.truncate(outer);
        errors.into_result()?;
        Ok(match checked.len() {
            0 => Expr::Bool(is_and),
            1 => checked.remove(0),
            _ if is_and => Expr::And(checked),
            _ => disjunction(checked),
        })
    }

    /// What may be assumed in each branch of an `if`. Only the arguments of a recursion have a use for it.
    pub fn guards_of(&self, condition: &Expr) -> [Expr; 2] {
        if self.names.has_recursion {
            [condition.clone(), condition.clone().negated_inwards()]
        } else {
            [Expr::TRUE, Expr::TRUE]
        }
    }

    fn equivalence(&mut self, a: &ast::Expr, b: &ast::Expr) -> Result<Expr> {
        let (a, b) = both(self.condition(a), self.condition(b))?;
        Ok(Expr::Iff(Box::new(a), Box::new(b)))
    }

    fn name(&mut self, name: &str, span: &Span, hint: Option<Type>) -> Result<Typed> {
        if let Some(local) = self.local(name).cloned() {
            self.charge(local.expr.size(), local.expr.depth(), span)?;
            self.suspect("argument", &local.expr);
            return Ok(local);
        }
        if let Some(value) = self.compound_local(name) {
            return Err(not_single(
                &ast::Expr {
                    kind: ExprKind::Name(name.to_owned()),
                    span: span.clone(),
                },
                value.kind(),
            ));
        }
        let not_a_value = |what: &str| Err(span.error(format!("`{name}` is {what}, not a value")));
        match self.meaning(name) {
            Some(Meaning::Param(id)) => {
                let param = &self.model[*id];
                let ty = if param.is_bool {
                    Type::Bool
                } else {
                    Type::Int(param.value, param.value)
                };
                Ok(Typed {
                    expr: Expr::Param(*id),
                    ty,
                })
            }
            Some(Meaning::Symbol(homes)) => {
                let hinted = homes.iter().find(|(id, _)| hint == Some(Type::Enum(*id)));
                let &(id, value) =
                    hinted.or(homes.first().filter(|_| homes.len() == 1)).ok_or_else(|| {
                        span.error(format!("`{name}` is in several enumerations, and none fits here"))
                            .help("compare it with, or assign it to, a variable of the type that you mean")
                    })?;
                Ok(Typed {
                    expr: Expr::Symbol(id, value),
                    ty: Type::Enum(id),
                })
            }
            Some(Meaning::Def(_)) => self.call(
                &Name {
                    text: name.to_owned(),
                    span: span.clone(),
                },
                &[],
                span,
                hint,
            ),
            Some(Meaning::Var(_) | Meaning::Compound(..)) => self.read(&ast::Expr {
                kind: ExprKind::Name(name.to_owned()),
                span: span.clone(),
            }),
            Some(Meaning::Type(_) | Meaning::Shape(_)) => not_a_value("a type"),
            Some(Meaning::Agent(_)) => not_a_value("an agent"),
            Some(Meaning::Group(_)) => not_a_value("a group"),
            Some(Meaning::Proc(_)) => not_a_value("a procedure"),
            None => Err(self.unknown(name, span)),
        }
    }

    /// Two expressions brought to one type.
    pub fn alike(
        &mut self,
        a: &ast::Expr,
        b: &ast::Expr,
        hint: Option<Type>,
    ) -> Result<(Typed, Typed)> {
        self.alike_where((a, &Expr::TRUE), (b, &Expr::TRUE), hint)
    }

    /// The same, each with a condition that holds wherever it is evaluated.
    fn alike_where(
        &mut self,
        (a, at_a): (&ast::Expr, &Expr),
        (b, at_b): (&ast::Expr, &Expr),
        hint: Option<Type>,
    ) -> Result<(Typed, Typed)> {
        let needs_hint = |tree: &ast::Expr| match &tree.kind {
            ExprKind::Name(name) => matches!(self.meaning(name), Some(Meaning::Symbol(_))),
            kind => matches!(kind, ExprKind::Any(_)),
        };
        if needs_hint(a) && !needs_hint(b) && hint.is_none() {
            return self
                .alike_where((b, at_b), (a, at_a), hint)
                .map(|(b, a)| (a, b));
        }
        let stands_alone = !needs_hint(b);
        let mut check =
            |tree, guard, hint| self.assuming(guard, |checker| checker.expr(tree, hint));
        let first = match check(a, at_a, hint) {
            Err(error) if stands_alone => return both(Err(error), check(b, at_b, hint)),
            first => first?,
        };
        let second = check(b, at_b, hint.or(Some(first.ty)))?;
        let is_numeric = |ty| matches!(ty, Type::Int(..) | Type::Member(_));
        let ty = if first.ty != second.ty && is_numeric(first.ty) {
            INTEGER
        } else {
            first.ty
        };
        Ok((
            self.convert(first, ty, &a.span)?,
            self.convert(second, ty, &b.span)?,
        ))
    }

    fn comparison(&mut self, comparison: Comparison, a: &ast::Expr, b: &ast::Expr) -> Result<Expr> {
        if !matches!(comparison, Comparison::Eq | Comparison::Ne) {
            let (a, b) = both(self.number(a), self.number(b))?;
            return Ok(a.expr.compare(comparison, b.expr));
        }
        let (a, b) = self.alike(a, b, None)?;
        if a.ty != Type::Bool {
            return Ok(a.expr.compare(comparison, b.expr));
        }
        let same = Expr::Iff(Box::new(a.expr), Box::new(b.expr));
        Ok(if comparison == Comparison::Eq {
            same
        } else {
            same.negated()
        })
    }

    fn quantified(
        &mut self,
        quantifier: Quantifier,
        range: &ast::Binder,
        body: &ast::Expr,
    ) -> Result<Typed> {
        self.ranging(range, |checker, binder, filter| {
            let count = Type::Int(0, checker.model.size(binder.ty) as i32);
            let ty = if quantifier == Quantifier::Count {
                count
            } else {
                Type::Bool
            };
            Ok(Typed {
                expr: quantify(quantifier, binder.clone(), filter, checker.condition(body)?),
                ty,
            })
        })
    }

    /// `let name = value in body`.
    fn naming(
        &mut self,
        name: &Name,
        value: &ast::Expr,
        body: &ast::Expr,
        hint: Option<Type>,
    ) -> Result<Typed> {
        let value = self.expr(value, None)?;
        self.bind(name, value.ty, |checker, binder| {
            let body = checker.expr(body, hint)?;
            let expr = Expr::Let {
                binder: binder.clone(),
                value: Box::new(value.expr),
                body: Box::new(body.expr),
            };
            Ok(Typed { expr, ty: body.ty })
        })
    }
}
