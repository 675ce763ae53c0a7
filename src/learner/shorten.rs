//! Rewrites the predicate that has grown at one site as a short one, and has that proved equal.

use itertools::Itertools;

use super::fit::{Agreement, Constraint, Fitter};
use super::grammar::Grammar;
use super::level::SearchLevel;
use crate::base::effort::Effort;
use crate::base::error::Result;
use crate::base::tuning::costs::STEP;
use crate::base::tuning::search::{DEAR_ROUNDS, PASSES, Pass, SHARING_SLACK};
use crate::engines::seam::{Exact, Prover, Stage, Target};
use crate::language::model::Expr;

/// What else a predicate for one target might serve for.
pub enum Reuse {
    /// Nothing that is known yet.
    None,
    /// Earlier sites of the same test, whose targets are the test itself. This site's target is that too
    /// if `positive`, and else its negation. `latest` was exact at the last of them.
    Sites {
        targets: Vec<Target>,
        positive: bool,
        latest: Expr,
    },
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
    reuse: &Reuse,
    level: SearchLevel,
    effort: &Effort,
) -> Result<Exact> {
    let grown = exact.predicate().clone();
    if matches!(*grown, Expr::Bool(_)) {
        return Ok(exact);
    }
    let mut passes = vec![PASSES[0]];
    // The search for a test's final predicate is still to come, so more is spent here only to spare later sites.
    if level == SearchLevel::Thorough && !matches!(reuse, Reuse::None) {
        passes.push(Pass {
            rounds: DEAR_ROUNDS,
            ..PASSES[1]
        });
    }
    let target = prover.restate(&exact)?;
    let own = Constraint {
        world: 0,
        target,
        agreement: Agreement::Equal,
    };
    let mut short = None;
    if let Reuse::Sites {
        targets,
        positive,
        latest,
    } = reuse
        && level != SearchLevel::Minimal
    {
        let earlier = targets.iter().map(|&target| Constraint {
            target,
            agreement: Agreement::Resemble {
                positive: *positive,
            },
            ..own
        });
        let mut fitter = Fitter::new(
            grammar,
            vec![&mut *prover],
            &earlier.chain([own]).collect_vec(),
            effort,
        )?;
        fitter.seed(latest);
        fitter.seed(&grown);
        short = fitter.search(&passes, grammar.cost(&grown).saturating_add(SHARING_SLACK))?;
    }
    if short.is_none() {
        let mut fitter = Fitter::new(grammar, vec![&mut *prover], &[own], effort)?;
        if matches!(reuse, Reuse::LaterTimes) {
            fitter.let_name_time();
        }
        fitter.seed(&grown);
        if matches!(reuse, Reuse::Sites { .. }) {
            passes.truncate(1);
        }
        // A little room lets the search put what it finds in its usual order and form.
        short = fitter.search(&passes, grammar.cost(&grown).saturating_add(STEP))?;
    }
    let Some(short) = short else { return Ok(exact) };
    Ok(prover
        .prove(target, &short, Stage::Shortened)?
        .unwrap_or(exact))
}
