//! The refinement loop: try guesses, grow a candidate in monotone steps, confirm it, and shorten it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use super::grammar::{Grammar, Hints, Survey};
use super::grow::grow;
use super::level::{SearchHistory, SearchLevel};
use super::shorten::{Reuse, shorten};
use crate::base::effort::Effort;
use crate::base::error::{Error, Result};
use crate::base::tuning::search::LONG_PREDICATE;
use crate::engines::seam::{
    ChoiceTrace, Exact, FactId, Learner, Point, Prover, Stage, Subject, Target, with_sign,
};
use crate::language::model::{Expr, Model, TestId};

/// One monotone step: on `run` the target is `weakens`, `before` is not, and `after` is.
pub struct Refinement<'a> {
    pub run: &'a ChoiceTrace,
    pub before: Expr,
    pub after: Expr,
    /// `before` implies `after`. Otherwise `after` implies `before`.
    pub weakens: bool,
}

impl Refinement<'_> {
    /// This step if `positive`, and else the same step for the target's negation.
    pub fn with_sign(self, positive: bool) -> Self {
        Refinement {
            before: with_sign(self.before, positive),
            after: with_sign(self.after, positive),
            weakens: self.weakens == positive,
            ..self
        }
    }
}

/// Is told of each step as it is taken.
pub type OnStep<'a> = dyn FnMut(&mut dyn Prover, Refinement) -> Result<()> + 'a;

/// An exact predicate, with how it was come by.
pub struct Learnt {
    pub exact: Exact,
    /// The position of the guess that was exact as it stood.
    pub guess: Option<usize>,
}

/// The learner for one engine.
pub struct Refiner {
    model: Arc<Model>,
    survey: Arc<Survey>,
    /// What the user asks of each test's predicate.
    hints: Vec<Hints>,
    effort: Arc<Effort>,
    grammars: Mutex<FxHashMap<Subject, Arc<Grammar>>>,
    /// Two tests of the same knowledge should read as one predicate, or as each other's negation.
    shortened: Mutex<FxHashMap<(FactId, Point, Subject), Exact>>,
    /// The searches that each subject has had: for knowledge inside formulas, or else for its tests.
    searches: Mutex<FxHashMap<(Subject, bool), SearchHistory>>,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Refiner {
    pub fn new(model: Arc<Model>, hints: Vec<Hints>, effort: Arc<Effort>) -> Refiner {
        Refiner {
            survey: Survey::new(model.clone()),
            model,
            hints,
            effort,
            grammars: Mutex::default(),
            shortened: Mutex::default(),
            searches: Mutex::default(),
        }
    }

    /// A grammar for this learner's model.
    pub fn grammar_with(&self, subject: Subject, hints: Hints) -> Grammar {
        Grammar::of_surveyed(&self.survey, vec![self.model.clone()], subject, hints)
    }

    /// At a single site every variable may be read, since that is what makes refinement complete.
    fn grammar(&self, subject: &Subject) -> Arc<Grammar> {
        let new = || {
            let is_alike = |&test: &TestId| {
                self.model[test].agent == subject.agent && self.model[test].scope == subject.scope
            };
            let test = subject
                .test
                .or_else(|| self.model.test_ids().find(is_alike));
            let offered = test
                .and_then(|test| self.hints.get(test.0))
                .map(|hints| hints.offered.clone())
                .unwrap_or_default();
            let hints = Hints {
                offered,
                ..Hints::default()
            };
            Arc::new(self.grammar_with(subject.clone(), hints))
        };
        locked(&self.grammars)
            .entry(subject.clone())
            .or_insert_with(new)
            .clone()
    }

    /// The first of `guesses` that is exact. Failing that, starts from knowing nothing, and adds the
    /// cases in which the agent knows.
    pub fn find(
        &self,
        prover: &mut dyn Prover,
        target: Target,
        subject: &Subject,
        guesses: &[Expr],
        reuse: &Reuse,
        report: &mut OnStep,
    ) -> Result<Learnt> {
        for (position, guess) in guesses.iter().enumerate() {
            if let Some(exact) = prover.prove(target, guess, Stage::Guess)? {
                return Ok(Learnt {
                    exact,
                    guess: Some(position),
                });
            }
        }
        let grammar = self.grammar(subject);
        let purpose = (subject.of_any_test(), matches!(reuse, Reuse::LaterTimes));
        let record = locked(&self.searches)
            .get(&purpose)
            .copied()
            .unwrap_or_default();
        let level = SearchLevel::after(record);

        let grown = grow(
            prover,
            target,
            &grammar,
            level,
            &self.effort,
            Expr::FALSE,
            &mut |prover, run, before, after| {
                let (before, after) = (before.clone(), after.clone());
                report(
                    prover,
                    Refinement {
                        run,
                        before,
                        after,
                        weakens: true,
                    },
                )
            },
        )?;
        let is_constant = matches!(grown, Expr::Bool(_));
        let grown = Refiner::confirm(prover, target, &grown)?;
        let sibling = (
            prover.fact_id(target),
            prover.point(target).clone(),
            subject.of_any_test(),
        );
        let earlier = locked(&self.shortened).get(&sibling).cloned();
        let exact = match earlier {
            Some(exact) => exact,
            None => shorten(prover, &grammar, grown, reuse, level, &self.effort)?,
        };
        if !is_constant {
            let was_fruitless = grammar.cost(exact.predicate()) > LONG_PREDICATE;
            locked(&self.searches).insert(
                purpose,
                SearchHistory {
                    searches: record.searches + 1,
                    was_fruitless,
                },
            );
        }
        locked(&self.shortened).insert(sibling, exact.clone());
        Ok(Learnt { exact, guess: None })
    }

    /// Proves a candidate that refinement has finished with.
    pub fn confirm(prover: &mut dyn Prover, target: Target, candidate: &Expr) -> Result<Exact> {
        let exact = prover.prove(target, candidate, Stage::Grown)?;
        exact.ok_or_else(|| {
            Error::internal(format!(
                "{}: the predicate found is not exact",
                prover.name(target)
            ))
        })
    }

    /// Strengthens a guess until it is sound, then weakens it until it is complete. The result is not yet proved.
    ///
    /// Both phases aim at the exact predicate, so neither takes away what the other would have to put back.
    pub fn repair(
        &self,
        prover: &mut dyn Prover,
        exact: &Exact,
        subject: &Subject,
        guess: &Expr,
        report: &mut OnStep,
    ) -> Result<Expr> {
        let grammar = self.grammar(subject);
        let mut candidate = guess.clone();

        // To strengthen a candidate is to weaken its negation.
        for positive in [false, true] {
            let target = prover.restate(&exact.with_sign(positive))?;
            let mut has_grown = false;
            let start = with_sign(candidate.clone(), positive);
            let grown = grow(
                prover,
                target,
                &grammar,
                SearchLevel::Thorough,
                &self.effort,
                start,
                &mut |prover, run, before, after| {
                    has_grown = true;
                    let (before, after) = (before.clone(), after.clone());
                    report(
                        prover,
                        Refinement {
                            run,
                            before,
                            after,
                            weakens: true,
                        }
                        .with_sign(positive),
                    )
                },
            )?;
            if has_grown {
                candidate = with_sign(grown, positive);
            }
        }
        Ok(candidate)
    }
}

impl Learner for Refiner {
    fn change_engine(&self) {
        locked(&self.shortened).clear();
    }

    fn learn(
        &self,
        prover: &mut dyn Prover,
        target: Target,
        subject: &Subject,
        guesses: &[Expr],
    ) -> Result<Exact> {
        Ok(self
            .find(
                prover,
                target,
                subject,
                guesses,
                &Reuse::LaterTimes,
                &mut |_, _| Ok(()),
            )?
            .exact)
    }
}
