//! The predicates as a candidates file. Every test gets a claim, so `verify --implements` accepts the file.

use super::observable;
use super::proved::{instance, rules_for, times_text};
use crate::language::model::TestId;
use crate::records::{Candidates, Guess};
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

fn claims_for(synthesis: &Synthesis, id: TestId) -> Vec<Guess> {
    let model = &synthesis.checked.model;
    let rules = rules_for(synthesis, id);
    let test = &model[id];
    let claim = |agent: String, predicate: String| Guess {
        name: format!("{agent}.{}", test.name),
        agent: Some(agent),
        test: test.label.clone(),
        predicate,
        semantics: Some(model.semantics),
        ..Guess::default()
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
        if rules.len() > 1 {
            claim.name += &format!(" at {}", times_text(&rule.times));
            claim.times = rule.times.iter().map(|time| time.0).collect();
        }
        claims.push(claim);
    }
    claims
}
