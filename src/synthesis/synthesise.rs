//! The phases of one synthesis, from a checked model to its final predicates.

use std::sync::Arc;

use super::horizon::{first_stretch, settle_all};
use super::journal::{Journal, Silent};
use super::plan::Plan;
use super::rule::Rule;
use super::settle::SiteSettler;
use super::solved::Synthesis;
use crate::base::error::{Result, Source};
use crate::base::tuning::synthesis::SMALL_SIZES;
use crate::engines::choice::{self, EngineConfig};
use crate::engines::seam::{Engine, Settler, Until};
use crate::language::checker::Checked;
use crate::language::model::{Expr, Site, Symmetry};
use crate::learner::Refiner;

pub fn synthesise(
    checked: &Arc<Checked>,
    mut plan: Plan,
    journal: &mut dyn Journal,
) -> Result<Synthesis> {
    // A proof for all time is about predicates, and no horizon can tell which runs are fair.
    plan.spares_predicates &= !checked.model.for_all_time && checked.model.fairness.is_empty();
    let effort = plan.effort.clone();
    let mut phases = Vec::new();
    let mut carried = Vec::new();
    let is_large = checked
        .model
        .size_param()
        .is_some_and(|agents| agents.unsigned_abs() > *SMALL_SIZES.end());
    if is_large && !plan.from_scratch {
        journal.working_on("a small instance");
        let (proposals, time) = effort.timed(|| small_instance(checked, &plan));
        carried = proposals?;
        plan.proposals.extend(carried.iter().cloned());
        phases.push(("small instance", time));
    }
    let (synthesis, time) = effort.timed(|| settle(checked, &plan, journal));
    let mut synthesis = synthesis?;
    phases.push(("unrolling and refinement", time));
    if plan.spares_predicates && !(plan.tries_all_time && synthesis.has_predicates()) {
        synthesis.phases = phases;
        return Ok(synthesis);
    }
    journal.working_on("one predicate for each test");
    synthesis.carried = carried;
    let (merged, time) = effort.timed(|| synthesis.merge_all());
    merged?;
    phases.push(("merging and final check", time));
    if plan.search.tries_neighbours && plan.search.effort > 0 && plan.installed.is_empty() {
        journal.working_on("neighbouring sizes and parameters");
        let (tried, time) = effort.timed(|| synthesis.prefer_rules(&settle_only));
        phases.extend(tried?.then_some(("neighbouring sizes", time)));
    }
    synthesis.drop_needless_guards()?;
    synthesis.phases = phases;
    Ok(synthesis)
}

/// Settles every site, with no history and no final predicates.
pub fn settle_only(checked: &Arc<Checked>, plan: Plan) -> Result<Synthesis> {
    settle(checked, &plan, &mut Silent)
}

/// Settles every site, and leaves the rules to be found.
fn settle(checked: &Arc<Checked>, plan: &Plan, journal: &mut dyn Journal) -> Result<Synthesis> {
    let model = &checked.model;
    let drive = |engine: &mut dyn Engine, settler: &mut dyn Settler| {
        settle_all(engine, model, plan, settler)
    };
    settle_by(checked, plan, journal, first_stretch(model, plan), drive)
}

/// Settles the sites that `drive` takes the engine to. Its first call must go `until` there.
pub(super) fn settle_by(
    checked: &Arc<Checked>,
    plan: &Plan,
    journal: &mut dyn Journal,
    until: Until,
    drive: impl FnOnce(&mut dyn Engine, &mut dyn Settler) -> Result<()>,
) -> Result<Synthesis> {
    let model = &checked.model;
    model.require_closed()?;
    model.require_clock("this job")?;
    let of_rules = plan.installed.iter().map(|rule| rule.symmetry(model));
    let symmetry = of_rules.fold(Symmetry::of_model(model), Symmetry::min);
    tracing::info!(
        "{}: renumberings that keep its runs: {symmetry:?}",
        model.name()
    );
    let hints = plan.search.hints(checked)?;
    let refiner = Arc::new(Refiner::new(
        model.clone(),
        hints.clone(),
        plan.effort.clone(),
    ));
    let config = EngineConfig {
        model: model.clone(),
        symmetry,
        installed: Arc::new(installed(checked, plan)),
        learner: refiner.clone(),
        effort: plan.effort.clone(),
    };
    journal.working_on("the runs");
    let mut engine = choice::engine(config, plan.engine, until)?;
    let mut settler = SiteSettler::new(checked, symmetry, &refiner, plan, journal);
    drive(&mut *engine, &mut settler)?;
    let iterations = settler.into_iterations();
    Ok(Synthesis::new(
        checked.clone(),
        engine,
        iterations,
        plan,
        refiner,
        hints,
    ))
}

/// Gives the guess that the program runs with at a site, if the plan has one.
fn installed(checked: &Checked, plan: &Plan) -> impl Fn(&Site) -> Option<Arc<Expr>> + use<> {
    let model = checked.model.clone();
    let guesses = plan.installed.clone();
    move |site| {
        guesses
            .iter()
            .find(|rule| rule.applies(&model, site))
            .map(|rule| rule.predicate.clone())
    }
}

/// The predicates of a small instance. They are only guesses, so there are none if it meets a limit or goes wrong.
fn small_instance(checked: &Checked, plan: &Plan) -> Result<Vec<Rule>> {
    let ways = [Checked::resized, Checked::resized_with_defaults];
    let mut settings = itertools::iproduct!(ways, SMALL_SIZES);
    let accepted = settings.find_map(|(resized, size)| Some((size, resized(checked, size).ok()?)));
    let Some((size, small)) = accepted else {
        return Ok(Vec::new());
    };
    let search = plan.search.clone();
    let small_plan = Plan {
        search,
        engine: plan.engine,
        effort: plan.effort.clone(),
        ..Plan::default()
    };
    let solved = plan
        .effort
        .optional(synthesise(&Arc::new(small), small_plan, &mut Silent))?;
    let rules = solved.map(|small| small.rules).unwrap_or_default();
    Ok(carried_over(
        checked,
        &rules,
        &format!("the predicate for {size} agents"),
    ))
}

/// The rules of another setting of the model, as guesses for all times of this one.
fn carried_over(checked: &Checked, rules: &[Rule], name: &str) -> Vec<Rule> {
    let carry_over = |rule: &Rule| {
        let predicate = checked
            .predicate(rule.test, None, &Source::new("", &rule.text))
            .ok()?;
        Some(Rule {
            name: name.to_owned(),
            predicate: Arc::new(predicate),
            times: Vec::new(),
            ..rule.clone()
        })
    };
    rules
        .iter()
        .filter(|rule| rule.member.is_none())
        .filter_map(carry_over)
        .collect()
}
