//! The standard program's proof for all time, from the gates of one tick and without its finite system.
//!
//! The argument is that of `standard`. Whatever cannot be decided in this way fails with a limit.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::rule::Rule;
use super::standard::{Flaw, FlawKind, Later, Outlook, Standard, site_at};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::engines::finite::Question;
use crate::engines::sat::{Method, Program, Sought, can_always_be_fair};
use crate::engines::seam::ChoiceTrace;
use crate::language::model::{Comparison, Expr, Symmetry, Time};

/// A standard program, with the means to ask about its runs.
pub struct Unlisted<'a> {
    pub standard: &'a Standard,
    pub methods: &'a [Method],
    pub budget: &'a Arc<Budget>,
}

impl<'a> Unlisted<'a> {
    pub fn new(standard: &'a Standard, budget: &'a Arc<Budget>) -> Unlisted<'a> {
        Unlisted {
            standard,
            methods: Method::ALL,
            budget,
        }
    }

    fn ask<T>(&self, question: impl FnOnce(Program) -> Result<T>) -> Result<T> {
        question(Program {
            model: self.standard.shared_model(),
            predicates: &|test, member| Some(&*self.standard.use_of(test, member).used),
            methods: self.methods,
        })
    }

    pub fn first_time(&self, sought: Sought) -> Result<Option<Time>> {
        self.ask(|program| program.first_time(sought, self.budget))
    }

    pub fn first_run(&self, sought: Sought) -> Result<Option<(Time, ChoiceTrace)>> {
        self.ask(|program| program.first_run(sought, self.budget))
    }

    /// Whether it is shown that every run can go on fairly, however it has begun.
    pub fn can_always_be_fair(&self) -> Result<bool> {
        self.ask(|program| can_always_be_fair(program, self.budget))
    }

    fn questions(&self) -> Result<Vec<Question>> {
        self.ask(|program| program.questions(self.budget))
    }

    /// The first time, from `from` on, at which a run comes to a test.
    fn first_reached(&self, question: &Question, from: Time) -> Result<Option<Time>> {
        let is_due = Expr::Time.compare(Comparison::Ge, Expr::Int(from.value()));
        self.first_time(Sought::Holds(&is_due, Some(question)))
    }

    /// Whether no run commits a violation, in a statement or in a predicate.
    pub fn is_faultless(&self) -> Result<bool> {
        for question in self
            .standard
            .one_of_each_orbit(self.questions()?, Symmetry::All)
        {
            let strays = Sought::Strays(self.standard.used(&question), Some(&question));
            if self.first_time(strays)?.is_some() {
                return Ok(false);
            }
        }
        Ok(self.first_time(Sought::Violation)?.is_none())
    }

    /// As [`Standard::first_flaw`].
    pub fn first_flaw(&self, horizon: Time) -> Result<Option<Flaw>> {
        let mut flaws = Vec::new();
        for question in self
            .standard
            .one_of_each_orbit(self.questions()?, Symmetry::All)
        {
            flaws.extend(self.flaw(&question, horizon)?);
        }
        Ok(flaws.into_iter().min_by_key(|flaw| flaw.site.time))
    }

    fn flaw(&self, question: &Question, horizon: Time) -> Result<Option<Flaw>> {
        let flaw = |time, kind| Flaw {
            site: site_at(question, time),
            kind,
        };
        if let Some(from) = self.standard.unanswered_from(question, horizon)
            && let Some(time) = self.first_reached(question, from)?
        {
            return Ok(Some(flaw(time, FlawKind::Unanswered)));
        }
        let uses = self
            .standard
            .use_of(question.0, self.standard.tester(question));
        let strays = self.first_time(Sought::Strays(&uses.used, Some(question)))?;
        let mut differs = None;
        if let Some(exact) = &uses.exact {
            let test = &self.standard.model()[question.0].formula;
            let agrees = Expr::Iff(Box::new((**exact).clone()), Box::new(test.clone()));
            differs = self.first_time(Sought::Holds(&agrees.negated(), Some(question)))?;
        }
        let first = strays.into_iter().chain(differs).min();
        Ok(first.map(|time| flaw(time, FlawKind::Wrong)))
    }

    /// As [`Standard::later`].
    pub fn later(&self, horizon: Time) -> Result<Later> {
        let questions = self.questions()?;
        let orbit = |question| self.standard.orbit(question, Symmetry::All);
        let mut is_later = FxHashMap::default();
        for question in questions.iter().unique_by(|question| orbit(question)) {
            let first = self.first_reached(question, horizon.next())?;
            is_later.insert(orbit(question), first.is_some());
        }
        let asked = questions
            .iter()
            .filter(|question| is_later[&orbit(question)]);
        Ok(self.standard.askers(asked.cloned()))
    }

    /// As [`Standard::outlook`].
    pub fn outlook(&self, claim: &Rule) -> Result<Outlook> {
        let standard = self.standard;
        let mut questions = self.questions()?;
        questions.retain(|question| claim.is_for(question.0, standard.tester(question)));
        let mut outlook = Outlook::default();
        for question in standard.one_of_each_orbit(questions, claim.symmetry(standard.model())) {
            let exact = standard
                .use_of(question.0, standard.tester(&question))
                .exact
                .as_deref();
            let test = exact.unwrap_or(&standard.model()[claim.test].formula);
            let without =
                |a: &Expr, b: &Expr| Expr::And(vec![a.clone(), Expr::Not(Box::new(b.clone()))]);
            let misses = without(test, &claim.predicate);
            let overclaims = without(&claim.predicate, test);
            let at = Some(&question);
            for (first, sought) in [
                (&mut outlook.is_reached, Sought::Holds(&Expr::TRUE, at)),
                (&mut outlook.misses, Sought::Holds(&misses, at)),
                (&mut outlook.overclaims, Sought::Holds(&overclaims, at)),
                (&mut outlook.strays, Sought::Strays(&claim.predicate, at)),
            ] {
                *first = first.iter().copied().chain(self.first_time(sought)?).min();
            }
        }
        Ok(outlook)
    }
}
