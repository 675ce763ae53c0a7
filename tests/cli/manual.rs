//! Small models whose meaning the manual settles: views under the clock, `hides`, shared sets, the ends of
//! lines, names in other scripts, and arithmetic near its limit.

use crate::harness::{Folder, assert_has};

const MODEL: &str = "--protocol m.kbp";

fn model(source: &str) -> Folder {
    let folder = Folder::new();
    folder.write("m.kbp", source);
    folder
}

#[test]
fn a_view_holds_what_its_senders_choices_led_to() {
    let moves = [
        "x := any; wait;",
        "maybe { x := true; } wait;",
        "y := any; wait; x := y; y := false; wait;",
        "choose { wait; x := true; wait; } or { wait 2; }",
    ];
    for moves in moves {
        let folder = model(&format!(
            "horizon 3; agent p[i in 1..2] {{
                var x: bool = false; var y: bool = false;
                program {{ {moves} send view to others; wait; if [t: forall(j != i: Kw[i](p[j].x))] {{ }} }}
            }}"
        ));
        for flags in [
            "--semantics clock --engine sat",
            "--semantics clock --engine states",
            "",
        ] {
            assert_eq!(
                folder.predicates(&format!("{MODEL} {flags}")),
                ["t: true"],
                "{moves} {flags}"
            );
        }
    }
}

/// Whether an agent with these items knows its own `x`, or an element of its `row` or its `s`.
fn knows_own(items: &str) -> bool {
    let folder = model(&format!(
        "horizon 1; var c: bool = true; var k: 0..1 = 0;
         agent p[i in 1..2] {{ var x: bool = any; var row[0..1]: bool = any; var s: set of 0..1 = any; {items} }}
         def of(j in p) = p[j].x;
         spec sees: Kw[p[1]](p[1].x) or Kw[p[1]](p[1].row[0]) or Kw[p[1]](0 in p[1].s);"
    ));
    folder.verdicts(MODEL) == ["sees: holds"]
}

#[test]
fn hides_undoes_every_earlier_sight_of_the_own_copy() {
    let sights = [
        "observes x if c;",
        "observes p[i].x if c;",
        "observes row[k];",
        "observes k in s;",
        "observes x for j in p where c;",
        "observes of(i);",
        "def mine = s; observes mine;",
    ];
    for sight in sights {
        assert!(!knows_own(&format!("{sight} hides x, row, s;")), "{sight}");
        assert!(knows_own(&format!("hides x, row, s; {sight}")), "{sight}");
    }
    assert!(!knows_own("hides x, row, s; observes of(j) for j in p;"));
}

#[test]
fn an_inbox_that_is_shown_again_tells_whether_a_message_came() {
    let folder = model(
        "horizon 1;
         agent a { program { maybe { send m(false) to b; } } }
         agent b { receives m: bool from a; hides m; observes m; }
         spec sees: X(Kw[b](arrived(b.m)));",
    );
    assert_eq!(folder.run(&format!("check {MODEL}")).code, 0);
}

#[test]
fn adding_to_a_shared_set_writes_only_what_is_added() {
    let statements = [
        "seen := seen + ({i} - seen);",
        "seen := {i} + seen;",
        "seen := seen - (seen * {i}) + {j in p: j == i and |seen| == 0};",
        "note := {flag: true, some: note.some + {j in p: j == i and not note.flag}}; seen := seen + note.some;",
    ];
    for statement in statements {
        let folder = model(&format!(
            "horizon 2; var seen: set of p = {{}}; var note: {{flag: bool, some: set of p}} = {{flag: false, some: {{}}}};
             agent p[i in 1..2] {{ observes seen, note; program {{ {statement} }} }}
             spec s: X(seen == p);"
        ));
        assert_eq!(folder.verdicts(MODEL), ["s: holds"], "{statement}");
    }
}

#[test]
fn a_set_that_is_passed_on_to_oneself_is_sent_whole() {
    let folder = model(
        "horizon 3;
         agent p[i in 1..2] { receives m[p]: set of 0..2; program { send m({0}) to i; wait; send m(m[i] + {1}) to i; } }
         spec s: X^2(p[1].m[1] == {0, 1});",
    );
    assert_eq!(folder.verdicts(MODEL), ["s: holds"]);
}

#[test]
fn an_observed_expression_reads_the_view_from_time_0() {
    let folder = model(
        "horizon 1; var secret: bool = any;
         agent p[i in 1..2] { observes i in view.seen[0] and secret; program { send view to others; } }
         spec s: Kw[p[1]](secret);",
    );
    folder.exits(0, &format!("check {MODEL}"));
}

#[test]
fn a_union_of_empty_sets_is_empty() {
    let folder = model(
        "agent p[i in 1..2] { var x: bool = any; } spec s: 1 not in union(j in p: if p[j].x then {} else {});",
    );
    assert_eq!(folder.verdicts(MODEL), ["s: holds"]);
}

#[test]
fn a_halted_agent_does_not_observe_the_loop_that_it_was_in() {
    let folder = model(
        "horizon 2; var long: bool = any;
         agent a { observes long if time == 0; program { for k in 0..(if time == 0 and long then 2 else 1) { wait; } } }
         environment { halt a; }
         spec s: X(not Kw[a](long));",
    );
    folder.exits(0, &format!("check {MODEL} --semantics clock"));
}

#[test]
fn a_group_without_members_has_heard_the_announcements() {
    let folder = model(
        "horizon 2; var x: bool = any; var awake: bool = false;
         agent a { program { wait; if [t: K[a](D[a where awake](x))] { } } }
         environment { announce x; }
         spec s: X(D[a where awake](x));",
    );
    assert_eq!(folder.predicates(MODEL), ["t: true"]);
    assert_eq!(folder.verdicts(MODEL), ["s: holds"]);
    folder.text(&format!("export --to latex {MODEL}"));
}

fn commented(line_end: char) -> String {
    format!(
        "var x: bool = any;\n// x starts true{line_end}initially x;\nagent a {{ program {{ if [t: K[a](x)] {{ }} }} }}\n"
    )
}

#[test]
fn a_comment_ends_wherever_its_line_does() {
    for line_end in ['\u{b}', '\u{c}', '\u{85}', '\u{2028}', '\u{2029}'] {
        let folder = model(&commented(line_end));
        assert_eq!(folder.predicates(MODEL), ["t: true"], "{line_end:?}");
        folder.text(&format!("{MODEL} --log m.ron"));
        folder.text("replay m.ron");
        folder.text("fmt m.kbp");
        assert_eq!(folder.predicates(MODEL), ["t: true"], "{line_end:?}");
    }
    let protocol =
        kbp_synth::Protocol::parse("m.kbp", &commented('\r'), &kbp_synth::Options::new()).unwrap();
    assert_eq!(protocol.synthesise().unwrap().tests()[0].predicate, "true");
}

#[test]
fn a_logged_comment_stays_a_comment() {
    let folder = model(&commented('#'));
    folder.text(&format!("{MODEL} --log m.ron"));
    folder.write(
        "old.ron",
        folder
            .read("m.ron")
            .replace("true#initially", "true\\u{2028}initially"),
    );
    assert_has(&folder.read("old.ron"), "2028");
    assert_has(&folder.text("replay old.ron"), "The history is valid");
}

#[test]
fn names_may_have_combining_marks() {
    for name in ["निर्णय", "ตัดสินแล้ว", "می\u{200c}دانم", "entrée"]
    {
        let typed = name.replace('é', "e\u{301}");
        let folder = model(&format!(
            "var {typed}: bool = any; agent a {{ observes {name}; program {{ if [t: K[a]({typed})] {{ }} }} }}"
        ));
        assert_eq!(folder.predicates(MODEL), [format!("t: {name}")]);
        for format in ["kbp", "ispl", "latex", "ron"] {
            folder.text(&format!("export --to {format} {MODEL}"));
        }
    }
}

const FACTORS: &str =
    "horizon 1; var k[1..3]: 1..2000 = any(1, 2, 3, 2000); def product = k[1] * k[2] * k[3];";

#[test]
fn a_product_may_be_wide_by_its_types_if_it_is_small_on_every_run() {
    let folder = model(&format!(
        "{FACTORS} initially sum(j in 1..3: k[j]) <= 2004;
         agent a {{ observes product; program {{ if [t: K[a](product + 1 == 2)] {{ }} }} }}
         spec most: product <= 8000;
         spec less: product < 8000;"
    ));
    for engine in ["sat", "states"] {
        let flags = format!("{MODEL} --engine {engine}");
        assert_eq!(folder.verdicts(&flags), ["most: holds", "less: fails"]);
        folder.text(&format!("verify {flags} --guess 't=product == 1'"));
    }
    assert_eq!(
        folder.json(0, &format!("states {MODEL}"))["count"],
        27 + 3 * 6
    );
    let unchecked = folder.exits(
        2,
        &format!("check {MODEL} --formula 'k[1] * k[1] * k[1] > 0'"),
    );
    assert_has(&unchecked.stderr, "bound one of them");
}

#[test]
fn a_bound_on_a_sum_prunes_before_all_its_terms_are_chosen() {
    // Of 20^8 ways to choose, those with a sum of at most 12 are the ways to pick 8 of 12.
    for bound in ["sum(j in 1..8: k[j]) <= 12", "13 > sum(j in 1..8: k[j])"] {
        let folder = model(&format!(
            "horizon 1; var k[1..8]: 1..20 = any; initially {bound}; agent a {{ observes k[1] * k[2]; }}"
        ));
        assert_eq!(folder.json(0, &format!("states {MODEL}"))["count"], 495);
    }
    let falling = model(
        "horizon 0; var k[1..2]: -3..3 = any; initially sum(j in 1..2: k[j]) <= 0; agent a { }",
    );
    assert_eq!(falling.json(0, &format!("states {MODEL}"))["count"], 28);
}

#[test]
fn a_product_that_passes_the_limit_on_a_run_is_a_violation() {
    for usage in [
        "spec s: product > 0;",
        "spec s: 0 - k[1] * k[2] * 250 - k[3] < 0;",
    ] {
        let folder = model(&format!("{FACTORS} agent a {{ }} {usage}"));
        for engine in ["sat", "states"] {
            let refusal = folder
                .exits(2, &format!("check {MODEL} --engine {engine}"))
                .stderr;
            assert_has(&refusal, "this exceeds 1000000000");
            assert_has(&refusal, "= 2000");
        }
    }
}
