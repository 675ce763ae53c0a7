//! The refinement loop once more, over settings of the parameters.
//!
//! One instance cannot tell `t + 1` from `n - 1` or from 3. So a *candidate* rule is judged at one setting after
//! another. A setting that refutes it joins those that the rule is fitted to, and the fit is made again. If no
//! rule is found for them, that setting is an *exception*, and the candidate stays.

use itertools::Itertools;

use super::explore::{Explorer, coincidences, setting_text};
use super::general::{first_failure, fit, has_same_parts};
use super::rule::Rule;
use super::solved::Synthesis;
use crate::base::error::Result;
use crate::base::planted::Planted;
use crate::base::tuning::search::Pass;
use crate::language::model::TestId;

/// How hard the loop looks for each test's rule.
pub struct Persistence {
    /// The settings that are tried before the first fit, which is to all that were solved.
    pub opening: usize,
    /// The searches of one fit. Each is made only if those before it found nothing.
    pub searches: Vec<Vec<Pass>>,
    /// The fits that one test may have, and how many of them may fail.
    pub fits: usize,
    pub failures: usize,
    /// Whether the first candidate is only a start. Otherwise it stays unless it is refuted, and its
    /// successors are written for its setting.
    pub starts_afresh: bool,
}

/// The present rule for one test. Settings are known by position: 0 is the first, and the others follow in
/// the order in which they were solved.
pub struct Candidate {
    pub test: TestId,
    pub text: String,
    /// The settings whose examples have shaped it.
    pub fitted: Vec<usize>,
    /// The settings at which it is not exact.
    pub exceptions: Vec<usize>,
    /// The candidates that the test has had.
    pub count: usize,
    /// What a successor must cost less than.
    bound: u32,
    /// A user's guess is replaced only if it is refuted.
    is_guess: bool,
    /// It has been judged at the settings before this position.
    judged: usize,
    fits: usize,
    /// The lists of settings for which no rule was found.
    failed: Vec<Vec<usize>>,
}

impl Candidate {
    pub(super) fn new(test: TestId, text: &str, bound: u32) -> Candidate {
        Candidate {
            test,
            text: text.to_owned(),
            fitted: vec![0],
            exceptions: Vec::new(),
            count: 1,
            bound,
            is_guess: false,
            judged: 0,
            fits: 0,
            failed: Vec::new(),
        }
    }

    /// The user's guess, or else the one predicate that the test has at `home`, or else `false`.
    pub fn first(home: &Synthesis, test: TestId) -> Candidate {
        let is_whole = |rule: &&Rule| rule.test == test && rule.member.is_none();
        let mut guesses = home.guesses.iter().filter(is_whole);
        let guess = guesses.find(|guess| guess.times.is_empty());
        let rule = guess.or(home.only_rule(test));
        Candidate {
            is_guess: guess.is_some(),
            ..Candidate::new(test, rule.map_or("false", |rule| &rule.text), u32::MAX)
        }
    }

    fn may_change(&self, persistence: &Persistence) -> bool {
        self.fits < persistence.fits && self.failed.len() < persistence.failures
    }
}

/// A candidate that a setting has refuted.
pub struct Overturned<'a> {
    pub test: TestId,
    pub candidate: &'a str,
    /// Its successor, if one was found.
    pub next: Option<&'a str>,
}

/// Is told of each step, with the setting that refutes the candidate.
pub type OnStep<'a> = dyn FnMut(&mut Synthesis, Overturned) -> Result<()> + 'a;

pub struct Generaliser<'a> {
    pub home: &'a mut Synthesis,
    /// The other settings that are solved so far.
    pub others: Vec<Synthesis>,
    pub persistence: Persistence,
    pub on_step: &'a mut OnStep<'a>,
}

impl Generaliser<'_> {
    /// Goes on until the explorer has no further setting, or no candidate is worth judging. In the end each
    /// candidate has been judged, from its text, at every setting that is solved.
    pub fn refine(&mut self, candidates: &mut [Candidate], explorer: &mut Explorer) -> Result<()> {
        self.others = explorer.opening(self.persistence.opening, &self.alive(candidates))?;
        for candidate in candidates.iter_mut() {
            self.open(candidate)?;
        }
        loop {
            for candidate in candidates.iter_mut() {
                self.catch_up(candidate)?;
            }
            let alive = self.alive(candidates);
            if alive.is_empty() {
                return Ok(());
            }
            let Some(solved) = explorer.next(&alive)? else {
                return Ok(());
            };
            self.others.push(solved);
        }
    }

    /// The candidates that are still worth judging: those with no exception, and those that may yet change.
    fn alive<'c>(&self, candidates: &'c [Candidate]) -> Vec<(TestId, &'c str)> {
        let is_alive =
            |one: &&Candidate| one.exceptions.is_empty() || one.may_change(&self.persistence);
        let alive = candidates.iter().filter(is_alive);
        alive.map(|one| (one.test, one.text.as_str())).collect()
    }

    /// The first fit, to all the settings so far.
    fn open(&mut self, candidate: &mut Candidate) -> Result<()> {
        let all = (0..=self.others.len()).collect_vec();
        if let Some(refuting) = self.judge(candidate)? {
            if let Some(next) = self.fit(candidate, &all, refuting, candidate.bound)? {
                self.tell(refuting, candidate, Some(&next))?;
                adopt(candidate, next, all);
            }
            return Ok(());
        }
        let rule = Rule::read(&self.home.checked, candidate.test, &candidate.text);
        let may_shorten = self.persistence.starts_afresh && !candidate.is_guess;
        let Some(rule) = rule.filter(|rule| may_shorten && rule.predicate.size() > 1) else {
            return Ok(());
        };
        let grammar = self.home.grammar(rule.test, self.home.engine.symmetry());
        if let Some(shorter) = self.fit(candidate, &all, 0, grammar.cost(&rule.predicate))? {
            adopt(candidate, shorter, all);
        }
        // That there is no shorter rule is no failure.
        candidate.failed.clear();
        Ok(())
    }

    /// Judges the candidate at the settings that it has not met, and fits a successor at each that refutes it.
    fn catch_up(&mut self, candidate: &mut Candidate) -> Result<()> {
        while let Some(refuting) = self.judge(candidate)? {
            let fitted = candidate.fitted.iter().copied().chain([refuting]);
            let fitted = fitted.sorted().dedup().collect_vec();
            let mut next = None;
            if candidate.may_change(&self.persistence) {
                next = self.fit(candidate, &fitted, refuting, candidate.bound)?;
                self.tell(refuting, candidate, next.as_deref())?;
            } else if candidate.exceptions.is_empty() {
                self.tell(refuting, candidate, None)?;
            }
            match next {
                Some(next) => adopt(candidate, next, fitted),
                None => {
                    candidate.exceptions.push(refuting);
                    candidate.judged += 1;
                }
            }
        }
        Ok(())
    }

    /// Goes on to the first setting that refutes the candidate, and stops before it.
    fn judge(&mut self, candidate: &mut Candidate) -> Result<Option<usize>> {
        let from = candidate.judged;
        let mut all = self.all();
        let failure = first_failure(&mut all[from..], candidate.test, &candidate.text)?;
        let failure = failure.map(|offset| from + offset);
        candidate.judged = failure.unwrap_or(all.len());
        Ok(failure)
    }

    /// A rule that costs less than `bound`, and is exact at all the settings `wanted`.
    fn fit(
        &mut self,
        candidate: &mut Candidate,
        wanted: &[usize],
        refuting: usize,
        bound: u32,
    ) -> Result<Option<String>> {
        if candidate.failed.iter().any(|failed| failed == wanted) {
            return Ok(None);
        }
        candidate.fits += 1;
        let searches = self.persistence.searches.clone();
        let starts_afresh = self.persistence.starts_afresh;
        let all = self.all();
        let newest = all[refuting].model();
        let chosen = all
            .into_iter()
            .enumerate()
            .filter(|(at, _)| wanted.contains(at));
        let mut chosen = chosen.map(|(_, synthesis)| synthesis).collect_vec();
        // One grammar serves only settings with the same variables. Its words are those of the first,
        // where a range such as `0..t` must not be mistaken for another.
        chosen.sort_by_key(|synthesis| {
            let model = &synthesis.checked.model;
            let doubt = if starts_afresh {
                coincidences(model)
            } else {
                0
            };
            (!has_same_parts(model, &newest), doubt)
        });
        let is_alike =
            |synthesis: &&mut Synthesis| has_same_parts(&synthesis.checked.model, &newest);
        let alike = chosen.partition_point(is_alike);
        for passes in &searches {
            let seed = starts_afresh.then_some(candidate.text.as_str());
            let Some(text) = fit(&mut chosen[..alike], candidate.test, passes, bound, seed)? else {
                continue;
            };
            if first_failure(&mut chosen, candidate.test, &text)?.is_none() {
                return Ok(Some(text));
            }
            tracing::debug!("`{text}` fits, but does not read the same at every setting");
        }
        candidate.failed.push(wanted.to_vec());
        Ok(None)
    }

    fn tell(&mut self, refuting: usize, candidate: &Candidate, next: Option<&str>) -> Result<()> {
        let setting = match refuting.checked_sub(1) {
            Some(other) => &mut self.others[other],
            None => &mut *self.home,
        };
        tracing::info!(
            "`{}` fails with {}. Next: {}",
            candidate.text,
            setting_text(&setting.checked.model),
            next.unwrap_or("none was found")
        );
        let step = Overturned {
            test: candidate.test,
            candidate: &candidate.text,
            next,
        };
        (self.on_step)(setting, step)
    }

    fn all(&mut self) -> Vec<&mut Synthesis> {
        [&mut *self.home]
            .into_iter()
            .chain(&mut self.others)
            .collect()
    }
}

fn adopt(candidate: &mut Candidate, text: String, fitted: Vec<usize>) {
    candidate.text = text;
    candidate.fitted = fitted;
    candidate.count += 1;
    candidate.exceptions.clear();
    if !Planted::UnjudgedSuccessor.is_planted() {
        candidate.judged = 0;
    }
}
