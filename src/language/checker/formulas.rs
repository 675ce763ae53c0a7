//! Checks what is left once all that moves is known: the formulas of a file, and the definitions that nothing uses.

use super::announcements::unless_it_ends;
use super::fairness::if_fair;
use super::scope::{Additions, Checker, Context, Meaning, Names};
use crate::base::error::{Error, Errors, Result, Span, both};
use crate::base::limits;
use crate::language::model::{AgentId, Binding, Expr, Goal, Model, Spec, Time, Value};
use crate::language::syntax::ast::{self, Decl};

/// `value` as a time. `what` names it in the error if it is none.
pub fn time(value: i64, what: &str) -> Result<Time> {
    let within = u32::try_from(value)
        .ok()
        .filter(|&value| value <= limits::HORIZON);
    within.map(Time).ok_or_else(|| {
        Error::input(format!(
            "{what} is {value}, but times run from 0 to {}",
            limits::HORIZON
        ))
    })
}

impl Checker<'_> {
    /// A time that the source gives.
    pub fn moment(&mut self, tree: &ast::Expr) -> Result<Time> {
        time(self.integer(tree)?.into(), "this").map_err(|error| error.at(&tree.span))
    }

    fn formula_in(&mut self, context: Context, tree: &ast::Expr) -> Result<Expr> {
        self.within(context, |checker| checker.condition(tree))
    }

    /// Each instance of a goal, as the index for its name and its formula.
    fn goal_instances(
        &mut self,
        binder: Option<&ast::Binder>,
        tree: &ast::Expr,
    ) -> Result<Vec<(String, Expr)>> {
        let Some(binder) = binder else {
            return Ok(vec![(String::new(), self.condition(tree)?)]);
        };
        self.ranging(binder, |checker, binder, filter| {
            let model = checker.model;
            let body = Expr::all([filter.clone(), checker.condition(tree)?]);
            checker.charge(
                body.size().saturating_mul(model.size(binder.ty)),
                0,
                &tree.span,
            )?;
            let may_pass = |&value: &Value| {
                let binding = Binding::default().with(binder.slot, value);
                filter.fold(model, &binding) != Some(0)
            };
            let instance = |value| {
                let formula = Expr::Let {
                    binder: binder.clone(),
                    value: Box::new(Expr::constant(binder.ty, value)),
                    body: Box::new(body.clone()),
                };
                (format!("[{}]", model.value_name(binder.ty, value)), formula)
            };
            Ok(model
                .values(binder.ty)
                .filter(may_pass)
                .map(instance)
                .collect())
        })
    }
}

/// A specification, with the premises that the model gives it.
pub fn spec(model: &Model, name: &str, written: Expr, span: &Span) -> Spec {
    let formula = unless_it_ends(model, if_fair(&model.fairness, &written));
    Spec {
        name: name.to_owned(),
        formula,
        written,
        span: span.clone(),
    }
}

/// Gives the model its initial conditions, fairness conditions, specifications and goals.
/// The additions hold the mistakes in them.
pub fn check_formulas(model: &mut Model, names: &Names, decls: &[Decl]) -> Additions {
    let mut initially = Vec::new();
    let mut fairness = Vec::new();
    let mut specs = Vec::new();
    let mut goals = Vec::new();
    let mut checker = Checker::new(model, names, Context::Spec);
    for decl in decls {
        let outcome = match decl {
            Decl::Initially(tree) => checker
                .formula_in(Context::Initially, tree)
                .map(|formula| initially.push((formula, tree.span.clone()))),
            Decl::Fair(tree) => checker.fair(tree).map(|condition| fairness.push(condition)),
            Decl::Spec(name, tree) => checker
                .formula_in(Context::Spec, tree)
                .map(|written| specs.push((&name.text, written, &tree.span))),
            Decl::Goal {
                name,
                binder,
                from,
                formula: tree,
            } => {
                let from = from
                    .as_ref()
                    .map_or(Ok(Time(0)), |from| checker.moment(from));
                let instances = checker.within(Context::Goal, |checker| {
                    checker.goal_instances(binder.as_deref(), tree)
                });
                both(from, instances).map(|(from, instances)| {
                    goals.extend(instances.into_iter().map(|(index, formula)| Goal {
                        name: format!("{}{index}", name.text),
                        declared: name.text.clone(),
                        from,
                        formula,
                        span: tree.span.clone(),
                    }));
                })
            }
            _ => Ok(()),
        };
        checker.added.errors.note(outcome);
    }
    let added = checker.added;
    model.initially = initially;
    model.fairness = fairness;
    model.specs = specs
        .into_iter()
        .map(|(name, written, span)| spec(model, name, written, span))
        .collect();
    model.goals = goals;
    added
}

/// Definitions and procedures are checked where they are used, so a slip in an unused one needs a look of its own.
pub fn check_unused(model: &Model, names: &Names, errors: &mut Errors) {
    let own = model.agent_ids().map(|id| (Some(id), &names.own[id.0]));
    for (agent, scope) in [(None, &names.global)].into_iter().chain(own) {
        let checker = |context| {
            let mut checker = Checker::new(model, names, context);
            checker.enter(agent, agent.map_or(&[], |id| model[id].me.as_slice()));
            // A definition outside the agents may hold a test for whichever of them uses it.
            checker.actor = agent.or(Some(AgentId(0)));
            checker
        };
        for (_, meaning) in scope.iter().filter(|(name, _)| !names.is_used(name)) {
            errors.note(match meaning {
                Meaning::Def(def) => {
                    let body = checker(Context::Spec).meaning_of(def);
                    let try_in = |context| checker(context).definition(&def.params, &body);
                    try_in(Context::Program).or_else(|_| try_in(Context::Spec))
                }
                Meaning::Proc(proc) => {
                    let mut checker = checker(Context::Program);
                    checker
                        .block(&proc.body, false)
                        .and_then(|_| checker.added.errors.into_result())
                }
                Meaning::Shape(domain) => checker(Context::Constant).shape(domain).map(drop),
                _ => Ok(()),
            });
        }
    }
}
