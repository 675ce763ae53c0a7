//! The predicates as a candidates file.

use super::{instance, observable, rules_for, times_text};
use crate::records::{Candidates, Guess};
use crate::synthesis::Synthesis;

pub fn claims(synthesis: &Synthesis) -> String {
    let (model, mut claims) = (&synthesis.checked.model, Vec::new());
    for id in model.test_ids() {
        let (test, rules) = (&model[id], rules_for(synthesis, id));
        let claim = |agent: String, note: &str, predicate: String| Guess {
            name: format!("{agent}.{}{note}", test.name),
            agent: Some(agent),
            test: test.label.clone(),
            predicate,
            semantics: Some(model.semantics),
            ..Guess::default()
        };
        if rules.is_empty() {
            claims.push(claim(model[test.agent].name.clone(), " (unreachable)", "false".to_owned()));
        }
        for rule in &rules {
            let (note, times) = match rules.len() {
                1 => Default::default(),
                _ => (
                    format!(" at {}", times_text(&rule.times)),
                    rule.times.iter().map(|time| time.0).collect(),
                ),
            };
            let predicate = model.predicate_text(id, &observable::predicate(model, rule));
            claims.push(Guess { times, ..claim(rule.agent_name(model), &note, predicate) });
        }
    }
    Candidates::new(Some(format!("kbp-synth, proved for {}", instance(synthesis))), claims).to_ron()
}
