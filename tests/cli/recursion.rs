//! Definitions that call themselves.

use crate::compound::assert_all_hold;
use crate::harness::{Folder, assert_has};

/// `opt0`, with "in my view, j knew of a 0 at time r" said by recursion on r.
const KNEW: &str = "extends opt0;
agent p {
    def knew(j in p, r in 0..t + 2) =
        if r == 0 then j in view.seen[0] and view.input[j] == 0
        else knew(j, r - 1) or exists(l in view.heard[r][j]: knew(l, r - 1));
}";

#[test]
fn a_guess_may_call_one_and_is_kept() {
    let folder = Folder::new();
    folder.write("m.kbp", KNEW);
    let guess = "--guess 'zero=knew(i, time)'";
    folder.exits(0, &format!("verify -p m.kbp {guess}"));
    folder.exits(1, "verify -p m.kbp --guess 'zero=knew(i, 0)'");
    let json = folder.json(0, &format!("-p m.kbp -n 2 {guess} --effort 0 --log l.ron"));
    assert_eq!(json["tests"][0]["predicate"], "knew(i, time)");
    folder.exits(0, "replay l.ron");
    assert_has(
        &folder.text(&format!(
            "export -p m.kbp -n 2 --effort 0 --to ispl {guess}"
        )),
        "Formulae",
    );
}

#[test]
fn a_test_may_call_one_and_be_exported() {
    let folder = Folder::new();
    folder.write(
        "m.kbp",
        "horizon 1; var x[1..4]: bool = any;
        def run(k in 0..4) = if k == 0 then 0 else if x[k] then run(k - 1) + 1 else 0;
        agent a { var y: bool = false; observes x[*]; program { y := [long: K[a](run(4) > 1)] or run(2) == 2; } }",
    );
    folder.assert_agrees_with_the_definition("-p m.kbp");
    folder.exits(0, "verify -p m.kbp --guess 'long=x[3] and x[4]'");
    assert_has(&folder.text("export -p m.kbp --to latex"), "run");
    folder.text("export -p m.kbp --to kbp --out standard.kbp");
    let states = |model| -> Vec<_> {
        let runs = folder.runs(&format!("-p {model}"));
        runs.iter().map(|run| run["states"].clone()).collect()
    };
    assert_eq!(states("standard.kbp"), states("m.kbp"));
}

#[test]
fn branching_does_not_multiply_the_work() {
    assert_all_hold(
        "horizon 0; agent a { } var x[0..30]: bool = any;
        def fib(k in 0..40) = if k < 2 then k else fib(k - 1) + fib(k - 2);
        def ways(m in 0..20, k in 0..20) = if k == 0 or k == m then 1 else ways(m - 1, k - 1) + ways(m - 1, k);
        def hops(k in 0..30) = x[k] and (k < 2 or hops(k - 1) or hops(k - 2));
        spec constant: fib(40) == 102334155 and ways(20, 10) == 184756;
        spec gap: not x[7] and not x[8] => not hops(30);
        spec even: forall(k in 0..15: x[2 * k]) => hops(30);",
    );
    assert_all_hold(
        "horizon 0; agent p[i in 1..9] { var next: set of p = {right(i)}; }
        def reach(j in p, r in 0..9) =
            if r > 0 then reach(j, r - 1) + union(l in reach(j, r - 1): p[l].next) else {j};
        spec round: reach(1, 8) == p and |reach(1, 7)| == 8;",
    );
}

#[test]
fn levels_of_knowledge_can_be_counted() {
    assert_all_hold(
        "horizon 0; var muddy[p]: bool = any; agent p[i in 1..4] { observes muddy[others]; }
        def level(k in 0..4) = if k == 0 then exists(j in p: muddy[j]) else E[p](level(k - 1));
        spec depth: forall(k in 0..4: level(k) <=> count(j in p: muddy[j]) > k);",
    );
}

#[test]
fn a_recursion_that_might_not_end_is_refused() {
    for (declarations, wanted) in [
        (
            "def f(k in 0..3) = f(k);",
            "no number among its arguments gets smaller",
        ),
        (
            "def f(s in set of 0..3) = f(s - {1});",
            "no number among its arguments",
        ),
        (
            "def f(k in 0..3) = x > 0 or f(k - 1);",
            "k = -1, which is outside 0..3",
        ),
        (
            "def f(k in 0..3) = k == 3 or f(k + 1);",
            "with k = 2, `f` can call itself with k = 3, which is no smaller",
        ),
        ("def f(k in 0..3) = k == 0 or f(x);", "which is no smaller"),
        (
            "def f(k in 0..1, m in 0..1) = if k == 0 then m == 0 or f(1, m - 1) else f(k - 1, 1);",
            "has come before",
        ),
        (
            "def f(k in 0..3) = k == 0 or g(k - 1); def g(k in 0..3) = f(k);",
            "in terms of itself",
        ),
        (
            "def f(k in 0..2) = k == 0 or f(k - 1); spec s: f(x);",
            "k = 3, which is outside 0..2",
        ),
        (
            "def f(k in 0..2) = k == 0 or f(k - 1); spec s: G(f(time));",
            "k = 5",
        ),
        (
            "def f(k in 0..2) = k == 0 or any and f(k - 1); environment { if f(2) { } }",
            "a choice or a test",
        ),
        (
            "def f(k in 0..4000) = k == 0 or x > 0 and f(k - 1); spec s: f(4000);",
            "nested more than",
        ),
        (
            "def f(k in 0..60) = k == 0 or prev(f(k - 1)) and once(f(k - 1)); spec s: f(60);",
            "larger than",
        ),
    ] {
        let folder = Folder::new();
        folder.write(
            "m.kbp",
            format!("horizon 5; var x: 0..3 = any; agent a {{ }} {declarations}"),
        );
        assert_has(&folder.exits(2, "check -p m.kbp").stderr, wanted);
    }
}

#[test]
fn an_answer_names_a_call_that_is_observed() {
    let folder = Folder::new();
    folder.write(
        "m.kbp",
        "horizon 0; var x[1..4]: 0..3 = any;
        def total(k in 0..4) = if k == 0 then 0 else total(k - 1) + x[k];
        agent a { observes total(4); program { if [t: K[a](x[1] > 0)] { } } }",
    );
    assert_has(&folder.predicates("-p m.kbp")[0], "total(4) >");
}
