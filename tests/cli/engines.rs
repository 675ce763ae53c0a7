//! The choice of engine, and what the engine on sets of states does at the command line.

use serde_json::Value;

use crate::harness::{Folder, assert_has, pairs};

/// Wide numbers and many ticks. Anne knows at time t if her number is at most t from an end.
const CONSECUTIVE: &str = "
param m = 15;
horizon m / 2 + 1;
agent anne {
    var a: 0..m = any;
    var says: bool = false;
    observes bill.says;
    program { while true { says := [anneKnows: Kw[anne](bill.b)]; wait; } }
}
agent bill {
    var b: 0..m = any;
    var says: bool = false;
    observes anne.says;
    program { while true { says := [billKnows: Kw[bill](anne.a)]; wait; } }
}
initially anne.a == bill.b + 1 or bill.b == anne.a + 1;
goal told: anne.says;
";

/// One state at time 0, and 2^60 a tick later.
const NOISY: &str = "
horizon 1;
var noise[1..60]: bool = false;
agent a {
    observes noise[1];
    program { while true { if [some: K[a](exists(k in 1..60: noise[k]))] { } wait; } }
}
environment { for k in 1..60 { noise[k] := any; } }
";

fn engine(answer: &Value) -> &str {
    answer["stats"]["engine"].as_str().unwrap()
}

#[test]
fn the_main_job_stays_with_sat_and_wide_numbers_go_to_the_states() {
    let folder = Folder::new();
    folder.write("numbers.kbp", CONSECUTIVE);
    assert_eq!(
        engine(&folder.json(0, "-p 2pc-byz -n 4 --no-log --stats")),
        "sat"
    );
    let answer = folder.json(0, "-p numbers.kbp --no-log --stats");
    assert_eq!(engine(&answer), "states");
    assert_eq!(answer["stats"]["sat_calls"], 0);
}

#[test]
fn either_engine_can_be_forced_and_gives_the_same_verdicts() {
    let folder = Folder::new();
    let verdicts = |name: &str| {
        let answer = folder.json(
            1,
            &format!("verify -p 2pc-byz -n 3 --stats --engine {name}"),
        );
        assert_eq!(engine(&answer), name);
        pairs(&answer["claims"], "name", "verdict")
    };
    assert_eq!(verdicts("states"), verdicts("sat"));
}

#[test]
fn the_states_judge_claims_and_find_bounds() {
    let folder = Folder::new();
    folder.write("numbers.kbp", CONSECUTIVE);
    folder.exits(
        0,
        "verify -p numbers.kbp --guess 'anneKnows=min(a, m - a) <= time'",
    );
    let refuted = folder.json(1, "verify -p numbers.kbp --guess 'anneKnows=a <= time'");
    assert_eq!(refuted["claims"][0]["verdict"], "too-strong");
    let goal = &folder.json(0, "bounds -p numbers.kbp")["goals"][0];
    assert_eq!(goal["shortest"]["rounds"], 1);
    assert_eq!(goal["longest"]["rounds"], 8);
}

#[test]
fn each_engine_replays_the_log_of_the_other_and_only_sat_certifies() {
    let folder = Folder::new();
    for (writer, reader) in [("sat", "states"), ("states", "sat")] {
        folder.exits(
            0,
            &format!("-p 2pc-byz -n 3 --engine {writer} --log {writer}.ron"),
        );
        assert_eq!(
            folder.json(0, &format!("replay {writer}.ron --engine {reader}"))["valid"],
            true
        );
    }
    assert!(folder.json(0, "replay states.ron --certify")["certified"].as_u64() > Some(0));
    assert_has(
        &folder
            .exits(3, "replay states.ron --certify --engine states")
            .stdout,
        "Not certified",
    );
}

#[test]
fn past_the_cap_on_memory_the_states_stop_with_what_is_settled() {
    let folder = Folder::new();
    folder.write("noisy.kbp", NOISY);
    let stopped = folder.exits(3, "-p noisy.kbp --no-log --engine states --format json");
    assert_has(&stopped.stderr, "the states and views take more than");
    let settled: Value = serde_json::from_str(&stopped.stdout).unwrap();
    assert_eq!(
        pairs(&settled["tests"], "predicate", "times"),
        ["false: [0]"]
    );
    assert_eq!(
        engine(&folder.json(0, "-p noisy.kbp --horizon 9 --no-log --stats")),
        "sat"
    );
}

#[test]
fn the_number_of_cores_changes_no_byte() {
    let folder = Folder::new();
    let on = |threads: u32| {
        folder
            .exits(
                1,
                &format!("verify -p 2pc-byz -n 6 --engine states --threads {threads}"),
            )
            .stdout
    };
    assert_eq!(on(1), on(3));
}

#[test]
fn a_race_ends_at_the_same_call_on_one_core_and_on_two() {
    let folder = Folder::new();
    let on = |threads: u32| {
        let line = format!("-p heartbeat --param d=8 --no-log --stats --threads {threads}");
        let answer = folder.json(0, &line);
        assert_eq!(engine(&answer), "states");
        ["sat_calls", "states"].map(|count| answer["stats"][count].as_u64().unwrap())
    };
    let [sat_calls, states] = on(1);
    assert!((1..150).contains(&sat_calls), "{sat_calls}");
    assert_eq!([sat_calls, states], on(2));
}

#[test]
fn either_engine_takes_a_variable_of_sixteen_bits() {
    let folder = Folder::new();
    folder.write(
        "word.kbp",
        "horizon 1; type Word = 0..65535; var x: Word = any;
         def next(w in Word) = (w + 1) % 65536;
         agent a { observes x; program { if [high: K[a](next(x) > 40000 or next(x) == 0)] { } } }
         environment { x := next(x); }
         spec wraps: x == 65535 => X(x == 0);
         spec avoids: x != 54321;",
    );
    for name in ["sat", "states"] {
        let flags = format!("-p word.kbp --engine {name}");
        let answer = folder.json(0, &format!("{flags} --log {name}.ron"));
        assert_eq!(answer["tests"][0]["predicate"], "x >= 40000");
        folder.exits(0, &format!("replay {name}.ron"));
        folder.exits(0, &format!("verify {flags} --guess 'high=x > 39999'"));
        folder.exits(1, &format!("verify {flags} --guess 'high=x > 40000'"));
        folder.exits(0, &format!("check {flags} --spec wraps"));
        let broken = folder.exits(1, &format!("check {flags} --spec avoids"));
        assert_has(&broken.stdout, "x = 54321");
    }
}

#[test]
fn an_engine_that_cannot_do_a_job_is_refused() {
    let folder = Folder::new();
    assert_has(
        &folder.exits(2, "states -p robot --engine sat").stderr,
        "cannot list states",
    );
    let refused = folder.exits(
        2,
        "export -p robot --to dimacs --out proofs --engine states",
    );
    assert_has(&refused.stderr, "only the SAT engine");
}

#[test]
fn a_search_by_unused_values_misses_none_of_them() {
    let folder = Folder::new();
    folder.write(
        "ids.kbp",
        "param gap = 1; horizon 0; var id[1..6]: 1..7 = any; var noise: bool = any;
         initially forall(j in 1..6, k in 1..6: j == k or id[j] != id[k]);
         agent a { observes id; program { if [t: K[a](noise or forall(j in 1..6: id[j] != gap))] { } } }",
    );
    for gap in [1, 4, 7] {
        let flags = format!("--protocol ids.kbp --engine sat --param gap={gap}");
        folder.exits(
            0,
            &format!("verify {flags} --guess 't=forall(j in 1..6: id[j] != gap)'"),
        );
        folder.exits(1, &format!("verify {flags} --guess t=false"));
    }
}
