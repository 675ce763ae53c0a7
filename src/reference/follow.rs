//! Follows one run whose choices are given, with predicates in place of the tests.
//!
//! One run cannot tell what is known. So an announcement about knowledge is taken to be true: the
//! runs that are followed are those that an engine found to go on.

use std::sync::Arc;

use super::eval::{Eval, OtherRuns, probe};
use super::moving::Driver;
use super::run::{Run, Violation};
use super::step;
use crate::language::model::{Binding, Expr, Model, Pick, Site, Time, Value};

/// Gives the predicate that stands for the test at a site, if it has one yet.
pub type Predicates<'a> = &'a dyn Fn(&Site) -> Option<&'a Expr>;

/// Takes choices from a function, and tests from predicates.
struct Scripted<'a, F> {
    model: &'a Model,
    choose: F,
    predicates: Predicates<'a>,
}

impl<F: FnMut(&Pick) -> Value> Driver for Scripted<'_, F> {
    fn choose(&mut self, pick: &Pick) -> Value {
        (self.choose)(pick)
    }

    fn test(&mut self, run: &Run, site: &Site) -> bool {
        (self.predicates)(site)
            .is_some_and(|predicate| run.satisfies_at(self.model, predicate, site))
    }

    fn announced(&mut self, run: &Run, formula: &Expr, binding: &Binding) -> bool {
        formula.has_knowledge() || run.satisfies(self.model, formula, binding, run.now())
    }
}

impl Run {
    /// The run with these choices, up to `last`.
    pub fn follow<'a>(
        model: &'a Model,
        predicates: Predicates<'a>,
        last: Time,
        choose: impl FnMut(&Pick) -> Value,
    ) -> Run {
        let mut driver = Scripted {
            model,
            choose,
            predicates,
        };
        let mut run = Run {
            moments: vec![Arc::new(step::initial(model, &mut driver))],
        };
        while run.now() < last {
            run.moments
                .push(Arc::new(step::tick(model, &run, &mut driver, false)));
        }
        run
    }

    /// Whether its first state meets every `initially`.
    pub fn is_initial(&self, model: &Model) -> bool {
        let mut conditions = model.initially.iter().map(|(condition, _)| condition);
        conditions.all(|condition| self.satisfies(model, condition, &Binding::default(), Time(0)))
    }

    /// The value of a formula without knowledge.
    pub fn satisfies(&self, model: &Model, formula: &Expr, binding: &Binding, time: Time) -> bool {
        Eval::new(model, self, binding.clone(), time).holds(formula)
    }

    /// The value of any formula, where `others` say what is known.
    pub fn satisfies_among(
        &self,
        model: &Model,
        formula: &Expr,
        binding: &Binding,
        time: Time,
        others: &dyn OtherRuns,
    ) -> bool {
        let mut eval = Eval::new(model, self, binding.clone(), time);
        eval.others = Some(others);
        eval.holds(formula)
    }

    /// The violation that a predicate commits at a site.
    pub fn probe_at(&self, model: &Model, predicate: &Expr, site: &Site) -> Option<Violation> {
        probe(model, self, predicate, &model.site_binding(site), site.time)
    }

    /// The violation that a formula with no free index commits when it is asked at `time`.
    pub fn probe(&self, model: &Model, formula: &Expr, time: Time) -> Option<Violation> {
        probe(model, self, formula, &Binding::default(), time)
    }

    /// The value of a predicate at a site.
    pub fn satisfies_at(&self, model: &Model, predicate: &Expr, site: &Site) -> bool {
        self.satisfies(model, predicate, &model.site_binding(site), site.time)
    }
}
