//! Finds one predicate for each test that is exact at every size.
//!
//! This is the refinement loop once more, with sizes for counterexamples. The diagrams name the least
//! size at which the learner's predicate is wrong, and the learner fits a new one to that size too.
//! A predicate can also be read off the diagrams. That is seldom the shortest, but is in plain terms.

use itertools::Itertools;

use super::fragment::Fragment;
use super::refusal::{Covered, Outside};
use super::template::guess_for;
use crate::base::error::Result;
use crate::base::tuning::sizes::{
    EXCEPTIONS, PRICE_OF_THE_PAST, SAMPLED_UP_TO, SPELLING_SLACK, WORK_TO_LEARN,
};
use crate::language::model::{Expr, TestId, Value, opposite};
use crate::records::Guess;
use crate::synthesis::{Plan, Search, Silent, Synthesis, fit_to_all, synthesise};

/// What the diagrams make of a predicate.
#[derive(Clone, Copy, PartialEq)]
enum Trial {
    Exact,
    /// This is the least size at which it is not.
    WrongAt(u32),
    Outside,
}

struct Finder<'a> {
    fragment: &'a mut Fragment,
    /// How the learner is to go about it.
    plan: &'a Plan,
    first: &'a mut Synthesis,
    /// Each other size that has been solved, in order.
    samples: Vec<(u32, Synthesis)>,
}

/// A predicate for each test, in order, starting from those of one size. An engine's error is the outer one.
pub fn find(
    fragment: &mut Fragment,
    first: &mut Synthesis,
    plan: &Plan,
) -> Result<Covered<Vec<Guess>>> {
    let model = fragment.model();
    let mut finder = Finder {
        fragment,
        plan,
        first,
        samples: Vec::new(),
    };
    let mut guesses = Vec::new();
    for test in model.test_ids() {
        let found = finder.plainest(test, &guesses)?;
        plan.effort.check_cancelled()?;
        let Some(text) = found else {
            return Ok(Err(Outside::NoPredicate.at(&model[test].span)));
        };
        guesses.push(guess_for(&model, test, &text));
    }
    Ok(Ok(guesses))
}

impl Finder<'_> {
    fn try_out(&mut self, test: TestId, text: &str) -> Result<Trial> {
        let rule = self
            .fragment
            .read(&guess_for(&self.fragment.model(), test, text));
        let errors = rule.and_then(|rule| self.fragment.errors(&rule));
        Ok(match self.if_covered(errors)? {
            Some(errors) => errors.either().first().map_or(Trial::Exact, Trial::WrongAt),
            None => Trial::Outside,
        })
    }

    /// A refusal only rules out one candidate, unless its cause is a failed self-check or a cancellation.
    fn if_covered<T>(&self, outcome: Covered<T>) -> Result<Option<T>> {
        self.plan
            .effort
            .optional(outcome.map_err(|refusal| refusal.reason))
    }

    fn if_exact(&mut self, test: TestId, text: Option<String>) -> Result<Option<String>> {
        let Some(text) = text else { return Ok(None) };
        Ok((self.try_out(test, &text)? == Trial::Exact).then_some(text))
    }

    /// The predicate that reads best, of those that are found. `earlier` are those of the tests before.
    fn plainest(&mut self, test: TestId, earlier: &[Guess]) -> Result<Option<String>> {
        let own = self.first.rules.iter().find(|rule| rule.test == test);
        let own = own.map_or("false".to_owned(), |rule| {
            rule.guarded_text(&self.first.checked)
        });
        let is_exact = self.try_out(test, &own)? == Trial::Exact;
        let is_users = self.first.guesses.iter().any(|guess| guess.test == test);
        if is_exact && (is_users || self.weight(test, &own) == own.len()) {
            return Ok(Some(own));
        }
        if let Some(borrowed) = self.if_exact(test, self.borrowed(test, earlier))? {
            return Ok(Some(borrowed));
        }
        let spelt = self.spelt(test)?;
        let will_do = spelt
            .as_ref()
            .is_some_and(|text| self.weight(test, text) <= own.len() + SPELLING_SLACK);
        let learnt = if will_do && !is_exact {
            None
        } else {
            self.learnt(test, own)?
        };
        Ok(learnt
            .into_iter()
            .chain(spelt)
            .min_by_key(|text| self.weight(test, text)))
    }

    /// The predicate of an earlier test that is this one's negation. That saves a search, and the two read alike.
    fn borrowed(&self, test: TestId, earlier: &[Guess]) -> Option<String> {
        let model = self.fragment.model();
        let is_opposite =
            |other: &TestId| model[*other].formula.clone().negated() == model[test].formula;
        let negated = model.test_ids().take(earlier.len()).find(is_opposite)?;
        let rule = self
            .fragment
            .read(&guess_for(&model, test, &earlier[negated.0].predicate))
            .ok()?;
        Some(model.predicate_text(test, &opposite(&rule.predicate)))
    }

    /// How hard a predicate is to read. With the past and the time, a short one may be a mere coincidence.
    fn weight(&self, test: TestId, text: &str) -> usize {
        fn pasts(expr: &Expr) -> usize {
            usize::from(expr.is_past() || *expr == Expr::Time)
                + expr.parts().into_iter().map(pasts).sum::<usize>()
        }
        let rule = self
            .fragment
            .read(&guess_for(&self.fragment.model(), test, text));
        text.len() + rule.map_or(0, |rule| PRICE_OF_THE_PAST * pasts(&rule.predicate))
    }

    /// The learner's predicate, which starts as `text`, once it has seen enough sizes.
    fn learnt(&mut self, test: TestId, mut text: String) -> Result<Option<String>> {
        let mut fitted = Vec::from_iter(
            self.first
                .checked
                .model
                .size_param()
                .map(Value::unsigned_abs),
        );
        for _ in 0..EXCEPTIONS {
            let size = match self.try_out(test, &text)? {
                Trial::Exact => return Ok(Some(text)),
                Trial::WrongAt(size) if !fitted.contains(&size) => Some(size),
                // A predicate that serves only some members or times, or is an accident of its sizes.
                Trial::WrongAt(_) | Trial::Outside => self.unfitted_size(&fitted),
            };
            let Some(size) = size.filter(|&size| size <= SAMPLED_UP_TO) else {
                return Ok(None);
            };
            fitted.push(size);
            let Some(next) = self.fit_with(test, size, &fitted)? else {
                return Ok(None);
            };
            text = next;
        }
        self.if_exact(test, Some(text))
    }

    /// The least size above all that have been fitted.
    fn unfitted_size(&self, fitted: &[u32]) -> Option<u32> {
        self.fragment
            .allowed()
            .starting_at(fitted.iter().max()? + 1)
            .first()
    }

    /// A predicate that is exact at each of the `fitted` sizes, of which `size` may not be solved yet.
    fn fit_with(&mut self, test: TestId, size: u32, fitted: &[u32]) -> Result<Option<String>> {
        if self.samples.iter().all(|(solved, _)| *solved != size) {
            let instance = self.fragment.instance(size)?;
            let search = Search {
                effort: 0,
                tries_neighbours: false,
                ..self.plan.search.clone()
            };
            let solve = |plan| {
                synthesise(
                    &instance,
                    Plan {
                        search,
                        spares_predicates: true,
                        ..plan
                    },
                    &mut Silent,
                )
            };
            let Some(sample) = self.plan.by_sat_within(WORK_TO_LEARN, solve)? else {
                return Ok(None);
            };
            self.samples.push((size, sample));
        }
        let samples = self
            .samples
            .iter_mut()
            .filter(|(solved, _)| fitted.contains(solved));
        let mut syntheses = [&mut *self.first]
            .into_iter()
            .chain(samples.map(|(_, sample)| sample))
            .collect_vec();
        fit_to_all(&mut syntheses, test, &self.plan.search.passes(), u32::MAX)
    }

    /// The predicate that is read off the diagrams. It may use any variable, so `--using` rules it out.
    fn spelt(&mut self, test: TestId) -> Result<Option<String>> {
        if !self.plan.search.using.is_empty() {
            return Ok(None);
        }
        let spelt = self.fragment.spell(test);
        self.if_exact(test, self.if_covered(spelt)?)
    }
}
