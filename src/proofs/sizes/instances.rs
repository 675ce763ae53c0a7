//! Requires the template at a size to be the model at that size.
//!
//! The diagrams and their cutoff both come from the template. So if the checker had used the size in
//! making it, the cutoff would be too low for an engine to notice. The file is therefore checked at
//! sizes that the cutoff has no say in, and each is compared with the template. No run is followed.

use std::collections::BTreeSet;

use itertools::{EitherOrBoth, Itertools};

use super::census::SizeSet;
use super::forecast::Questions;
use super::outline::OutlineReader;
use super::refusal::{Covered, Outside};
use super::template::{Template, origin, place_of};
use crate::base::effort::Effort;
use crate::base::error::{Result, Source, Span, Stop};
use crate::base::limits;
use crate::base::tuning::sizes::{EACH_NUMERAL_UP_TO, LARGEST_COMPARED, SMALL_SIZES};
use crate::language::checker::Checked;
use crate::language::model::{Binder, Expr, Model, Value};
use crate::language::syntax::ast::{self, ExprKind};
use crate::language::syntax::walk::Node;
use crate::language::syntax::{parse_expression, with_libraries};
use crate::records::Guess;
use crate::synthesis::{Rule, rules_of};

/// A template, with the texts that have been read against it.
pub struct InstanceCheck<'a> {
    template: &'a Template,
    guesses: Vec<&'a Guess>,
    formulas: Vec<ast::Expr>,
}

impl<'a> InstanceCheck<'a> {
    pub fn new(template: &'a Template, questions: &'a Questions) -> Result<InstanceCheck<'a>> {
        let claims = questions.claims.iter().map(|claim| &claim.guess);
        let formulas = questions
            .specs
            .iter()
            .map(|forecast| template.tree_of(&forecast.spec))
            .try_collect()?;
        Ok(InstanceCheck {
            template,
            guesses: claims.chain(&questions.installed).collect(),
            formulas,
        })
    }

    /// Compares at the smallest sizes, past the cutoff and past the numerals. Gives back those sizes.
    pub fn run(&self, allowed: &SizeSet, cutoff: u32, effort: &Effort) -> Covered<Vec<u32>> {
        let mut pending: BTreeSet<u32> = allowed
            .up_to(limits::AGENTS as u32)
            .take(SMALL_SIZES)
            .collect();
        let greater = self.sizes_past_numerals()?.into_iter().chain([cutoff + 1]);
        pending.extend(greater.filter_map(|least| allowed.starting_at(least).first()));
        let mut compared = Vec::new();
        while let Some(size) = pending.pop_last() {
            effort.check_cancelled()?;
            match self.template.at_size(size) {
                Ok(instance) => {
                    self.compare(&instance, size)?;
                    compared.push(size);
                }
                Err(error) if !error.is_recoverable() => return Err(error.into()),
                // The model is past a limit at this size, so a smaller one has to do.
                Err(_) => pending.extend(
                    allowed
                        .up_to(size / 2)
                        .next_back()
                        .filter(|&half| half < size),
                ),
            }
        }
        compared.reverse();
        Ok(compared)
    }

    /// For a numeral, the least size at which the agents, the members and the last member's number exceed it.
    fn sizes_past_numerals(&self) -> Result<Vec<u32>> {
        let Template {
            family, surplus, ..
        } = self.template;
        let first = *self.template.model()[*family].indices.start();
        let margin = 1 + [0, -surplus, 1 - first - surplus]
            .into_iter()
            .max()
            .unwrap_or(0)
            .unsigned_abs();
        let numerals = self.numerals()?;
        let small = numerals.range(..=EACH_NUMERAL_UP_TO);
        let chosen = small.chain(numerals.last());
        Ok(chosen
            .map(|numeral| (numeral + margin).min(LARGEST_COMPARED))
            .collect())
    }

    /// The magnitude of each parameter, each numeral and each constant that is worked out from those.
    fn numerals(&self) -> Result<BTreeSet<u32>> {
        let checked = &self.template.checked;
        let decls = with_libraries(&self.template.original.decls);
        let mut trees = self.formulas.clone();
        for guess in &self.guesses {
            for text in guess.when.iter().chain([&guess.predicate]) {
                trees.push(parse_expression(&Source::new(origin(guess), text))?);
            }
        }
        let mut numerals: Vec<Value> = checked
            .model
            .params
            .iter()
            .map(|param| param.value)
            .collect();
        for root in decls
            .iter()
            .map(Node::Decl)
            .chain(trees.iter().map(Node::Expr))
        {
            root.walk(&mut |_, node| match node {
                Node::Expr(ast::Expr {
                    kind: ExprKind::Int(value),
                    ..
                }) => numerals.push(*value),
                Node::Expr(tree) if matches!(tree.kind, ExprKind::Arith(..)) => {
                    numerals.extend(checked.value_of(tree));
                }
                _ => {}
            });
        }
        Ok(numerals.into_iter().map(Value::unsigned_abs).collect())
    }

    fn compare(&self, instance: &Checked, size: u32) -> Covered<()> {
        let open = &self.template.checked;
        let pair = Pair {
            template: &open.model,
            instance: &instance.model,
        };
        pair.require_same_model(&open.model[open.model[self.template.family].pc].span)?;
        for tree in &self.formulas {
            let here = instance
                .spec_of(tree)
                .map_err(|error| error.noting(format!("with {size} agent(s)")))?;
            pair.require_same(&open.spec_of(tree)?.written, &here.written, &[], &tree.span)?;
        }
        for guess in &self.guesses {
            let (condition, span) = self.template.when(guess)?;
            let here = match rules_of(instance, std::slice::from_ref(guess), "the guesses") {
                Err(error) if error.stop() == Some(Stop::Limit) => continue,
                rules => rules.map_err(|error| error.noting(format!("with {size} agent(s)")))?,
            };
            pair.require_same(&condition, &Expr::Bool(!here.is_empty()), &[], &span)?;
            for Rule {
                test, predicate, ..
            } in &here
            {
                let rule = self.template.rule(guess)?;
                pair.require_same(
                    &rule.predicate,
                    predicate,
                    &instance.model[*test].scope,
                    &place_of(&rule),
                )?;
            }
        }
        Ok(())
    }
}

/// The template, and the model at one size.
struct Pair<'a> {
    template: &'a Model,
    instance: &'a Model,
}

impl Pair<'_> {
    /// A difference that has no place is blamed on `family`.
    fn require_same_model(&self, family: &Span) -> Covered<()> {
        let [open, closed] = [self.template, self.instance]
            .map(|model| OutlineReader::new(model, self.instance).outline());
        let is_same =
            |parts: &EitherOrBoth<&(_, _)>| (*parts).both().is_some_and(|(a, b)| a.0 == b.0);
        match open
            .iter()
            .zip_longest(&closed)
            .find(|parts| !is_same(parts))
        {
            Some(parts) => {
                Err(Outside::ChangingForm.at(parts.into_left().1.as_ref().unwrap_or(family)))
            }
            None if self.template.horizon != self.instance.horizon => {
                Err(Outside::ChangingForm.at(family))
            }
            None => Ok(()),
        }
    }

    fn require_same(
        &self,
        open: &Expr,
        closed: &Expr,
        scope: &[Binder],
        span: &Span,
    ) -> Covered<()> {
        let form = |model, expr| OutlineReader::new(model, self.instance).form_in(expr, scope);
        if form(self.template, open) == form(self.instance, closed) {
            Ok(())
        } else {
            Err(Outside::ChangingForm.at(span))
        }
    }
}
