//! Runs a model whose tests may be open, with a user's predicates in their place.

use std::sync::Arc;

use super::job::Job;
use crate::base::error::Result;
use crate::language::checker::Checked;
use crate::language::model::{Comparison, Expr, Model, Site, TestId};
use crate::synthesis::{Journal, Plan, Rule, Synthesis};

/// Carries out a plan. Its installed predicates must cover each site of an open test that a run reaches.
pub fn follow(
    job: &Job,
    checked: &Arc<Checked>,
    mut plan: Plan,
    journal: &mut dyn Journal,
) -> Result<Synthesis> {
    let filled = fill(checked, &mut plan)?;
    let synthesis = job.follow(&filled, plan, journal)?;
    require_covered(&checked.model, &synthesis)?;
    Ok(synthesis)
}

/// The model with the plan's installed predicates as the formulas of its open tests.
pub fn fill(checked: &Arc<Checked>, plan: &mut Plan) -> Result<Arc<Checked>> {
    let model = &checked.model;
    let rules = &plan.installed;
    if rules.is_empty() || model.require_closed().is_ok() {
        return Ok(checked.clone());
    }
    let fillings = rules.iter().filter(|rule| model[rule.test].is_open);
    plan.proposals.extend(fillings.cloned());
    checked
        .filled(|test| formula(model, test, rules))
        .map(Arc::new)
}

/// Fails if a run reaches an open test of `model` that has no predicate there.
pub fn require_covered(model: &Model, synthesis: &Synthesis) -> Result<()> {
    let rules = &synthesis.plan.installed;
    let is_bare = |site: &&Site| {
        model[site.test].is_open && !rules.iter().any(|rule| rule.applies(model, site))
    };
    if let Some(site) = synthesis.engine.answers().sites().find(is_bare) {
        let message = format!("the open test {} has no predicate", model.site_name(site));
        let error = model[site.test].span.error(message);
        return Err(error.help("give one, or let `kbp-synth solve` find one"));
    }
    Ok(())
}

/// The rules for a test as one formula, which is false where none of them applies.
fn formula(model: &Model, test: TestId, rules: &[Rule]) -> Expr {
    let case = |rule: &Rule| {
        let me = model[model[test].agent].me.as_ref();
        let is_member = me.zip(rule.member).map(|(me, index)| {
            let member = Expr::constant(me.ty, index);
            me.expr().compare(Comparison::Eq, member)
        });
        let times = rule.times.iter().map(|time| Expr::Int(time.value()));
        let is_time =
            (!rule.times.is_empty()).then(|| Expr::OneOf(Box::new(Expr::Time), times.collect()));
        let guards = is_member.into_iter().chain(is_time);
        Expr::all(guards.chain([(*rule.predicate).clone()]))
    };
    Expr::any(rules.iter().filter(|rule| rule.test == test).map(case))
}
