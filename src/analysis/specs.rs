//! Decides a temporal-epistemic formula on the implementation, as far as the horizon allows.

use std::fmt;
use std::sync::Arc;

use itertools::Itertools;

use crate::base::error::Result;
use crate::engines::sat::circuit::{Assignment, Lit};
use crate::engines::sat::knowledge::Knowledge;
use crate::language::model::{Binding, Expr, Future, Knows, Quantifier, Reading, Spec, Time};
use crate::records::{self, Counterexample};
use crate::synthesis::Synthesis;

/// How far past the horizon a formula about `time` or `prev` is followed on runs at rest.
const OVERTIME: u32 = 1_000;

/// Whether a formula is true at time 0 of every run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SpecVerdict {
    /// It is, and every run has come to rest, so no later time can change that.
    Holds,
    /// It is not, whatever happens after the horizon.
    Fails,
    /// It is on the runs as far as the horizon.
    HoldsToHorizon,
    /// At the horizon, some run still owes what the formula says will happen.
    Unresolved,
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

/// A run on which a formula is not met.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Witness {
    /// The time at which that shows.
    pub time: u32,
    /// The agent whose knowledge, or lack of it, is the cause.
    pub agent: Option<String>,
    /// The run.
    pub counterexample: Counterexample,
}

pub fn check(synthesis: &mut Synthesis, spec: &Spec) -> Result<SpecResult> {
    let horizon = synthesis.horizon;
    let steady =
        spec.formula.steady_from(&synthesis.model(), horizon).filter(|end| end.0 <= horizon.0 + OVERTIME);
    let end = if synthesis.rests()? { steady } else { None };
    synthesis.set_end(end.unwrap_or(horizon));
    let readings = match end {
        Some(_) => vec![(spec.formula.clone(), SpecVerdict::Fails)],
        None => vec![
            (spec.formula.read_as(Reading::Hopeful), SpecVerdict::Fails),
            (spec.formula.read_as(Reading::Bounded), SpecVerdict::Unresolved),
        ],
    };
    let result = |verdict, witness| SpecResult {
        name: spec.name.clone(),
        formula: spec.span.text(),
        verdict,
        witness,
    };
    for (formula, verdict) in readings {
        let formula = synthesis.knowledge.symmetry.reduce(&synthesis.checked.model, &formula);
        let holds = synthesis.formula(&formula, &Binding::default(), Time(0))?;
        if let Some(run) =
            synthesis.system.refute(&[!holds], || format!("specification {} is met", spec.name))?
        {
            let run = synthesis.system.plainest(&run, &[holds]);
            return Ok(result(verdict, Some(explain(synthesis, &formula, &run)?)));
        }
    }
    Ok(result(if end.is_some() { SpecVerdict::Holds } else { SpecVerdict::HoldsToHorizon }, None))
}

fn explain(synthesis: &mut Synthesis, formula: &Expr, assignment: &Assignment) -> Result<Witness> {
    let mut blame = Blame { synthesis, run: assignment, latest: Time(0), knower: None };
    blame.follow(formula, &Binding::default(), Time(0))?;
    let Blame { latest, knower, .. } = blame;
    let model = synthesis.model();
    let (mut twin, mut viewer, mut until) = (None, None, latest.min(synthesis.horizon));
    if let Some((knows, binding, time)) = knower {
        let question =
            synthesis.knowledge.question(&mut synthesis.system, &knows, &binding, time, Lit::TRUE)?;
        until = if knows.body.has_future() { synthesis.horizon } else { until };
        twin =
            synthesis.twin(question, assignment)?.map(|twin| synthesis.follow(&twin, until)).transpose()?;
        viewer = Some((Knowledge::knower(&synthesis.system, &knows, &binding)?, time));
    }
    let counterexample =
        records::counterexample(&model, &synthesis.follow(assignment, until)?, twin.as_ref(), until, viewer);
    Ok(Witness {
        time: viewer.map_or(until, |(_, time)| time).0,
        agent: viewer.map(|(member, _)| model.member_name(member)),
        counterexample,
    })
}

/// Walks down a formula to the parts that give it its value on one run.
struct Blame<'a> {
    synthesis: &'a mut Synthesis,
    run: &'a Assignment,
    /// The latest time that those parts speak of.
    latest: Time,
    /// The last of them that is about one agent's knowledge.
    knower: Option<(Arc<Knows>, Binding, Time)>,
}

type Part<'e> = (&'e Expr, Binding, Time);

impl Blame<'_> {
    fn follow(&mut self, expr: &Expr, binding: &Binding, time: Time) -> Result<()> {
        let (end, model) = (self.synthesis.system.end, self.synthesis.model());
        self.latest = self.latest.max(time);
        let here = |part| (part, binding.clone(), time);
        match expr {
            Expr::Knows(knows) => self.knower = Some((knows.clone(), binding.clone(), time)),
            Expr::Not(inner) => self.follow(inner, binding, time)?,
            Expr::And(parts) | Expr::Or(parts) => {
                self.junction(parts.iter().map(here).collect(), matches!(expr, Expr::Or(_)), true)?
            }
            Expr::Iff(a, b) => [a, b].into_iter().try_for_each(|side| self.follow(side, binding, time))?,
            Expr::Over {
                quantifier: quantifier @ (Quantifier::Exists | Quantifier::Forall),
                binder,
                filter,
                body,
            } => {
                let mut parts = Vec::new();
                for inner in model.values(binder.ty).map(|value| binding.with(binder.slot, value)) {
                    if self.value(&(filter, inner.clone(), time))? {
                        parts.push((&**body, inner, time));
                    }
                }
                self.junction(parts, *quantifier == Quantifier::Exists, false)?;
            }
            Expr::Future(Future::Next(steps), _, inner) => {
                self.follow(inner, binding, Time(time.0 + steps).min(end))?
            }
            Expr::Future(future, _, inner) => {
                let parts = time.through(end).map(|later| (&**inner, binding.clone(), later)).collect_vec();
                self.junction(parts, *future == Future::Eventually, false)?;
            }
            _ => {}
        }
        Ok(())
    }

    fn value(&mut self, (expr, binding, time): &Part) -> Result<bool> {
        let lit = self.synthesis.formula(expr, binding, *time)?;
        Ok(self.synthesis.system.circuit.value(lit, self.run))
    }

    /// Follows the first part that has the `decisive` value. Without one, all parts share the blame,
    /// and either each is followed or the last stands for the rest.
    fn junction(&mut self, parts: Vec<Part>, decisive: bool, follows_each: bool) -> Result<()> {
        for part in &parts {
            if self.value(part)? == decisive {
                return self.follow(part.0, &part.1, part.2);
            }
        }
        let skipped = if follows_each { 0 } else { parts.len().saturating_sub(1) };
        parts[skipped..].iter().try_for_each(|(expr, binding, time)| self.follow(expr, binding, *time))
    }
}
