//! Looks for one predicate that is exact at every size of a sweep.

use itertools::Itertools;

use crate::base::error::{Result, Source};
use crate::engines::seam::{Prover, Stage, Subject};
use crate::language::model::{Expr, Symmetry, TestId};
use crate::learner::{Instance, Vocabulary, fit};
use crate::records::TestResult;
use crate::synthesis::{Synthesis, target_at};

/// What a sweep found for one test.
pub struct General {
    /// With the predicate that is exact at every size, and the times of all sizes together.
    pub single: Option<TestResult>,
    /// Each size's own results, in the order of the syntheses.
    pub by_size: Vec<Vec<TestResult>>,
}

/// `syntheses` are of one file, smallest first.
pub fn generalise(syntheses: &mut [Synthesis]) -> Result<Vec<General>> {
    syntheses[0].model().test_ids().map(|test| general(syntheses, test)).collect()
}

fn general(syntheses: &mut [Synthesis], test: TestId) -> Result<General> {
    let model = syntheses[0].model();
    let by_size = syntheses.iter().map(|synthesis| synthesis.results_of(test)).collect_vec();
    let first = by_size[0][0].clone();
    let times =
        by_size.iter().flatten().flat_map(|result| result.times.clone()).sorted().dedup().collect_vec();
    if times.is_empty() {
        return Ok(General { single: Some(first), by_size });
    }
    let agent = model[model[test].agent].name.clone();
    let iterations = by_size.iter().flatten().map(|result| result.iterations).sum();
    let predicate = single_predicate(syntheses, test)?;
    let single = predicate.map(|predicate| TestResult { agent, times, predicate, iterations, ..first });
    Ok(General { single, by_size })
}

/// One size's own predicate or a guess of the user's, if it serves every size, or else a new one.
fn single_predicate(syntheses: &mut [Synthesis], test: TestId) -> Result<Option<String>> {
    let found = syntheses.iter().flat_map(|synthesis| &synthesis.rules);
    let guessed = syntheses.iter().flat_map(|synthesis| &synthesis.guesses);
    let known = found.chain(guessed).filter(|rule| rule.test == test && rule.member.is_none());
    for text in known.map(|rule| rule.text.clone()).unique().collect_vec() {
        if is_exact_at_all(syntheses, test, &text)? {
            return Ok(Some(text));
        }
    }
    let Some(found) = fit_to_all(syntheses, test)? else { return Ok(None) };
    let text = syntheses[0].checked.model.predicate_text(test, &found);
    Ok(is_exact_at_all(syntheses, test, &text)?.then_some(text))
}

fn fit_to_all(syntheses: &mut [Synthesis], test: TestId) -> Result<Option<Expr>> {
    let symmetry =
        syntheses.iter().map(|synthesis| synthesis.engine.symmetry()).min().unwrap_or(Symmetry::None);
    let subject = Subject::of_test(&syntheses[0].checked.model, test, symmetry);
    let last = syntheses.iter().map(|synthesis| synthesis.horizon).max().unwrap_or_default();
    let mut provers = Vec::new();
    let mut instances = Vec::new();
    for synthesis in syntheses {
        let sites = synthesis.representatives(&synthesis.sites(test), symmetry);
        let prover = synthesis.engine.prover();
        for site in &sites {
            instances.push(Instance { prover: provers.len(), target: target_at(&*prover, site)? });
        }
        provers.push(prover);
    }
    let mut provers = provers.iter_mut().map(|prover| &mut **prover as &mut dyn Prover).collect_vec();
    fit(&mut provers, &instances, &Vocabulary::new(subject, last, true))
}

/// The text is read afresh at each size, and proved there.
fn is_exact_at_all(syntheses: &mut [Synthesis], test: TestId, text: &str) -> Result<bool> {
    for synthesis in syntheses {
        let Ok(predicate) = synthesis.checked.predicate(test, None, &Source::new("", text)) else {
            return Ok(false);
        };
        if !synthesis.is_exact(&predicate, &synthesis.sites(test), Symmetry::All, Stage::Trial)? {
            return Ok(false);
        }
    }
    Ok(true)
}
