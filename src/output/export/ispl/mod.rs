//! The implementation and its obligations as an interpreted system for MCMAS.
//!
//! The environment makes all the choices of a run at the start, and hides them. As time passes it
//! copies each bit of an agent's view into a variable which that agent observes. So two states look
//! alike to MCMAS exactly when they give one view, and MCMAS works out all knowledge by itself.
//! Without a clock there is no horizon to unroll to, and [`observational`] or [`finite`] writes the model.

mod basics;
mod conditions;
#[cfg(test)]
mod explicit;
mod finite;
mod formulas;
mod gates;
mod logic;
mod observational;
mod observers;
#[cfg(test)]
mod tests;
mod text;

use std::sync::Arc;

use itertools::Itertools;

use super::proved::times_text;
use crate::base::error::{Error, ErrorKind, Result};
use crate::engines::sat::{Net, Netlist};
use crate::language::model::{Expr, Member, Semantics, Site, TestId};
use crate::learner::Refiner;
use crate::synthesis::{Rule, Synthesis};
use basics::{Obligation, check_length};
pub use finite::endless_ispl;
use formulas::Translator;
use logic::{Vocabulary, agreement};

/// The text of the ISPL model.
///
/// `claims` stand in the obligations wherever they apply. The program runs with the proved predicates.
pub fn ispl(synthesis: &mut Synthesis, claims: &[Rule]) -> Result<String> {
    let model = synthesis.model();
    if model.tests.is_empty() {
        return Err(Error::input(format!(
            "{} has no knowledge test, so MCMAS has nothing to check",
            model.name()
        )));
    }
    for claim in claims {
        // As in `verify`, a claim whose index can leave its range is an error.
        for site in synthesis
            .sites(claim.test)
            .iter()
            .filter(|site| claim.applies(&model, site))
        {
            synthesis.require_in_range(site, &claim.predicate)?;
        }
    }
    if model.is_clockless() {
        return clockless(synthesis, claims);
    }
    let effort = synthesis.plan.effort.clone();
    let learner = Arc::new(Refiner::new(model.clone(), Vec::new(), effort.clone()));
    let predicate = |site: &Site| synthesis.predicate(site);
    let (netlist, reached) = Netlist::unroll(
        model.clone(),
        synthesis.horizon,
        &predicate,
        learner,
        effort,
    )?;
    let by_tester = reached
        .into_iter()
        .into_group_map_by(|(site, _)| (site.test, model.tester(site)));
    let mut translator = Translator::new(netlist, synthesis.horizon);
    let mut obligations = Vec::new();
    let mut bytes = 0;
    for test in model.test_ids() {
        for member in model.members(model[test].agent) {
            let sites = by_tester
                .get(&(test, member))
                .map_or(&[][..], Vec::as_slice);
            let obligation = obligation(&mut translator, synthesis, claims, (test, member), sites)?;
            bytes += obligation.formula.len();
            check_length(bytes)?;
            obligations.push(obligation);
        }
    }
    text::model(synthesis, &translator, &obligations)
}

/// The program itself where its states are all the memory that it needs, and else its finite system.
fn clockless(synthesis: &Synthesis, claims: &[Rule]) -> Result<String> {
    if synthesis.checked.model.semantics == Semantics::Observational {
        match observational::model(synthesis, claims) {
            Err(error) if error.kind() == ErrorKind::Limit => {}
            outcome => return outcome,
        }
    }
    let finite = synthesis.lasting.finite();
    let finite = finite.ok_or_else(|| Error::internal("an implementation is not proved"))?;
    let write = |system: &_| finite::obligations(system, synthesis, claims);
    finite.ask(&Expr::TRUE, false, write)?.map_err(Error::limit)
}

/// That one member's predicate equals a test wherever the test is reached.
fn obligation(
    translator: &mut Translator,
    synthesis: &Synthesis,
    claims: &[Rule],
    (id, member): (TestId, Member),
    sites: &[(Site, Net)],
) -> Result<Obligation> {
    let model = &synthesis.checked.model;
    let test = &model[id];
    let tester = model.member_name(member);
    // One case for each value of the indices round the test, and the text of each predicate in them.
    let mut cases = Vec::new();
    let mut used = Vec::new();
    let by_indices = sites
        .iter()
        .sorted_by_key(|(site, _)| &site.indices)
        .collect_vec();
    for alike in by_indices.chunk_by(|(a, _), (b, _)| a.indices == b.indices) {
        let (first, _) = alike[0];
        let binding = model.site_binding(first);
        let label = model.site_label(first);
        let mut reached = translator.never();
        let mut predicate = translator.never();
        for (site, when) in alike {
            reached[site.time.index()] = *when;
            if let Some(rule) = claims
                .iter()
                .chain(&synthesis.rules)
                .find(|rule| rule.applies(model, site))
            {
                predicate[site.time.index()] =
                    translator
                        .netlist
                        .predicate(&rule.predicate, &binding, site.time)?;
                used.push(&rule.text);
            }
        }
        translator.times = alike.iter().map(|(site, _)| site.time).collect();
        let reached = translator.atom(&format!("reached {tester} {label}"), reached);
        let predicate = translator.atom(&format!("predicate {tester} {label}"), predicate);
        let formula = translator
            .formula(&test.formula, &binding)
            .map_err(|error| error.or_at(&test.span))?;
        cases.push(agreement(&reached, &predicate, &formula));
        check_length(cases.iter().map(String::len).sum())?;
    }
    let times = sites
        .iter()
        .map(|(site, _)| site.time)
        .dedup()
        .collect_vec();
    let meaning = match &used[..] {
        [] => "no run reaches it".to_owned(),
        _ => format!(
            "at {}, against {}",
            times_text(&times),
            used.iter().unique().format("; ")
        ),
    };
    let formula = match &cases[..] {
        [] => format!(
            "!{}",
            translator.atom(
                &format!("reached {tester} {}", test.name),
                translator.never()
            )
        ),
        [only] => only.clone(),
        _ => format!("({})", cases.join(")\n    and (")),
    };
    Ok(Obligation {
        meaning: format!(
            "{} of {tester}: {}, {meaning}",
            test.label,
            test.span.text()
        ),
        formula: format!("AG({formula})"),
    })
}
