//! Calls of built-in functions and of definitions.
//!
//! A definition is written out where it is used, with each argument in place of its name. So an
//! argument is evaluated wherever the body names it, and may hold no choice and no test.

use super::recursion::Call;
use super::scope::{Checker, Context, FUNCTIONS, Meaning, Typed, storable};
use super::shapes::Shape;
use super::values;
use crate::base::error::{Error, Result, Span};
use crate::language::model::{Arith, Expr, Future, Shorthand, Type, Value};
use crate::language::syntax::ast::{self, Def, Domain, Name};

fn wrong_count(name: &Name, wanted: &str, arguments: &[ast::Expr], span: &Span) -> Error {
    span.error(format!(
        "`{}` takes {wanted} argument(s), not {}",
        name.text,
        arguments.len()
    ))
}

fn lacks(name: &Name) -> Error {
    name.span
        .error(format!("the language has no `{}`", name.text))
}

impl Checker<'_> {
    /// `name(arguments)`.
    pub fn call(
        &mut self,
        name: &Name,
        arguments: &[ast::Expr],
        span: &Span,
        hint: Option<Type>,
    ) -> Result<Typed> {
        let formula = |expr| Ok(Typed::bool(expr));
        let meaning = self.meaning(&name.text);
        // No definition has the name of one of `FUNCTIONS`, but it may have that of another built-in.
        if let Some(Meaning::Def(def)) = meaning {
            return self.written_out(def, name, arguments, span, hint);
        }
        match (name.text.as_str(), arguments) {
            ("min", [a, b]) => self.binary(Arith::Min, a, b, span),
            ("max", [a, b]) => self.binary(Arith::Max, a, b, span),
            ("min", [set]) if self.is_compound(set) => self.of_elements(Arith::Min, set, span),
            ("max", [set]) if self.is_compound(set) => self.of_elements(Arith::Max, set, span),
            ("sum", [set]) if self.is_compound(set) => self.of_elements(Arith::Add, set, span),
            ("abs", [inner]) => self.magnitude(inner),
            ("left", [member]) => self.neighbour(member, -1),
            ("right", [member]) => self.neighbour(member, 1),
            ("arrived", [inbox]) => formula(Expr::Read(self.arrival(inbox)?.1)),
            ("old", [inner]) => {
                self.allow("`old`", &[Context::Program, Context::Environment], span)?;
                let inner = self.expr(inner, hint)?;
                Ok(Typed {
                    expr: Expr::Old(Box::new(inner.expr)),
                    ty: inner.ty,
                })
            }
            ("prev", [inner]) => formula(Expr::Prev(self.earlier("prev", inner, span)?)),
            ("once", [inner]) => formula(Expr::Once(self.earlier("once", inner, span)?)),
            ("once", [inner, ticks]) => formula(Expr::Lately(
                self.earlier("once", inner, span)?,
                self.ticks_back(ticks)?,
            )),
            ("times", [inner]) => self.times(inner, span),
            ("X", [inner]) => formula(self.future(Future::Next(1), inner, span)?),
            ("G", [inner]) => formula(self.future(Future::Always, inner, span)?),
            ("F", [inner]) => formula(self.future(Future::Eventually, inner, span)?),
            ("EF", [inner]) => formula(self.future(Future::Possibly, inner, span)?),
            _ => Err(self.bad_call(name, arguments, span)),
        }
    }

    fn bad_call(&self, name: &Name, arguments: &[ast::Expr], span: &Span) -> Error {
        if let Err(earlier) = self.names.refuse_broken(&name.text) {
            return earlier;
        }
        match name.text.as_str() {
            "min" | "max" => wrong_count(name, "2", arguments, span).help(format!(
                "over a range, write `{}(k in 1..3: a[k])`",
                name.text
            )),
            "once" => wrong_count(name, "1 or 2", arguments, span),
            "prev" => {
                wrong_count(name, "1", arguments, span).help("k ticks ago is `prev^k(formula)`")
            }
            function if FUNCTIONS.contains(&function) => wrong_count(name, "1", arguments, span),
            _ if self.meaning(&name.text).is_some() => {
                let error = name
                    .span
                    .error(format!("`{}` is not a definition", name.text));
                error.help("an element is written with square brackets: `a[i]`")
            }
            "abs" | "times" | "EF" => wrong_count(name, "1", arguments, span),
            "sum" => span
                .error("`sum` needs a range")
                .help("write `sum(k in 1..3: a[k])`"),
            "last" => span
                .error("`last` needs a condition")
                .help("write `last(x when formula else 0)`"),
            "K" | "Kw" | "M" => name
                .span
                .error("whose knowledge?")
                .help(format!("name the agent: `{}[agent](formula)`", name.text)),
            "size" | "len" | "length" | "card" => lacks(name).help("the size of a set is `|s|`"),
            "intersection" | "intersect" | "union" => lacks(name)
                .help("write `s + t`, `s * t`, `union(j in p: s)` or `{j in p: condition}`"),
            "contains" | "member" | "empty" | "subset" => {
                lacks(name).help("write `x in s`, `s == {}` or `s <= t`")
            }
            "random" | "rand" | "nondet" => {
                lacks(name).help("a free choice is `any`, `any(a, b)` or `any(1..n)`")
            }
            "AG" | "AF" | "AX" | "always" | "eventually" | "next" => {
                lacks(name).help("a specification speaks of every run, with `G`, `F` and `X`")
            }
            "EG" | "EX" => lacks(name)
                .help("to ask for some run, check the negation: it fails with such a run"),
            "H" | "O" | "Y" | "historically" | "yesterday" => {
                lacks(name).help("the past is `prev(..)`, `once(..)` and `not once(not ..)`")
            }
            "P" | "Pr" | "prob" => lacks(name)
                .help("there are no probabilities; `M[a](..)` says what `a` considers possible"),
            "pow" | "exp" | "log" | "sqrt" => {
                lacks(name).help("list the values in a `const` table")
            }
            _ => self.unknown(&name.text, &name.span),
        }
    }

    fn written_out(
        &mut self,
        def: &Def,
        name: &Name,
        arguments: &[ast::Expr],
        span: &Span,
        hint: Option<Type>,
    ) -> Result<Typed> {
        let is_observed = self.context == Context::Observation && self.unfolding.is_empty();
        let (shapes, values) = self.arguments(def, name, arguments, span)?;
        let single = |value: &values::Value| match value {
            values::Value::Single(typed) if is_observed => Some(typed.expr.clone()),
            _ => None,
        };
        let given = values
            .iter()
            .map(single)
            .collect::<Option<Vec<Expr>>>()
            .filter(|_| is_observed);
        let body = if self.is_recursive(def) {
            let hint = hint.map(Shape::Single);
            let call = Call {
                def,
                name,
                arguments,
                hint: hint.as_ref(),
                span,
            };
            match self.recursive_call(call, &shapes, values)? {
                values::Value::Single(typed) => typed,
                whole => {
                    let (text, kind) = (span.text(), whole.kind());
                    return Err(
                        span.error(format!("expected a single value, but `{text}` is {kind}"))
                    );
                }
            }
        } else {
            self.inside_definition(def, name, values, |checker| checker.expr(&def.body, hint))?
        };
        if let Some(arguments) = given.filter(|arguments| self.go_with(arguments, &body.expr)) {
            self.shorthands.push(Shorthand {
                name: name.text.clone(),
                arguments,
                meaning: body.expr.clone(),
            });
        }
        Ok(body)
    }

    /// Whether the arguments of a call can be written wherever its meaning stands. Besides the agent's own
    /// index, only those in the meaning are sure to be in force there.
    fn go_with(&self, arguments: &[Expr], meaning: &Expr) -> bool {
        let indices = self.binders.iter().skip(usize::from(self.me().is_some()));
        let mut absent = indices.filter(|index| !meaning.mentions(index.slot));
        absent.all(|index| {
            arguments
                .iter()
                .all(|argument| !argument.mentions(index.slot))
        })
    }

    /// Runs `inside` where the body of `def` stands, with these values for its parameters.
    pub fn inside_definition<T>(
        &mut self,
        def: &Def,
        name: &Name,
        values: Vec<values::Value>,
        inside: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let names = def.params.iter().map(|(param, _)| param.text.clone());
        self.unfold(name, names.zip(values).collect(), inside)
    }

    /// The shape of each parameter of `def`, and the argument for it.
    pub fn arguments(
        &mut self,
        def: &Def,
        name: &Name,
        arguments: &[ast::Expr],
        span: &Span,
    ) -> Result<(Vec<Shape>, Vec<values::Value>)> {
        if def.params.len() != arguments.len() {
            return Err(wrong_count(
                name,
                &def.params.len().to_string(),
                arguments,
                span,
            ));
        }
        let mut shapes = Vec::new();
        let mut bound = Vec::new();
        for ((_, domain), argument) in def.params.iter().zip(arguments) {
            let shape = self.unfold(name, Vec::new(), |checker| checker.parameter_shape(domain))?;
            let value = self.value(argument, Some(&shape))?;
            if matches!(value, values::Value::Any)
                || value.contains(&|part| matches!(part, Expr::Test(_) | Expr::Choice(_)))
            {
                let error = argument
                    .span
                    .error("a choice or a test cannot be an argument");
                return Err(error.help("assign it to a variable first"));
            }
            bound.push(self.conformed(value, &shape, &argument.span)?);
            shapes.push(shape);
        }
        Ok((shapes, bound))
    }

    /// The range of a single parameter may be empty.
    fn parameter_shape(&mut self, domain: &Domain) -> Result<Shape> {
        if self.is_compound_type(domain) {
            self.shape(domain)
        } else {
            self.value_domain(domain, storable).map(Shape::Single)
        }
    }

    /// What a definition is for any arguments: its body, or if it calls itself, a call with its own parameters.
    pub fn meaning_of(&self, def: &Def) -> ast::Expr {
        if !self.is_recursive(def) {
            return def.body.clone();
        }
        let named = |(param, _): &(Name, Domain)| ast::Expr {
            kind: ast::ExprKind::Name(param.text.clone()),
            span: param.span.clone(),
        };
        ast::Expr {
            kind: ast::ExprKind::Call(def.name.clone(), def.params.iter().map(named).collect()),
            span: def.name.span.clone(),
        }
    }

    /// Checks a definition's body for any arguments.
    pub fn definition(&mut self, params: &[(Name, Domain)], body: &ast::Expr) -> Result<()> {
        let Some(((name, domain), rest)) = params.split_first() else {
            return self.value(body, None).map(drop);
        };
        let shape = self.parameter_shape(domain)?;
        let rest = |checker: &mut Self| checker.definition(rest, body);
        self.nested(&name.span, |checker| match shape {
            Shape::Single(ty) => checker.bind(name, ty, |checker, _| rest(checker)),
            _ => {
                let some_value = checker.scratch("argument", &shape, &name.span).value();
                checker.naming_value(name, some_value, rest)
            }
        })
    }

    fn neighbour(&mut self, tree: &ast::Expr, steps: Value) -> Result<Typed> {
        let Typed { expr, ty } = self.expr(tree, None)?;
        let Type::Member(family) = ty else {
            return Err(tree
                .span
                .error("`left` and `right` take the index of a member of a family"));
        };
        Ok(Typed {
            expr: Expr::Turn(family, steps, Box::new(expr)),
            ty,
        })
    }
}
