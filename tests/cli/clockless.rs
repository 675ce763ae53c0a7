//! The semantics without a clock, and the pauses and channels that go with them.

use serde_json::json;

use crate::harness::{Folder, assert_has, pairs};

const PARADOX: &str = "semantics observational; var x: bool = false;
    agent a { program { while true { wait; if [untouched: K[a](not x)] { x := true; } } } }";

/// The sender sends 0 and then 1. The receiver keeps the last that has come.
const TWO_MESSAGES: &str = "semantics observational; type Bit = 0..1;
    agent s { program { send m(0) to r; wait; send m(1) to r; } }
    agent r {
        var latest: Bit = 0; var got: 0..2 = 0; receives m: Bit from s; hides m;
        on m(bit) { latest := bit; got := got + 1; }
    }
    spec ordered: G(r.got == 2 => r.latest == 1);
    spec arrive: F(r.got == 2);
    spec prompt: X^9(r.got == 2);";

fn with(text: &str) -> Folder {
    let folder = Folder::new();
    folder.write("model.kbp", text);
    folder
}

#[test]
fn the_built_ins_have_their_textbook_rules_and_no_other_implementation() {
    let folder = Folder::new();
    for model in [
        "peterson",
        "termination-detection -n 3",
        "chang-roberts -n 2",
    ] {
        let result = folder.json(0, &format!("-p {model} --no-log"));
        assert_eq!(result["unique"], true, "{model}");
        assert_eq!(result["proved"]["time"], "all");
        assert_eq!(result["claims"][0]["verdict"], "equivalent", "{model}");
        assert!(result["tests"][0]["predicate"].as_str().unwrap().len() < 50);
        let verdicts = folder.verdicts(&format!("-p {model}"));
        assert!(
            verdicts.iter().all(|one| one.ends_with(": holds")),
            "{verdicts:?}"
        );
    }
}

#[test]
fn the_robot_has_two_implementations() {
    let folder = Folder::new();
    let robot = "-p robot --semantics observational";
    let result = folder.json(0, &format!("{robot} --no-log --implementations"));
    assert_eq!(result["unique"], false);
    assert_eq!(result["implementations"]["found"], 2);
    assert_eq!(result["implementations"]["complete"], true);
    for (code, guess) in [(0, "sensor == 3"), (0, "sensor >= 3"), (1, "sensor >= 4")] {
        for flag in ["", "--implements"] {
            folder.exits(
                code,
                &format!("verify {robot} --guess 'inside={guess}' {flag}"),
            );
        }
    }
}

#[test]
fn a_specification_must_hold_in_every_implementation() {
    // Either the agent goes, and so knows that going is possible, or it never does.
    let folder = with(
        "semantics observational; var gone: bool = false;
        agent a { program { while true { wait; if [may: M[a](gone)] { gone := true; } } } }
        spec stays: G(not gone); spec goes: F(gone); spec either: G(gone => X(gone));",
    );
    assert_eq!(
        folder.verdicts("-p model.kbp"),
        ["stays: fails", "goes: fails", "either: holds"]
    );
}

#[test]
fn no_implementation_is_an_answer_with_a_reason_and_a_history() {
    let folder = with(PARADOX);
    let result = folder.json(1, "-p model.kbp --log none.ron");
    assert_eq!(
        (&result["status"], &result["unique"]),
        (&json!("none"), &json!(false))
    );
    assert_eq!(
        result["implementations"]["cases"].as_array().unwrap().len(),
        2
    );
    assert_has(&folder.text("history none.ron"), "Case 2.");
    assert_has(&folder.text("report none.ron"), "Case 2");
    assert_has(&folder.text("replay none.ron"), "The history is valid.");
    folder.exits(1, "check -p model.kbp --formula 'G(not x)'");
    // The flag overrides the model.
    folder.exits(0, "-p model.kbp --semantics clock --no-log");
}

#[test]
fn a_log_with_a_wrong_count_does_not_replay() {
    let folder = Folder::new();
    folder.text("-p robot --semantics observational --log robot.ron");
    folder.text("replay robot.ron");
    folder.write(
        "robot.ron",
        folder.read("robot.ron").replace("found: 2", "found: 1"),
    );
    assert_has(
        &folder.exits(1, "replay robot.ron").stdout,
        "number of implementations",
    );
}

#[test]
fn an_agent_cannot_count_ticks() {
    let folder = with("semantics asynchronous; agent a { program { while time < 2 { wait; } } }");
    assert_has(&folder.exits(2, "-p model.kbp").stderr, "has no clock");
    for guess in ["time > 2", "prev(sensor == 3)", "times(sensor == 3) > 1"] {
        let line = format!("verify -p robot --semantics asynchronous --guess 'inside={guess}'");
        assert_has(&folder.exits(2, &line).stderr, "has no clock");
    }
}

#[test]
fn scheduled_agents_that_use_their_clock_get_a_hint() {
    let folder = Folder::new();
    let hint = "--semantics observational";
    let peterson = "-p peterson --semantics clock --horizon 6";
    assert_has(
        &folder.text(&format!("{peterson} --no-log --effort 0")),
        hint,
    );
    let guard = "--guess 'enter=not flag[right(i)] or victim != i'";
    assert_has(
        &folder
            .exits(1, &format!("verify {peterson} {guard}"))
            .stdout,
        hint,
    );
    assert!(!folder.text("-p muddy-children --no-log").contains(hint));
}

#[test]
fn channels_take_any_time_and_keep_order_as_they_say() {
    for (library, ordered) in [
        ("fifo(s, r, m, Bit, 2)", "holds"),
        ("unordered(s, r, m, Bit, 2)", "fails"),
        ("unordered(s, r, m, Bit, 1)", "holds"),
    ] {
        let folder = with(&format!("{TWO_MESSAGES} use {library};"));
        assert_eq!(
            folder.verdicts("-p model.kbp"),
            [
                &format!("ordered: {ordered}"),
                "arrive: holds",
                "prompt: fails"
            ]
        );
    }
}

#[test]
fn only_a_fair_schedule_lets_everyone_finish() {
    for (library, finish) in [("interleaving", "fails"), ("fair_interleaving", "holds")] {
        let folder = with(&format!(
            "semantics observational; use {library}(p);
            agent p[i in 1..2] {{ var done: bool = false; program {{ done := true; }} }}
            def all_done = forall(j in p: p[j].done);
            spec finish: F(all_done); spec can: G(EF(all_done)); spec apart: X(not all_done);
            goal finished: all_done;"
        ));
        assert_eq!(
            folder.verdicts("-p model.kbp"),
            [&format!("finish: {finish}"), "can: holds", "apart: holds"]
        );
        let goal = &folder.json(0, "bounds -p model.kbp")["goals"][0];
        assert_eq!(
            (&goal["shortest"]["rounds"], &goal["longest"]),
            (&json!(2), &json!(null))
        );
    }
}

#[test]
fn what_needs_a_clock_is_refused() {
    let folder = Folder::new();
    for job in [
        "improve",
        "needs",
        "states --time 1",
        "compare --against termination-detection --goal detected",
        "--general",
        "--given 'true'",
        "--agents all",
        "--engine sat",
        "export --to dimacs --out proof",
    ] {
        let outcome = folder.exits(2, &format!("{job} -p termination-detection"));
        assert_has(&outcome.stderr, "clock");
    }
    folder.write(
        "open.kbp",
        PARADOX.replace("K[a](not x)", "?") + "spec set: F(x);",
    );
    assert_has(&folder.exits(2, "solve -p open.kbp").stderr, "clock");
}

#[test]
fn a_sweep_finds_one_rule_without_a_clock() {
    let result = Folder::new().json(0, "-p termination-detection -n 2..3 --no-log");
    assert_eq!(pairs(&result["tests"], "label", "single"), ["done: true"]);
}

#[test]
fn the_exports_hold_the_implementation() {
    let folder = Folder::new();
    folder.text("export -p peterson --to kbp --out standard.kbp");
    assert_eq!(
        folder.verdicts("-p standard.kbp"),
        folder.verdicts("-p peterson")
    );
    folder.text("export -p peterson --to ron --out claims.ron");
    folder.text("verify -p peterson --candidates claims.ron --implements");
    assert_has(&folder.text("export -p peterson --to latex"), "all times");
    let ispl = folder.text("export -p peterson --to ispl");
    assert_eq!(ispl.matches("\n  AG(").count(), 2);
    assert!(!ispl.contains("seen") && !ispl.contains("time="));
}

#[test]
fn a_model_with_no_initial_state_is_refused() {
    let folder = with(&format!("{PARADOX} initially x;"));
    for job in [
        "--no-log",
        "verify --guess untouched=true --implements",
        "--semantics asynchronous --no-log",
    ] {
        assert_has(
            &folder.exits(2, &format!("{job} -p model.kbp")).stderr,
            "no initial state",
        );
    }
}
