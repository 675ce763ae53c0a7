//! Where the front end could give a model another meaning than its text has: ranges, `hides`,
//! `observes .. for`, the future in a group, and indices inside knowledge.

use crate::harness::{Folder, assert_has};

const MODEL: &str = "--protocol m.kbp";

fn model(source: &str) -> Folder {
    let folder = Folder::new();
    folder.write("m.kbp", source);
    folder
}

/// The test `t` is `predicate`, and the printed predicates give the runs that the definition gives.
#[track_caller]
fn assert_test_is(source: &str, predicate: &str) {
    let folder = model(source);
    folder.exits(0, &format!("verify {MODEL} --guess 't={predicate}'"));
    folder.assert_agrees_with_the_definition(MODEL);
}

/// The values that a variable has at the horizon, each once.
fn final_values(source: &str, name: &str) -> Vec<String> {
    let runs = model(source).runs(MODEL);
    let last = |run: &serde_json::Value| {
        run["states"].as_array().unwrap().last().unwrap()[name].to_string()
    };
    runs.iter()
        .map(last)
        .collect::<std::collections::BTreeSet<_>>()
        .into_iter()
        .collect()
}

#[test]
fn a_test_in_the_end_of_a_range_is_reached_on_every_run() {
    let range = "k in first..(if [t: K[a](x or first == 1)] then 1 else 0)";
    for statement in [
        format!("for {range} {{ n := n + 1; }}"),
        format!("for {range} {{ n := n + 1; wait; }}"),
        format!("n := count({range}: true);"),
        format!("n := sum({range}: 1);"),
        format!("for {} {{ }}", range.replace("first..", "2..")),
    ] {
        let source = format!(
            "horizon 2; var x: bool = any;
             agent a {{ var first: 0..1 = any; var n: 0..2 = 0; observes x; program {{ {statement} }} }}"
        );
        assert_test_is(&source, "x or first == 1");
        model(&source).exits(1, &format!("verify {MODEL} --guess t=x"));
    }
}

#[test]
fn the_range_of_a_for_is_fixed_when_the_loop_starts() {
    for (program, environment, passes) in [
        ("for k in 1..e { e := 1; n := n + 1; }", "", "3"),
        ("for k in e - 2..3 { e := 5; n := n + 1; }", "", "3"),
        ("for k in 1..e { e := 1; n := n + 1; wait; }", "", "3"),
        ("for k in 1..e { n := n + 1; wait; }", "a.e := 5;", "3"),
        (
            "for k in 1..min(time + 2, 5) { n := n + 1; wait; }",
            "",
            "2",
        ),
        ("e := 5; for k in 1..old(e) { n := n + 1; wait; }", "", "3"),
        (
            "for k in 1..e { for m in 1..e { n := n + 1; e := 1; } }",
            "",
            "5",
        ),
        (
            "for k in 1..(if true then 2 else 5) { n := n + 1; }",
            "",
            "2",
        ),
        (
            "for j != skipped { skipped := right(j); n := n + 1; }",
            "",
            "2",
        ),
    ] {
        let source = format!(
            "horizon 6; agent p[i in 1..3] {{ }} environment {{ {environment} }}
             agent a {{ var e: 0..5 = 3; var skipped: p = 1; var n: 0..9 = 0; program {{ {program} }} }}
             spec counted: X^6(a.n == {passes});"
        );
        assert_eq!(final_values(&source, "a.n"), [passes], "{program}");
        model(&source).exits(0, &format!("check {MODEL}"));
    }
}

#[test]
fn a_choice_in_the_end_of_a_loop_that_waits_is_made_once() {
    let source = "horizon 4; agent a { var n: 0..3 = 0; program { for k in 1..any(1, 3) { n := n + 1; wait; } } }";
    assert_eq!(final_values(source, "a.n"), ["1", "3"]);
}

#[test]
fn an_end_that_nothing_can_change_adds_nothing_to_the_state() {
    let folder = model(
        "horizon 1; agent a { var e: 0..2 = 1; program { e := 2; for k in 1..e { wait; } } }",
    );
    assert_eq!(
        folder.runs(MODEL)[0]["states"][1],
        serde_json::json!({"a.e": 2, "a.pc": 1})
    );
}

#[test]
fn hides_takes_away_the_own_copy_alone_in_any_order() {
    let tests = "program { if [t: Kw[i](p[left(i)].x) and not Kw[i](x)] { } }";
    for seen in [
        "p[others].x",
        "p[*].x",
        "p[j].x for j in p",
        "p[left(i)].x",
        "p[1].x, p[2].x",
    ] {
        for items in [
            format!("observes {seen}; hides x;"),
            format!("hides x; observes {seen};"),
        ] {
            assert_test_is(
                &format!("horizon 0; agent p[i in 1..2] {{ var x: bool = any; {items} {tests} }}"),
                "true",
            );
        }
        let folder = model("extends \"base.kbp\"; agent p { hides x; }");
        let base = format!(
            "horizon 0; agent p[i in 1..2] {{ var x: bool = any; observes {seen}; {tests} }}"
        );
        folder
            .write("base.kbp", base)
            .exits(0, &format!("verify {MODEL} --guess t=true"));
    }
}

#[test]
fn hides_leaves_the_inboxes_of_the_others() {
    let source = "horizon 1; agent c { program { for j in p { send m(any) to j; } } }
        agent p[i in 1..2] {
            receives m: bool from c; observes p[others].m; hides m;
            program { wait; if [t: Kw[i](p[left(i)].m) and not Kw[i](m)] { } }
        }";
    assert_test_is(source, "true");
}

#[test]
fn a_file_can_show_again_what_its_base_hides() {
    let folder = model("extends \"base.kbp\"; agent a { observes x; }");
    folder.write(
        "base.kbp",
        "agent a { var x: bool = any; hides x; program { if [t: K[a](x)] { } } }",
    );
    assert_eq!(folder.predicates(MODEL), ["t: x"]);
}

#[test]
fn the_for_of_an_observation_counts_though_the_pattern_does_not_use_its_index() {
    let with = |observes: &str| {
        format!(
            "horizon 0; var secret: bool = any; var hat[p]: bool = any;
             agent p[i in 1..3] {{ observes {observes}; program {{ if [t: Kw[i](secret)] {{ }} }} }}"
        )
    };
    for observes in [
        "secret for j in p where j > i",
        "hat[j], secret for j in p where j > i",
        "secret for k in i..2",
        "secret if i < 3",
    ] {
        assert_test_is(&with(observes), "i < 3");
    }
    let apart = model(&with("secret, hat[j] for j in p where j > i"));
    let outcome = apart.exits(0, &format!("verify {MODEL} --guess t=true"));
    assert_has(
        &outcome.stderr,
        "warning: `secret` is observed even where no `j` meets the condition",
    );
}

#[test]
fn a_failure_is_final_though_a_group_speaks_of_the_future() {
    let folder = model(
        "var x: bool = any; var clock: 0..7 = 0; agent a { observes x; } agent p[i in 1..2] { }
         environment { if clock < 7 { clock := clock + 1; } }
         group early = j in p where G(clock < 5);
         spec listed: x => E[a, j in p where G(clock < 5)](x);
         spec named: x => EB[a, early](x);
         spec lone: x => E[a, p[1] where G(clock < 5)](x);
         spec filtered: forall(j in p where G(clock < 5): K[j](x));",
    );
    for (horizon, verdict) in [(2, ": unresolved"), (9, ": holds")] {
        let verdicts = folder.verdicts(&format!("{MODEL} --horizon {horizon}"));
        assert!(
            verdicts.iter().all(|one| one.ends_with(verdict)),
            "{verdicts:?}"
        );
    }
    for formula in [
        "C[a, early](x)",
        "not D[early](x)",
        "count(j in p where F(x): true) > 0",
        "let b = F(x) in b",
    ] {
        let outcome = folder.exits(2, &format!("check {MODEL} --formula '{formula}'"));
        assert_has(&outcome.stderr, "X, G, F and `until` cannot stand in");
    }
}

fn indexing(program: &str) -> String {
    format!(
        "horizon 1; var a[0..2]: bool = any; agent p[i in 1..2] {{ }}
         agent r {{ var at: 0..3 = any; observes a[*]; program {{ {program} }} }}"
    )
}

#[test]
fn a_guard_outside_knowledge_or_the_past_protects_an_index_inside() {
    for formula in ["K[r](a[at])", "a[at]", "once(a[at])", "K[r](K[r](a[at]))"] {
        assert_test_is(
            &indexing(&format!("if at < 3 {{ if [t: {formula}] {{ }} }}")),
            "a[at]",
        );
        assert_test_is(
            &indexing(&format!("if [t: at < 3 and {formula}] {{ }}")),
            "at < 3 and a[at]",
        );
    }
    let knower = "if [t: K[r](forall(k in 0..3 where k == at and at in 1..2: K[p[k]](true)))] { }";
    assert_test_is(&indexing(knower), "true");
}

#[test]
fn on_other_runs_and_at_other_times_a_missing_element_reads_as_the_first_value() {
    let source = "horizon 1; var a[0..1]: bool = true; var at: 0..2 = 2; environment { at := 0; }
        agent r { observes a, at; program { wait; if [t: prev(a[at])] { } } }";
    assert_test_is(source, "false");
}

#[test]
fn an_index_that_strays_on_the_run_itself_is_an_error_either_way() {
    for program in [
        "if [t: K[r](a[at])] { }",
        "wait; if [t: once(a[at])] { }",
        "if [t: K[r](K[p[3]](true))] { }",
    ] {
        let folder = model(&indexing(program));
        assert_has(&folder.exits(2, &format!("runs {MODEL}")).stderr, "index");
        assert_has(
            &folder
                .exits(2, &format!("runs {MODEL} --by-definition"))
                .stderr,
            "the index 3 is outside",
        );
    }
    let folder = model(&indexing(""));
    assert_has(
        &folder
            .exits(2, &format!("check {MODEL} --formula 'K[r](a[r.at])'"))
            .stderr,
        "index",
    );
    folder.exits(
        0,
        &format!("check {MODEL} --formula 'r.at < 3 => Kw[r](a[r.at])'"),
    );
}

/// A program that reads `read`, where the agent observes `seen`.
fn seeing(seen: &str, read: &str) -> Folder {
    model(&format!(
        "horizon 1; var a: bool = any; var b: bool = any; var c: bool = any; var x[0..2]: 0..3 = any;
         agent r {{ var at: 0..2 = any; var y: bool = false; observes {seen}; program {{ y := {read}; }} }}"
    ))
}

#[test]
fn an_observed_expression_is_recognised_in_other_words() {
    for (seen, read) in [
        ("a xor (b xor c)", "c xor a xor b"),
        ("a <=> b", "not b xor a"),
        ("a and (b or c)", "not (not a or (not c and not b))"),
        ("x[0] > 1 and x[0] < 3", "x[0] in 2..2"),
        (
            "forall(k in 0..2 where k > 0: x[k] == 0)",
            "exists(k in 0..2: 0 != x[k] and k >= 1)",
        ),
        ("x[k] > 1 for k in 0..2", "let k = at in x[k] > 1"),
    ] {
        seeing(seen, read).exits(0, &format!("runs {MODEL}"));
    }
    for (seen, read) in [
        ("a xor b xor c", "a xor b"),
        ("x[0] > 1", "x[0] >= 1"),
        ("a and b", "a or b"),
    ] {
        assert_has(
            &seeing(seen, read).exits(2, &format!("runs {MODEL}")).stderr,
            "does not observe",
        );
    }
}

#[test]
fn an_observed_expression_is_not_printed_at_an_index_that_the_run_decides() {
    let source = "horizon 1; var x[0..2]: 0..3 = any;
        agent r { var at: 0..2 = any; observes x[k] > 1 for k in 0..2; program { if [t: K[r](x[at] > 1)] { } } }";
    assert_test_is(source, "let k = at in x[k] > 1");
}

#[test]
fn a_definition_is_not_printed_with_an_argument_of_another_type() {
    let source = "horizon 1; type Colour = {red, green}; var x: 0..2 = any; var shown: Colour = any;
        def same(b in bool) = let v = x in b;
        agent r { observes shown == (let v = x in red); program { if [t: K[r](shown == red)] { } } }";
    model(source).assert_agrees_with_the_definition(MODEL);
}

#[test]
fn a_predicate_may_rely_on_what_stands_before_its_test_about_the_indices() {
    for program in [
        "for j != i where [t: K[i](x[j])] { }",
        "for j in p where j != i and [t: K[i](x[j])] { }",
        "for j in p { if j == i or [t: K[i](x[j])] { } }",
        "for j in p { if j != i => [t: K[i](x[j])] { } }",
    ] {
        let agent = format!("agent p[i in 1..2] {{ observes x[others]; program {{ {program} }} }}");
        assert_test_is(&format!("horizon 1; var x[p]: bool = any; {agent}"), "x[j]");
    }
}

#[test]
fn a_range_whose_ends_can_never_meet_has_no_pass() {
    for range in ["x + 2..0", "3..x - 1", "x + 3..x"] {
        let source = format!(
            "horizon 1; agent a {{ var x: 0..1 = 0; program {{ for k in {range} {{ x := 1; }} }} }}"
        );
        assert_eq!(final_values(&source, "a.x"), ["0"]);
    }
}

#[test]
fn nothing_is_announced_in_the_tick_at_the_horizon() {
    let folder =
        model("var a[0..1]: bool = true; agent r { } environment { announce once(a[time]); }");
    for engine in ["sat", "states"] {
        folder.exits(0, &format!("{MODEL} --engine {engine} --horizon 2"));
        let outcome = folder.exits(2, &format!("{MODEL} --engine {engine} --horizon 3"));
        assert_has(&outcome.stderr, "at time 2");
    }
}

#[test]
fn an_index_behind_a_guard_about_knowledge_is_no_error_in_a_replay() {
    let folder = model(
        "horizon 1; var a[1..2]: bool = true; var x: bool = any;
         agent p[i in 1..2] { program { if [t: K[i](K[i](true) and (a[i + 1] or x))] { } } }",
    );
    folder.exits(0, &format!("{MODEL} --guess t=true --log l.ron"));
    for engine in ["sat", "states"] {
        folder.exits(0, &format!("replay l.ron --engine {engine}"));
    }
}

#[test]
fn an_index_behind_a_guard_about_the_past_is_no_error_in_a_goal_or_a_specification() {
    let folder = model(
        "horizon 2; var a[0..1]: bool = true; var at: 0..2 = 2; agent r { }
         goal aim: not (once(true) and a[at]); spec guarded: G(not (once(true) and a[at]));",
    );
    for engine in ["sat", "states"] {
        folder.exits(0, &format!("bounds {MODEL} --engine {engine}"));
        folder.exits(0, &format!("check {MODEL} --engine {engine}"));
        folder.exits(
            2,
            &format!("check {MODEL} --engine {engine} --formula 'G(a[at] and once(true))'"),
        );
    }
}

#[test]
fn a_definition_is_not_printed_with_an_index_that_is_out_of_scope() {
    let source = "horizon 1; var x: 0..2 = any; var y: 0..2 = any;
        def ignoring(b in bool) = x;
        agent r { observes sum(k in 0..1: ignoring(k > 0)) + x + y; program { if [t: K[r](x == 0)] { } } }";
    model(source).assert_agrees_with_the_definition(MODEL);
}
