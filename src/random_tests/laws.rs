//! Laws of knowledge and of verdicts, which hold whatever the program is.

use std::collections::BTreeMap;
use std::sync::Arc;

use fastrand::Rng;
use itertools::Itertools;

use super::behaviour::Verdicts;
use super::compare::is_refused;
use super::findings::{Mismatch, Result, Tally};
use super::hasty_plan;
use super::programs::Program;
use super::rewrites::without_steering;
use crate::analysis::SpecVerdict;
use crate::base::error::ErrorKind;
use crate::language::checker::Checked;
use crate::language::model::{Expr, Model, Role, Semantics, Site, Time};
use crate::reference::{Run, Tests, all_runs};
use crate::synthesis::{Silent, synthesise};

/// A law, as a check of one program.
pub type Law = fn(&Program, u64, &mut Tally) -> Result;

/// Every law.
pub const LAWS: &[Law] = &[
    s5,
    recall_knows_more,
    observing_knows_more,
    final_verdicts_stay,
    announcements_are_heard,
];

/// Formulas that are true at every time. `φ` and `ψ` are facts, and `@` is a member of the family.
const VALID: &[&str] = &[
    "K[@](φ) => φ",
    "K[@](φ => ψ) => (K[@](φ) => K[@](ψ))",
    "K[@](φ) => K[@](K[@](φ))",
    "not K[@](φ) => K[@](not K[@](φ))",
    "K[@](ψ or not ψ)",
    "C[p](φ) => E[p](E[p](φ))",
    "E[p](ψ) => K[@](ψ)",
    "K[@](ψ) => D[p](ψ)",
    "D[p](φ) => φ",
];

/// The engine's verdicts, unless it refuses the program for a violation or for having no run.
fn verdicts(checked: &Arc<Checked>) -> Result<Option<Verdicts>> {
    match Verdicts::of(checked) {
        Err(error) if error.kind() == ErrorKind::Input => Ok(None),
        outcome => Ok(Some(outcome?)),
    }
}

/// `K` obeys the axioms of S5, and the group operators stand in their usual order.
pub fn s5(program: &Program, seed: u64, tally: &mut Tally) -> Result {
    let horizon = program.checked()?.model.horizon.unwrap_or_default();
    let mut lawful = program.clone();
    for law in VALID {
        let instance = law.replace('@', ["p[1]", "p[n]"][seed as usize % 2]);
        let instance = instance
            .replace('φ', &program.facts[0])
            .replace('ψ', &program.facts[1]);
        lawful.text += &format!("spec \"{law}\": G(time <= {horizon} => ({instance}));\n");
    }
    let Some(verdicts) = verdicts(&lawful.checked()?)? else {
        return Ok(());
    };
    tally.note("laws: S5 checked");
    match VALID.iter().find(|&&law| {
        !matches!(
            verdicts.specs[law],
            SpecVerdict::Holds | SpecVerdict::HoldsToHorizon
        )
    }) {
        Some(law) => Err(Mismatch(format!(
            "{law} is not found true of {:?}",
            program.facts
        ))),
        None => Ok(()),
    }
}

/// A verdict of "holds" or "fails" is the same at any longer horizon.
pub fn final_verdicts_stay(program: &Program, seed: u64, tally: &mut Tally) -> Result {
    let short = seed as u32 % 3;
    let long = short + 1 + Rng::with_seed(seed).u32(..3);
    let Some(early) = verdicts(&program.checked_to(Some(short))?)? else {
        return Ok(());
    };
    let Some(late) = verdicts(&program.checked_to(Some(long))?)? else {
        return Ok(());
    };
    for (name, verdict) in &early.specs {
        if matches!(verdict, SpecVerdict::Holds | SpecVerdict::Fails) {
            tally.note("laws: final verdicts followed further");
            let later = late.specs[name];
            // Runs at rest stay so, but only a failure is sure to be proved again.
            let is_kept = later == *verdict
                || (*verdict == SpecVerdict::Holds && later != SpecVerdict::Fails);
            if !is_kept {
                return Err(Mismatch(format!(
                    "{name}: {verdict} at horizon {short}, {later} at {long}"
                )));
            }
        }
    }
    Ok(())
}

/// On a run that an announcement has not ended, no agent considers one that it has.
pub fn announcements_are_heard(program: &Program, _seed: u64, tally: &mut Tally) -> Result {
    let checked = program.checked()?;
    let model = &*checked.model;
    if model.ended.is_none() {
        return Ok(());
    }
    let horizon = model.horizon.unwrap_or_default();
    let runs = all_runs(model, Tests::ByDefinition, horizon)?;
    for (member, time) in model
        .everyone()
        .cartesian_product(horizon.history().collect_vec())
    {
        let mut fates = BTreeMap::new();
        for run in &runs {
            let has_ended = run.has_ended(model, time);
            if *fates
                .entry(run.view(model, member, time))
                .or_insert(has_ended)
                != has_ended
            {
                return Err(Mismatch(format!(
                    "{} misses an announcement",
                    model.member_name(member)
                )));
            }
        }
    }
    tally.note("laws: announcements heard");
    Ok(())
}

/// Perfect recall knows every fact that the clock does.
pub fn recall_knows_more(program: &Program, seed: u64, tally: &mut Tally) -> Result {
    // A test that recalls the past has no meaning under the clock.
    if program.semantics != Semantics::Clock {
        return Ok(());
    }
    let clock = without_steering(program, seed)?;
    let recall = Program {
        semantics: Semantics::PerfectRecall,
        ..clock.clone()
    };
    knows_more("recall", &recall, &clock, tally)
}

/// An agent that observes one more variable knows every fact that it did.
pub fn observing_knows_more(program: &Program, seed: u64, tally: &mut Tally) -> Result {
    let plain = without_steering(program, seed)?;
    let model = &plain.checked()?.model;
    let declared = model
        .vars
        .iter()
        .filter(|var| var.role == Role::Plain)
        .collect_vec();
    let var = Rng::with_seed(seed)
        .choice(declared)
        .expect("a random program has variables");
    let owner = var.owner.map_or("", |agent| {
        if model[agent].me.is_some() {
            "p[*]."
        } else {
            "c."
        }
    });
    let mut sharper = plain.clone();
    sharper.text = plain.text.replace(
        "program {",
        &format!("observes {owner}{};\nprogram {{", var.name),
    );
    knows_more("observing", &sharper, &plain, tally)
}

/// Two programs have the same runs. Wherever a fact is known in `poorer`, it must be in `richer`.
fn knows_more(why: &str, richer: &Program, poorer: &Program, tally: &mut Tally) -> Result {
    let Some(rich) = knowledge(richer)? else {
        return Ok(());
    };
    let Some(poor) = knowledge(poorer)? else {
        return Ok(());
    };
    if !rich.keys().eq(poor.keys()) {
        return Err(Mismatch(format!(
            "{why} changes the runs, though no test steers them"
        )));
    }
    for (point, &was_known) in &poor {
        if was_known && !rich[point] {
            return Err(Mismatch(format!(
                "{why} loses knowledge at {:?}\n{richer}\nwas:",
                point.1
            )));
        }
    }
    tally.add(
        format!("laws: {why} compared"),
        usize::from(!poor.is_empty()),
    );
    tally.add(
        format!("laws: {why} gains knowledge"),
        usize::from(rich != poor),
    );
    Ok(())
}

/// The number of a run, and a site that it reaches.
type Point = (usize, Site);

/// The value of the synthesised predicate at each point whose test is `K` or `Kw` of a plain fact.
fn knowledge(program: &Program) -> Result<Option<BTreeMap<Point, bool>>> {
    let checked = program.checked()?;
    let model = &*checked.model;
    let horizon: Time = model.horizon.unwrap_or_default();
    let runs: Vec<Run> = all_runs(model, Tests::Predicates(&|_| None), horizon)?;
    if is_refused(&runs) {
        return Ok(None);
    }
    let synthesis = synthesise(&checked, hasty_plan(), &mut Silent)?;
    let mut known = BTreeMap::new();
    for (number, run) in runs.iter().enumerate() {
        let sites = run
            .moments
            .iter()
            .flat_map(|moment| &moment.tests)
            .map(|(site, _)| site);
        for site in sites.filter(|site| is_of_plain_fact(model, site)) {
            let predicate = synthesis
                .predicate(site)
                .ok_or_else(|| Mismatch(format!("{site:?} has no predicate")))?;
            known.insert(
                (number, site.clone()),
                run.satisfies_at(model, predicate, site),
            );
        }
    }
    Ok(Some(known))
}

/// Knowledge about knowledge can be lost by seeing more: an agent may no longer know that it is ignorant.
fn is_of_plain_fact(model: &Model, site: &Site) -> bool {
    let is_knowledge = |part: &Expr| matches!(part, Expr::Knows(_) | Expr::Group(_));
    matches!(&model[site.test].formula, Expr::Knows(knows) if !knows.body.contains(&is_knowledge))
}
