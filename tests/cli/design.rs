//! `solve` and `improve`, on problems whose answers are known.

use serde_json::Value;

use crate::harness::{Folder, assert_has, pairs, repository_text};

/// Two members with no messages must end up different. Only by acting differently can they.
const APART: &str = "horizon 1;
agent p[i in 1..2] { var up: bool = false; program { up := [up: ?]; } }
spec apart: X(p[1].up != p[2].up);
";

/// One bit is to be passed on, over a channel with no content that may lose it.
const SIGNAL: &str = "param lossy = false;
agent a { var x: bool = any; program { if [ping: ?] { send ping to b; } } }
agent b { var y: bool = false; receives ping from a; program { wait; y := [guess: ?]; } }
environment { if lossy { drop from any to all; } }
spec passed: X^2(b.y == a.x);
goal told: b.y;
";

fn folder() -> Folder {
    let folder = Folder::new();
    for name in ["rounds.kbp", "flood.kbp", "traitor.kbp"] {
        folder.write(name, repository_text(&format!("benches/targets/{name}")));
    }
    folder.write("apart.kbp", APART).write("signal.kbp", SIGNAL);
    folder
}

/// The protocol of the answer must meet every specification, as `check` sees it.
#[track_caller]
fn answer_that_holds(folder: &Folder, command: &str, model: &str) -> Value {
    let answer = folder.json(
        0,
        &format!("{command} {model} --out found.ron --log found-log.ron"),
    );
    for verdict in folder.verdicts(&format!("{model} --candidates found.ron")) {
        assert_has(&verdict, ": holds");
    }
    folder.exits(0, "replay found-log.ron --certify");
    answer
}

#[test]
fn one_round_is_too_few_and_the_chain_says_why() {
    let folder = folder();
    let answer = folder.json(1, "solve -p rounds.kbp --certify --log l.ron");
    assert_eq!(answer["verdict"], "impossible");
    assert_eq!([&answer["agents"], &answer["horizon"]], [3, 2]);
    assert!(answer["certified"].as_u64() > Some(0));
    let runs = answer["runs"].as_array().unwrap();
    for (position, run) in runs.iter().enumerate() {
        let is_end = position == 0 || position + 1 == runs.len();
        assert_eq!(
            run["fails"]["Spec"],
            if is_end { "validity" } else { "agreement" }
        );
        assert_eq!(run["same_as"].as_u64().unwrap_or(0), position as u64);
    }
    assert_has(&folder.text("history l.ron"), "cannot tell this from run 1");
    assert_eq!(
        folder
            .text("report l.ron")
            .matches("<a href=\"#run-")
            .count(),
        runs.len()
    );
    assert_has(
        &folder.text("replay l.ron --certify"),
        "up to time 2: impossible",
    );
    assert_has(
        &folder.exits(2, "--resume l.ron").stderr,
        "cannot be resumed",
    );
}

#[test]
fn two_rounds_are_enough_and_the_rule_is_short() {
    let folder = folder();
    let model = "-p rounds.kbp --param rounds=2";
    let answer = answer_that_holds(&folder, "solve", model);
    let [test] = &answer["tests"].as_array().unwrap()[..] else {
        panic!("{answer}");
    };
    assert!(test["predicate"].as_str().unwrap().len() < 60, "{test}");
    folder.exits(0, &format!("verify {model} --candidates found.ron"));
    assert_has(
        &folder.text("history found-log.ron --step 1"),
        "pick  time 2  false",
    );
}

#[test]
fn a_sweep_is_a_table_of_verdicts() {
    let line = "solve -p rounds.kbp --agents 2..3 --param t=1..2 --no-log";
    let folder = folder();
    let table = "            t=1         t=2\n  2 agents  solved      -\n  3 agents  impossible  impossible\n";
    assert_has(&folder.exits(1, line).stdout, table);
    let each = &folder.json(1, line)["by_size"];
    assert_eq!(
        pairs(each, "agents", "verdict"),
        ["2: solved", "3: impossible", "3: impossible"]
    );
}

#[test]
fn three_cannot_agree_with_one_traitor() {
    let folder = folder();
    assert_eq!(
        folder.json(1, "solve -p traitor.kbp --log l.ron")["verdict"],
        "impossible"
    );
    folder.exits(0, "replay l.ron --certify");
}

#[test]
fn members_may_act_differently() {
    assert_eq!(
        answer_that_holds(&folder(), "solve", "-p apart.kbp")["verdict"],
        "solved"
    );
}

#[test]
fn a_decision_may_change_what_is_seen_later() {
    let folder = folder();
    for semantics in ["perfect-recall", "clock"] {
        let model = format!("-p signal.kbp --semantics {semantics}");
        answer_that_holds(&folder, "solve", &model);
        folder.exits(1, &format!("solve {model} --param lossy=true --certify"));
    }
}

#[test]
fn the_clock_forgets_what_perfect_recall_keeps() {
    let folder = Folder::new();
    let model = "horizon 2;
var x: bool = any;
agent a { var y: bool = false; observes x if time == 0; program { wait; y := [recall: ?]; } }
spec kept: X^2(a.y == x);
";
    folder.write("m.kbp", model);
    answer_that_holds(&folder, "solve", "-p m.kbp");
    folder.exits(1, "solve -p m.kbp --semantics clock");
}

#[test]
fn a_function_with_no_short_form_is_given_as_a_table() {
    let folder = Folder::new();
    let chosen = (0..400)
        .filter(|k| k * k * k % 401 % 2 == 0)
        .map(|k| k.to_string());
    let model = format!(
        "agent a {{ var x: 0..19 = any; var y: 0..19 = any; var z: bool = false; program {{ z := [t: ?]; }} }}
spec s: X(a.z == (20 * a.x + a.y in {{{}}}));",
        Vec::from_iter(chosen).join(", ")
    );
    folder.write("m.kbp", model);
    answer_that_holds(&folder, "solve --effort 0", "-p m.kbp");
}

#[test]
fn a_protocol_is_improved_until_it_is_unbeatable() {
    let folder = folder();
    let answer = answer_that_holds(&folder, "improve --goal decided --effort 0", "-p flood.kbp");
    assert_eq!(answer["verdict"], "beaten");
    assert_eq!(answer["unbeatable"], true);
    let lead = &answer["runs"][0]["lead"];
    assert_eq!([&lead["sooner"], &lead["later"]], [2, 3]);
    assert_has(&folder.text("report found-log.ron"), "It is beaten by");
    for start in ["--candidates found.ron", "--param eager=true"] {
        let again = folder.json(0, &format!("improve -p flood.kbp {start} --certify"));
        assert_eq!(again["verdict"], "unbeatable");
        assert!(again["certified"].as_u64() > Some(1));
    }
}

#[test]
fn a_budget_that_runs_out_gives_no_verdict() {
    let folder = folder();
    for line in [
        "solve -p rounds.kbp",
        "improve -p flood.kbp --param eager=true",
    ] {
        let answer = folder.json(3, &format!("{line} --budget 3 --log l.ron"));
        assert_eq!(answer["status"], "incomplete");
        assert!(answer["verdict"].is_null() && answer["proved"].is_null());
        assert_eq!(folder.json(0, "replay l.ron")["complete"], false);
    }
    assert_has(
        &folder
            .exits(3, "solve -p rounds.kbp -n 3..4 --budget 3")
            .stdout,
        "4 agents  unknown",
    );
}

#[test]
fn what_cannot_be_asked_is_refused() {
    let folder = folder();
    let with = |more: &str| format!("extends \"signal.kbp\"; {more}");
    let later = "agent b { program { wait; y := [sure: K[b](a.x)]; } }";
    let under = "agent a { program { if [ping: ?] and [sure: K[a](x)] { send ping to b; } } }";
    let overflows = "agent b { var k: 0..1 = 1; program { k := k + 1; } }";
    for (command, model, why) in [
        (
            "solve",
            with("spec knows: F(K[b](a.x));"),
            "`knows` is about knowledge",
        ),
        ("solve", with(under), "the earlier open test ping of a"),
        ("solve", with(later), "the earlier open test ping of a"),
        ("solve", with("fair b.y;"), "whether they are fair"),
        (
            "solve",
            with("environment { announce a.x; }"),
            "no announcement",
        ),
        ("solve", with(overflows), "on this run"),
        ("solve --horizon all", with(""), "not for all time"),
        ("solve --using x", with(""), "`--using`"),
        ("solve --spec pased", with(""), "did you mean `passed`?"),
        ("solve", "extends \"flood.kbp\";".to_owned(), "no open test"),
        (
            "solve --agents all",
            "extends \"rounds.kbp\";".to_owned(),
            "one number of agents",
        ),
        ("improve", with(""), "ping of a at time 0 has no predicate"),
        (
            "improve --guess ping=x --guess guess=true",
            with(""),
            "does not meet `passed`",
        ),
        (
            "improve",
            with("goal told: K[b](a.x);"),
            "`told` is about knowledge",
        ),
        ("improve", APART.to_owned(), "no goal"),
    ] {
        folder.write("m.kbp", model);
        assert_has(&folder.exits(2, &format!("{command} -p m.kbp")).stderr, why);
    }
}

#[test]
fn stored_logs_replay_and_edited_ones_do_not() {
    let folder = Folder::new();
    for (name, edits) in [
        (
            "solve",
            &[
                ("Impossible", "Solved"),
                ("Spec(\"validity\")", "Spec(\"agreement\")"),
                ("value: true", "value: false"),
            ][..],
        ),
        (
            "improve",
            &[
                ("Beaten", "Unbeatable"),
                ("sooner: 2", "sooner: 1"),
                ("\"saw0(i)\",\n", "\"false\",\n"),
            ],
        ),
    ] {
        let log = repository_text(&format!("tests/fixtures/log-v3-{name}.ron"));
        folder.write("l.ron", &log);
        assert_eq!(folder.json(0, "replay l.ron --certify")["complete"], true);
        for (old, new) in edits {
            assert_has(&log, old);
            folder.write("l.ron", log.replace(old, new));
            folder.exits(1, "replay l.ron");
            folder.exits(0, "report l.ron");
        }
    }
}
