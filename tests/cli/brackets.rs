//! Formulas keep their meaning in logs, in runs and in LaTeX.

use crate::harness::{Folder, assert_has};

#[test]
fn a_log_with_an_observed_chain_of_xor_is_valid() {
    let folder = Folder::new();
    folder.write(
        "m.kbp",
        "horizon 1; var u: bool = any; var v: bool = any;
         agent a { observes u xor v; program { while true { if [t: K[a](u xor v)] { } wait; } } }
         environment { u := any; }",
    );
    for guess in [
        "(u xor v) xor prev(u xor v)",
        "prev(u xor v) xor (u xor v) xor once(u xor v)",
    ] {
        folder.text(&format!("-p m.kbp --guess 't={guess}' --log x.ron"));
        assert_eq!(folder.json(0, "replay x.ron")["valid"], true, "{guess}");
    }
}

#[test]
fn a_run_shows_an_observed_expression_whole() {
    let folder = Folder::new();
    folder.write(
        "m.kbp",
        "horizon 0; var b: bool = any; var c: bool = any; var x: 0..1 = any;
         agent a { observes b and c; observes if b then x else 0; }
         spec s: b or c or Kw[a](b);",
    );
    let text = folder.exits(1, "check -p m.kbp --report page.html").stdout;
    for shown in [text, folder.read("page.html")] {
        assert_has(&shown, "not (b and c)");
        assert_has(&shown, "(if b then x else 0) = 0");
    }
}

#[test]
fn a_test_that_runs_on_to_the_right_is_kept_from_its_predicate() {
    let folder = Folder::new();
    folder.write(
        "m.kbp",
        "horizon 0; var x[1..2]: bool = any;
         agent a { observes x; program { if [t: exists j in 1..2: K[a](x[j])] { } } }",
    );
    assert_has(
        &folder.text("-p m.kbp --no-log"),
        "(exists j in 1..2: K[a](x[j])) <=> ",
    );
}

#[test]
fn latex_brackets_remainders_and_has_the_signs_of_sets() {
    let folder = Folder::new();
    folder.write(
        "m.kbp",
        "horizon 0; var x: 0..3 = any; var s: set of 1..2 = any; var u: set of 1..2 = any;
         agent a {
             observes x, s, u;
             def covered(v in set of 1..2) = [sub: K[a](v <= u)];
             program { if covered(s) or [m: K[a]((x % 2) * x == 1)] or [cup: K[a](|s + u| == 2)] { } }
         }",
    );
    let text = folder.text("export -p m.kbp --to latex").replace("{}", "");
    for wanted in [r"v \subseteq u", r"( x \bmod 2) \cdot x", r"s \cup u"] {
        assert_has(&text, wanted);
    }
    assert!(!text.contains("s + u"), "{text}");
}
