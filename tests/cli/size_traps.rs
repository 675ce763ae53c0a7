//! `--agents all` on models and logs whose small sizes mislead.

use serde_json::{Value, json};

use crate::harness::{Folder, assert_has};

/// A model with room for more declarations, and for the fact that its one test is about.
fn model(declarations: &str, fact: &str) -> Folder {
    let folder = Folder::new();
    let text = format!(
        "agents n = 3 where n >= 2;
        param most = n - 1;
        param step = if n > 20 then 2 else 3;
        horizon 1;
        type Voter = 1..10;
        type Far = 200001..200010;
        def top = if n > 20 then 2 else 3;
        var leader: 1..3 = any;
        agent p[i in 1..n] {{ var x: bool = any; program {{ if [t: K[i]({fact})] {{ }} }} }}
        {declarations}"
    );
    folder.write("m.kbp", text);
    folder
}

fn checked(code: i32, declarations: &str) -> Value {
    model(declarations, "x").json(code, "check --protocol m.kbp --agents all")
}

/// Each is true with 2 to 10 agents, and false with 21.
const TRUE_OF_FEW: &[&str] = &[
    "forall(j in p: j in Voter)",
    "forall(j in p: j in {k in Voter: k > 0})",
    "forall(j in p: let k = j in k in Voter)",
    "|{j in p: true} + {k in Voter: true}| == 10",
    "min(k in 1..top where k > 5: k) == 3",
    "min(k in 1..step where k > 5: k) == 3",
    "min(k in 1..2 where k > 5: step) == 3",
    "let m = step in min(k in 1..2 where k > 5: m) == 3",
    "min(k in 1..(if count(j in p: true) > 20 then 2 else 3) where k > 5: k) == 3",
    "min(k in 1..2 where k > 5: sum(m in 1..top: 1)) == 3",
];

#[test]
fn what_is_true_only_of_few_agents_is_never_proved_of_all() {
    for fact in TRUE_OF_FEW {
        let folder = model(&format!("spec s: {fact};"), "x");
        assert_eq!(
            folder.verdicts("--protocol m.kbp --agents 10"),
            ["s: holds"],
            "{fact}"
        );
        assert_eq!(
            folder.verdicts("--protocol m.kbp --agents 21"),
            ["s: fails"],
            "{fact}"
        );
        folder.exits(3, "check --protocol m.kbp --agents all");
        folder.exits(
            3,
            &format!("verify --protocol m.kbp --agents all --guess 't=x and ({fact})'"),
        );
        model("", fact).exits(3, "--protocol m.kbp --agents all --no-log");
    }
}

#[test]
fn membership_is_decided_at_every_size() {
    for (fact, sizes) in [
        ("leader in p", "2 agents"),
        ("12 in p", "2..11 agents"),
        ("n in Voter", "11 or more agents"),
        ("n + 200000 in Far", "11 or more agents"),
        ("count(j in p: p[j].x) + 1 in Voter", "10 or more agents"),
        ("n >= step + 1", "2..3 agents"),
    ] {
        let folder = model(&format!("spec s: {fact};"), "x");
        let text = folder
            .exits(1, "check --protocol m.kbp --agents all")
            .stdout;
        assert_has(&text, &format!("s fails with {sizes}."));
    }
    assert_eq!(
        checked(0, "spec s: most in p and n in p;")["specs"][0]["verdict"],
        "holds"
    );
}

#[test]
fn a_forged_proof_is_rejected() {
    let folder = model("", "x");
    folder.exits(0, "--protocol m.kbp --agents all --log l.ron");
    folder.exits(0, "replay l.ron --certify");
    let log = folder.read("l.ron");
    let (history, proof) = log.rsplit_once("AllSizes(").unwrap();
    let hidden = "exists(a in p: a > 1 and n > 30 and p[a].x and not p[a].x)";
    let predicates =
        TRUE_OF_FEW
            .iter()
            .chain(&["n in Voter", "n + 200000 in Far", "not (30 in p)"]);
    let predicates = predicates
        .map(|fact| format!("x and ({fact})"))
        .chain([format!("x or {hidden}")]);
    let mut forgeries: Vec<_> = predicates
        .map(|predicate| ("predicate: \"x\"", format!("predicate: \"{predicate}\"")))
        .collect();
    forgeries.push(("predicate: \"x\"", "predicate: \"unreachable\"".to_owned()));
    forgeries.push(("\"most\"", "\"most\", \"most\"".to_owned()));
    forgeries.push(("\"most\"", "\"n\"".to_owned()));
    forgeries.push(("at_rest: true", "at_rest: false".to_owned()));
    forgeries.push(("cutoff: ", "cutoff: 0, //".to_owned()));
    for (old, new) in forgeries {
        assert_has(proof, old);
        folder.write(
            "f.ron",
            format!("{history}AllSizes({}", proof.replacen(old, &new, 1)),
        );
        assert_has(
            &folder.exits(1, "replay f.ron --certify").stdout,
            "the proof for all sizes",
        );
    }
}

#[test]
fn an_engine_that_sees_further_than_the_diagrams_is_heeded() {
    let spec = &checked(1, "spec s: G(time < n + 3);")["specs"][0];
    assert_eq!(
        (&spec["verdict"], &spec["smallest_size"]),
        (&json!("fails"), &json!(2))
    );
    assert_eq!(spec["witness"]["time"], 5);
    let text = model("spec s: G(time < n + 3);", "x")
        .exits(1, "check --protocol m.kbp --agents all")
        .stdout;
    assert_has(&text, "it may yet fail after time 1");
}

#[test]
fn a_failure_on_a_run_at_rest_has_its_own_time() {
    for (formula, time) in [
        ("G(time < n + 3)", 6),
        ("X^4(leader == 1)", 4),
        ("X^2(X^3(leader == 1))", 5),
    ] {
        let json = model(&format!("spec s: {formula};"), "x").json(1, "check --protocol m.kbp");
        assert_eq!(json["specs"][0]["witness"]["time"], time, "{formula}");
    }
}

#[test]
fn sizes_with_no_run_left_are_named() {
    for (declarations, cause, premises) in [
        ("fair n < 4;", "fairness", "fairness conditions"),
        (
            "environment { if time == 0 { announce n < 4; } }",
            "announcements",
            "announcements",
        ),
    ] {
        let folder = model(&format!("{declarations} spec s: n < 4;"), "x");
        let json = folder.json(0, "check --protocol m.kbp --agents all");
        assert_eq!(
            (&json["no_run_left"], &json["no_run_left_with"]),
            (&json!(cause), &json!(4))
        );
        let text = folder.text("check --protocol m.kbp --agents all");
        assert_has(
            &text,
            &format!("with 4 or more agents, the {premises} leave no run"),
        );
    }
    let folder = model("environment { if time == 0 { announce n != 12; } }", "x");
    for command in ["--no-log", "verify --guess t=x"] {
        assert_eq!(
            folder.json(0, &format!("{command} --protocol m.kbp --agents all"))["no_run_left_with"],
            12
        );
    }
    let json = checked(0, "fair n < 4 or leader == 1; spec s: true;");
    assert_eq!(json["no_run_left"], Value::Null);
    assert_eq!(
        json["fairness"],
        json!({"cuts_off": "a-prefix", "smallest_size": 4})
    );
}

#[test]
fn no_verdict_is_final_on_a_run_that_an_announcement_ends_later() {
    for when in [
        "time == 5",
        "time == 2500",
        "time == n",
        "time == 1",
        "time > 3 and n > 1",
    ] {
        let declarations =
            format!("environment {{ if {when} {{ announce leader == 1; }} }} spec s: leader == 1;");
        assert_eq!(
            checked(0, &declarations)["specs"][0]["verdict"],
            "unresolved",
            "{when}"
        );
    }
}
