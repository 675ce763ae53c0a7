//! Numbers, the past, observed expressions, `let` and announcements, each against values worked out
//! from its definition, and through the export as a standard program.

use serde_json::json;

use crate::harness::{Folder, assert_has};

const MODEL: &str = "--protocol m.kbp";

fn model(source: &str) -> Folder {
    let folder = Folder::new();
    folder.write("m.kbp", source);
    folder
}

impl Folder {
    /// The guess is exact, synthesis agrees with the definition, and its log and exports are sound.
    #[track_caller]
    fn assert_solved_by(&self, guess: &str) {
        self.exits(0, &format!("verify {MODEL} --guess '{guess}'"));
        self.assert_agrees_with_the_definition(MODEL);
        self.text(&format!("{MODEL} --guess '{guess}' --log l.ron"));
        self.exits(0, "replay l.ron");
        self.text(&format!("export {MODEL} --to latex"));
        self.text(&format!("export {MODEL} --to kbp"));
    }

    #[track_caller]
    fn assert_valid(&self, formulas: &[&str]) {
        let flags: String = formulas
            .iter()
            .map(|formula| format!(" --formula '{formula}'"))
            .collect();
        let verdicts = self.verdicts(&format!("{MODEL}{flags}"));
        assert!(
            verdicts.iter().all(|verdict| verdict.contains(": holds")),
            "{verdicts:#?}"
        );
    }

    #[track_caller]
    fn count(&self, flags: &str) -> u64 {
        self.json(0, &format!("states {MODEL} {flags}"))["count"]
            .as_u64()
            .unwrap()
    }
}

#[test]
fn folds_magnitudes_lists_and_tables() {
    let folder = model(
        "horizon 0; agent a { } var x[1..3]: -2..2 = any; var c: {red, green, blue} = any;
         const grid[0..1][1..2]: 0..9 = [[1, 2], [3, 4]]; const square[k in 1..3]: 0..9 = k * k;
         var wide: 0..sum(k in 1..3: square[k]) = 14;",
    );
    folder.assert_valid(&[
        "sum(k in 1..3: x[k]) == x[1] + x[2] + x[3]",
        "sum(k in 1..3 where x[k] > 0: x[k]) == max(x[1], 0) + max(x[2], 0) + max(x[3], 0)",
        "min(k in 1..3: x[k]) == min(x[1], min(x[2], x[3])) and max(k in 2..3: x[k]) == max(x[2], x[3])",
        "min(k in 1..3 where false: x[k]) == 2 and max(k in 1..3 where false: x[k]) == -2",
        "abs(x[1] - 1) == max(x[1] - 1, 1 - x[1])",
        "x[1] in {-2, x[2]} <=> x[1] == -2 or x[1] == x[2]",
        "c in {red, blue} <=> c != green",
        "grid[1][1] == 3 and sum(j in 0..1, k in 1..2: grid[j][k]) == 10",
        "K[a](square[abs(x[1]) + 1] in {1, 4, 9})",
    ]);
}

#[test]
fn a_choice_with_a_condition_takes_just_the_values_that_meet_it() {
    let folder = model(
        "horizon 1; var even: 0..5 = any(k in 0..5 where k % 2 == 0);
         agent a { var y: 0..5 = 0; observes even; program { y := any(k in 0..5 where k > even); } }",
    );
    assert_eq!(
        [folder.count("--time 0"), folder.count("--time 1")],
        [3, 5 + 3 + 1]
    );
    assert_eq!(folder.runs(MODEL).len(), 9);
    folder.assert_valid(&["X(a.y > even)"]);
    let stuck = model(
        "horizon 1; var x: 0..2 = any; agent a { } environment { x := any(k in 0..2 where k > x); }",
    );
    for command in ["check --formula true", "runs --by-definition"] {
        assert_has(
            &stuck.exits(2, &format!("{command} {MODEL}")).stderr,
            "no value meets the condition",
        );
    }
}

#[test]
fn each_operator_of_the_past_agrees_with_a_variable_that_keeps_its_account() {
    for (account, step, fact, predicate) in [
        (
            "bool = false",
            "e == 1 or (v and e != 2)",
            "v",
            "e != 2 since e == 1",
        ),
        (
            "0..9 = 0",
            "v + (if e == 2 then 1 else 0)",
            "v >= 2",
            "times(e == 2) >= 2",
        ),
        (
            "0..9 = 2",
            "if e != 0 then 0 else v + 1",
            "v < d",
            "once(e != 0, d)",
        ),
        (
            "0..2 = 0",
            "if e != 0 then e else v",
            "v == 2",
            "last(e when e != 0 else 0) == 2",
        ),
        ("0..2 = 0", "0", "prev(prev(e == 1))", "prev^d(e == 1)"),
    ] {
        let folder = model(&format!(
            "horizon 3; param d = 2; var e: 0..2 = 0; var v: {account}; environment {{ e := any; v := {step}; }}
             agent a {{ var out: bool = false; observes e; program {{ while true {{ out := [t: K[a]({fact})]; wait; }} }} }}"
        ));
        folder.assert_solved_by(&format!("t={predicate}"));
        folder.assert_valid(&[&format!("G(({fact}) <=> ({predicate}))")]);
    }
}

#[test]
fn counting_goes_on_when_the_runs_are_at_rest() {
    let folder = model("agent a { }");
    let verdicts = folder.verdicts(&format!(
        "{MODEL} --formula 'G(times(true) < 9)' --formula 'F(prev^9(true))'"
    ));
    assert_eq!(
        verdicts,
        ["G(times(true) < 9): fails", "F(prev^9(true)): holds"]
    );
}

#[test]
fn an_agent_sees_the_value_of_an_expression_and_not_its_parts() {
    let source = |statement: &str| {
        format!(
            "horizon 1; var x: 0..2 = any; var y: 0..2 = any; def total = x + y; environment {{ y := any; }}
             agent a {{ var n: 0..4 = 0; observes total; program {{ while true {{ {statement} wait; }} }} }}"
        )
    };
    let folder = model(&source("if [t: K[a](x == 2)] { n := x + y; }"));
    folder.assert_solved_by("t=once(total == 4)");
    assert_has(&folder.predicates(MODEL).concat(), "total");
    assert_has(
        &model(&source("n := x;")).exits(2, MODEL).stderr,
        "it sees only `total`",
    );
}

#[test]
fn a_value_that_is_seen_only_sometimes_is_read_only_then() {
    let source = |statement: &str| {
        format!(
            "horizon 2; var lamp[p]: bool = any; var near[p]: bool = false;
             environment {{ for j in p {{ near[j] := any; }} }}
             agent p[i in 1..2] {{
                 var out: bool = false; observes lamp[j] for j != i if near[j];
                 program {{ while true {{ for j != i {{ {statement} }} wait; }} }}
             }}"
        )
    };
    model(&source("out := [t: K[i](lamp[j])];")).assert_solved_by("t=once(near[j] and lamp[j])");
    model(&source("if near[j] { out := lamp[j]; wait; }")).text(&format!("runs {MODEL}"));
    for unguarded in [
        "out := lamp[j];",
        "if near[j] { wait; out := lamp[j]; }",
        "out := [t: near[j] and prev(lamp[j])];",
    ] {
        assert_has(
            &model(&source(unguarded)).exits(2, MODEL).stderr,
            "which it does not observe",
        );
    }
}

#[test]
fn let_fixes_a_value_that_knowledge_would_read_again() {
    let source = |formula: &str| {
        format!(
            "horizon 0; var x[0..1]: bool = any; def bit(k in 0..1) = Kw[R](k == 0 and x[0]); agent R {{ observes x[0]; }}
             agent S {{ var at: 0..1 = any; program {{ if [t: {formula}] {{ }} }} }}"
        )
    };
    let fixed = model(&source("let k = at in K[S](Kw[R](x[k]))"));
    fixed.assert_solved_by("t=let first = at == 0 in first");
    assert_eq!(fixed.exits(0, &format!("{MODEL} --no-log")).stderr, "");
    for (formula, kind) in [
        ("K[S](Kw[R](x[at]))", "index"),
        ("K[S](bit(at))", "argument"),
    ] {
        let outcome = model(&source(formula)).exits(0, &format!("{MODEL} --no-log"));
        assert_has(
            &outcome.stderr,
            &format!("warning: this {kind} stands inside what R knows"),
        );
        assert_has(&outcome.stderr, "let k = at in");
    }
}

#[test]
fn possibility_several_values_and_a_lone_agent_with_a_condition() {
    model("horizon 0; var x[1..2]: 0..2 = any; var up: bool = any; agent a { observes x[1], up; } agent b { observes x; }")
        .assert_valid(&[
            "M[a](x[2] == 0) and (M[a](x[1] == 0) <=> x[1] == 0)",
            "Kw[a](x[1], up) and not Kw[a](x[1], x[2])",
            "Kw[b](x) and not Kw[a](x) and not Kw[a](x[*])",
            "E[b, a where up](Kw[b](x) and x[2] == 0) <=> not up and x[2] == 0",
        ]);
}

#[test]
fn announcements_end_the_runs_on_which_they_are_false() {
    let folder = model(
        "horizon 3; var muddy[child]: bool = any; agent child[i in 1..3] { observes muddy[others]; }
         environment {
             if time == 0 { announce exists(j in child: muddy[j]); }
             if time in 1..2 { for j in child { announce not Kw[j](muddy[j]); } }
         }",
    );
    assert_eq!(
        [0, 1, 2, 3].map(|time| folder.count(&format!("--time {time}"))),
        [8, 7, 4, 1]
    );
    assert_eq!(folder.count("--time 2 --where 'K[child[1]](muddy[1])'"), 2);
    assert_eq!(
        folder.json(0, &format!("states {MODEL} --time 3"))["states"][0]["muddy[2]"],
        json!(true)
    );
    assert_eq!(folder.runs(MODEL).len(), 1);
    folder.assert_valid(&[
        "muddy[1] and M[child[1]](not muddy[1])",
        "X^3(C[child](muddy[1]))",
    ]);
    assert_eq!(
        folder.verdicts(&format!("{MODEL} --formula 'not muddy[1]'")),
        ["not muddy[1]: fails"]
    );
    // The run that refutes this at time 1 may still end.
    assert_eq!(
        folder.verdicts(&format!("{MODEL} --horizon 1 --formula 'muddy[1]'")),
        ["muddy[1]: unresolved"]
    );
    assert_has(
        &folder
            .exits(
                2,
                &format!("check {MODEL} --formula 'K[child[1]](F(muddy[1]))'"),
            )
            .stderr,
        "announce",
    );
}

#[test]
fn nothing_moves_on_a_run_that_has_ended() {
    let folder = model(
        "horizon 2; var x: 0..2 = any; var a[0..1]: bool = false;
         environment { announce x < 2; a[x] := true; }
         agent r { observes a; program { wait; if [t: K[r](x == 0)] { } } }
         goal marked: a[0] or a[1];",
    );
    folder.assert_solved_by("t=a[0]");
    assert_eq!(
        folder.json(0, &format!("bounds {MODEL}"))["goals"][0]["longest"]["rounds"],
        1
    );
}

#[test]
fn no_new_word_is_reserved() {
    let folder = model(
        "horizon 1; param const = 1; var let: bool = true; var since: 0..3 = 1; var announce: bool = false;
         var M[0..1]: bool = true; var when: bool = true;
         def sum(b in bool) = b; def abs(k in 0..3) = 7; def times(k in 0..3) = k; def last(k in 0..3) = k;
         agent a { } environment { announce := let and M[const]; }",
    );
    folder.assert_valid(&[
        "sum(since in 1..2) and abs(since) == 7 and times(2) == last(2) and X(announce) and when",
    ]);
}

#[test]
fn mistakes_in_the_new_forms_are_named() {
    for (source, message) in [
        (
            "const t[1..3]: 0..9 = [1, 2];",
            "this list has 2 value(s), but `1..3` has 3",
        ),
        ("const t[1..2]: 0..9 = [1, 12];", "12 is outside 0..9"),
        (
            "const t: 0..9 = 1; environment { t := 2; }",
            "a `const` never changes",
        ),
        (
            "var x: 0..3 = any(k in 0..3 where k > 5);",
            "there is nothing to choose from",
        ),
        (
            "agent b { program { announce true; } }",
            "only the environment announces",
        ),
        (
            "agent b { observes once(true); }",
            "`once` cannot stand in an observation",
        ),
        (
            "spec s: let b = 1 in 0..2 in b;",
            "the first `in` ends the value",
        ),
        ("spec s: last(1 when true) == 1;", "if that has never held"),
        (
            "spec s: K[a](true, false);",
            "only `Kw` takes several values",
        ),
        ("spec s: once(true, -1);", "a number of ticks is from 0"),
    ] {
        assert_has(
            &model(&format!("agent a {{ }} {source}"))
                .exits(2, MODEL)
                .stderr,
            message,
        );
    }
}
