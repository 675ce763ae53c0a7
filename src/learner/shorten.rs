//! Rewrites the predicate that has grown at one site as a short one, and has that proved equal.

use itertools::Itertools;

use super::care::Care;
use super::fit::{Aim, Duty, Fitter};
use super::grammar::Grammar;
use crate::base::effort::Effort;
use crate::base::error::Result;
use crate::base::tuning::search::{PASSES, PRUNED_CASES, Pass, ROUNDS_AT_A_SITE, SHARING_SLACK};
use crate::engines::seam::{Exact, Prover, Stage, Target};
use crate::language::model::Expr;

/// What else a predicate for one target might serve for.
pub enum Kin {
    /// Nothing that is known yet.
    None,
    /// Earlier sites of the same test, whose targets are the test itself. This site's target is that too
    /// if `positive`, and else its negation. `predicates` are some that were exact at them.
    Sites { targets: Vec<Target>, positive: bool, predicates: Vec<Expr> },
    /// The same knowledge inside a formula, at times to come.
    LaterTimes,
}

/// A short predicate that is proved to equal `exact`.
///
/// One that also suits the earlier sites is preferred. It is likelier to be the real rule, and then it
/// is exact at the later sites without any search.
pub fn shorten(
    prover: &mut dyn Prover,
    grammar: &Grammar,
    exact: Exact,
    kin: &Kin,
    care: Care,
    effort: &Effort,
) -> Result<Exact> {
    let grown = exact.predicate().clone();
    if matches!(*grown, Expr::Bool(_)) {
        return Ok(exact);
    }
    let mut passes = vec![PASSES[0]];
    // The search for a test's final predicate is still to come, so more is spent here only to spare later sites.
    if care == Care::Thorough && !matches!(kin, Kin::None) {
        passes.push(Pass { rounds: ROUNDS_AT_A_SITE, ..PASSES[1] });
    }
    let target = prover.restate(&exact)?;
    let own = Aim { world: 0, target, duty: Duty::Equal };
    let mut short = None;
    if let Kin::Sites { targets, positive, predicates } = kin
        && care != Care::Scant
    {
        let earlier =
            targets.iter().map(|&target| Aim { target, duty: Duty::Resemble { positive: *positive }, ..own });
        let mut fitter =
            Fitter::new(grammar, vec![&mut *prover], &earlier.chain([own]).collect_vec(), effort)?;
        predicates.iter().chain([&*grown]).for_each(|predicate| fitter.seed(predicate));
        short = fitter.search(&passes, grammar.cost(&grown).saturating_add(SHARING_SLACK))?;
    }
    if short.is_none() {
        let mut fitter = Fitter::new(grammar, vec![&mut *prover], &[own], effort)?;
        if matches!(kin, Kin::LaterTimes) {
            fitter.let_name_time();
        }
        fitter.seed(&grown);
        if matches!(kin, Kin::Sites { .. }) {
            passes.truncate(1);
        }
        // A little room lets the search put what it finds in its usual order and form.
        short = fitter.search(&passes, grammar.cost(&grown).saturating_add(4))?;
    }
    let short = match short {
        Some(short) => short,
        None => without_redundancy(prover, target, &grown)?,
    };
    Ok(prover.prove(target, &short, Stage::Shortened)?.unwrap_or(exact))
}

/// Drops the cases that later ones have made needless.
fn without_redundancy(prover: &mut dyn Prover, target: Target, predicate: &Expr) -> Result<Expr> {
    let Expr::Or(cases) = predicate else { return Ok(predicate.clone()) };
    if cases.len() > PRUNED_CASES {
        return Ok(predicate.clone());
    }
    let mut kept: Vec<Expr> = Vec::new();
    for (at, case) in cases.iter().enumerate() {
        let others = Expr::any(kept.iter().chain(&cases[at + 1..]).cloned());
        let only_this = Expr::And(vec![case.clone(), others.negated()]);
        if prover.find_run(target, &only_this, None)?.is_some() {
            kept.push(case.clone());
        }
    }
    Ok(Expr::any(kept))
}
