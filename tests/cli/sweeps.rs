//! Sweeps over the size and the parameters, for synthesis, `verify` and `check`.

use serde_json::json;

use crate::harness::{Folder, assert_has, pairs};

/// The test is exactly `x >= t`, or `x > t` if `strict`.
const THRESHOLD: &str = "agents n = 2; param t = 1 where t < n; param strict = false; horizon t;
    agent p[i in 1..n] { var x: 0..5 = any; var done: bool = false; program {
        if [high: K[i](x >= t and (strict -> x != t))] { done := true; } } }
    spec small: t < 2;
    spec sound: G(p[1].done -> p[1].x >= t);";

fn with_model() -> Folder {
    let folder = Folder::new();
    folder.write("m.kbp", THRESHOLD);
    folder
}

#[test]
fn a_parameter_sweeps_to_one_predicate_in_that_parameter() {
    let folder = with_model();
    let json = folder.json(0, "-p m.kbp -n 4 --param t=1..3");
    assert_eq!(json["sweep"], json!([{"t": 1}, {"t": 2}, {"t": 3}]));
    assert_eq!(
        [&json["agents"], &json["params"]],
        [&json!(4), &json!({"strict": false})]
    );
    assert_eq!(json["proved"], json!({"time": "all", "agents": 4}));
    assert_eq!(pairs(&json["tests"], "label", "single"), ["high: true"]);
    let predicate = json["tests"][0]["predicate"].as_str().unwrap();
    folder.exits(
        0,
        &format!("verify -p m.kbp -n 5 --param t=4 --guess 'high={predicate}'"),
    );
    for t in 1..=3 {
        assert_has(
            &folder.text(&format!("history logs/m-4-t-{t}.ron")),
            &format!("t={t}"),
        );
    }
}

#[test]
fn several_ranges_leave_out_what_the_model_does_not_allow() {
    let folder = with_model();
    let flags = "-p m.kbp -n 2..4 --param t=1..3 --no-log";
    let json = folder.json(0, flags);
    assert_eq!(
        json["left_out"],
        json!([{"agents": 2, "t": 2}, {"agents": 2, "t": 3}, {"agents": 3, "t": 3}])
    );
    assert_eq!(json["by_size"].as_array().unwrap().len(), 6);
    assert_eq!(json["proved"]["agents"], json!([2, 3, 4]));
    assert_has(
        &folder.text(flags),
        "does not allow them: 2 agents, t=2..3; 3 agents, t=3.",
    );
}

#[test]
fn verify_gives_the_worst_verdict_and_says_where() {
    let folder = with_model();
    let verify = "verify -p m.kbp -n 4 --param t=1..3";
    folder.exits(0, &format!("{verify} --guess 'high=x >= t' --implements"));
    let json = folder.json(
        1,
        &format!("{verify} --guess 'high=x >= 2' --guess 'high=x >= 3'"),
    );
    assert_eq!(
        pairs(&json["claims"], "predicate", "verdict"),
        ["x >= 2: incomparable", "x >= 3: too-strong"]
    );
    assert_eq!(
        pairs(&json["claims"][0]["refutations"], "sweep", "test_is"),
        [r#"[{"t":1}]: true"#, r#"[{"t":3}]: false"#]
    );
    let text = folder
        .exits(
            1,
            &format!("{verify} --param strict=false..true --guess 'high=x >= t'"),
        )
        .stdout;
    assert_has(&text, "equivalent at t=1..3, strict=false\n");
    assert_has(&text, "too weak at t=1..3, strict=true\n");
}

#[test]
fn a_claim_is_judged_only_where_it_is_made() {
    let folder = with_model();
    folder.write(
        "c.ron",
        r#"(version: 1, claims: [(name: "two", test: "high", predicate: "x >= 2", when: "t == 2")])"#,
    );
    let verify = "verify -p m.kbp -n 5 --candidates c.ron";
    assert_eq!(
        folder.json(0, &format!("{verify} --param t=1..3"))["sweep"],
        json!([{"t": 2}])
    );
    assert_has(
        &folder.text(&format!("{verify} --param t=1..3")),
        "no claim is made for them: t=1,3.",
    );
    assert_has(
        &folder.exits(2, &format!("{verify} --param t=3..4")).stderr,
        "no predicate to verify",
    );
}

#[test]
fn check_fails_if_any_instance_does() {
    let folder = with_model();
    let json = folder.json(1, "check -p m.kbp -n 3..4 --param t=1..2");
    assert_eq!(
        pairs(&json["specs"], "name", "verdict"),
        ["small: fails", "sound: holds"]
    );
    assert_eq!(
        json["specs"][0]["witness"]["sweep"],
        json!([{"agents": 3, "t": 2}])
    );
    assert_has(
        &folder
            .exits(1, "check -p m.kbp -n 3..4 --param t=1..2")
            .stdout,
        "fails at 3..4 agents, t=2\n",
    );
    folder.exits(0, "check -p m.kbp -n 3..4 --param t=1..2 --spec sound");
}

#[test]
fn one_instance_says_how_far_it_is_proved() {
    let folder = with_model();
    for command in ["--no-log", "verify --guess 'high=x >= 1'", "check"] {
        assert_eq!(
            folder.json(0, &format!("{command} -p m.kbp"))["proved"],
            json!({"time": "all", "agents": 2})
        );
    }
    assert_eq!(
        folder.json(0, "check -p robot")["proved"],
        json!({"time": 6, "agents": null})
    );
}

#[test]
fn bad_ranges_are_refused_before_any_work() {
    let folder = with_model();
    for (flags, wanted) in [
        ("--param t=3..1", "range is empty"),
        ("--param t=1..many", "such as 1..3"),
        ("--param t=1..2", "cannot have t = 2"),
        ("-n 2..3 --param t=3..4", "cannot have t = 3"),
        ("--param tt=0..1", "did you mean `t`?"),
        ("--param strict=0..1", "`true` or `false`"),
        ("-n 2..30 --param t=1..30", "870 combinations"),
        ("--param t=-2147483648..2147483647", "the limit is 256"),
        ("-n 3 --param n=2..4", "set twice"),
        ("runs --param t=0..1", "one value of `t`"),
    ] {
        assert_has(
            &folder.exits(2, &format!("{flags} -p m.kbp")).stderr,
            wanted,
        );
    }
    assert!(!folder.path("logs").exists());
}

#[test]
fn an_error_names_the_instance_that_it_came_from() {
    let folder = Folder::new();
    folder.write(
        "m.kbp",
        "param k = 0; horizon 1; agent a { var x: 0..1 = 1; program { x := x + k; } }",
    );
    assert_has(
        &folder.exits(2, "-p m.kbp --param k=0..2 --no-log").stderr,
        "note: in m: k=1",
    );
}
