//! Compares predicates and guesses with the values that the tests have by definition.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use itertools::Itertools;

use super::{Trial, agree, is_refused};
use crate::analysis;
use crate::base::error::ErrorKind;
use crate::engines::choice::Preference;
use crate::language::checker::Checked;
use crate::language::model::{Model, Site, Time};
use crate::random_tests::findings::{Result, Tally};
use crate::random_tests::hasty_plan;
use crate::records::{Judgement, Verdict};
use crate::reference::{Run, Tests, Universe, all_runs};
use crate::synthesis::{Plan, Rule, Silent, synthesise};

/// Each test that a run makes, with the run and the outcome.
fn tests_made(runs: &[Run]) -> impl Iterator<Item = (&Run, &Site, bool)> {
    runs.iter().flat_map(|run| {
        let made = run.moments.iter().flat_map(|moment| &moment.tests);
        made.map(move |(site, value)| (run, site, *value))
    })
}

impl Trial {
    /// Each printed predicate has its test's value on every run, and both sides reach the same sites.
    pub(super) fn predicates(&self, tally: &mut Tally) -> Result {
        let model = self.synthesis.model();
        let mut outcomes: BTreeMap<&Site, BTreeSet<bool>> = BTreeMap::new();
        for (run, site, value) in tests_made(&self.runs) {
            let predicate = self.synthesis.predicate(site);
            let printed = predicate.map(|predicate| run.satisfies_at(&model, predicate, site));
            if printed != Some(value) {
                return agree(&model.site_name(site), printed, Some(value));
            }
            outcomes.entry(site).or_default().insert(value);
        }
        let reached = self.synthesis.engine.answers().sites().collect_vec();
        agree(
            "the sites reached",
            reached,
            outcomes.keys().copied().collect(),
        )?;

        let both_ways = outcomes.iter().filter(|(_, values)| values.len() == 2);
        let varying = both_ways.map(|(site, _)| site.test).unique().count();
        tally.add(
            "tests reached",
            outcomes.keys().map(|site| site.test).unique().count(),
        );
        tally.add("tests that go both ways at one time", varying);
        tally.add("programs with such a test", usize::from(varying > 0));
        tally.note(format!("symmetry {:?}", self.synthesis.engine.symmetry()));
        Ok(())
    }

    /// The engine's judgement of a guess, which must be the reference's.
    pub(super) fn judge(&mut self, guess: &Rule) -> Result<Judgement> {
        let judgement = analysis::judge(&mut self.synthesis, guess)?;
        let expected = verdict(&self.synthesis.model(), &self.runs, guess);
        agree(
            &format!("the guess {}", guess.text),
            judgement.verdict,
            expected,
        )?;
        Ok(judgement)
    }
}

fn verdict(model: &Model, runs: &[Run], guess: &Rule) -> Verdict {
    let mut misses = false;
    let mut overreaches = false;
    for (run, site, value) in tests_made(runs).filter(|(_, site, _)| guess.applies(model, site)) {
        let guessed = run.satisfies_at(model, &guess.predicate, site);
        misses |= value && !guessed;
        overreaches |= guessed && !value;
    }
    match (misses, overreaches) {
        (false, false) => Verdict::Equivalent,
        (true, false) => Verdict::TooStrong,
        (false, true) => Verdict::TooWeak,
        (true, true) => Verdict::Incomparable,
    }
}

/// With the guesses in the program, each is judged on the runs that they themselves give.
pub fn installed(checked: &Arc<Checked>, guesses: Vec<Rule>, engine: Preference) -> Result {
    let model = &*checked.model;
    let horizon = model.horizon.unwrap_or_default();
    let guessed = |site: &Site| {
        let guess = guesses.iter().find(|guess| guess.applies(model, site))?;
        Some(&*guess.predicate)
    };
    let runs = all_runs(model, Tests::Predicates(&guessed), horizon)?;
    let outcome = synthesise(
        checked,
        Plan {
            installed: guesses.clone(),
            engine,
            ..hasty_plan()
        },
        &mut Silent,
    );
    if is_refused(&runs) {
        let refusal = outcome.err().map(|error| error.kind());
        return agree(
            "the violation with guesses in place",
            refusal,
            Some(ErrorKind::Input),
        );
    }
    let mut trial = Trial {
        synthesis: outcome?,
        runs: with_true_outcomes(model, &runs, horizon),
    };
    guesses
        .iter()
        .try_for_each(|guess| trial.judge(guess).map(drop))
}

/// The same runs, with each test noted as it is by definition, and not as it was guessed.
fn with_true_outcomes(model: &Model, runs: &[Run], horizon: Time) -> Vec<Run> {
    let universe = Universe::new(model, runs, horizon);
    let mut noted = runs.to_vec();
    for (number, run) in noted.iter_mut().enumerate() {
        for (site, value) in run
            .moments
            .iter_mut()
            .flat_map(|moment| &mut Arc::make_mut(moment).tests)
        {
            *value = universe.holds(
                number,
                &model[site.test].formula,
                &model.site_binding(site),
                site.time,
            );
        }
    }
    noted
}
