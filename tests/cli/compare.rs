//! Two models against the same inputs and failures.

use serde_json::json;

use crate::harness::{Folder, assert_has, repository_text};

/// Sends its least value in every round, and decides when the rounds are over.
const PLAIN: &str = "
agents n = 3 where n >= 2;
param t = 1 where t >= 1 and t < n;
horizon t + 2;
use crashes(p, t);
agent p[i in 1..n] {
    var input: 0..1 = any;
    var least: 0..1 = input;
    var done: bool = false;
    receives value[p]: 0..1;
    on value(v) { least := min(least, v); }
    def ready = time > t;
    program { while true { if ready { done := true; } send value(least) to others; wait; } }
}
goal decided for j in p: j in correct and p[j].done;";

/// Speaks only of a 0, and decides as soon as it knows of one.
const QUIET: &str = "
agents n = 3 where n >= 2;
param t = 1 where t >= 1 and t < n;
param late = 0;
horizon t + 1;
use crashes(p, t);
agent p[i in 1..n] {
    var input: 0..1 = any;
    var done: bool = false;
    receives zero[p];
    program {
        while true {
            if [heard: K[i](exists(j in p: p[j].input == 0))] { done := true; send zero to others; }
            if time > t + late { done := true; }
            wait;
        }
    }
}
goal decided for j in p: j in correct and p[j].done;";

const BOTH: &str = "compare -p quiet.kbp --against plain.kbp --goal decided";

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("plain.kbp", PLAIN).write("quiet.kbp", QUIET);
    folder
}

#[test]
fn models_that_send_different_messages_get_each_verdict() {
    let folder = folder();
    for (line, verdict, sooner) in [
        (BOTH, "dominates", 1),
        (
            "compare -p plain.kbp --against quiet.kbp --goal decided --semantics clock",
            "dominated",
            1,
        ),
        (
            "compare -p plain.kbp --against plain.kbp --goal decided",
            "equal",
            0,
        ),
        (&format!("{BOTH} --param late=1"), "incomparable", 2),
        (
            "compare -p quiet.kbp --against quiet.kbp --against-param late=1 --horizon 3 --goal decided",
            "dominates",
            1,
        ),
    ] {
        let json = folder.json(0, &format!("{line} --no-log"));
        assert_eq!(json["verdict"], verdict, "{line}");
        assert_eq!(json["sooner"].as_array().unwrap().len(), sooner, "{line}");
        assert_eq!(json["proved"], json!({"time": 3, "agents": 3}), "{line}");
    }
    let text = folder
        .text(&format!("{BOTH} --param late=1 --no-log"))
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ");
    assert_has(
        &text,
        "Proved for 3 agents, up to time 3, under perfect recall.",
    );
    assert_has(
        &text,
        "quiet meets decided[1] at time 1, and plain at time 3",
    );
    assert_has(
        &text,
        "plain meets decided[1] at time 3, and quiet not by the horizon",
    );
    assert_has(&text, "quiet | plain");
}

#[test]
fn a_goal_may_speak_of_knowledge_and_the_failures_may_be_the_models_own() {
    let line =
        "compare -p floodset --against floodset --against-param inbox=true --goal decided --no-log";
    let folder = Folder::new();
    assert_eq!(folder.json(0, line)["verdict"], "equal");
    assert_eq!(
        folder.json(0, &format!("{line} --param t=2"))["verdict"],
        "dominated"
    );
}

#[test]
fn a_sweep_gives_a_verdict_at_each_instance() {
    let folder = folder();
    let line = format!("{BOTH} -n 2..3 --param t=1..2 --param late=0..1");
    let json = folder.json(0, &line);
    assert_eq!(json["verdict"], "incomparable");
    assert_eq!(json["left_out"].as_array().unwrap().len(), 2);
    for own in json["by_size"].as_array().unwrap() {
        assert_eq!(
            own["verdict"],
            if own["params"]["late"] == 0 {
                "dominates"
            } else {
                "incomparable"
            }
        );
        folder.text(&format!("replay {}", own["log"].as_str().unwrap()));
    }
    assert_has(&folder.text(&line), "dominates at 2 agents, t=1, late=0");
}

#[test]
fn runs_that_cannot_be_made_to_correspond_are_refused() {
    let folder = folder();
    for (old, new, message) in [
        (
            "agents n = 3",
            "agents n = 4",
            "`p` has the members 1..3 in quiet, but 1..4 in other",
        ),
        ("param t = 1", "param t = 2", "the models differ in `t`"),
        (
            "use crashes",
            "use omissions",
            "nothing that corresponds to this choice of `crashed`",
        ),
        (
            "var done: bool = false",
            "var done: bool = any",
            "this choice of the input `done`",
        ),
        (
            "input: 0..1 = any",
            "input: 0..1 = 0",
            "this choice of the input `input`",
        ),
        (
            "input: 0..1 = any",
            "input: 0..1 = any(1, 0)",
            "is chosen from {0, 1} here, but from {1, 0}",
        ),
        (
            "\ngoal",
            "\ninitially p[1].input == 0;\ngoal",
            "quiet has an initial state that other rules out",
        ),
        (
            "\ngoal",
            "\nenvironment { drop from p[1] to p[2]; }\ngoal",
            "a message from p[1] to p[2] is lost in tick 0 of other",
        ),
        (
            "\ngoal",
            "\nenvironment { if time == 1 { halt p[2]; } }\ngoal",
            "p[2] is halted in tick 1 of other",
        ),
        (
            "\ngoal",
            "\nenvironment { announce time < 1 or p[1].done; }\ngoal",
            "an announcement ends the run",
        ),
        (
            "[p]: 0..1;",
            "[p]: 0..1 delay 1..2;",
            "the delay from p to p",
        ),
        ("goal decided", "goal decide", "other has no goal `decided`"),
        (
            "for j in p: j in correct and p[j].done",
            ": p[1].done",
            "the same `for`",
        ),
        ("if ready", "if [go: ?]", "open test"),
    ] {
        assert_has(PLAIN, old);
        folder.write("other.kbp", PLAIN.replacen(old, new, 1));
        let refusal = folder.exits(
            2,
            "compare -p quiet.kbp --against other.kbp --goal decided --no-log",
        );
        assert_has(&refusal.stderr, message);
    }
    for (flags, message) in [
        ("--param u=1", "no parameter `u`"),
        ("--against-param late=1", "plain has no parameter `late`"),
        ("--horizon all", "for all time"),
        ("-n all", "for all sizes"),
        ("--log plain.kbp", "will not overwrite"),
    ] {
        assert_has(&folder.exits(2, &format!("{BOTH} {flags}")).stderr, message);
    }
}

#[test]
fn a_goal_that_nobody_meets_is_pointed_out() {
    let text = folder()
        .text("compare -p plain.kbp --against plain.kbp --goal decided --horizon 1 --no-log");
    assert_has(&text, "neither model meets the goal");
}

#[test]
fn work_that_is_stopped_gives_no_verdict() {
    let json = folder().json(
        3,
        &format!("{BOTH} -n 40 --param t=20 --timeout 1 --no-log"),
    );
    assert_eq!(
        (&json["status"], json.get("verdict")),
        (&json!("incomplete"), None)
    );
}

#[test]
fn the_history_is_told_drawn_and_checked() {
    let folder = folder();
    folder.text(&format!("{BOTH} --param late=1 --log l.ron"));
    let story = folder.text("history l.ron");
    assert_has(&story, "Step 1. Try `equal`.");
    assert_has(&story, "Step 2. Try `dominates`.");
    assert!(!folder.text("history l.ron --step 2").contains("Step 1"));
    let page = folder.text("report l.ron");
    assert_has(&page, "<h1>quiet against plain</h1>");
    assert_eq!(page.matches("<figure").count(), 4);
    assert_eq!(folder.json(0, "replay l.ron")["steps"], 2);
    assert_has(&folder.exits(2, "--resume l.ron").stderr, "comparison");

    let log = folder.read("l.ron");
    let (first, last) = (
        log.find("\nSooner(").unwrap(),
        log.rfind("\nSooner(").unwrap(),
    );
    let verdict = log.find("\nCompared(").unwrap();
    let edited = |from: usize, old: &str, new: &str| {
        assert_has(&log[from..], old);
        format!("{}{}", &log[..from], log[from..].replacen(old, new, 1))
    };
    let against = log.find("against_run").unwrap();
    let later_against = log.rfind("against_run").unwrap();
    let swapped = [&log[..against], &log[later_against..verdict], &log[last..]].concat();
    for (forged, problem) in [
        (swapped, "the runs do not correspond"),
        (
            edited(verdict, "Incomparable", "Dominates"),
            "lead to the verdict `incomparable`",
        ),
        (
            log[..last].to_owned() + &log[verdict..].replace("Incomparable", "Dominates"),
            "plain is sooner on a run",
        ),
        (
            edited(first, "decided[1]", "decided[9]"),
            "no instance of the goal",
        ),
        (
            edited(last, "time: 3,", "time: 3, other_time: 9,"),
            "do not meet the goal at those times",
        ),
        (
            edited(against, "\"p[1].input\": \"0\"", "\"p[1].input\": \"1\""),
            "step 1",
        ),
        (
            edited(verdict, "horizon: 3", "horizon: 9"),
            "another horizon",
        ),
    ] {
        folder.write("forged.ron", forged);
        assert_has(&folder.exits(1, "replay forged.ron").stdout, problem);
        folder.text("report forged.ron");
    }
}

#[test]
fn a_verdict_is_certified_and_a_stored_one_still_opens() {
    let folder = Folder::new();
    folder.write(
        "l.ron",
        repository_text("tests/fixtures/log-v3-compare.ron"),
    );
    assert_has(&folder.text("history l.ron"), "dominates:");
    assert!(folder.json(0, "replay l.ron --certify")["certified"].as_u64() > Some(0));
}
