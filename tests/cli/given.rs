//! `--given`: predicates that need agree with their tests only where a formula holds.

use crate::harness::{Folder, assert_has, pairs, repository_text};

/// A broken sensor reads anything, and its alarm may show that it is broken.
const SENSORS: &str = "
agents n = 2;
horizon 1;
var level: 0..3 = any;
var sound: set of p = any;
agent p[i in 1..n] {
    var reading: 0..3 = if i in sound then level else any(0..3);
    var voltage: 0..9 = if i in sound then any(4..6) else any(0..9);
    var temperature: 0..9 = if i in sound then any(2, 3, 7) else any(0..9);
    var told: bool = false;
    program { told := [high: B[i, sound](level > 1)]; }
}
agent c {
    observes p[*].told;
    program { wait; if [heard: K[c](exists(j in p: p[j].told))] { } }
}
";

fn sensors() -> Folder {
    let folder = Folder::new();
    folder.write("m.kbp", SENSORS);
    folder
}

#[test]
fn a_predicate_leaves_out_the_views_that_are_not_given() {
    let folder = sensors();
    for engine in ["sat", "states"] {
        let flags = format!("-p m.kbp --engine {engine} --given 'i in sound'");
        let json = folder.json(0, &flags);
        assert_eq!(json["given"], "i in sound");
        let found = pairs(&json["tests"], "label", "predicate");
        assert!(
            found[0].starts_with("high: reading >") && found[0].len() < 20,
            "{found:?}"
        );
        folder.exits(0, &format!("verify {flags} --guess 'high=reading > 1'"));
        folder.exits(1, &format!("verify {flags} --guess 'high=reading > 2'"));
    }
    let plain = folder.json(1, "verify -p m.kbp --guess 'high=reading > 1'");
    assert!(plain["given"].is_null());
}

#[test]
fn the_runs_stay_those_of_the_knowledge_based_program() {
    // Only a broken sensor raises the alarm at a low level, and then only because it knows that it is broken.
    let model = SENSORS
        .replace("else any(0..3)", "else level")
        .replace("exists(j in p: p[j].told)", "level > 1");
    let folder = Folder::new();
    folder.write("m.kbp", model);
    folder.exits(
        0,
        "verify -p m.kbp --given 'i in sound' --guess heard=false",
    );
}

#[test]
fn the_flag_is_suggested_where_it_shortens_a_belief() {
    let folder = sensors();
    let text = folder.text("-p m.kbp --no-log").replace('\n', " ");
    assert_has(&text, "'i in sound'");
    let text = folder.text("-p m.kbp --no-log --given 'i in sound'");
    assert_has(&text, "m: 2 agents, perfect recall, given i in sound");
    assert_has(&text, "given i in sound, in ");
    assert!(!text.contains("--given"), "{text}");
    assert!(!folder.text("-p floodset --no-log").contains("--given"));
}

#[test]
fn a_log_keeps_what_was_given() {
    let folder = sensors();
    folder.text("-p m.kbp --given 'i in sound' --log l.ron");
    assert_has(&folder.text("history l.ron"), "given i in sound");
    assert_has(
        &folder.text("report l.ron"),
        "given <code>i in sound</code>",
    );
    folder.exits(0, "replay l.ron --certify");
    assert_eq!(
        folder.json(0, "--resume l.ron --no-log")["given"],
        "i in sound"
    );
    folder.exits(2, "-p m.kbp --resume l.ron --no-log");
    folder.exits(2, "--given true --resume l.ron --no-log");

    let bare = folder.read("l.ron").replace("given: \"i in sound\",", "");
    assert_ne!(bare, folder.read("l.ron"));
    folder.write("bare.ron", bare).exits(1, "replay bare.ron");
    let stored = repository_text("tests/fixtures/log-v3-given.ron");
    folder.write("old.ron", stored).exits(0, "replay old.ron");
}

#[test]
fn a_sweep_says_what_was_given() {
    let folder = sensors();
    let flags = "-p m.kbp --agents 1..2 --given 'i in sound'";
    assert_has(
        &folder.text(&format!("{flags} --no-log")),
        "given i in sound",
    );
    let json = folder.json(0, &format!("verify {flags} --guess 'high=reading > 1'"));
    assert_eq!(json["given"], "i in sound");
}

#[test]
fn a_general_rule_may_use_it() {
    let folder = Folder::new();
    let model = SENSORS.replace("level > 1", "level > k");
    folder.write(
        "m.kbp",
        format!("param k = 1 where k >= 0 and k < 3;{model}"),
    );
    let json = folder.json(
        0,
        "-p m.kbp --agents 2 --general --given 'i in sound' --log l.ron",
    );
    assert_eq!(json["given"], "i in sound");
    assert_eq!(json["tests"][0]["predicate"], "reading > k");
    folder.exits(0, "replay l.ron");
}

#[test]
fn a_formula_that_no_run_meets_is_warned_of() {
    let json = sensors().json(0, "-p m.kbp --no-log --given 'level > 3'");
    assert_eq!(json["no_run_left"], "given");
}

#[test]
fn what_cannot_go_with_it_is_refused() {
    let folder = sensors();
    for (line, wanted) in [
        ("--given 'i in sund'", "unknown name `sund`"),
        ("--given 'F(level > 1)'", "cannot stand in `--given`"),
        ("--given 'p[level].told'", "index"),
        ("--given true --horizon all", "a proof for all time"),
        ("--given true --agents all", "`--agents all`"),
        (
            "verify --given true --implements --guess high=true",
            "--implements",
        ),
        ("check --given true", "--given"),
        ("export --to kbp --given true", "--given"),
    ] {
        assert_has(&folder.exits(2, &format!("{line} -p m.kbp")).stderr, wanted);
    }
}
