//! `--horizon all`: proofs, repairs, the reasons why there is no proof, and logs of all those.

use crate::harness::{Folder, assert_has, repository_text};

/// A timer that nobody sees rings at time 61. The agent can only tell from the time.
const TIMER: &str = "horizon 5; var ticks: 0..61 = 0;
agent a { program { while true { if [rung: K[a](ticks == 61)] { } wait; } } }
environment { if ticks < 61 { ticks := ticks + 1; } }";

/// A light that nobody sees changes in every tick.
const BLINKER: &str = "var lit: bool = false;
agent a { program { while true { if [on: K[a](lit)] { } wait; } } }
environment { lit := not lit; }";

fn with_model(text: &str) -> Folder {
    let folder = Folder::new();
    folder.write("m.kbp", text);
    folder
}

#[test]
fn runs_that_rest_are_proved_for_all_time_unasked() {
    let folder = Folder::new();
    assert_has(
        &folder.text("-p 2pc-byz -n 3 --no-log"),
        "Proved exact for 3 agents for all time",
    );
    assert_eq!(
        folder.json(0, "-p 2pc-byz -n 3 --no-log --horizon 4")["proved"]["time"],
        4
    );
}

#[test]
fn the_robot_is_proved_for_all_time_under_both_semantics() {
    let folder = Folder::new();
    for (semantics, right, wrong) in [
        ("clock", "sensor >= 3", "sensor == 3"),
        ("recall", "once(sensor >= 3)", "sensor >= 3"),
    ] {
        let flags = format!("-p robot --semantics {semantics} --horizon all");
        let result = folder.json(0, &format!("{flags} --no-log"));
        assert_eq!(result["proved"]["time"], "all");
        assert_eq!(result["tests"][0]["and_later"], true);
        assert_eq!(
            folder.json(0, &format!("verify {flags} --guess 'inside={right}'"))["proved"]["time"],
            "all"
        );
        folder.exits(1, &format!("verify {flags} --guess 'inside={wrong}'"));
    }
}

#[test]
fn a_predicate_that_is_right_for_sixty_ticks_is_refuted_and_repaired() {
    let folder = with_model(TIMER);
    let bounded = folder.text("-p m.kbp --no-log");
    assert_has(&bounded, "Proved exact up to time 5");
    assert_has(&bounded, "`rung` of a is wrong at time 61");

    let result = folder.json(0, "-p m.kbp --horizon all --log m.ron");
    assert_eq!(result["proved"]["time"], "all");
    assert_eq!(result["repaired"][0]["predicate"], "false");
    assert_eq!(result["repaired"][0]["refutations"][0]["at"]["time"], 61);
    let predicate = result["tests"][0]["predicate"].as_str().unwrap();
    folder.exits(
        0,
        &format!("verify -p m.kbp --horizon 90 --guess 'rung={predicate}'"),
    );
    assert_has(&folder.text("history m.ron --time 61"), "Try false");
    assert_has(&folder.text("replay m.ron"), "for all time");
}

#[test]
fn a_verdict_reaches_no_further_than_it_stands() {
    let folder = with_model(TIMER);
    let guess = "--guess 'rung=time >= 61 and time != 70'";
    assert_eq!(
        folder.json(0, &format!("verify -p m.kbp --horizon 62 {guess}"))["proved"]["time"],
        62
    );
    let result = folder.json(1, &format!("verify -p m.kbp --horizon all {guess}"));
    assert_eq!(result["claims"][0]["verdict"], "too-strong");
    assert_eq!(result["claims"][0]["refutations"][0]["at"]["time"], 70);

    let result = folder.json(
        3,
        "verify -p m.kbp --horizon all --guess 'rung=time >= 61 and time != 1500'",
    );
    assert_has(result["reason"].as_str().unwrap(), "by time 1500");
}

#[test]
fn a_model_can_ask_for_all_time_and_a_flag_overrides_it() {
    let folder = with_model(&TIMER.replace("horizon 5", "horizon all"));
    assert_eq!(folder.json(0, "-p m.kbp --no-log")["proved"]["time"], "all");
    assert_eq!(
        folder.json(0, "-p m.kbp --no-log --horizon 3")["proved"]["time"],
        3
    );
}

#[test]
fn time_is_finite_memory_in_comparisons_and_remainders() {
    let folder = with_model(&format!("horizon 3; {BLINKER}"));
    for (guess, code) in [
        ("time % 2 == 1", 0),
        ("(3 * time + 1) % 2 == 0", 0),
        ("time - time % 2 < 0 or time % 6 in {1, 3, 5}", 0),
        ("time % 2 == 1 and time / 7 != 3", 1),
        ("time % 2 == 1 and min(time, 9) < 10", 0),
        ("times(true) % 2 == 0", 0),
        ("time % 2 == 1 and times(time % 3 == 0) < 8", 1),
        ("time % 2 == 1 and time * time >= 0", 3),
    ] {
        folder.exits(
            code,
            &format!("verify -p m.kbp --horizon all --guess 'on={guess}'"),
        );
    }
}

#[test]
fn what_cannot_be_proved_gets_the_bounded_result_and_the_reason() {
    let folder = with_model(
        "horizon 4; var up: bool = any;
        agent a { observes up; program { while true { if [even: K[a](times(up) == times(not up))] { } wait; } } }
        environment { up := any; }",
    );
    let result = folder.json(3, "-p m.kbp --horizon all --log m.ron");
    assert_eq!(result["status"], "exact");
    assert_eq!(result["proved"]["time"], result["horizon"]);
    assert_has(result["reason"].as_str().unwrap(), "`time` or `times`");
    folder.exits(0, "replay m.ron");
}

#[test]
fn common_knowledge_is_decided_by_the_clock() {
    let folder = with_model(
        "horizon 2; var ticks: 0..9 = 0;
        agent a { program { while true { if [both: K[a](C[a, b](ticks == 9))] { } wait; } } }
        agent b { }
        environment { if ticks < 9 { ticks := ticks + 1; } }",
    );
    folder.exits(
        0,
        "verify -p m.kbp --semantics clock --horizon all --guess 'both=time >= 9'",
    );
    folder.exits(
        1,
        "verify -p m.kbp --semantics clock --horizon all --guess 'both=time == 9'",
    );
}

#[test]
fn a_violation_past_the_horizon_is_found() {
    let folder = with_model("horizon 3; var x: 0..20 = 0; agent a { } environment { x := x + 1; }");
    folder.exits(0, "-p m.kbp --no-log");
    assert_has(
        &folder.exits(2, "-p m.kbp --no-log --horizon all").stderr,
        "at time 20",
    );
}

#[test]
fn replay_refuses_a_proof_that_does_not_hold() {
    let folder = with_model(TIMER);
    folder.exits(0, "-p m.kbp --log m.ron");
    for (proof, problem) in [
        ("AtRest", "not at rest"),
        ("FiniteMemory", "wrong at time 61"),
    ] {
        folder.write(
            "forged.ron",
            folder
                .read("m.ron")
                .replace("\nEnd(", &format!("\nAllTime({proof}),\nEnd(")),
        );
        assert_has(&folder.exits(1, "replay forged.ron").stdout, problem);
    }
}

#[test]
fn a_stored_log_for_all_time_replays() {
    let folder = Folder::new();
    folder.write(
        "old.ron",
        repository_text("tests/fixtures/log-v2-all-time.ron"),
    );
    assert_has(&folder.text("replay old.ron"), "for all time");
    assert_has(
        &folder.text("history old.ron"),
        "Exact at this size, for all time.",
    );
}

#[test]
fn a_sweep_is_proved_for_all_time_at_each_size() {
    let result = Folder::new().json(0, "-p prisoners -n 3..4 --horizon all --no-log");
    assert_eq!(result["proved"]["time"], "all");
}

#[test]
fn a_predicate_over_a_conditional_observation_is_refuted_and_replaced() {
    let folder = with_model(
        "horizon 0; var level[p]: 0..2 = any; var up: bool = any;
        agent p[i in 1..2] {
            observes up if 2 in 0..level[i];
            var colour: 0..2 = any;
            observes p[1].colour;
            program { for k in 0..2 { if [unsure: not K[i](up)] { colour := 0; } wait; } }
        }",
    );
    let result = folder.json(0, "-p m.kbp --semantics clock --horizon all --no-log");
    assert_eq!(result["proved"]["time"], "all");
}
