//! The predicates as a candidates file. Every test gets a claim, so `verify --implements` accepts the file.

use super::observable;
use super::proved::{Generality, instance, rules_for, times_text};
use crate::language::model::{Model, TestId};
use crate::records::{Candidates, GeneralRule, Guess};
use crate::synthesis::Synthesis;

/// The text of the candidates file.
pub fn claims(synthesis: &Synthesis) -> String {
    let model = &synthesis.checked.model;
    let claims = model
        .test_ids()
        .flat_map(|test| claims_for(synthesis, test));
    let source = format!("kbp-synth, proved for {}", instance(synthesis));
    Candidates::new(Some(source), claims.collect()).to_ron()
}

/// The same for general rules, which are `home`'s own. Each keeps its text, and so its parameters.
pub fn general_claims(home: &Synthesis, generality: &Generality) -> String {
    let tests = home.checked.model.test_ids().zip(&generality.rules.rules);
    let claim = |(test, rule): (TestId, &GeneralRule)| Guess {
        predicate: rule.result.predicate.clone(),
        ..claim_for(&home.checked.model, test, rule.result.agent.clone())
    };
    let source = format!("kbp-synth, proved for {}", generality.extent());
    Candidates::new(Some(source), tests.map(claim).collect()).to_ron()
}

/// A claim that has no predicate yet.
fn claim_for(model: &Model, test: TestId, agent: String) -> Guess {
    Guess {
        name: format!("{agent}.{}", model[test].name),
        agent: Some(agent),
        test: model[test].label.clone(),
        semantics: Some(model.semantics),
        ..Guess::default()
    }
}

fn claims_for(synthesis: &Synthesis, id: TestId) -> Vec<Guess> {
    let model = &synthesis.checked.model;
    let rules = rules_for(synthesis, id);
    let test = &model[id];
    let claim = |agent: String, predicate: String| Guess {
        predicate,
        ..claim_for(model, id, agent)
    };
    if rules.is_empty() {
        let mut unreached = claim(model[test.agent].name.clone(), "false".to_owned());
        unreached.name += " (unreachable)";
        unreached.times = (0..=synthesis.horizon.0).collect();
        return vec![unreached];
    }
    let mut claims = Vec::new();
    for rule in &rules {
        let predicate = observable::predicate(model, rule);
        let mut claim = claim(rule.agent_name(model), model.predicate_text(id, &predicate));
        if rules.len() > 1 && !model.is_clockless() {
            claim.name += &format!(" at {}", times_text(&rule.times));
            claim.times = rule.times.iter().map(|time| time.0).collect();
        }
        claims.push(claim);
    }
    claims
}
