//! Open tests and goals with an index, in the commands that are not made for them.

use crate::harness::{Folder, assert_has, pairs};

const COPY: &str = "agents n = 2;
horizon 2;
agent p[i in 1..n] {
    var x: bool = any;
    var y: bool = false;
    program { wait; y := [copy: ?]; }
}
spec copied: X^2(forall(j in p: p[j].y == p[j].x));
";

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("copy.kbp", COPY);
    folder
}

#[test]
fn a_command_that_needs_a_formula_points_to_solve() {
    let folder = folder();
    for command in [
        "",
        "--agents 2..3",
        "--agents all",
        "check",
        "check --agents all --guess copy=x",
        "bounds --formula p[1].y",
        "runs",
        "runs --by-definition",
        "states --time 1",
        "export --to latex",
    ] {
        let error = folder.exits(2, &format!("{command} -p copy.kbp")).stderr;
        assert_has(&error, "`copy` is an open test");
        assert_has(&error, "kbp-synth solve");
    }
}

#[test]
fn a_predicate_for_an_open_test_is_judged_by_the_specifications() {
    let folder = folder();
    assert_eq!(
        folder.verdicts("-p copy.kbp --guess copy=x"),
        ["copied: holds"]
    );
    assert_eq!(
        folder.verdicts("-p copy.kbp --guess copy=true"),
        ["copied: fails"]
    );
    let each = "--guess p[1].copy=x --guess p[2].copy";
    folder.exits(0, &format!("verify -p copy.kbp {each}=x"));
    folder.exits(1, &format!("verify -p copy.kbp {each}=y"));
    let error = folder
        .exits(2, "check -p copy.kbp --guess p[1].copy=x")
        .stderr;
    assert_has(&error, "copy of p[2] at time 1 has no predicate");
}

#[test]
fn a_question_mark_stands_only_for_a_whole_test() {
    let folder = folder();
    folder.exits(0, "fmt --check copy.kbp");
    for wrong in ["[copy: x and ?]", "?", "x ? x : y"] {
        folder.write("wrong.kbp", COPY.replace("[copy: ?]", wrong));
        assert_has(&folder.exits(2, "-p wrong.kbp").stderr, "`[label: ?]`");
    }
}

#[test]
fn a_goal_with_an_index_is_one_goal_for_each_value() {
    let folder = Folder::new();
    let model = "horizon 4;
agent p[i in 1..3] { var done: bool = false; program { while time < i { wait; } done := true; } }
goal done for j in p where j != 2 from 1: p[j].done;
goal other: true;
";
    folder.write("turns.kbp", model);
    let goals = &folder.json(0, "bounds -p turns.kbp --goal done")["goals"];
    assert_eq!(pairs(goals, "name", "from"), ["done[1]: 1", "done[3]: 1"]);
    let rounds = [0, 1].map(|at| goals[at]["longest"]["rounds"].clone());
    assert_eq!(rounds, [1, 3]);
}
