//! A predicate may read whatever is observed on every run that reaches its test.
//!
//! Only the runs can tell what that is. So the text of a guess is held against them, and the conditions that
//! they make needless are taken out of an answer.

use super::rule::Rule;
use super::solved::{Synthesis, target_at};
use crate::base::error::{Error, Result, Source};
use crate::base::limits;
use crate::base::planted::Planted;
use crate::engines::seam::Stage;
use crate::language::checker::Checked;
use crate::language::model::{Expr, Site, Symmetry};
use crate::learner::variables;
use crate::records;

impl Rule {
    /// What its text presumes in order to read what it does, with the error for where that fails.
    pub fn presumption(&self, checked: &Checked) -> Option<(Expr, Error)> {
        if !checked.model.sees_sometimes(self.test) {
            return None;
        }
        let source = Source::new(&self.name, &self.text);
        let (presuming, unobserved) = checked.presuming(self.test, self.member, &source).ok()?;
        Some((presuming.presumed, unobserved?))
    }

    /// Its text, with the conditions written out if it presumes any.
    pub fn guarded_text(&self, checked: &Checked) -> String {
        match self.presumption(checked) {
            Some(_) => checked.model.predicate_text(self.test, &self.predicate),
            None => self.text.clone(),
        }
    }
}

impl Synthesis {
    /// Fails, showing the run, if a user's predicate reads something at a time when it is not observed.
    pub fn require_in_sight(&mut self, rule: &Rule) -> Result<()> {
        self.unobserved_read(rule)?.map_or(Ok(()), Err)
    }

    /// Holds the plan's guesses and the final predicates against all the runs that the result speaks of.
    pub fn check_sights(&mut self) -> Result<()> {
        for guess in [self.plan.starts.clone(), self.plan.installed.clone()].concat() {
            self.require_in_sight(&guess)?;
        }
        for position in 0..self.rules.len() {
            let mut rule = self.rules[position].clone();
            if self
                .lasting
                .finite()
                .is_some_and(|finite| finite.goes_on(position))
            {
                rule.times.clear();
            }
            if self.unobserved_read(&rule)?.is_some() {
                self.rules[position].text = rule.guarded_text(&self.checked);
            }
        }
        Ok(())
    }

    pub(super) fn unobserved_read(&mut self, rule: &Rule) -> Result<Option<Error>> {
        let Some((presumed, error)) = rule.presumption(&self.checked) else {
            return Ok(None);
        };
        if Planted::TrustedPresumption.is_planted() {
            return Ok(None);
        }
        let model = self.model();
        let symmetry = rule
            .symmetry(&model)
            .min(Symmetry::of_expr(&model, &presumed));
        let sites = self.representatives(&self.sites_of(rule), symmetry);
        let fails = presumed.negated();
        let mut prover = self.engine.prover();
        for site in &sites {
            let target = target_at(&*prover, site)?;
            let Some(trace) = prover.find_run(target, &fails, None)? else {
                continue;
            };
            let site = &trace.asking(site);
            let run = prover.answers().follow(&model, &trace, site.time)?;
            let timeline = records::describe_run(&model, &run, site.time, None).timeline();
            let lines: String = timeline.iter().map(|line| format!("  {line}\n")).collect();
            let name = model.site_name(site);
            let error = error.help("read it behind the condition under which it is observed");
            return Ok(Some(
                error.followed_by(format!("for {name}, on this run:\n{lines}")),
            ));
        }
        let Some(finite) = self
            .lasting
            .finite()
            .filter(|finite| finite.reaches_later(rule))
        else {
            return Ok(None);
        };
        let first = finite.ask(&fails, false, |system| {
            finite.standard().first_reached_with(system, rule, &fails)
        })?;
        Ok(match first {
            Ok(None) => None,
            Ok(Some(time)) => Some(error.noting(format!("at time {time}"))),
            Err(reason) => {
                Some(error.noting(format!("as far as is known past the horizon: {reason}")))
            }
        })
    }

    fn sites_of(&self, rule: &Rule) -> Vec<Site> {
        let mut sites = self.sites(rule.test);
        sites.retain(|site| rule.applies(&self.checked.model, site));
        sites
    }

    /// Takes the needless conditions out of the final predicates. A user's guess stays as it is.
    pub(super) fn drop_needless_guards(&mut self) -> Result<()> {
        for position in 0..self.rules.len() {
            let rule = self.rules[position].clone();
            if self.guesses.iter().all(|guess| guess.text != rule.text) {
                self.rules[position] = without_needless_guards(&mut [self], rule)?;
            }
        }
        Ok(())
    }

    /// `rule` with another text, if that lacks only a guard that is repeated or rightly presumed, and is exact.
    fn reworded(&mut self, rule: &Rule, text: &str) -> Result<Option<Rule>> {
        let source = Source::new("", text);
        let Ok((presuming, presumes)) = self.checked.presuming(rule.test, rule.member, &source)
        else {
            return Ok(None);
        };
        // Any other condition that could be dropped is there to keep a read off an empty slot.
        let was_repeated = variables(&presuming.guarded) == variables(&rule.predicate);
        if presumes.is_none() && !was_repeated {
            return Ok(None);
        }
        let rule = Rule {
            predicate: presuming.guarded.into(),
            text: text.to_owned(),
            ..rule.clone()
        };
        let symmetry = rule.symmetry(&self.checked.model);
        let is_right = self.unobserved_read(&rule)?.is_none()
            && self.is_exact(
                &rule.predicate,
                &self.sites_of(&rule),
                symmetry,
                Stage::Printed,
            )?;
        Ok(is_right.then_some(rule))
    }
}

/// A rule of the first synthesis, without the conditions on its reads that none of them has a use for.
pub(super) fn without_needless_guards(
    syntheses: &mut [&mut Synthesis],
    mut rule: Rule,
) -> Result<Rule> {
    let checked = syntheses[0].checked.clone();
    if !checked.model.sees_sometimes(rule.test) || rule.text.len() > limits::SHORT_PREDICATE {
        return Ok(rule);
    }
    let as_written = checked.printed_predicate(rule.test, &Source::new("", &rule.text))?;
    let mut untried = as_written.with_a_guard_dropped();
    'ways: while let Some(way) = untried.pop() {
        let text = checked.model.predicate_text(rule.test, &way);
        let mut reworded = None;
        for synthesis in syntheses.iter_mut().rev() {
            reworded = synthesis.reworded(&rule, &text)?;
            if reworded.is_none() {
                continue 'ways;
            }
        }
        rule = reworded.unwrap_or(rule);
        untried = way.with_a_guard_dropped();
    }
    Ok(rule)
}
