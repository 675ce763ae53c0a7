//! What a program has to remember, once predicates stand in place of its tests.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::counters::Counters;
use super::formula::GroundFormula;
use super::monitor::Monitor;
use crate::base::error::Result;
use crate::language::model::{Binding, Expr, Member, Model, Ranges, Stmt, TestId, Transfer};

/// Gives the predicate that a member uses for a test at all times. Without one, the test is false.
pub type PredicateLookup<'a> = &'a dyn Fn(TestId, Member) -> Option<&'a Expr>;

type Monitors = IndexMap<GroundFormula, (Monitor, Binding), FxBuildHasher>;

/// What a tick reads besides the state.
pub struct Needs {
    /// One for `time` and for each operator of the past. Each comes after those that it reads.
    pub monitors: Monitors,
    /// The formulas about knowledge that the environment announces.
    pub announcements: IndexMap<GroundFormula, Binding, FxBuildHasher>,
}

impl Needs {
    pub fn of<'a>(model: &'a Model, predicates: PredicateLookup<'a>) -> Result<Needs> {
        let survey = MemorySurvey::of(model, predicates)?;
        let mut needs = Needs {
            monitors: Monitors::default(),
            announcements: IndexMap::default(),
        };
        if survey.counters.cycle(&Expr::Time).is_some() {
            survey.add_monitors(&Expr::Time, &Binding::default(), &mut needs.monitors)?;
        }
        for (expr, binding) in &survey.asked {
            match expr {
                Expr::Announced(formula) => {
                    _ = needs
                        .announcements
                        .insert(GroundFormula::of(formula, binding), binding.clone())
                }
                _ => survey.add_monitors(expr, binding, &mut needs.monitors)?,
            }
        }
        Ok(needs)
    }
}

/// Cycles that are long enough for the program, and for some other formulas.
pub fn counters_of<'a>(
    model: &'a Model,
    predicates: PredicateLookup<'a>,
    formulas: &[(&Expr, &Binding)],
) -> Result<Counters> {
    let mut counters = MemorySurvey::of(model, predicates)?.counters;
    for (formula, binding) in formulas {
        let ranges = Ranges::of_binding(model, binding);
        counters.admit(formula, &ranges)?;
        if let Some(probe) = ranges.probe(formula) {
            counters.admit(&probe, &ranges)?;
        }
    }
    Ok(counters)
}

/// A walk through all that a tick may evaluate, with each value of each index.
struct MemorySurvey<'a> {
    model: &'a Model,
    predicates: PredicateLookup<'a>,
    /// Whose program is being walked through.
    member: Option<Member>,
    counters: Counters,
    /// The outermost operators of the past, and the announcements about knowledge.
    asked: Vec<(&'a Expr, Binding)>,
}

impl<'a> MemorySurvey<'a> {
    fn of(model: &'a Model, predicates: PredicateLookup<'a>) -> Result<MemorySurvey<'a>> {
        let mut survey = MemorySurvey {
            model,
            predicates,
            member: None,
            counters: Counters::default(),
            asked: Vec::new(),
        };
        survey.block(&model.environment, &Binding::default())?;
        for member in model.everyone() {
            survey.program(member)?;
        }
        Ok(survey)
    }

    fn program(&mut self, member: Member) -> Result<()> {
        self.member = Some(member);
        for node in &self.model[member.agent].flow.nodes {
            let binding = self.model.own_binding(member).and(&node.binding);
            self.block(&node.body, &binding)?;
            if let Transfer::Branch(condition, ..) = &node.transfer {
                self.formula(condition, &binding)?;
            }
        }
        Ok(())
    }

    fn block(&mut self, block: &'a [Stmt], binding: &Binding) -> Result<()> {
        for stmt in block {
            match stmt {
                Stmt::Assign(place, value) => {
                    self.counters.admit_assignment(
                        place,
                        value,
                        &Ranges::of_binding(self.model, binding),
                    )?;
                    stmt.exprs()
                        .into_iter()
                        .try_for_each(|expr| self.look_inside(expr, binding))?;
                }
                Stmt::If(condition, then, otherwise) => {
                    self.formula(condition, binding)?;
                    self.block(then, binding)?;
                    self.block(otherwise, binding)?;
                }
                Stmt::For(binder, filter, body) => {
                    for value in self.model.values(binder.ty) {
                        let binding = binding.with(binder.slot, value);
                        self.formula(filter, &binding)?;
                        self.block(body, &binding)?;
                    }
                }
                Stmt::Break => {}
            }
        }
        Ok(())
    }

    fn formula(&mut self, formula: &'a Expr, binding: &Binding) -> Result<()> {
        self.counters
            .admit(formula, &Ranges::of_binding(self.model, binding))?;
        self.look_inside(formula, binding)
    }

    fn look_inside(&mut self, expr: &'a Expr, binding: &Binding) -> Result<()> {
        let is_sought = |part: &Expr| match part {
            Expr::Test(_) => true,
            Expr::Announced(formula) => formula.has_knowledge(),
            _ => part.is_past(),
        };
        each_outermost(
            self.model,
            expr,
            binding,
            &is_sought,
            &mut |found, binding| {
                let &Expr::Test(test) = found else {
                    self.asked.push((found, binding.clone()));
                    return Ok(());
                };
                let scope = &self.model[test].scope;
                let binding = Binding::of(scope, &binding.values(scope));
                // The tick also looks at the indices in the test's own formula.
                if let Some(probe) =
                    Ranges::of_binding(self.model, &binding).probe(&self.model[test].formula)
                {
                    self.counters
                        .admit(&probe, &Ranges::of_binding(self.model, &binding))?;
                }
                let predicate = self
                    .member
                    .and_then(|member| (self.predicates)(test, member));
                predicate.map_or(Ok(()), |predicate| self.formula(predicate, &binding))
            },
        )
    }

    fn add_monitors(&self, expr: &Expr, binding: &Binding, monitors: &mut Monitors) -> Result<()> {
        let instance = GroundFormula::of(expr, binding);
        if monitors.contains_key(&instance) {
            return Ok(());
        }
        let monitor = Monitor::of(expr, binding, self.model, &self.counters)?;
        for input in &monitor.inputs {
            let mut add =
                |inner: &Expr, binding: &Binding| self.add_monitors(inner, binding, monitors);
            each_outermost(self.model, input, binding, &Expr::is_past, &mut add)?;
        }
        monitors.insert(instance, (monitor, binding.clone()));
        Ok(())
    }
}

/// Visits the outermost parts that are sought, with each value of the indices that are bound round them.
fn each_outermost<'e>(
    model: &Model,
    expr: &'e Expr,
    binding: &Binding,
    is_sought: &impl Fn(&Expr) -> bool,
    visit: &mut dyn FnMut(&'e Expr, &Binding) -> Result<()>,
) -> Result<()> {
    if is_sought(expr) {
        return visit(expr, binding);
    }
    for (position, part) in expr
        .parts()
        .into_iter()
        .enumerate()
        .filter(|(_, part)| part.contains(is_sought))
    {
        let Some(binder) = expr.binder_in_part(position) else {
            each_outermost(model, part, binding, is_sought, visit)?;
            continue;
        };
        for value in model.values(binder.ty) {
            each_outermost(
                model,
                part,
                &binding.with(binder.slot, value),
                is_sought,
                visit,
            )?;
        }
    }
    Ok(())
}
