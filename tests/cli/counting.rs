//! Protocols whose arguments count members, at sizes that naming them would not reach.

use serde_json::Value;

use crate::harness::{Folder, pairs};

const ISLAND: &str = "agents n = 6;
    horizon n;
    var eyes[person]: {blue, brown, green} = any;
    initially exists(j in person: eyes[j] == blue);
    agent person[i in 1..n] {
        var gone: bool = false;
        observes eyes[others], person[*].gone;
        program { while not [leave: Kw[i](eyes[i])] { wait; } gone := true; }
    }";

/// Phase king, whose first t + 1 members are kings. It needs n > 4t.
const KINGS: &str = "agents n = 5;
    param t = 1;
    horizon 2 * (t + 1);
    use byzantine(p, t);
    agent p[i in 1..n] {
        var pref: 0..1 = any;
        var support: 0..n = 0;
        receives vote[p]: 0..1;
        receives king[p]: 0..1;
        hides vote, king;
        def ones = pref + count(j != i: vote[j] == 1);
        on receipt {
            if time % 2 == 1 {
                support := max(ones, n - ones);
                pref := if 2 * ones > n then 1 else 0;
            } else if 2 * support <= n + 2 * t and i != time / 2 and time <= 2 * (t + 1) {
                pref := king[time / 2];
            }
        }
        program {
            while time < 2 * (t + 1) {
                if [locked: B[i, correct](forall(j in correct: p[j].pref == pref))] { }
                if time % 2 == 0 { send vote(pref) to others; }
                else if i == (time + 1) / 2 { send king(pref) to others; }
                wait;
            }
        }
    }
    spec agreement: X^(2 * (t + 1))(forall(j in correct, k in correct: p[j].pref == p[k].pref));";

fn stat(answer: &Value, name: &str) -> u64 {
    answer["stats"][name].as_u64().unwrap()
}

fn verdicts(answer: &Value) -> Vec<String> {
    pairs(&answer["specs"], "name", "verdict")
}

#[test]
fn a_puzzle_with_few_kinds_of_member_hardly_needs_the_solver() {
    let folder = Folder::new();
    folder.write("m.kbp", ISLAND);
    let guess =
        "leave=count(j != i: eyes[j] == blue) == time and forall(j != i: not person[j].gone)";
    let line = "verify --protocol m.kbp --agents 20 --engine sat --stats --guess";
    let answer = folder.json(0, &format!("{line} '{guess}'"));
    assert_eq!(answer["claims"][0]["verdict"], "equivalent");
    assert!(stat(&answer, "sat_calls") <= 150, "{}", answer["stats"]);
}

#[test]
fn common_belief_among_many_takes_no_search_for_each_level() {
    let line = "--protocol floodset --agents 16 --param t=6 --semantics clock --engine sat --stats";
    let answer = Folder::new().json(0, line);
    assert_eq!(
        pairs(&answer["tests"], "label", "predicate"),
        ["decide: time > t"]
    );
    assert!(stat(&answer, "sat_calls") <= 200, "{}", answer["stats"]);
}

#[test]
fn the_views_of_a_broadcast_are_blocked_by_their_counts() {
    let line = "verify --protocol reliable-broadcast --agents 10 --param t=3 --engine sat --stats";
    let answer = Folder::new().json(0, line);
    let claims = answer["claims"].as_array().unwrap();
    assert!(!claims.is_empty() && claims.iter().all(|claim| claim["verdict"] == "equivalent"));
    assert!(stat(&answer, "sat_calls") <= 1_200, "{}", answer["stats"]);
}

#[test]
fn members_that_are_no_kings_are_counted_and_a_test_that_only_asks_is_spared() {
    let folder = Folder::new();
    folder.write("m.kbp", KINGS);
    let line = "check --protocol m.kbp --param t=2 --engine sat --stats --agents";
    let enough = folder.json(0, &format!("{line} 9"));
    assert!(verdicts(&enough)[0].starts_with("agreement: holds"));
    assert!(stat(&enough, "sat_calls") <= 30, "{}", enough["stats"]);
    assert_eq!(
        verdicts(&folder.json(1, &format!("{line} 8"))),
        ["agreement: fails"]
    );
}

#[test]
fn a_test_that_only_asks_still_has_its_indices_checked_and_its_sweep_recorded() {
    let folder = Folder::new();
    let model = |index: &str| {
        format!(
            "agents n = 2; horizon 1; var x[0..1]: bool = any; var k: 0..2 = any; spec s: true;
            param hard = false; var wide[1..400][1..(if hard then 3000 else 1)]: bool = any;
            agent p[i in 1..n] {{ program {{ if [asks: K[i](x[{index}])] {{ }} }} }}"
        )
    };
    folder.write("wrong.kbp", model("k"));
    assert!(
        folder
            .exits(2, "check -p wrong.kbp")
            .stderr
            .contains("index")
    );
    folder.write("m.kbp", model("k % 2"));
    let sweep = folder.json(3, "check -p m.kbp --param hard=false..true --engine sat");
    assert_eq!(sweep["by_size"][0]["status"], "exact");
}

#[test]
fn messages_that_go_alike_to_all_are_held_once() {
    let [small, large] = [500, 4_000].map(|agents| {
        let answer = Folder::new().json(0, &format!("-p 2pc-byz -n {agents} --engine sat --stats"));
        stat(&answer, "gates")
    });
    assert!(large <= 9 * small, "{small} to {large}");
}
