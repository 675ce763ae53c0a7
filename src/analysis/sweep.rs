//! Looks for one predicate that is exact at every size of a sweep.

use itertools::Itertools;

use crate::base::error::{Result, Source};
use crate::language::model::{Symmetry, TestId};
use crate::learner::{Instance, Subject, Vocabulary, fit};
use crate::records::TestResult;
use crate::synthesis::Synthesis;

/// What a sweep found for one test.
pub struct General {
    /// With the predicate that is exact at every size, and the times of all sizes together.
    pub single: Option<TestResult>,
    /// Each size's own results, in the order of the syntheses.
    pub by_size: Vec<Vec<TestResult>>,
}

/// `syntheses` are of one file, smallest first.
pub fn generalise(syntheses: &mut [Synthesis]) -> Result<Vec<General>> {
    let (model, results) = (syntheses[0].model(), syntheses.iter().map(Synthesis::results).collect_vec());
    let general = |test: TestId| {
        let (agent, label) = (&model[model[test].agent].name, &model[test].label);
        let is_it =
            |result: &&TestResult| result.label == *label && result.agent.split('[').next() == Some(agent);
        let by_size =
            results.iter().map(|results| results.iter().filter(is_it).cloned().collect_vec()).collect_vec();
        let all = || by_size.iter().flatten();
        let times = all().flat_map(|result| result.times.clone()).sorted().dedup().collect_vec();
        let predicate = if times.is_empty() {
            Some(by_size[0][0].predicate.clone())
        } else {
            single_predicate(syntheses, test)?
        };
        let iterations = all().map(|result| result.iterations).sum();
        let single = predicate.map(|predicate| TestResult {
            agent: agent.clone(),
            times,
            predicate,
            iterations,
            ..by_size[0][0].clone()
        });
        Ok(General { single, by_size })
    };
    model.test_ids().map(general).collect()
}

fn single_predicate(syntheses: &mut [Synthesis], test: TestId) -> Result<Option<String>> {
    let rules = syntheses
        .iter()
        .flat_map(|synthesis| &synthesis.rules)
        .filter(|rule| rule.test == test && rule.member.is_none());
    for text in rules.map(|rule| rule.text.clone()).unique().collect_vec() {
        if is_exact_at_all(syntheses, test, &text)? {
            return Ok(Some(text));
        }
    }
    let symmetry =
        syntheses.iter().map(|synthesis| synthesis.knowledge.symmetry).min().unwrap_or(Symmetry::None);
    let instances = syntheses.iter().enumerate().flat_map(|(system, synthesis)| {
        let sites = synthesis.representatives(&synthesis.sites(test), symmetry);
        sites.into_iter().map(move |site| Instance { system, ..synthesis.instance(&site) })
    });
    let (instances, model) = (instances.collect_vec(), syntheses[0].model());
    let subject = Subject { agent: model[test].agent, scope: model[test].scope.clone(), symmetry };
    let last = syntheses.iter().map(|synthesis| synthesis.horizon).max().unwrap_or_default();
    let mut systems = syntheses.iter_mut().map(|synthesis| &mut synthesis.system).collect_vec();
    let Some(found) = fit(&mut systems, &instances, &Vocabulary::new(subject, last, true))? else {
        return Ok(None);
    };
    let text = model.predicate_text(test, &found);
    Ok(is_exact_at_all(syntheses, test, &text)?.then_some(text))
}

/// The text is read afresh at each size, and proved there.
fn is_exact_at_all(syntheses: &mut [Synthesis], test: TestId, text: &str) -> Result<bool> {
    for synthesis in syntheses {
        let Ok(predicate) = synthesis.checked.predicate(test, None, &Source::new("", text)) else {
            return Ok(false);
        };
        if !synthesis.is_exact(&predicate, &synthesis.sites(test), Symmetry::All, None)? {
            return Ok(false);
        }
    }
    Ok(true)
}
