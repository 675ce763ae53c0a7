//! Tells a rule from an accident, by trying it at neighbouring settings of the parameters.
//!
//! `odd(..)` can say "not all equal" of four replicas, and `3` can stand for `n - 1`. If the printed
//! predicate fails next door and another is exact both here and there, the other is printed. Nothing is
//! claimed of the neighbours: they only choose among predicates that are exact here.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::general::{first_failure, fit_to_all, has_same_parts, large_numerals};
use super::rule::Rule;
use super::solved::Synthesis;
use super::unify::SiteGroup;
use crate::base::budget::{Budget, Resource};
use crate::base::effort::Effort;
use crate::base::error::Result;
use crate::base::tuning::search::{PASSES, Pass};
use crate::base::tuning::synthesis::*;
use crate::language::checker::Checked;
use crate::language::model::{Binding, Expr, Model, ParamId, Quantifier, TestId, Value};
use crate::learner::Operator;

/// Settles every site of a model. The tests that are listed need no predicates.
pub type Settle<'a> = dyn Fn(&Arc<Checked>, &[TestId], Arc<Effort>) -> Result<Synthesis> + 'a;

impl Synthesis {
    /// Replaces each final predicate that turns out to be an accident of these parameters. Says whether any
    /// was in doubt.
    pub(super) fn prefer_rules(&mut self, settle: &Settle) -> Result<bool> {
        let (doubted, spared): (Vec<_>, Vec<_>) = self
            .checked
            .model
            .test_ids()
            .partition(|&test| self.is_worth_trying(test));
        if doubted.is_empty() {
            return Ok(false);
        }
        let steps = NEIGHBOUR_STEPS << (2 * self.search.effort.saturating_sub(1));
        let mut neighbours = Vec::new();
        for checked in neighbouring_models(&self.checked) {
            let budget = Budget::limited(self.effort.apart(), Resource::Steps, steps);
            // A neighbour may be too much work, or have a run that leaves a range. Neither is the user's concern.
            let settled = budget.attempt(|budget| settle(&checked, &spared, budget.effort()));
            let Some(Ok(neighbour)) = self.effort.optional(settled)? else {
                break;
            };
            let bytes = neighbour.engine.footprint().bytes;
            tracing::debug!(
                "the neighbour with {} holds {bytes} bytes",
                setting(&checked.model)
            );
            let is_large = bytes > NEIGHBOURS_IF_DOUBTFUL && self.search.effort == 1;
            let is_laborious = is_large || budget.steps() > steps / 2;
            neighbours.push(neighbour);
            if is_laborious {
                break;
            }
        }
        self.effort.check_cancelled()?;
        doubted
            .into_iter()
            .try_for_each(|test| self.prefer_rule(test, &mut neighbours))?;
        Ok(true)
    }

    /// The one predicate that a test has, unless it is the user's own.
    fn single_rule(&self, test: TestId) -> Option<&Rule> {
        let rule = self
            .rules
            .iter()
            .filter(|rule| rule.test == test)
            .exactly_one()
            .ok()?;
        let is_guess = self
            .guesses
            .iter()
            .any(|guess| guess.test == test && guess.predicate == rule.predicate);
        (rule.member.is_none() && !is_guess).then_some(rule)
    }

    /// The more a predicate looks like an accident, the larger the model whose neighbours are solved.
    fn is_worth_trying(&self, test: TestId) -> bool {
        let model = &self.checked.model;
        let Some(rule) = self.single_rule(test) else {
            return false;
        };
        let numbers = model
            .params
            .iter()
            .filter(|param| !param.is_bool)
            .collect_vec();
        let grammar = self.grammar(test, self.engine.symmetry());
        let is_ambiguous =
            |value: Value| numbers.iter().filter(|param| param.value == value).count() > 1;
        let looks_accidental = rule.predicate.contains(&|part| match part {
            Expr::Int(value) => *value != 0,
            Expr::Param(id) => is_ambiguous(model[*id].value),
            Expr::Over {
                quantifier: Quantifier::Odd,
                ..
            } => !grammar.uses(Operator::Parity),
            // With one other member, `exists` and `forall` say the same.
            Expr::Over { binder, filter, .. } => {
                **filter != Expr::TRUE && model.size(binder.ty) <= 2
            }
            _ => false,
        });
        // `prev(x)` may stand for `prev^d(x)`, and `exists` for a count above `f`.
        let may_hide_a_number = numbers.iter().any(|param| !param.is_size)
            || rule
                .predicate
                .contains(&|part| matches!(part, Expr::Param(_) | Expr::Int(_) | Expr::Turn(..)));
        let largest = match (looks_accidental, may_hide_a_number) {
            _ if numbers.is_empty() || matches!(*rule.predicate, Expr::Bool(_)) => return false,
            // A rule for a long predicate is seldom found.
            (true, _) if grammar.excess(&rule.predicate) > PASSES[2].excess => {
                NEIGHBOURS_IF_PLAUSIBLE
            }
            (true, _) => NEIGHBOURS_IF_DOUBTFUL,
            (false, true) => NEIGHBOURS_IF_PLAUSIBLE,
            (false, false) => return false,
        };
        let bytes = self.engine.footprint().bytes;
        tracing::debug!(
            "{}: neighbours are solved up to {largest} bytes, and this holds {bytes}",
            rule.name
        );
        self.search.effort > 1 || bytes <= largest
    }

    /// A rule may have an exception at the far neighbours, so failing all of them, the nearer ones are tried.
    fn prefer_rule(&mut self, test: TestId, neighbours: &mut [Synthesis]) -> Result<()> {
        let Some(own) = self.single_rule(test).cloned() else {
            return Ok(());
        };
        let mut passes = self.search.passes();
        passes.truncate(NEIGHBOUR_PASSES + usize::from(self.search.effort) - 1);
        let bound = 2 * self
            .grammar(test, self.engine.symmetry())
            .cost(&own.predicate)
            + RULE_SLACK;
        let agreeing = first_failure(&mut neighbours.iter_mut().collect_vec(), test, &own.text)?;
        let Some(agreeing) = agreeing else {
            return Ok(());
        };
        // A rule over the accident's own variables is likeliest to be what the accident stands for.
        let focused = passes
            .iter()
            .map(|&pass| Pass {
                is_focused: true,
                ..pass
            })
            .collect_vec();
        let counts = [neighbours.len(), agreeing + 1].into_iter().dedup();
        let attempts = counts
            .map(|count| (count, &focused[..]))
            .chain([(agreeing + 1, &passes[..passes.len() - 1])]);
        for (count, passes) in attempts {
            let mut worlds = [&mut *self]
                .into_iter()
                .chain(&mut neighbours[..count])
                .collect_vec();
            let Some(text) = fit_to_all(&mut worlds, test, passes, bound)? else {
                continue;
            };
            let rule = self.proved_text(
                &SiteGroup {
                    member: None,
                    sites: self.sites(test),
                },
                text,
            )?;
            if large_numerals(&rule.predicate) > large_numerals(&own.predicate) {
                continue;
            }
            let model = &self.checked.model;
            // Numbers in place of parameters are no accident, only an instance, and may read better.
            let is_instance = outlines(model, &rule.predicate) == outlines(model, &own.predicate);
            if !is_instance || rule.text.len() <= own.text.len() + PARAMETER_SLACK {
                let settings = neighbours[..count]
                    .iter()
                    .map(|other| setting(&other.checked.model))
                    .join("; ");
                tracing::info!(
                    "{}: `{}` is also exact with {settings}, unlike `{}`",
                    own.name,
                    rule.text,
                    own.text
                );
                self.rules
                    .iter_mut()
                    .filter(|old| old.test == test)
                    .for_each(|old| *old = rule.clone());
            }
            break;
        }
        Ok(())
    }
}

fn setting(model: &Model) -> String {
    let numbers = model.params.iter().filter(|param| !param.is_bool);
    numbers
        .map(|param| format!("{} = {}", param.name, param.value))
        .join(", ")
}

/// The outlines of the conditions that a predicate joins.
fn outlines(model: &Model, predicate: &Expr) -> FxHashSet<Expr> {
    match predicate {
        Expr::And(parts) | Expr::Or(parts) => parts
            .iter()
            .flat_map(|part| outlines(model, part))
            .collect(),
        _ => [outline(model, predicate)].into_iter().collect(),
    }
}

/// A predicate without its constants, and without the direction of the comparisons with them.
fn outline(model: &Model, expr: &Expr) -> Expr {
    let is_constant = |part: &Expr| part.fold(model, &Binding::default()).is_some();
    match expr {
        _ if is_constant(expr) => Expr::TRUE,
        Expr::Compare(_, term, bound) if is_constant(bound) => outline(model, term),
        _ => expr.map_parts(|part| outline(model, part)),
    }
}

/// The model with one parameter after another raised by one, the size first, and then with the size raised twice.
///
/// Each keeps the raises before it, so that a condition such as `n > 2 * f` stays as true as it was.
fn neighbouring_models(checked: &Arc<Checked>) -> Vec<Arc<Checked>> {
    let params = &checked.model.params;
    let numbers = (0..params.len()).filter(|&at| !params[at].is_bool);
    let numbers = numbers
        .sorted_by_key(|&at| !params[at].is_size)
        .collect_vec();
    let again = numbers
        .first()
        .filter(|&&first| params[first].is_size || numbers.len() == 1);
    let mut found: Vec<Arc<Checked>> = Vec::new();
    for (turn, &param) in numbers.iter().take(NEIGHBOURS - 1).chain(again).enumerate() {
        let is_new = |next: &Checked| {
            has_same_parts(&checked.model, &next.model)
                && found
                    .iter()
                    .chain([checked])
                    .all(|other| setting(&other.model) != setting(&next.model))
        };
        let is_again = turn == numbers.len().min(NEIGHBOURS - 1);
        let from = if is_again {
            found.first()
        } else {
            found.last()
        }
        .unwrap_or(checked);
        let next = [1, -1, 2]
            .into_iter()
            .filter_map(|step| from.with_param_moved(ParamId(param), step).ok())
            .find(is_new);
        found.extend(next.map(Arc::new));
    }
    found
}
