//! Looks for one predicate that is exact at every size of a sweep.

use itertools::Itertools;

use crate::base::error::{Result, Source};
use crate::language::model::TestId;
use crate::records::TestResult;
use crate::synthesis::{Synthesis, first_failure, fit_to_all, large_numerals};

/// What a sweep found for one test.
pub struct General {
    /// With the predicate that is exact at every size, and the times of all sizes together.
    pub single: Option<TestResult>,
    /// Each size's own results, in the order of the syntheses.
    pub by_size: Vec<Vec<TestResult>>,
}

/// `syntheses` are of one file, smallest first.
pub fn generalise(syntheses: &mut [Synthesis]) -> Result<Vec<General>> {
    syntheses[0]
        .model()
        .test_ids()
        .map(|test| general(syntheses, test))
        .collect()
}

fn general(syntheses: &mut [Synthesis], test: TestId) -> Result<General> {
    let model = syntheses[0].model();
    let by_size = syntheses
        .iter()
        .map(|synthesis| synthesis.results_of(test))
        .collect_vec();
    let first = by_size[0][0].clone();
    let times = by_size
        .iter()
        .flatten()
        .flat_map(|result| result.times.clone())
        .sorted()
        .dedup()
        .collect_vec();
    if times.is_empty() {
        return Ok(General {
            single: Some(first),
            by_size,
        });
    }
    let agent = model[model[test].agent].name.clone();
    let iterations = by_size
        .iter()
        .flatten()
        .map(|result| result.iterations)
        .sum();
    let predicate = single_predicate(syntheses, test)?;
    let single = predicate.map(|predicate| TestResult {
        agent,
        times,
        predicate,
        iterations,
        ..first
    });
    Ok(General { single, by_size })
}

/// One size's own predicate or a guess of the user's, if it serves every size, or else a new one.
fn single_predicate(syntheses: &mut [Synthesis], test: TestId) -> Result<Option<String>> {
    let found = syntheses.iter().flat_map(|synthesis| &synthesis.rules);
    let guessed = syntheses.iter().flat_map(|synthesis| &synthesis.guesses);
    let known = found
        .chain(guessed)
        .filter(|rule| rule.test == test && rule.member.is_none());
    let known = known.collect_vec();
    // One more may be the size at which the answer changes.
    let most_numerals = known
        .iter()
        .map(|rule| large_numerals(&rule.predicate) + 1)
        .max();
    let known = known
        .iter()
        .map(|rule| rule.text.clone())
        .unique()
        .collect_vec();
    let passes = syntheses[0].search.passes();
    let mut syntheses = syntheses.iter_mut().collect_vec();
    for text in known {
        if first_failure(&mut syntheses, test, &text)?.is_none() {
            return Ok(Some(text));
        }
    }
    let Some(text) = fit_to_all(&mut syntheses, test, &passes, u32::MAX)? else {
        return Ok(None);
    };
    let fitted = syntheses[0]
        .checked
        .predicate(test, None, &Source::new("", &text))?;
    Ok(most_numerals
        .is_none_or(|most| large_numerals(&fitted) <= most)
        .then_some(text))
}
