//! `needs`: the least sets of variables for each test.

use serde_json::json;

use crate::harness::{Folder, assert_has, repository_text};

/// The parity of two bits can be had from both, or from a copy of it that fades after one tick.
const PARITY: &str = "
param fades = true;
horizon 1;
var spare: bool = any;
agent a {
    var x: bool = any;
    var y: bool = any;
    var copy: bool = x xor y;
    observes spare;
    program {
        while true {
            if [odd: K[a](x xor y)] { }
            if [late: K[a](time > 0)] { }
            if time > 5 and [never: K[a](x)] { }
            copy := copy and not fades;
            wait;
        }
    }
}
";

fn parity() -> Folder {
    let folder = Folder::new();
    folder.write("m.kbp", PARITY);
    folder
}

#[test]
fn every_least_set_is_found_under_each_semantics() {
    let folder = parity();
    for engine in ["sat", "states"] {
        let flags = format!("needs -p m.kbp --no-log --engine {engine}");
        let recall = folder.json(0, &flags);
        assert_eq!(recall["tests"][0]["needs"], json!([["copy"], ["x", "y"]]));
        assert_eq!(recall["tests"][0]["unneeded"], json!(["spare"]));
        assert_eq!(recall["tests"][1]["needs"], json!([[]]));
        assert_eq!(recall["tests"][2]["times"], json!([]));
        assert_eq!(recall["proved"]["time"], 1);
        let clock = folder.json(0, &format!("{flags} --semantics clock"));
        assert_eq!(clock["tests"][0]["needs"], json!([["x", "y"]]));
        let why = clock["tests"][0]["why"].as_array().unwrap();
        assert_eq!(why.len(), 2);
        for reason in why {
            let name = format!("a.{}", reason["one_of"][0].as_str().unwrap());
            assert_ne!(
                reason["true_on"]["start"][&name],
                reason["false_on"]["start"][&name]
            );
        }
    }
}

#[test]
fn the_sets_are_those_that_using_accepts() {
    let folder = Folder::new();
    let flags = "-p early-stopping -n 3 --param t=1 --semantics clock --no-log";
    let json = folder.json(0, &format!("needs {flags}"));
    assert_eq!(json["tests"][0]["needs"], json!([["heard"]]));
    let flags = "-p early-stopping --semantics clock --no-log";
    let json = folder.json(0, &format!("needs {flags}"));
    assert_eq!(json["tests"][0]["needs"], json!([["before", "heard"]]));
    folder.exits(0, &format!("{flags} --using before,heard"));
    folder.exits(2, &format!("{flags} --using heard,least,decided"));
}

#[test]
fn namesakes_are_told_apart_by_their_owners() {
    let folder = Folder::new();
    folder.write(
        "m.kbp",
        "horizon 0; agent c { var v: bool = any; }
        agent a { var v: bool = any; observes c.v; program { if [t: K[a](c.v)] { } } }",
    );
    assert_eq!(
        folder.json(0, "needs -p m.kbp --no-log")["tests"][0]["needs"],
        json!([["c.v"]])
    );
    folder.exits(0, "-p m.kbp --no-log --using c.v");
}

#[test]
fn an_observed_expression_goes_by_its_text() {
    let folder = Folder::new();
    folder.write(
        "m.kbp",
        "horizon 0; agent c { var v: 0..2 = any; }
        agent a { var w: bool = any; observes c.v % 2; program { if [t: K[a](c.v == 1)] { } } }",
    );
    let json = folder.json(0, "needs -p m.kbp --no-log");
    assert_eq!(json["tests"][0]["needs"], json!([["c.v % 2"]]));
    folder.exits(0, "-p m.kbp --no-log --using 'c.v % 2'");
}

#[test]
fn less_is_needed_where_more_is_given() {
    let folder = parity();
    let json = folder.json(0, "needs -p m.kbp --given y --log l.ron");
    assert_eq!(json["tests"][0]["needs"], json!([["copy"], ["x"]]));
    assert_eq!(json["given"], "y");
    folder.exits(0, "replay l.ron");
}

#[test]
fn a_sweep_gives_the_sets_that_serve_every_instance() {
    let flags = "needs -p m.kbp --semantics clock --param fades=false..true --no-log";
    let json = parity().json(0, flags);
    assert_eq!(json["tests"][0]["needs"], json!([["x", "y"]]));
    assert_eq!(
        json["by_size"][0]["tests"][0]["needs"],
        json!([["copy"], ["x", "y"]])
    );
    assert_has(&parity().text(flags), "At fades=false:");
}

#[test]
fn its_log_is_told_drawn_and_checked() {
    let folder = parity();
    let text = folder.text("needs -p m.kbp --log l.ron");
    assert_has(&text, "up to time 1, under perfect recall");
    assert_has(&text, "needs `copy` or `x`");
    assert_has(&folder.text("history l.ron"), "Try {} for odd of a");
    assert_has(&folder.text("history l.ron --test odd --time 0"), "Step 2");
    assert_has(&folder.text("report l.ron"), "{x, y}");
    assert_eq!(folder.json(0, "replay l.ron --certify")["valid"], true);
    folder.exits(2, "--resume l.ron");

    let log = folder.read("l.ron");
    let first = log.find("Attempt(").unwrap();
    let second = first + 1 + log[first + 1..].find("Attempt(").unwrap();
    for damaged in [
        format!("{}{}", &log[..first], &log[second..]),
        log.replace("K[a](x xor y)", "K[a](x xor y xor spare)"),
        log.replace("K[a](time > 0)", "K[a](spare)"),
        log.replacen("\"spare\",", "\"x\",", 1)
            .replacen("[\"spare\"]", "[\"x\"]", 1),
    ] {
        assert_ne!(damaged, log);
        folder.write("bad.ron", damaged).exits(1, "replay bad.ron");
    }
    let stored = repository_text("tests/fixtures/log-v3-needs.ron");
    folder.write("old.ron", stored).exits(0, "replay old.ron");
}

#[test]
fn a_budget_that_runs_out_is_no_answer() {
    let folder = parity();
    let json = folder.json(3, "needs -p m.kbp --budget 2 --log l.ron");
    assert_eq!(json["status"], "incomplete");
    assert_eq!(json["tests"], json!([]));
    assert_eq!(folder.json(0, "replay l.ron")["complete"], false);
    let bounded = folder.json(3, "needs -p m.kbp --horizon all --no-log");
    assert_ne!(bounded["proved"]["time"], "all");
}

#[test]
fn what_cannot_be_asked_is_refused() {
    let folder = parity();
    folder.write(
        "open.kbp",
        "horizon 0; agent a { program { if [t: ?] { } } }",
    );
    folder.write("none.kbp", "agent a { }");
    for (flags, wanted) in [
        ("-p open.kbp", "solve"),
        ("-p none.kbp", "no test"),
        ("-p floodset --agents all", "one number of agents"),
        ("-p m.kbp --using x", "takes none"),
    ] {
        assert_has(&folder.exits(2, &format!("needs {flags}")).stderr, wanted);
    }
}
