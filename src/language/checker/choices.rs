//! Nondeterminism: each `any`, `maybe` and `choose` becomes a choice among constants.

use itertools::Itertools;

use super::scope::{Checker, Context, Typed, hull, storable};
use crate::base::error::{Result, Span};
use crate::base::limits;
use crate::language::model::{
    AgentId, Binding, Choice, ChoiceId, Comparison, Expr, Form, Role, Type, Value, Var,
};
use crate::language::syntax::ast::{self, Alternatives};

impl Checker<'_> {
    /// `any`, whose type is that of `hint` if it lists nothing.
    pub fn any(
        &mut self,
        alternatives: &Alternatives,
        hint: Option<Type>,
        span: &Span,
    ) -> Result<Typed> {
        let ty = match alternatives {
            Alternatives::OfType => hint.ok_or_else(|| {
                span.error("`any` of what?")
                    .help("list the values, as in `any(0, 1)` or `any(1..n)`")
            })?,
            Alternatives::Range(lo, hi) => storable(self.integer(lo)?, self.integer(hi)?, span)?,
            Alternatives::Such(range) => return self.such(range, span),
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
        Ok(Typed {
            expr: self.choice(ty, self.model.values(ty).collect(), span)?,
            ty,
        })
    }

    /// `any(k in .. where filter)`.
    fn such(&mut self, range: &ast::Binder, span: &Span) -> Result<Typed> {
        let model = self.model;
        let (binder, filter) =
            self.ranging(range, |_, binder, filter| Ok((binder.clone(), filter)))?;
        let ty = binder.ty;
        let passes = |value| {
            Some((
                value,
                filter.fold(model, &Binding::default().with(binder.slot, value))?,
            ))
        };
        let settled: Option<Vec<(Value, Value)>> = model.values(ty).map(passes).collect();
        // A list of members would tell them apart without the cast that shows it.
        let is_listable = !filter.has_test_or_choice() && !matches!(ty, Type::Member(_));
        let Some(settled) = settled.filter(|_| is_listable) else {
            let choice = Box::new(self.choice(ty, model.values(ty).collect(), span)?);
            return Ok(Typed {
                expr: Expr::Such {
                    choice,
                    binder,
                    filter: Box::new(filter),
                    span: span.clone(),
                },
                ty,
            });
        };
        let options = settled
            .into_iter()
            .filter(|&(_, passes)| passes != 0)
            .map(|(value, _)| value);
        Ok(Typed {
            expr: self.choice(ty, options.collect(), span)?,
            ty,
        })
    }

    /// A choice among the listed values, or among their positions if they are not constants.
    fn among(&mut self, listed: Vec<Typed>, span: &Span) -> Result<Typed> {
        let ty = listed
            .iter()
            .fold(listed[0].ty, |ty, typed| hull(ty, typed.ty));
        let constants: Option<Vec<Value>> = listed
            .iter()
            .map(|typed| typed.expr.settled(self.model))
            .collect();
        if let Some(constants) = constants.filter(|_| !matches!(ty, Type::Member(_))) {
            let (lo, hi) = self.model.bounds(ty);
            storable(lo, hi, span)?;
            return Ok(Typed {
                expr: self.choice(ty, constants.into_iter().unique().collect(), span)?,
                ty,
            });
        }
        let mut cases = self
            .branch_conditions(listed.len(), span)?
            .into_iter()
            .zip(listed)
            .rev();
        let last = cases.next().map_or(Expr::FALSE, |(_, typed)| typed.expr);
        Ok(Typed {
            expr: cases.fold(last, |rest, (chosen, typed)| {
                chosen.select(typed.expr, rest)
            }),
            ty,
        })
    }

    /// One condition for each of `count` branches, of which exactly one holds.
    pub fn branch_conditions(&mut self, count: usize, span: &Span) -> Result<Vec<Expr>> {
        self.charge(count, count, span)?;
        let numbers = 1..=count as Value;
        let choice = self.choice(
            Type::Int(1, count as Value),
            numbers.clone().collect(),
            span,
        )?;
        Ok(numbers
            .map(|number| choice.clone().compare(Comparison::Eq, Expr::Int(number)))
            .collect())
    }

    /// A new choice among `options`, which are of type `ty`.
    pub fn choice(&mut self, ty: Type, options: Vec<Value>, span: &Span) -> Result<Expr> {
        let owner = match self.context {
            Context::Initial(var) => self.model[var].owner,
            Context::Program => self.actor,
            Context::Environment => None,
            other => {
                return Err(span.error(format!("{} cannot make a choice", other.description())));
            }
        };
        let Some(&first) = options.first() else {
            return Err(span.error("there is nothing to choose from"));
        };
        let listed = options.len().min(limits::TYPE_SIZE as usize);
        self.charge(self.added.choices.len() / 8 + listed, 0, span)?;
        let name = self.choice_name(owner);
        let scope = self.binders.clone();
        let record = (self.context == Context::Program).then(|| {
            let dims = scope.iter().map(|binder| binder.ty).collect();
            let role = Role::Choice;
            self.add_var(Var {
                name: name.clone(),
                owner,
                dims,
                ty,
                role,
                empty: first,
                span: span.clone(),
                form: Form::default(),
            })
        });
        self.added.choices.push(Choice {
            name,
            owner,
            scope,
            ty,
            options,
            record,
        });
        Ok(Expr::Choice(ChoiceId(self.added.choices.len() - 1)))
    }

    /// An initial choice is named after its variable, and the others are numbered in the order of the text.
    fn choice_name(&self, owner: Option<AgentId>) -> String {
        let numbered = |number: usize| match self.context {
            Context::Initial(var) if number == 1 => self.model[var].title(),
            Context::Initial(var) => format!("{}#{number}", self.model[var].title()),
            Context::Program => format!("choice{number}"),
            _ => format!("environment.choice{number}"),
        };
        let is_taken = |name: &String| {
            self.added
                .choices
                .iter()
                .any(|c| c.owner == owner && c.name == *name)
        };
        (1..)
            .map(numbered)
            .find(|name| !is_taken(name))
            .unwrap_or_default()
    }
}
