//! Answers in the form that a person would publish: thresholds, no accident of form, and no part to spare.

use crate::harness::Folder;

fn predicates(model: &str, flags: &str) -> Vec<String> {
    Folder::new()
        .write("m.kbp", model)
        .predicates(&format!("-p m.kbp {flags}"))
}

/// A model in which the test is true just where `rule` is, which the text has only in steps.
fn hiding(parameters: &str, steps: &str) -> String {
    format!(
        "{parameters} horizon 0; var x: 0..9 = any; var y: 0..9 = any; var z: 0..9 = any; {steps}
         agent a {{ observes x, y, z; program {{ if [ok: K[a](holds)] {{ }} }} }}"
    )
}

#[test]
fn a_linear_threshold_is_found_with_its_bound_in_the_parameters() {
    let model = hiding(
        "param f = 1; param g = 2;",
        "var twice: 0..18 = x + x; var total: 0..27 = twice + y; var rest: -9..27 = total - z;
         var bound: 0..99 = f + f; var holds: bool = rest > bound + g;",
    );
    let found = predicates(&model, "--general --param f=1..4 --param g=1..4");
    assert_eq!(found, ["ok: 2 * x + y - z > 2 * f + g"]);
}

#[test]
fn a_threshold_may_be_a_majority_or_lie_below_zero() {
    let flags = "--general --param f=1..5 --param g=1..5";
    let majority = "var twice: 0..18 = x + x; var most: 0..99 = f + f + f; var holds: bool = twice > most + g;";
    let found = predicates(&hiding("param f = 1; param g = 2;", majority), flags);
    assert_eq!(found, ["ok: 2 * x > 3 * f + g"]);
    let margin = "var late: 0..99 = x + f; var due: 0..99 = y + g; var holds: bool = late < due;";
    let found = predicates(&hiding("param f = 1; param g = 2;", margin), flags);
    assert_eq!(found, ["ok: x - y < g - f"]);
}

#[test]
fn two_bounds_on_one_sum_are_a_min_or_a_max() {
    for (connective, extreme) in [("or", "min"), ("and", "max")] {
        let model = hiding(
            "param f = 1; param g = 4;",
            &format!(
                "var total: 0..18 = x + y; var one: bool = total > f; var other: bool = total + 1 >= g;
                 var holds: bool = one {connective} other;"
            ),
        );
        let found = predicates(&model, "--general --param f=1..6 --param g=2..7");
        assert_eq!(found, [format!("ok: x + y >= {extreme}(f + 1, g - 1)")]);
    }
}

#[test]
fn a_rule_may_quantify_over_the_rounds() {
    let model = "agents n = 4 where n >= 3; param t = 2 where t >= 0 and t < n; param k = 2 where k >= 1;
        horizon t / k + 1;
        use crashes(p, t);
        agent p[i in 1..n] {
            var input: 0..k = any;
            program { while true {
                if least(i) == k and [few: K[i](count(v in 0..k - 1: exists(j in live: least(j) == v)) < k)] { }
                send view to others;
                wait;
            } }
        }
        def least(l in p) = min(j in p[l].view.seen[0]: p[l].view.input[j]);";
    let found = predicates(
        model,
        "--general --agents 3..5 --param t=1..2 --param k=1..2",
    );
    assert_eq!(
        found,
        ["few: exists(r in 0..t / k + 1: |p - view.seen[r] - view.silent[r]| < k)"]
    );
}

#[test]
fn no_rule_leans_on_the_zero_in_an_empty_inbox() {
    let model = "horizon 1;
        agent s { var v: 0..3 = any; program { send m(v) to r; wait; } }
        agent r { receives m: 0..3 from s; program { wait; if [high: K[r](s.v >= 2)] { } } }
        environment { drop from any to all; }";
    assert_eq!(predicates(model, ""), ["high: arrived(m) and m > 1"]);
    // Where no message carries it, the default says that none has come.
    assert_eq!(
        predicates(&model.replace("v: 0..3", "v: 1..3"), ""),
        ["high: m > 1"]
    );
}

#[test]
fn a_monotone_test_gets_a_monotone_rule() {
    // The two never hold together, so `xor` would do for `or`. The model has parity, which makes that cheap.
    let model = "horizon 0; var x: 0..6 = any; var even: bool = x % 2 == 0;
        initially x != 0 and x != 2 and x != 4 and x != 5;
        var holds: bool = x > 1;
        agent a { observes x; program { if [ok: K[a](holds)] { } } }";
    assert_eq!(predicates(model, ""), ["ok: x > 1"]);
}

#[test]
fn no_part_of_a_predicate_can_be_dropped() {
    let model = "agents n = 3; horizon 2; var at: p = any; var dirty: bool = any;
        agent p[i in 1..n] {
            observes at == i; observes dirty if at == i;
            program { while true { if [clean: K[i](at == i and not dirty)] { } wait; } }
        }";
    let folder = Folder::new();
    let found = folder.write("m.kbp", model).predicates("-p m.kbp");
    assert_eq!(found, ["clean: at == i and not dirty"]);
}

#[test]
fn what_operands_share_is_written_once_and_their_order_is_fixed() {
    let model = "horizon 4; var a: bool = any; var c: bool = any; var x: 0..3 = any;
        var either: bool = a or c; var ever: bool = either; var holds: bool = ever or x > 2;
        agent w { observes x, c, a; program { while true { if [ok: K[w](holds)] { } wait; } } }
        environment { a := any; c := any; x := any; either := a or c; ever := ever or either; holds := ever or x > 2; }";
    assert_eq!(predicates(model, ""), ["ok: x >= 3 or once(a or c)"]);
}
