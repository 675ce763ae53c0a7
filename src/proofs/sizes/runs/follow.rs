//! Follows the runs of all sizes through time, and evaluates formulas on them.

use std::rc::Rc;
use std::sync::Arc;

use super::eval::DiagramEval;
use super::state::DiagramState;
use super::system::{DiagramRuns, TestVisit, Trouble};
use crate::base::effort::Effort;
use crate::base::error::{Error, Span};
use crate::engines::seam::Until;
use crate::language::model::{self, Expr, Time, Value};
use crate::proofs::sizes::census::{Diagram, SizeSet};
use crate::proofs::sizes::refusal::{Covered, Refusal};
use crate::proofs::sizes::template::{Template, place_of};
use crate::synthesis::Rule;

impl DiagramRuns {
    /// Follows a program, with `installed` in place of their tests, to its horizon or else until it rests.
    pub fn follow(
        template: &Template,
        installed: Vec<Rule>,
        singled_out: Value,
        effort: &Arc<Effort>,
    ) -> Covered<DiagramRuns> {
        let mut runs = DiagramRuns::before_time(template, installed, effort);
        for (condition, span) in &template.conditions {
            let holds = runs.formula(condition, span)?;
            runs.allowed = runs.sizes_with(holds, 0);
        }
        runs.single_out(singled_out);
        runs.installed
            .iter()
            .try_for_each(|rule| runs.require_tester(rule))?;
        runs.start()?;
        let Until { last, or_rest } = template.until();
        for time in last.history() {
            runs.horizon = time;
            runs.advance(time == last, or_rest || time == last)?;
            if or_rest && runs.restless.is_empty() {
                break;
            }
        }
        runs.end = runs.horizon;
        Ok(runs)
    }

    /// Fails if a rule is for one member of the family, and that one is not singled out.
    pub fn require_tester(&self, rule: &Rule) -> Covered<()> {
        match rule
            .member
            .filter(|_| self.model[rule.test].agent == self.family.agent)
        {
            Some(member) => self.require_singled_out(member, &place_of(rule)),
            None => Ok(()),
        }
    }

    fn start(&mut self) -> Covered<()> {
        let model = self.model.clone();
        self.states = vec![Rc::new(self.set_up()?)];
        for (condition, span) in &model.initially {
            let holds = DiagramEval::new(&model, self, Time(0), span).asked(condition)?;
            self.initial = self.census.diagrams.and(self.initial, holds);
            let with_runs = self.sizes_with(Diagram::TRUE, 0);
            self.check_budget(span)?;
            if let Some(size) = self.allowed.without(&with_runs).first() {
                let reason = Error::limit(format!(
                    "with {size} agent(s), no initial state meets this condition"
                ));
                return Err(Refusal {
                    suspect: Some(size),
                    ..reason.at(span).into()
                });
            }
        }
        self.discharge_checks()
    }

    /// Runs one tick. If `may_be_last`, it also finds the sizes that are not at rest.
    fn advance(&mut self, is_last: bool, may_be_last: bool) -> Covered<()> {
        self.stirring.clear();
        let (posted, next) = self.tick()?;
        let late = self
            .checks
            .extract_if(.., |check| is_last && check.trouble == Trouble::Move);
        self.stirring
            .extend(late.map(|check| (check.when, check.roles)));
        self.discharge_checks()?;
        if may_be_last {
            self.restless = self.not_at_rest(&posted, &next);
        }
        self.states.push(Rc::new(next));
        self.check_budget(&self.family_span())
    }

    /// The sizes at which some run sends a message, changes its state or looks at the time in the last tick.
    fn not_at_rest(&mut self, posted: &DiagramState, next: &DiagramState) -> SizeSet {
        let before = self.states[self.now().index()].clone();
        let diagrams = &mut self.census.diagrams;
        let mut signs = std::mem::take(&mut self.stirring);
        let flags = posted
            .0
            .iter()
            .filter(|(element, _)| self.model[element.var].role == model::Role::Arrival);
        signs.extend(flags.map(|(element, &is_sent)| (is_sent, element.roles(0))));
        for element in before.0.keys().chain(next.0.keys()) {
            let [old, new] =
                [&*before, next].map(|state| state.get(&self.model, diagrams, element));
            signs.push((diagrams.differ(old, new), element.roles(0)));
        }
        let mut restless = SizeSet::empty();
        for (when, roles) in signs {
            if restless != self.allowed {
                restless = restless.union(&self.sizes_with(when, roles));
            }
        }
        restless
    }

    /// A formula with no free index, at time 0.
    pub fn formula(&mut self, formula: &Expr, span: &Span) -> Covered<Diagram> {
        let model = self.model.clone();
        let truth = DiagramEval::new(&model, self, Time(0), span).asked(formula)?;
        self.discharge_checks()?;
        Ok(truth)
    }

    /// A formula in the scope of a test, on the runs that reach it.
    pub(super) fn at_visit(
        &mut self,
        visit: &TestVisit,
        formula: &Expr,
        span: &Span,
    ) -> Covered<Diagram> {
        let model = self.model.clone();
        let mut eval = DiagramEval::new(&model, self, visit.time, span);
        eval.binding.clone_from(&visit.binding);
        eval.roles = visit.roles;
        eval.guard = visit.reached;
        eval.asked(formula)
    }

    /// The truth of a test at a visit, whatever the program acts on.
    pub fn exact_truth(&mut self, visit: &TestVisit) -> Covered<Diagram> {
        let model = self.model.clone();
        if !self
            .installed
            .iter()
            .any(|rule| visit.is_under(&model, rule))
        {
            return Ok(visit.truth);
        }
        self.predicate(visit, &model[visit.test].formula, &model[visit.test].span)
    }

    /// A predicate at a visit to its test.
    pub fn predicate(
        &mut self,
        visit: &TestVisit,
        predicate: &Expr,
        span: &Span,
    ) -> Covered<Diagram> {
        self.checks.clear();
        let truth = self.at_visit(visit, predicate, span)?;
        self.discharge_checks()?;
        Ok(truth)
    }
}
