//! Monotone refinement: each run that a candidate misses adds one case to it.
//!
//! Invariant: each case forces the fact, so a sound candidate stays sound.

use super::cases::Generaliser;
use super::grammar::Grammar;
use super::level::SearchLevel;
use crate::base::effort::Effort;
use crate::base::error::Result;
use crate::base::limits;
use crate::engines::seam::{ChoiceTrace, Prover, Target, too_many_steps};
use crate::language::model::Expr;

/// Is told of each step: the run, the candidate that misses it, and the weaker one that does not.
type OnWeakening<'a> = dyn FnMut(&mut dyn Prover, &ChoiceTrace, &Expr, &Expr) -> Result<()> + 'a;

/// Weakens a sound candidate until it is complete.
pub fn grow(
    prover: &mut dyn Prover,
    target: Target,
    grammar: &Grammar,
    level: SearchLevel,
    effort: &Effort,
    mut candidate: Expr,
    report: &mut OnWeakening,
) -> Result<Expr> {
    let mut generaliser =
        Generaliser::new(grammar, target, prover.point(target).time, level, effort);
    for _ in 0..limits::STEPS {
        let Some(run) = prover.find_missed(target, &candidate)? else {
            return Ok(candidate);
        };
        let weaker = generaliser.weaken(prover, &candidate, &run)?;
        report(prover, &run, &candidate, &weaker)?;
        candidate = weaker;
    }
    Err(too_many_steps(&prover.name(target)))
}
