//! Tells a rule from an accident, by trying it at neighbouring settings of the parameters.
//!
//! `odd(..)` can say "not all equal" of four replicas, and `3` can stand for `n - 1`. So a plain synthesis runs
//! the loop of `generalise` too, with a small budget. Nothing is claimed of the other settings: they only
//! choose among predicates that are exact here.

use std::sync::Arc;

use itertools::{Itertools, iproduct};
use rustc_hash::FxHashSet;

use super::explore::{Explorer, Solve, setting_text};
use super::general::{first_failure, has_same_parts, large_numerals};
use super::generalise::{Candidate, Generaliser, Persistence};
use super::rule::Rule;
use super::solved::Synthesis;
use super::unify::SiteGroup;
use crate::base::error::Result;
use crate::base::tuning::search::{PASSES, Pass};
use crate::base::tuning::synthesis::*;
use crate::language::checker::Checked;
use crate::language::model::{Binding, Expr, Model, ParamId, Quantifier, TestId, Value};
use crate::learner::Operator;

impl Synthesis {
    /// Replaces each final predicate that turns out to be an accident of these parameters. Says whether any
    /// was in doubt.
    pub(super) fn prefer_rules(&mut self, solve: &Solve) -> Result<bool> {
        let tests = self.checked.model.test_ids();
        let doubted = tests.filter(|&test| self.is_worth_trying(test));
        let doubted = doubted
            .filter_map(|test| self.single_rule(test).cloned())
            .collect_vec();
        if doubted.is_empty() {
            return Ok(false);
        }
        let candidate = |rule: &Rule| {
            let cost = self
                .grammar(rule.test, self.engine.symmetry())
                .cost(&rule.predicate);
            Candidate::new(rule.test, &rule.text, 2 * cost + RULE_SLACK)
        };
        let mut candidates = doubted.iter().map(candidate).collect_vec();
        let engine = self.engine_for_more();
        let neighbours = neighbouring_models(&self.checked);
        let explorer = Explorer::new(self, neighbours, FOR_NEIGHBOURS, solve);
        let mut explorer = explorer.working_with(self.effort.apart(), engine);
        let mut generaliser = Generaliser {
            persistence: self.brief_persistence(),
            home: self,
            others: Vec::new(),
            on_step: &mut |_, _| Ok(()),
        };
        generaliser.refine(&mut candidates, &mut explorer)?;
        let mut others = generaliser.others;
        self.effort.check_cancelled()?;
        for (own, candidate) in doubted.iter().zip(candidates) {
            if candidate.text == own.text {
                continue;
            }
            let mut failures = 0;
            for other in &mut others {
                let failure = first_failure(&mut [other], own.test, &own.text)?;
                failures += usize::from(failure.is_some());
            }
            if candidate.exceptions.len() < failures {
                self.prefer_rule(own, candidate.text)?;
            }
        }
        Ok(true)
    }

    fn brief_persistence(&self) -> Persistence {
        let mut passes = self.search.passes();
        passes.truncate(NEIGHBOUR_PASSES + usize::from(self.search.effort) - 1);
        // A rule over the accident's own variables is likeliest to be what the accident stands for.
        let focus = |&pass: &Pass| Pass {
            is_focused: true,
            ..pass
        };
        let focused = passes.iter().map(focus).collect();
        passes.pop();
        Persistence {
            opening: NEIGHBOURS,
            searches: vec![focused, passes],
            fits: NEIGHBOUR_FITS,
            failures: NEIGHBOUR_FITS,
            starts_afresh: false,
        }
    }

    /// The one predicate that a test has, unless it is the user's own.
    fn single_rule(&self, test: TestId) -> Option<&Rule> {
        let rule = self.only_rule(test)?;
        let is_guess = self
            .guesses
            .iter()
            .any(|guess| guess.test == test && guess.predicate == rule.predicate);
        (!is_guess).then_some(rule)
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

    /// Puts a rule that suits more settings in place of `own`, unless it only reads worse.
    fn prefer_rule(&mut self, own: &Rule, text: String) -> Result<()> {
        let whole = SiteGroup {
            member: None,
            sites: self.sites(own.test),
        };
        let read = Rule::read(&self.checked, own.test, &text);
        let text = read.map_or(text, |rule| rule.guarded_text(&self.checked));
        let mut rule = self.proved_text(&whole, text)?;
        let model = &self.checked.model;
        let is_by_heart = large_numerals(&rule.predicate) > large_numerals(&own.predicate);
        // Numbers in place of parameters are no accident, only an instance, and may read better.
        let is_instance = outlines(model, &rule.predicate) == outlines(model, &own.predicate);
        if is_by_heart || (is_instance && rule.text.len() > own.text.len() + PARAMETER_SLACK) {
            return Ok(());
        }
        // The rule may have a case that only other settings need.
        let tidy = self.tidied(&whole, &rule.predicate)?;
        if tidy != *rule.predicate {
            rule = self.proved_afresh(own.test, &whole, &tidy)?;
        }
        tracing::info!(
            "{}: `{}` suits more settings than `{}`",
            own.name,
            rule.text,
            own.text
        );
        let replaced = self.rules.iter_mut().filter(|old| old.test == own.test);
        replaced.for_each(|old| *old = rule.clone());
        Ok(())
    }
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
/// Each keeps the raised size, so that a condition such as `n > 2 * f` stays as true as it was. It keeps other raises
/// only if it must, since parameters that rise together cannot be told apart.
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
                    .all(|other| setting_text(&other.model) != setting_text(&next.model))
        };
        let is_again = turn == numbers.len().min(NEIGHBOURS - 1);
        let sized = found
            .first()
            .filter(|_| params[numbers[0]].is_size || is_again);
        let starts = [sized, found.last()].map(|start| start.unwrap_or(checked));
        let next = iproduct!([1, -1, 2], starts)
            .filter_map(|(step, from)| from.with_param_moved(ParamId(param), step).ok())
            .find(is_new);
        found.extend(next.map(Arc::new));
    }
    found
}
