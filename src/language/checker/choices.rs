//! Nondeterminism: each `any`, `maybe` and `choose` becomes a choice among constants.

use itertools::Itertools;

use super::expressions::hull;
use super::scope::{Checker, Context, Typed, sized};
use crate::base::error::{Result, Span};
use crate::language::model::{Binding, Choice, ChoiceId, Comparison, Expr, Role, Type, Value, Var, VarId};
use crate::language::syntax::ast::Alternatives;

impl Checker<'_> {
    pub fn any(&mut self, alternatives: &Alternatives, hint: Option<Type>, span: &Span) -> Result<Typed> {
        let ty = match alternatives {
            Alternatives::OfType => hint.ok_or_else(|| {
                span.error("`any` of what?").help("list the values, as in `any(0, 1)` or `any(1..n)`")
            })?,
            Alternatives::Range(lo, hi) => sized(self.integer(lo)?, self.integer(hi)?, span)?,
            Alternatives::Listed(trees) => {
                let mut listed: Vec<Typed> = Vec::new();
                for tree in trees {
                    let wanted = listed.first().map(|first| first.ty).or(hint);
                    let typed = self.expr(tree, wanted)?;
                    let ty = wanted.unwrap_or(typed.ty);
                    listed.push(self.convert(typed, ty, &tree.span)?);
                }
                return self.among(listed, span);
            }
        };
        if self.model.size(ty) == 0 {
            return Err(span.error("there is nothing to choose from"));
        }
        Ok(Typed { expr: self.choice(ty, self.model.values(ty).collect(), span)?, ty })
    }

    fn among(&mut self, listed: Vec<Typed>, span: &Span) -> Result<Typed> {
        let ty = listed.iter().fold(listed[0].ty, |ty, typed| hull(ty, typed.ty));
        let constants: Option<Vec<Value>> =
            listed.iter().map(|typed| typed.expr.fold(self.model, &Binding::default())).collect();
        if let Some(constants) = constants.filter(|_| !matches!(ty, Type::Member(_))) {
            let (lo, hi) = self.model.bounds(ty);
            sized(lo, hi, span)?;
            return Ok(Typed { expr: self.choice(ty, constants.into_iter().unique().collect(), span)?, ty });
        }
        let mut cases = self.branch_conditions(listed.len(), span)?.into_iter().zip(listed).rev();
        let last = cases.next().map_or(Expr::FALSE, |(_, typed)| typed.expr);
        Ok(Typed { expr: cases.fold(last, |rest, (chosen, typed)| chosen.select(typed.expr, rest)), ty })
    }

    /// One condition for each of `count` branches, of which exactly one holds.
    pub fn branch_conditions(&mut self, count: usize, span: &Span) -> Result<Vec<Expr>> {
        self.charge(count, count, span)?;
        let numbers = 1..=count as Value;
        let choice = self.choice(Type::Int(1, count as Value), numbers.clone().collect(), span)?;
        Ok(numbers.map(|number| choice.clone().compare(Comparison::Eq, Expr::Int(number))).collect())
    }

    pub fn choice(&mut self, ty: Type, options: Vec<Value>, span: &Span) -> Result<Expr> {
        if !matches!(self.context, Context::Program | Context::Environment | Context::Initial(_)) {
            return Err(span.error(format!("{} cannot make a choice", self.context.description())));
        }
        let (owner, stem) = match self.context {
            Context::Initial(var) => (self.model[var].owner, self.model[var].name.as_str()),
            Context::Program => (self.actor, "choice"),
            _ => (None, "environment.choice"),
        };
        let is_initial = matches!(self.context, Context::Initial(_));
        let taken = |name: &String| self.added.choices.iter().any(|c| c.owner == owner && c.name == *name);
        let mut names = (1..).map(|number| match number {
            1 if is_initial => stem.to_owned(),
            _ if is_initial => format!("{stem}#{number}"),
            _ => format!("{stem}{number}"),
        });
        let name = names.find(|name| !taken(name)).unwrap_or_default();
        self.charge(self.added.choices.len() / 8 + options.len(), 0, span)?;
        let scope = self.binders.clone();
        let record = (self.context == Context::Program).then(|| {
            let (name, dims, span) = (name.clone(), scope.iter().map(|b| b.ty).collect(), span.clone());
            self.added.records.push(Var {
                name,
                owner,
                dims,
                ty,
                role: Role::Choice,
                empty: options[0],
                span,
            });
            VarId(self.model.vars.len() + self.added.records.len() - 1)
        });
        self.added.choices.push(Choice { name, owner, scope, ty, options, record });
        Ok(Expr::Choice(ChoiceId(self.added.choices.len() - 1)))
    }
}
