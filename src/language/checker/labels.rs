//! Tests: a label and a formula, which synthesis replaces by a predicate.
//!
//! Within an agent each label names one test, and the indices round it have different names.

use itertools::Itertools;

use super::scope::{Checker, Context};
use crate::base::error::{Result, Span};
use crate::language::model::{AgentId, Expr, Test, TestId};
use crate::language::syntax::ast::{self, Name};

impl Checker<'_> {
    /// `[label[indices]: formula]`.
    pub fn test(
        &mut self,
        label: &Name,
        indices: &[Name],
        formula: &ast::Expr,
        span: &Span,
    ) -> Result<Expr> {
        let (Context::Program, Some(agent)) = (self.context, self.actor) else {
            return Err(span.error(format!(
                "a test cannot stand in {}",
                self.context.description()
            )));
        };
        if self
            .added
            .tests
            .iter()
            .any(|test| test.agent == agent && test.name == label.text)
        {
            let error = label
                .span
                .error(format!("the label `{}` is used twice", label.text));
            return Err(error.help(
                "each test has a label of its own, so a `proc` or `def` with a test is used once",
            ));
        }
        self.charge(self.added.tests.len() / 8, 0, span)?;
        let is_open = formula.is_open();
        let checked = if is_open {
            Expr::FALSE
        } else {
            self.within(Context::Test, |checker| checker.condition(formula))?
        };
        if let Some(twice) = self
            .binders
            .iter()
            .map(|binder| &binder.name)
            .duplicates()
            .next()
        {
            let error = span.error(format!("two indices round this test are named `{twice}`"));
            return Err(error.help("rename one"));
        }
        let shown = self.shown_indices(agent, (!is_open).then_some(&checked), indices)?;
        let subscripts = shown
            .iter()
            .map(|&at| format!("[{}]", self.binders[at].name))
            .join("");
        self.added.tests.push(Test {
            label: format!("{}{subscripts}", label.text),
            name: label.text.clone(),
            agent,
            scope: self.binders.clone(),
            given: Expr::all(self.given.clone()),
            shown,
            formula: checked,
            is_open,
            premise: Expr::TRUE,
            believes_in: self.added.believes_in.take(),
            span: formula.span.clone(),
            sets: std::mem::take(&mut self.added.sets),
        });
        Ok(Expr::Test(TestId(self.added.tests.len() - 1)))
    }

    /// The positions of the indices in a label: those written, and those of loops that the formula mentions.
    /// An open test has no formula, and may depend on every loop.
    fn shown_indices(
        &self,
        agent: AgentId,
        formula: Option<&Expr>,
        written: &[Name],
    ) -> Result<Vec<usize>> {
        let loops = usize::from(self.model[agent].me.is_some())..self.binders.len();
        let mut shown = loops
            .filter(|&at| formula.is_none_or(|formula| formula.mentions(self.binders[at].slot)))
            .collect_vec();
        for index in written {
            let at = self
                .binders
                .iter()
                .position(|binder| binder.name == index.text);
            let unknown = || {
                index
                    .span
                    .error(format!("no index `{}` is in force here", index.text))
            };
            shown.push(at.ok_or_else(unknown)?);
        }
        Ok(shown.into_iter().sorted().dedup().collect())
    }
}
