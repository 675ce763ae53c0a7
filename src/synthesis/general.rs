//! Looks for one predicate that is exact at several settings of a model's parameters.
//!
//! The result is a text, since its ranges and parameters mean something else at each setting. It is
//! read afresh and proved at every one.

use std::sync::Arc;

use itertools::Itertools;

use super::rule::Rule;
use super::sight::without_needless_guards;
use super::solved::{Synthesis, target_at};
use crate::base::error::{Result, Source};
use crate::base::tuning::search::{Pass, SMALL_NUMERALS};
use crate::base::tuning::synthesis::{FITTED_WORLDS, SEEDS_OF_A_SETTING};
use crate::engines::seam::{Stage, Subject};
use crate::language::model::{Expr, Model, Symmetry, TestId};
use crate::learner::{Agreement, Constraint, Fitter, Grammar};

/// The position of the first synthesis at which a predicate is not exact, or cannot be read.
pub fn first_failure(
    syntheses: &mut [&mut Synthesis],
    test: TestId,
    text: &str,
) -> Result<Option<usize>> {
    for (position, synthesis) in syntheses.iter_mut().enumerate() {
        let Some(rule) = Rule::read(&synthesis.checked, test, text) else {
            return Ok(Some(position));
        };
        if synthesis.unobserved_read(&rule)?.is_some()
            || !synthesis.is_exact(
                &rule.predicate,
                &synthesis.sites(test),
                Symmetry::All,
                Stage::Trial,
            )?
        {
            return Ok(Some(position));
        }
    }
    Ok(None)
}

/// A predicate that costs less than `bound` and is exact in all the syntheses, if these passes find one.
///
/// It is fitted to a few of them, spread over the list. One that then refutes it joins those few, up to as many
/// times again.
pub fn fit_to_all(
    syntheses: &mut [&mut Synthesis],
    test: TestId,
    passes: &[Pass],
    bound: u32,
) -> Result<Option<String>> {
    let first = syntheses[0].model();
    let is_alike = syntheses
        .iter()
        .map(|synthesis| has_same_parts(&first, &synthesis.checked.model))
        .collect_vec();
    let alike = (0..syntheses.len())
        .filter(|&position| is_alike[position])
        .collect_vec();
    let mut chosen = alike
        .iter()
        .copied()
        .take(FITTED_WORLDS - 1)
        .chain(alike.last().copied())
        .dedup()
        .collect_vec();
    for _ in 0..FITTED_WORLDS {
        let fitted = syntheses
            .iter_mut()
            .enumerate()
            .filter(|(position, _)| chosen.contains(position));
        let mut fitted = fitted.map(|(_, synthesis)| &mut **synthesis).collect_vec();
        let Some(text) = fit(&mut fitted, test, passes, bound, None)? else {
            return Ok(None);
        };
        let Some(failure) = first_failure(syntheses, test, &text)? else {
            return Ok(Some(text));
        };
        if chosen.contains(&failure) || !is_alike[failure] {
            break;
        }
        chosen.push(failure);
    }
    Ok(None)
}

/// Whether two settings of one model number their variables and tests alike.
pub fn has_same_parts(a: &Model, b: &Model) -> bool {
    let vars = |model: &Model| {
        model
            .vars
            .iter()
            .map(|var| (var.name.clone(), var.owner, var.dims.len()))
            .collect_vec()
    };
    let tests = |model: &Model| {
        model
            .tests
            .iter()
            .map(|test| (test.label.clone(), test.scope.len()))
            .collect_vec()
    };
    vars(a) == vars(b) && tests(a) == tests(b)
}

/// A predicate that is exact in all the syntheses, as it is written at the first. The search builds on the rule
/// that it `succeeds`, if there is one.
pub(super) fn fit(
    syntheses: &mut [&mut Synthesis],
    test: TestId,
    passes: &[Pass],
    bound: u32,
    succeeds: Option<&str>,
) -> Result<Option<String>> {
    let symmetry = syntheses
        .iter()
        .map(|synthesis| synthesis.engine.symmetry())
        .min()
        .unwrap_or(Symmetry::None);
    let worlds = syntheses
        .iter()
        .map(|synthesis| synthesis.model())
        .collect_vec();
    let subject = Subject::of_test(&worlds[0], test, symmetry);
    let grammar = Grammar::new(worlds, subject, syntheses[0].hints[test.0].clone());
    let effort = syntheses[0].effort.clone();
    let mut known = known_predicates(syntheses, test);
    let earlier = succeeds.and_then(|text| Rule::read(&syntheses[0].checked, test, text));
    known.extend(earlier.map(|rule| rule.predicate));
    let mut provers = Vec::new();
    let mut constraints = Vec::new();
    for (world, synthesis) in syntheses.iter_mut().enumerate() {
        let sites = synthesis.representatives(&synthesis.sites(test), symmetry);
        let prover = synthesis.engine.prover();
        for site in &sites {
            constraints.push(Constraint {
                world,
                target: target_at(&*prover, site)?,
                agreement: Agreement::Equal,
            });
        }
        provers.push(prover);
    }
    let mut fitter = Fitter::new(
        &grammar,
        provers.iter_mut().map(|prover| &mut **prover).collect(),
        &constraints,
        &effort,
    )?;
    known.iter().for_each(|predicate| fitter.seed(predicate));
    let found = fitter.search(passes, bound)?;
    drop(fitter);
    drop(provers);
    let Some(text) = found.map(|found| grammar.text_of(&found)) else {
        return Ok(None);
    };
    match Rule::read(&syntheses[0].checked, test, &text) {
        Some(rule) => Ok(Some(without_needless_guards(syntheses, rule)?.text)),
        None => Ok(Some(text)),
    }
}

/// What is right somewhere, as read at the first setting: the latest predicates of sites at the other settings,
/// and then the first one's own. A larger setting often shows a part of the rule that a small one has no need of.
fn known_predicates(syntheses: &[&mut Synthesis], test: TestId) -> Vec<Arc<Expr>> {
    let first = &syntheses[0];
    let mut known = Vec::new();
    let is_merged = usize::from(!first.rules.is_empty());
    for other in &syntheses[is_merged..] {
        let sites = other.sites(test);
        let settled = sites
            .iter()
            .rev()
            .filter_map(|site| other.settled_predicate(site));
        for predicate in settled.unique().take(SEEDS_OF_A_SETTING) {
            let text = other.checked.model.predicate_text(test, predicate);
            known.extend(
                first
                    .checked
                    .predicate(test, None, &Source::new("", text))
                    .ok()
                    .map(Arc::new),
            );
        }
    }
    known.extend(
        first
            .rules
            .iter()
            .filter(|rule| rule.test == test)
            .map(|rule| rule.predicate.clone()),
    );
    known
}

/// A predicate that needs more of these at several settings than at one has only learnt them by heart.
pub fn large_numerals(expr: &Expr) -> usize {
    let own = matches!(expr, Expr::Int(value) if value.abs() > SMALL_NUMERALS);
    usize::from(own) + expr.parts().into_iter().map(large_numerals).sum::<usize>()
}
