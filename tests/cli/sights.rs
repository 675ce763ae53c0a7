//! A predicate may read whatever is observed on every run that reaches its test, and an exact guess is kept.

use crate::harness::{Folder, assert_has};

fn with_program(program: &str) -> Folder {
    let model = format!(
        "param k = 1 where k >= 0 and k < 5;
        var x: 0..5 = any;
        agent a {{
            var open: bool = any;
            var y: bool = false;
            observes x if open;
            program {{ {program} }}
        }}"
    );
    let folder = Folder::new();
    folder.write("m.kbp", model);
    folder
}

#[test]
fn an_answer_does_without_a_condition_that_always_holds_at_its_test() {
    for program in [
        "if open { y := [t: K[a](x > k)]; }",
        "if open { wait; y := [t: K[a](x > k)]; }",
        "open := true; wait; y := [t: K[a](x > k)];",
    ] {
        let folder = with_program(program);
        let json = folder.json(0, "-p m.kbp --log l.ron");
        let answer = json["tests"][0]["predicate"].as_str().unwrap();
        assert!(
            answer.starts_with("x >") && answer.len() < 7,
            "{program}: {answer}"
        );
        folder.exits(0, "replay l.ron");
        folder.exits(0, "verify -p m.kbp --guess 't=x > k'");
        folder.exits(0, "verify -p m.kbp --guess 't=x > k' --implements");
        folder.exits(1, "verify -p m.kbp --guess 't=x > 2'");
        folder.text("export -p m.kbp --to kbp --out standard.kbp");
        folder.text("runs -p standard.kbp");
    }
}

#[test]
fn so_does_a_rule_for_many_settings() {
    let folder = with_program("if open { y := [t: K[a](x > k)]; }");
    for flags in ["--param k=0..3", "--general"] {
        assert_eq!(
            folder.predicates(&format!("-p m.kbp {flags}")),
            ["t: x > k"]
        );
    }
}

#[test]
fn a_guess_that_reads_what_is_out_of_sight_is_refused_with_a_run() {
    let folder = with_program("y := [t: K[a](x > k)];");
    for command in ["verify", "--no-log", "check --formula true"] {
        let error = folder
            .exits(2, &format!("{command} -p m.kbp --guess 't=x > k'"))
            .stderr;
        assert_has(&error, "a reads `x`, which it does not observe");
        assert_has(&error, "not a.open");
    }
    assert_has(&folder.predicates("-p m.kbp")[0], "open");
}

#[test]
fn what_goes_out_of_sight_past_the_horizon_is_not_presumed_for_all_time() {
    let folder = with_program(
        "open := true; wait; while true { y := [t: K[a](open and x > k)]; if time == 20 { open := false; } wait; }",
    );
    let error = folder
        .exits(2, "verify -p m.kbp --horizon all --guess 't=x > k'")
        .stderr;
    assert_has(&error, "which it does not observe");
    assert_has(&folder.predicates("-p m.kbp --horizon all")[0], "open");
}

#[test]
fn an_exact_guess_is_kept_word_for_word() {
    let folder = with_program("if open { y := [t: K[a](x > k)]; }");
    for guess in [
        "x == 2 or (x > 2 => true) and x >= 3",
        "open and not (x in 0..k)",
    ] {
        let flags = format!("-p m.kbp --guess 't={guess}'");
        assert_eq!(folder.predicates(&flags), [format!("t: {guess}")]);
        folder.text(&format!("{flags} --log l.ron"));
        folder.exits(0, "replay l.ron");
    }
}
