//! The known answers of the built-ins, at the extremes of the parameters that each model allows.

use itertools::Itertools;
use kbp_synth::{Options, Protocol};
use serde_json::Value;

use crate::harness::{Folder, pairs, repository_text, semantics_of};

/// The size, if the model has one, and the values of some parameters.
#[derive(Clone, Default)]
struct Setting {
    agents: Option<u32>,
    params: Vec<(String, String)>,
}

impl Setting {
    fn with(&self, name: &str, value: impl ToString) -> Setting {
        let mut setting = self.clone();
        setting.params.push((name.to_owned(), value.to_string()));
        setting
    }

    fn is_allowed_by(&self, protocol: &str) -> bool {
        let sized = self
            .agents
            .into_iter()
            .fold(Options::new(), Options::agents);
        let options = self
            .params
            .iter()
            .fold(sized, |options, (name, value)| options.param(name, value));
        Protocol::load(protocol, &options).is_ok()
    }

    fn flags(&self) -> String {
        let params = self
            .params
            .iter()
            .map(|(name, value)| format!("--param {name}={value}"));
        self.agents
            .map(|agents| format!("--agents {agents}"))
            .into_iter()
            .chain(params)
            .join(" ")
    }
}

/// No model asks for a size or a parameter to be above this.
const PROBED: u32 = 8;

/// The two least sizes. At each, both values of every switch. For every number, the least value that the
/// model's conditions allow, the greatest up to the size, and the default.
fn corners(entry: &Value) -> Vec<Setting> {
    let name = entry["name"].as_str().unwrap();
    let mut settings = vec![Setting::default()];
    if !entry["agents"].is_null() {
        let sizes = (1..=PROBED).map(|agents| Setting {
            agents: Some(agents),
            ..Setting::default()
        });
        settings = sizes
            .filter(|setting| setting.is_allowed_by(name))
            .take(2)
            .collect();
    }
    for (param, default) in entry["params"].as_object().unwrap() {
        let extremes = |setting: &Setting| {
            let mut values = vec!["false".to_owned(), "true".to_owned()];
            if !default.is_boolean() {
                let allowed =
                    (0..=PROBED).filter(|value| setting.with(param, value).is_allowed_by(name));
                let allowed = allowed.collect_vec();
                let greatest = allowed
                    .iter()
                    .rfind(|&&value| value <= setting.agents.unwrap_or(3));
                values = [&allowed[0]]
                    .into_iter()
                    .chain(greatest)
                    .map(u32::to_string)
                    .collect();
                values.push(default.to_string());
            }
            values
                .iter()
                .unique()
                .map(|value| setting.with(param, value))
                .collect_vec()
        };
        settings = settings
            .iter()
            .flat_map(extremes)
            .filter(|setting| setting.is_allowed_by(name))
            .collect();
    }
    settings
}

fn built_ins() -> Vec<Value> {
    Folder::new().json(0, "list")["protocols"]
        .as_array()
        .unwrap()
        .clone()
}

#[test]
fn the_corners_come_from_the_conditions_of_the_model() {
    let entry = built_ins()
        .into_iter()
        .find(|entry| entry["name"] == "omission-agreement")
        .unwrap();
    assert_eq!(
        corners(&entry).iter().map(Setting::flags).collect_vec(),
        [(2, 0), (2, 1), (3, 0), (3, 2), (3, 1)]
            .map(|(n, t)| format!("--agents {n} --param t={t}"))
    );
}

#[test]
fn every_known_answer_is_right_at_every_corner() {
    let folder = Folder::new();
    for entry in built_ins() {
        let name = entry["name"].as_str().unwrap();
        let mut judged = 0;
        for (setting, semantics) in corners(&entry).iter().cartesian_product(semantics_of(name)) {
            let flags = format!(
                "--protocol {name} {} --semantics {semantics}",
                setting.flags()
            );
            let outcome = folder.run(&format!("verify {flags} --format json"));
            if outcome.stderr.contains("there is no predicate to verify") {
                continue;
            }
            let json: Value = serde_json::from_str(&outcome.stdout).expect(&outcome.stderr);
            for claim in pairs(&json["claims"], "name", "verdict") {
                // The paper's row 3 is kept as it was printed.
                assert!(
                    claim.ends_with(": equivalent") || claim == "table1-row3: too-strong",
                    "{flags}: {claim}"
                );
                judged += 1;
            }
        }
        assert!(judged > 0, "no claim of {name} applies at any corner");
    }
}

/// So the test above is a test of the manual too.
#[test]
fn the_manual_quotes_the_known_answers() {
    let squeezed = |text: &str| text.split_whitespace().join(" ");
    let manual = repository_text("docs/protocols.md").replace("\\|", "¦");
    let mut known = String::new();
    let mut quoted = 0;
    for row in manual.lines().filter(|line| line.starts_with("| ")).skip(1) {
        let cells = row.split('|').map(str::trim).collect_vec();
        if let Some((name, _)) = cells[1]
            .strip_prefix('[')
            .and_then(|link| link.split_once(']'))
        {
            known = squeezed(&repository_text(&format!("candidates/{name}.ron")));
        }
        if let Some((answer, _)) = cells[4]
            .strip_prefix('`')
            .and_then(|code| code.split_once('`'))
        {
            assert!(
                known.contains(&format!("predicate: \"{}\"", answer.replace('¦', "|"))),
                "{row}"
            );
            quoted += 1;
        }
    }
    assert!(quoted > 15, "only {quoted} answers are quoted");
}
