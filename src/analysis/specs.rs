//! Decides a temporal-epistemic formula on the implementation, as far as the horizon allows.
//!
//! A future operator may look past the horizon, so the formula is read in two ways. The hopeful reading takes
//! all that is still open to turn out well, so a run that falsifies it fails whatever comes later. The bounded
//! reading asks for what is promised to come by the horizon, so a run that falsifies only that is unresolved.
//! Where every run is at rest and the formula soon stops changing, it is simply evaluated that far.

use std::fmt;

use super::blame::{Witness, explain};
use crate::base::error::Result;
use crate::base::tuning::synthesis::OVERTIME;
use crate::language::model::{Reading, Spec};
use crate::synthesis::Synthesis;

/// Whether a formula is true at time 0 of every run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SpecVerdict {
    /// It is, for all time.
    Holds,
    /// It is not, whatever happens after the horizon.
    Fails,
    /// It is on the runs as far as the horizon.
    HoldsToHorizon,
    /// At the horizon, some run still owes what the formula says will happen later.
    Unresolved,
}

impl SpecVerdict {
    /// Whether it stands for all time.
    pub(crate) fn is_final(self) -> bool {
        matches!(self, SpecVerdict::Holds | SpecVerdict::Fails)
    }
}

impl fmt::Display for SpecVerdict {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(["holds", "fails", "holds-to-horizon", "unresolved"][*self as usize])
    }
}

/// A formula with its verdict.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SpecResult {
    /// The specification's name.
    pub name: String,
    /// Its text.
    pub formula: String,
    /// The verdict.
    pub verdict: SpecVerdict,
    /// A run on which it fails or is unresolved.
    pub witness: Option<Witness>,
}

pub fn check(synthesis: &mut Synthesis, spec: &Spec) -> Result<SpecResult> {
    let model = synthesis.model();
    let horizon = synthesis.horizon;
    // On runs at rest, the formula's value is known for all time once it has stopped changing.
    let steady = spec
        .formula
        .steady_from(&model, horizon)
        .filter(|end| end.0 <= horizon.0 + OVERTIME);
    let final_end = if synthesis.rests()? { steady } else { None };
    let end = final_end.unwrap_or(horizon);
    synthesis.engine.set_end(end);
    let verdicts_if_false = match final_end {
        Some(_) => vec![(spec.formula.clone(), SpecVerdict::Fails)],
        None => vec![
            (spec.formula.read_as(Reading::Hopeful), SpecVerdict::Fails),
            (
                spec.formula.read_as(Reading::Bounded),
                SpecVerdict::Unresolved,
            ),
        ],
    };
    let result = |verdict, witness| SpecResult {
        name: spec.name.clone(),
        formula: spec.span.text(),
        verdict,
        witness,
    };
    for (formula, verdict) in verdicts_if_false {
        let formula = synthesis.engine.symmetry().reduce(&model, &formula);
        if let Some(run) = synthesis.engine.falsify(&formula, &spec.name)? {
            return Ok(result(
                verdict,
                Some(explain(synthesis, &formula, &run, end)?),
            ));
        }
    }
    Ok(result(
        if final_end.is_some() {
            SpecVerdict::Holds
        } else {
            SpecVerdict::HoldsToHorizon
        },
        None,
    ))
}
