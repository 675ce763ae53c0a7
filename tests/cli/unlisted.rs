//! Results for all time about systems with far too many states to list.

use serde_json::Value;

use crate::harness::{Folder, assert_has};

/// Forty bits pass through a register. `age` counts those that are set, up to `top`.
const REGISTER: &str = "
    param top = 60;
    horizon all;
    var bits[1..40]: bool = false;
    var age: 0..60 = 0;
    var turn: 0..2 = 0;
    agent a { program { wait; } }
    environment {
        for j in 1..40 { bits[j] := if j == 40 then any(false, true) else bits[min(j + 1, 40)]; }
        if age < top and bits[1] { age := age + 1; }
        turn := any;
    }
    spec stays: G(age == top => G(age == top));
    spec passes: G(bits[40] => X^39(bits[1]));
    spec young: G(age < top);";

fn check(model: &str, code: i32, flags: &str) -> Value {
    let folder = Folder::new();
    folder.write("m.kbp", model);
    folder.json(code, &format!("check -p m.kbp {flags} --stats"))
}

fn verdicts(result: &Value) -> Vec<&str> {
    let specs = result["specs"].as_array().unwrap().iter();
    specs
        .map(|spec| spec["verdict"].as_str().unwrap())
        .collect()
}

#[test]
fn safety_is_decided_and_a_late_failure_has_its_run() {
    let result = check(REGISTER, 1, "");
    assert_eq!(verdicts(&result), ["holds", "holds", "fails"]);
    assert_eq!(result["proved"]["time"], "all");
    assert_eq!(result["specs"][2]["witness"]["time"], 99);
}

#[test]
fn fairness_that_is_always_within_reach_cuts_off_nothing() {
    let result = check(&format!("{REGISTER} fair turn == 2;"), 1, "--spec young");
    assert_eq!(verdicts(&result), ["fails"]);
    assert_eq!(result["fairness"]["cuts_off"], "nothing");
}

#[test]
fn counters_that_chase_each_other_keep_their_order() {
    let model = "
        horizon all;
        var sent: 0..4000 = 0; var got: 0..4000 = 0; var acked: 0..4000 = 0;
        agent a { program { wait; } }
        environment {
            if sent < 4000 and sent < acked + 400 { maybe { sent := sent + 1; } }
            if got < sent { maybe { got := got + 1; } }
            if acked < got { maybe { acked := acked + 1; } }
        }
        spec window: G(sent <= got + 400);";
    let result = check(model, 0, "");
    assert_eq!(verdicts(&result), ["holds"]);
    assert!(result["stats"]["sat_calls"].as_u64().unwrap() < 300);
}

#[test]
fn a_delay_of_sixteen_ticks_takes_few_states_and_calls() {
    let folder = Folder::new();
    let line = "-p heartbeat --param d=16 --horizon all --engine sat --log h.ron --stats";
    let result = folder.json(0, line);
    assert_eq!(result["tests"][0]["predicate"], "silence >= d");
    assert_eq!(result["proved"]["time"], "all");
    let stats = &result["stats"];
    assert!(stats["sat_calls"].as_u64().unwrap() < 2_000, "{stats}");
    assert_has(&folder.text("replay h.ron"), "for all time");
}
