//! Runs that an announcement ends late, and results that are vacuous because no run is left.

use kbp_synth::{NoRunLeft, Options, Protocol};
use serde_json::{Value, json};

use crate::harness::{Folder, assert_has};

const NONE_LEFT: &str = "the announcements leave no run";

fn model(text: &str) -> Folder {
    let folder = Folder::new();
    folder.write("m.kbp", text);
    folder
}

/// The specification `s` is false on just the runs that the announcement ends.
fn verdict_with(environment: &str) -> Vec<String> {
    let text = format!(
        "horizon 3; var x: bool = any; agent a {{ }} environment {{ {environment} }} spec s: x;"
    );
    model(&text).verdicts("-p m.kbp")
}

#[test]
fn no_failure_is_final_while_an_announcement_may_come() {
    for condition in [
        "time == 4",
        "time == 2500",
        "999999999 < time",
        "time in 2500..2600",
        "time in {7, 2500}",
        "time / 1000 / 1000 == 5000",
        "3000 - time == 0",
        "min(time, 3000) == 2500",
        "not (time < 2500 or time == 7)",
        "let t = time in t == 2500",
    ] {
        assert_eq!(
            verdict_with(&format!("if {condition} {{ announce x; }}")),
            ["s: unresolved"],
            "{condition}"
        );
    }
    for environment in [
        "announce x or time < 2500;",
        "for k in 0..time { if k == 2500 { announce x; } }",
    ] {
        assert_eq!(
            verdict_with(environment),
            ["s: unresolved"],
            "{environment}"
        );
    }
}

#[test]
fn a_failure_is_final_once_no_announcement_can_come() {
    for condition in [
        "time == 2",
        "time in {0, 2}",
        "time + 1 < 3",
        "2 > time / 1",
        "time < 2 and time % 2 == 0",
    ] {
        // The clock keeps the runs from coming to rest.
        let environment =
            format!("if {condition} {{ announce not x; }} if time == 2500 {{ x := x; }}");
        assert_eq!(verdict_with(&environment), ["s: fails"], "{condition}");
    }
}

/// The quick way to the goal is on a run that ends at this time.
fn race(ends_at: u32) -> String {
    format!(
        "horizon 3; var fast: bool = any; var k: 0..3 = 0; agent a {{ }}
         environment {{
             if k < 3 {{ k := if fast then 3 else k + 1; }}
             if time == {ends_at} {{ announce not fast; }}
         }}
         goal g: k == 3;"
    )
}

#[test]
fn a_bound_leaves_out_the_runs_that_end_after_the_horizon() {
    for (ends_at, engine) in [(2, "auto"), (3, "sat"), (5, "states"), (40, "auto")] {
        let found = model(&race(ends_at)).json(0, &format!("bounds -p m.kbp --engine {engine}"));
        let goal = &found["goals"][0];
        assert_eq!(
            [&goal["shortest"]["rounds"], &goal["provisional"]],
            [&json!(3), &json!(false)],
            "{ends_at}"
        );
    }
}

#[test]
fn a_bound_on_runs_that_may_still_end_says_so() {
    let folder = model(&race(2500));
    assert_eq!(
        folder.json(0, "bounds -p m.kbp")["goals"][0]["provisional"],
        true
    );
    let text = folder.text("bounds -p m.kbp");
    assert_has(&text, "shortest: at least 1 round");
    assert_has(&text, "an announcement may still end these runs");

    let bounds = |ends_at| {
        let protocol = Protocol::parse("m.kbp", &race(ends_at), &Options::new()).unwrap();
        let bounds = protocol.synthesise().unwrap().bounds("g").unwrap();
        (bounds.shortest.unwrap().rounds, bounds.is_provisional)
    };
    assert_eq!([bounds(5), bounds(2500)], [(3, false), (1, true)]);
}

#[test]
fn listings_say_when_their_runs_may_still_end() {
    for (ends_at, may_end) in [(2, false), (3, true), (2500, true)] {
        let folder = model(&race(ends_at));
        assert_eq!(
            folder
                .exits(0, "runs -p m.kbp")
                .stderr
                .contains("may still end"),
            may_end
        );
        assert_eq!(
            folder
                .text("states -p m.kbp --time 3")
                .contains("may still end"),
            may_end
        );
        assert_eq!(
            folder.json(0, "states -p m.kbp --time 3")["may_end"],
            may_end
        );
    }
}

/// From 3 agents on, every run ends at this time.
fn doomed(ends_at: u32) -> String {
    format!(
        "agents n = 3; horizon 2; var x: bool = any;
         agent p[i in 1..n] {{ observes x; program {{ if [t: K[i](x)] {{ }} }} }}
         environment {{ if time == {ends_at} {{ announce n < 3; }} }}
         spec s: n < 3; goal g: x;"
    )
}

#[test]
fn every_command_says_when_the_announcements_leave_no_run() {
    let folder = model(&doomed(1));
    let sweeping = [
        "--no-log",
        "check",
        "verify --guess t=x",
        "verify --implements --guess t=x",
    ];
    let single = sweeping
        .into_iter()
        .chain(["bounds", "states --time 2", "check --engine sat"]);
    let lines = single
        .map(|command| (command, "3"))
        .chain(sweeping.map(|command| (command, "2..4")));
    for (command, sizes) in lines {
        let line = format!("{command} -p m.kbp --agents {sizes}");
        assert_has(&folder.text(&line), NONE_LEFT);
        assert_eq!(
            folder.json(0, &line)["no_run_left"],
            "announcements",
            "{line}"
        );
        let line = format!("{command} -p m.kbp --agents 2");
        assert!(!folder.text(&line).contains(NONE_LEFT), "{line}");
        assert_eq!(folder.json(0, &line)["no_run_left"], Value::Null, "{line}");
    }
    assert_has(
        &folder.text("check -p m.kbp --agents 2..4"),
        "Warning, at 3..4 agents",
    );
    assert_has(&folder.exits(0, "runs -p m.kbp").stderr, NONE_LEFT);
    assert_eq!(
        folder.json(0, "states -p m.kbp --where false")["no_run_left"],
        Value::Null
    );
    folder.text("check -p m.kbp --report page.html");
    assert_has(&folder.read("page.html"), NONE_LEFT);
}

#[test]
fn a_proof_for_all_time_finds_that_every_run_ends_after_the_horizon() {
    let found = model(&doomed(30)).json(0, "check -p m.kbp --horizon all");
    assert_eq!(
        [&found["specs"][0]["verdict"], &found["no_run_left"]],
        ["holds", "announcements"]
    );
}

#[test]
fn the_only_fair_runs_may_be_those_that_end() {
    let text = "agents n = 2; horizon 2; var x: bool = any;
        agent p[i in 1..n] { observes x; program { if [t: K[i](x)] { } } }
        environment { if time == 0 { announce x; } }
        fair not x; spec s: false; goal g: x;";
    let folder = model(text);
    for command in [
        "check",
        "bounds",
        "check --agents 2..3",
        "verify --implements --guess t=x --agents 2..3",
    ] {
        let line = format!("{command} -p m.kbp");
        assert_eq!(
            folder
                .text(&line)
                .matches("the fairness conditions leave no run")
                .count(),
            1,
            "{line}"
        );
        assert_eq!(folder.json(0, &line)["no_run_left"], "fairness", "{line}");
    }
    let cause = |text: &str| {
        Protocol::parse("m.kbp", text, &Options::new())
            .unwrap()
            .synthesise()
            .unwrap()
            .no_run_left()
            .unwrap()
    };
    assert_eq!(cause(text), Some(NoRunLeft::Fairness));
    assert_eq!(cause(&doomed(30)), Some(NoRunLeft::Announcements));
    assert_eq!(cause(&race(1)), None);
}
