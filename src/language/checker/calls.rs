//! Calls of built-in functions and of definitions.
//!
//! A definition is written out where it is used, with each argument in place of its name. So an
//! argument is evaluated wherever the body names it, and may hold no choice and no test.

use super::scope::{Checker, Context, FUNCTIONS, Meaning, Typed};
use crate::base::error::{Error, Result, Span};
use crate::language::model::{Arith, Expr, Future, Shorthand, Type, Value};
use crate::language::syntax::ast::{self, Def, Domain, Name};

fn wrong_count(name: &Name, wanted: &str, arguments: &[ast::Expr], span: &Span) -> Error {
    span.error(format!("`{}` takes {wanted} argument(s), not {}", name.text, arguments.len()))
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
            ("abs", [inner]) => self.magnitude(inner),
            ("left", [member]) => self.neighbour(member, -1),
            ("right", [member]) => self.neighbour(member, 1),
            ("arrived", [inbox]) => formula(Expr::Read(self.arrival(inbox)?.1)),
            ("old", [inner]) => {
                self.allow("`old`", &[Context::Program, Context::Environment], span)?;
                let inner = self.expr(inner, hint)?;
                Ok(Typed { expr: Expr::Old(Box::new(inner.expr)), ty: inner.ty })
            }
            ("prev", [inner]) => formula(Expr::Prev(self.earlier("prev", inner, span)?)),
            ("once", [inner]) => formula(Expr::Once(self.earlier("once", inner, span)?)),
            ("once", [inner, ticks]) => {
                formula(Expr::Lately(self.earlier("once", inner, span)?, self.ticks_back(ticks)?))
            }
            ("times", [inner]) => self.times(inner, span),
            ("X", [inner]) => formula(self.future(Future::Next(1), inner, span)?),
            ("G", [inner]) => formula(self.future(Future::Always, inner, span)?),
            ("F", [inner]) => formula(self.future(Future::Eventually, inner, span)?),
            _ => Err(self.bad_call(name, arguments, span)),
        }
    }

    fn bad_call(&self, name: &Name, arguments: &[ast::Expr], span: &Span) -> Error {
        match name.text.as_str() {
            "min" | "max" => wrong_count(name, "2", arguments, span)
                .help(format!("over a range, write `{}(k in 1..3: a[k])`", name.text)),
            "once" => wrong_count(name, "1 or 2", arguments, span),
            "prev" => wrong_count(name, "1", arguments, span).help("k ticks ago is `prev^k(formula)`"),
            function if FUNCTIONS.contains(&function) => wrong_count(name, "1", arguments, span),
            _ if self.meaning(&name.text).is_some() => {
                let error = name.span.error(format!("`{}` is not a definition", name.text));
                error.help("an element is written with square brackets: `a[i]`")
            }
            "abs" | "times" => wrong_count(name, "1", arguments, span),
            "sum" => span.error("`sum` needs a range").help("write `sum(k in 1..3: a[k])`"),
            "last" => span.error("`last` needs a condition").help("write `last(x when formula else 0)`"),
            "K" | "Kw" | "M" => name
                .span
                .error("whose knowledge?")
                .help(format!("name the agent: `{}[agent](formula)`", name.text)),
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
        if def.params.len() != arguments.len() {
            return Err(wrong_count(name, &def.params.len().to_string(), arguments, span));
        }
        let mut bound = Vec::new();
        for ((param, domain), argument) in def.params.iter().zip(arguments) {
            let ty = self.unfold(name, Vec::new(), |checker| checker.domain(domain))?;
            let typed = self.expr(argument, Some(ty))?;
            if typed.expr.has_test_or_choice() {
                let error = argument.span.error("a choice or a test cannot be an argument");
                return Err(error.help("assign it to a variable first"));
            }
            bound.push((param.text.clone(), self.convert(typed, ty, &argument.span)?));
        }
        let is_observed = self.context == Context::Observation && self.unfolding.is_empty();
        let given = is_observed.then(|| bound.iter().map(|(_, typed)| typed.expr.clone()).collect());
        let body = self.unfold(name, bound, |checker| checker.expr(&def.body, hint))?;
        if let Some(arguments) = given {
            self.shorthands.push(Shorthand {
                name: name.text.clone(),
                arguments,
                meaning: body.expr.clone(),
            });
        }
        Ok(body)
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
        let Typed { expr, ty } = self.expr(tree, None)?;
        let Type::Member(family) = ty else {
            return Err(tree.span.error("`left` and `right` take the index of a member of a family"));
        };
        Ok(Typed { expr: Expr::Turn(family, steps, Box::new(expr)), ty })
    }
}
