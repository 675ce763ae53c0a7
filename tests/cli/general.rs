//! Rules in the parameters: how they are found, told, checked and exported.

use serde_json::{Value, json};

use crate::harness::{Folder, assert_has, pairs, repository_text};

/// With the defaults, the bound is at once `t + 1`, `n - 1` and 2.
const BOUND: &str = "
agents n = 3 where n >= 2;
param t = 1 where t >= 0 and t < n;
horizon t + 1;
var level: 0..9 = any;
agent p[i in 1..n] {
    observes level;
    program { while not [enough: K[i](level > t or level >= n - 1)] { wait; } }
}";

/// An alarm that rang some ticks ago, and one that has rung lately.
const ALARM: &str = "
param d = 2 where d >= 0;
param m = 2 where m >= 1;
horizon d + 1;
var ring: bool = false;
var code: 0..m = any;
agent a {
    var late: bool = false;
    var recent: bool = false;
    var sure: 0..m = 0;
    observes ring, code;
    program {
        while true {
            late := [then_: K[a](prev^d(ring))];
            recent := [lately: K[a](once(ring, d))];
            for c in 0..m { if [is[c]: K[a](code == c)] { sure := c; } }
            wait;
        }
    }
}
environment { ring := any; }";

fn with(model: &str) -> Folder {
    let folder = Folder::new();
    folder.write("m.kbp", model);
    folder
}

fn rule(json: &Value) -> &str {
    assert_eq!(json["tests"][0]["single"], true, "{json}");
    json["tests"][0]["predicate"].as_str().unwrap()
}

#[test]
fn the_rule_is_right_far_from_the_settings_that_were_tried() {
    for semantics in ["clock", "perfect-recall"] {
        let folder = with(BOUND);
        let flags = format!("-p m.kbp --semantics {semantics}");
        let json = folder.json(0, &format!("{flags} --general --no-log"));
        for far in ["-n 30 --param t=7", "-n 8 --param t=7", "-n 30 --param t=0"] {
            folder.text(&format!(
                "verify {flags} {far} --guess 'enough={}'",
                rule(&json)
            ));
        }
        let settings = json["sweep"].as_array().unwrap();
        for corner in [json!({"agents": 2, "t": 0}), json!({"agents": 3, "t": 2})] {
            assert!(settings.contains(&corner), "{corner}");
        }
        let fitted = json["general"]["fitted"].as_array().unwrap().len();
        assert!(fitted < settings.len());
        assert_eq!(json["general"]["new"], settings.len() - fitted);
        assert_eq!(json["by_size"].as_array().unwrap().len(), settings.len());
        assert!(json["proved"]["agents"].is_array());
    }
}

#[test]
fn the_known_answers_of_two_built_ins_are_found() {
    let folder = Folder::new();
    let json = folder.json(0, "-p floodset --general -n 2..5 --param t=0..2 --no-log");
    assert_eq!(
        pairs(&json["claims"], "name", "verdict"),
        ["fixed-round: equivalent"]
    );
    folder.text(&format!(
        "verify -p floodset -n 4 --param t=3 --guess 'decide={}'",
        rule(&json)
    ));
    let json = folder.json(0, "-p heartbeat --general --param d=1..6 --no-log");
    assert_eq!(rule(&json), "silence >= d");
}

#[test]
fn a_value_fixes_a_parameter_and_a_range_confines_it() {
    let folder = with(BOUND);
    // The default size is then refused.
    let json = folder.json(0, "-p m.kbp --general --param t=4 --no-log");
    assert_eq!(json["params"], json!({"t": 4}));
    assert_eq!(json["sweep"][0], json!({"agents": 5}));
    let json = folder.json(0, "-p m.kbp --general -n 4..5 --no-log");
    assert_eq!(json["sizes"], json!([4, 5]));
    let outcome = folder.exits(0, "-p m.kbp --general -n 4 --param t=1 --no-log");
    assert_has(&outcome.stderr, "no number left to vary");
    assert_has(&outcome.stdout, "Proved exact for 4 agents");
    for (flags, message) in [
        ("-n all", "does not go with `--agents all`"),
        ("--param u=1..2", "no parameter `u`"),
        ("--param u=1", "no parameter `u`"),
        ("-n 2..3 --param t=5", "cannot have t = 5"),
    ] {
        let refusal = folder.exits(2, &format!("-p m.kbp --general {flags}"));
        assert_has(&refusal.stderr, message);
    }
}

#[test]
fn a_parameter_that_follows_from_others_is_left_to_follow() {
    let folder = with(&BOUND.replace("horizon t + 1;", "param last = t + 1; horizon last;"));
    let json = folder.json(0, "-p m.kbp --general -n 2..4 --log l.ron");
    for setting in json["by_size"].as_array().unwrap() {
        assert_eq!(
            setting["horizon"],
            setting["params"]["t"].as_u64().unwrap() + 1
        );
    }
    folder.text("replay l.ron");
}

#[test]
fn a_setting_at_which_the_model_goes_wrong_is_named_and_not_counted() {
    let folder = with(
        "param k = 1 where k >= 1; horizon 1; var x: 0..3 = any; var y: 0..3 = 0;
         agent a { observes x; program { if [t: K[a](x >= k)] { } } }
         environment { y := k; }",
    );
    let json = folder.json(0, "-p m.kbp --general --param k=1..4 --no-log");
    assert_eq!(json["sweep"], json!([{"k": 1}, {"k": 2}, {"k": 3}]));
    assert_eq!(json["general"]["unsolved"][0]["setting"], json!({"k": 4}));
}

#[test]
fn a_rule_with_an_exception_is_not_called_single() {
    let folder = with(
        "param k = 1 where k >= 1; horizon 0; var x: 0..30 = any;
         var holds: bool = if k == 3 then x * x * x % 7 == x % 5 else x >= k;
         agent a { observes x; program { if [t: K[a](holds)] { } } }",
    );
    let flags = "-p m.kbp --general --param k=1..4 --effort 0";
    let json = folder.json(0, &format!("{flags} --log l.ron"));
    assert_eq!(json["tests"][0]["single"], false);
    assert!(
        !json["tests"][0]["sweep"]
            .as_array()
            .unwrap()
            .contains(&json!({"k": 3}))
    );
    let text = folder.text(&format!("{flags} --no-log"));
    assert_has(&text, "wrong at k=");
    assert!(!text.contains("Proved exact"), "{text}");
    folder.text("replay l.ron");
    assert_has(
        &folder.exits(3, &format!("export {flags} --to ron")).stderr,
        "no general rule",
    );
}

#[test]
fn each_refuting_setting_is_a_step_that_is_told_and_checked() {
    let folder = with(BOUND);
    folder.text("-p m.kbp --general -n 2..5 --guess 'enough=level > t' --log l.ron");
    let story = folder.text("history l.ron");
    assert_has(
        &story,
        "Step 1. Try level > t\n    With n=2, t=1, for enough of p[1] at time 0",
    );
    assert_has(&story, "not a proof");
    let page = folder.text("report l.ron");
    assert_has(&page, "<h2>General rules</h2>");
    assert_has(&page, "With n=2, t=1, for enough of p[1] at time 0");
    let replay = folder.json(0, "replay l.ron --certify");
    assert!(replay["settings"].as_u64() > Some(8), "{replay}");

    let log = folder.read("l.ron");
    let forgeries = [
        (
            "GeneralStep(",
            "\"t\": \"1\"",
            "\"t\": \"0\"",
            "step 1 for enough, at n=2, t=0",
        ),
        (
            "GeneralStep(",
            "\"level\": \"1\"",
            "\"level\": \"2\"",
            "does not refute it",
        ),
        ("GeneralStep(", "step: 1", "step: 2", "does not follow"),
        (
            "GeneralStep(",
            "level > t",
            "level >= t",
            "does not refute it",
        ),
        ("GeneralStep(", "next: \"", "next: \"false and ", "step"),
        (
            "General(",
            "predicate: \"",
            "predicate: \"time < 9 and ",
            "do not lead to",
        ),
        ("General(", "horizon: 1", "horizon: 7", "the horizon is 1"),
        (
            "General(",
            "horizon: 1",
            "horizon: 1, all_time: true",
            "not proved for all time",
        ),
        (
            "General(",
            "\"t\": \"0\"",
            "\"t\": \"9\"",
            "cannot have t = 9",
        ),
        ("General(", "times: [", "times: [0,", "misreported"),
        (
            "ForSettings(",
            "name: \"t\"",
            "name: \"u\"",
            "not the parameters that vary",
        ),
    ];
    for (entry, old, new, problem) in forgeries {
        let (before, after) = log.split_at(log.find(&format!("\n{entry}")).unwrap());
        assert_has(after, old);
        folder.write(
            "forged.ron",
            format!("{before}{}", after.replacen(old, new, 1)),
        );
        assert_has(&folder.exits(1, "replay forged.ron").stdout, problem);
        folder.text("report forged.ron");
    }
}

#[test]
fn a_log_that_was_cut_short_replays_and_is_resumed_over_the_same_settings() {
    let folder = with(BOUND);
    let whole = folder.json(0, "-p m.kbp --general -n 2..4 --log l.ron");
    let log = folder.read("l.ron");
    folder.write("cut.ron", &log[..=log.find("\nGeneral(").unwrap()]);
    assert_eq!(folder.json(0, "replay cut.ron")["complete"], false);
    let resumed = folder.json(0, "--resume cut.ron --log again.ron");
    assert_eq!(
        (rule(&resumed), &resumed["sweep"]),
        (rule(&whole), &whole["sweep"])
    );
    folder.text("replay again.ron");
}

#[test]
fn a_stored_log_of_general_rules_opens_and_replays() {
    let folder = Folder::new();
    folder.write(
        "l.ron",
        repository_text("tests/fixtures/log-v3-general.ron"),
    );
    assert_has(&folder.text("history l.ron"), "General rules");
    assert_eq!(folder.json(0, "replay l.ron")["complete"], true);
}

#[test]
fn a_rule_is_proved_for_all_time_at_each_setting_if_that_is_asked() {
    let folder = Folder::new();
    let json = folder.json(
        0,
        "-p heartbeat --general --param d=1..3 --horizon all --log l.ron",
    );
    assert_eq!(
        (rule(&json), &json["proved"]["time"]),
        ("silence >= d", &json!("all"))
    );
    folder.text("replay l.ron");
}

#[test]
fn a_sweep_says_when_its_rule_fails_just_outside() {
    let folder = with(BOUND);
    let flags = "-p m.kbp -n 4..6 --param t=1..2 --no-log";
    let json = folder.json(0, flags);
    assert_eq!(
        json["fails_outside"][0]["setting"],
        json!({"agents": 3, "t": 2})
    );
    folder.exits(
        1,
        &format!(
            "verify -p m.kbp -n 3 --param t=2 --guess 'enough={}'",
            rule(&json)
        ),
    );
    assert_has(
        &folder.text(flags),
        "fails just outside the sweep, at 3 agents, t=2",
    );
    let json = folder.json(0, "-p muddy-children -n 3..5 --no-log");
    assert_eq!(json["fails_outside"], json!([]));
}

#[test]
fn the_exported_claims_and_table_keep_the_parameters() {
    let folder = with(BOUND);
    let flags = "-p m.kbp --general -n 2..5";
    folder.text(&format!("export {flags} --to ron --out rules.ron"));
    folder.text("verify -p m.kbp -n 7..8 --param t=0..7 --candidates rules.ron");
    let table = folder.text(&format!("export {flags} --to latex"));
    assert_has(&table, "(2,~0), (2,~1)");
    assert_has(&table, "That is evidence");
    assert_has(
        &folder.exits(2, &format!("export {flags} --to ispl")).stderr,
        "only with",
    );
}

/// The runs, with only the variables that are named.
fn runs_of(folder: &Folder, flags: &str, names: &[&str]) -> Vec<String> {
    let project = |run: Value| {
        let states = run["states"].as_array().unwrap().iter();
        let values = states.flat_map(|state| {
            names
                .iter()
                .map(|name| state.get(name).unwrap().to_string())
        });
        values.collect::<Vec<_>>().join(" ")
    };
    let mut runs: Vec<String> = folder.runs(flags).into_iter().map(project).collect();
    runs.sort();
    runs.dedup();
    runs
}

#[test]
fn the_exported_program_has_the_runs_of_the_model_at_other_settings() {
    let folder = with(ALARM);
    let flags = "-p m.kbp --general --param d=0..3 --param m=1..3 --term 'prev^d(ring)' --term 'once(ring, d)'";
    folder.text(&format!("export {flags} --to kbp --out standard.kbp"));
    assert_has(&folder.read("standard.kbp"), "param d = 2 where d >= 0;");
    let names = ["ring", "code", "a.late", "a.recent", "a.sure"];
    for setting in [
        "--param d=0",
        "--param d=1 --param m=1",
        "--param d=5 --param m=5",
    ] {
        let [original, exported] = ["m.kbp", "standard.kbp"]
            .map(|file| runs_of(&folder, &format!("-p {file} {setting}"), &names));
        assert!(original == exported, "{setting}");
    }
}
