//! What steps on receipt, delays, failures, libraries and full information mean.

use std::collections::BTreeSet;

use crate::compound::{assert_all_hold, assert_each_refused};
use crate::harness::{Folder, assert_has, repository_text};

/// The different ways in which these variables go over time. A time is one word, and a boolean one digit.
fn courses(source: &str, names: &[&str]) -> BTreeSet<String> {
    let folder = Folder::new();
    folder.write("m.kbp", source);
    let word = |state: &serde_json::Value| {
        let values: String = names.iter().map(|&name| state[name].to_string()).collect();
        values.replace("true", "1").replace("false", "0")
    };
    let course = |run: &serde_json::Value| {
        run["states"]
            .as_array()
            .unwrap()
            .iter()
            .map(word)
            .collect::<Vec<_>>()
            .join(" ")
    };
    folder.runs("--protocol m.kbp").iter().map(course).collect()
}

fn set(courses: &[&str]) -> BTreeSet<String> {
    courses.iter().map(|&course| course.to_owned()).collect()
}

#[test]
fn a_step_on_receipt_comes_before_the_tests() {
    assert_all_hold(
        "horizon 3; agent p[i in 1..2] { program { send m(i) to c; } }
        agent c {
            var digits: 0..99 = 0; var at: 0..9 = 0; var quiet: 0..9 = 0; var sure: bool = false;
            receives m[p]: 1..2; hides m;
            on m(v) from j { digits := 10 * digits + v; at := time; }
            on receipt { if not exists(j in p: arrived(m[j])) { quiet := quiet + 1; } }
            program { wait; sure := [got: K[c](digits == 12)]; }
        }
        spec folded: c.digits == 0 and X(c.digits == 12 and c.at == 1 and c.quiet == 0);
        spec tested: X^2(c.sure);
        spec quiet: X^3(c.quiet == 2);",
    );
}

#[test]
fn a_delayed_message_arrives_once_within_its_bounds() {
    let source = "horizon 4; agent a { program { send m(1) to b; wait; send m(2) to b; } }
        agent b { receives m: 0..2 from a delay 1..3; }";
    let expected = [
        "0 1 2 0 0",
        "0 1 0 2 0",
        "0 1 0 0 2",
        "0 0 2 0 0",
        "0 0 1 2 0",
        "0 0 1 0 2",
        "0 0 2 1 0",
        "0 0 0 2 0",
        "0 0 0 1 2",
    ];
    assert_eq!(courses(source, &["b.m"]), set(&expected));
}

#[test]
fn a_link_fails_whole() {
    let model = |fault: &str| {
        format!(
            "horizon 1; agent a {{ program {{ send m(1) to b; send k to b; }} }}
            agent b {{ receives m: 0..1 from a; receives k from a; }} environment {{ {fault} }}"
        )
    };
    let seen = ["arrived(b.m)", "b.m", "b.k"];
    assert_eq!(
        courses(&model("drop from a to b;"), &seen),
        set(&["000 000"])
    );
    assert_eq!(
        courses(&model("drop from b to a;"), &seen),
        set(&["000 111"])
    );
    assert_eq!(
        courses(&model("drop from any to all;"), &seen),
        set(&["000 000", "000 111"])
    );
    let anything = [
        "000 000", "000 001", "000 100", "000 101", "000 110", "000 111",
    ];
    assert_eq!(courses(&model("forge from a to b;"), &seen), set(&anything));
}

/// Three agents that greet each other in each of two rounds, under these failures.
fn greeting(failures: &str) -> String {
    format!(
        "horizon 2; use {failures}(p, 1);
        agent p[i in 1..3] {{ receives hello[p]; program {{ while true {{ send hello to others; wait; }} }} }}"
    )
}

#[test]
fn each_kind_of_failure_has_its_own_patterns() {
    let from_first = ["p[2].hello[1]", "p[3].hello[1]"];
    let with_first_correct = |failures| {
        courses(
            &format!("{} initially 1 not in faulty;", greeting(failures)),
            &from_first,
        )
    };
    let with_first_faulty = |failures| {
        courses(
            &format!("{} initially 1 in faulty;", greeting(failures)),
            &from_first,
        )
    };
    let crashing = [
        "00 00 00", "00 01 00", "00 10 00", "00 11 00", "00 11 01", "00 11 10", "00 11 11",
    ];
    assert_eq!(with_first_faulty("crashes"), set(&crashing));
    assert_eq!(with_first_faulty("omissions").len(), 16);
    assert_eq!(with_first_correct("omissions"), set(&["00 11 11"]));
    assert_eq!(with_first_correct("general_omissions").len(), 7);
    let lies = courses(
        &greeting("byzantine").replace("horizon 2", "horizon 1"),
        &["p[1].hello[1]"],
    );
    assert_eq!(lies, set(&["0 0", "0 1"]));
    let order = "horizon 1; use traitor(a); agent a { program { send m(2) to b; } } agent b { receives m: 0..2 from a; }";
    assert_eq!(
        courses(order, &["loyal", "b.m"]),
        set(&["10 12", "00 00", "00 01", "00 02"])
    );
}

#[test]
fn a_halted_agent_takes_no_step() {
    let source = "horizon 3; agent a { var x: 0..9 = 0; on receipt { x := x + 1; } program { while true { x := x + 2; wait; } } }
        environment { if time == 1 { halt a; } }";
    assert_eq!(courses(source, &["a.x"]), set(&["0 3 5 5"]));
}

#[test]
fn a_library_captures_no_name_and_travels_in_the_log() {
    let folder = Folder::new();
    folder.write(
        "few.kbp",
        "library(family p, most); var on: set of p = any; initially count(j in p: j in on) < 2 * most;",
    );
    folder.write(
        "m.kbp",
        "param j = 2; horizon 0; use \"few.kbp\"(q, j - 1) as lamps;
        agent q[i in 1..3] { observes lamps_on[others]; program { if [off: K[i](i not in lamps_on)] { } } }",
    );
    folder.exits(
        0,
        "verify --protocol m.kbp --guess 'off=exists(k != i: k in lamps_on)'",
    );
    folder.exits(0, "--protocol m.kbp --log m.ron");
    assert_has(
        &folder.exits(2, "--protocol m.kbp --log few.kbp").stderr,
        "will not overwrite",
    );
    std::fs::remove_file(folder.path("few.kbp")).unwrap();
    folder.exits(0, "replay m.ron");
}

#[test]
fn a_view_tells_all_that_its_sender_knew() {
    // Whatever a sender knew of the past, its receiver knows that it knew. Without the message it does not.
    let source = "horizon 2; var coin[p]: 0..2 = any; var lamp: bool = false;
        agent p[i in 1..2] {
            var secret: bool = any; observes coin[i]; observes lamp if secret;
            program { while true { send view to others; wait; } }
        }
        environment { lamp := any; drop from any to all; }
        def reached(j in p, k in p) = j in p[k].view.heard[time][k];
        spec inputs: G(forall(j in p, k != j: Kw[k](p[j].secret, coin[j]) <=> j in p[k].view.seen[0]));
        spec later: G(forall(j in p, k != j: reached(j, k) and prev(K[j](lamp)) => K[k](prev(K[j](lamp)))));
        spec nested: X^2(forall(j in p, k != j: K[k](prev(Kw[j](coin[k]))) <=> k in p[k].view.heard[1][j]));
        spec silence: G(forall(j in p, k != j: time > 0 and not reached(j, k) => j in p[k].view.silent[time]));";
    assert_all_hold(source);
}

#[test]
fn what_is_seen_sometimes_can_be_read_until_it_is_written() {
    let model = |program: &str| {
        format!(
            "horizon 1; var lamp: bool = any; var inside: bool = any;
            agent a {{ var x: bool = false; observes lamp if inside; program {{ {program} }} }}"
        )
    };
    assert_all_hold(
        &(model("if inside and lamp { lamp := false; x := true; }")
            + "spec s: inside and lamp <=> X(a.x);"),
    );
    assert_all_hold(
        &(model("lamp := not inside; wait 0; if inside { x := old(lamp); }")
            + "spec s: inside and lamp <=> X(a.x);"),
    );
    let too_late = [
        "maybe { lamp := false; } x := inside and lamp;",
        "if inside { lamp := false; } else { wait; } x := inside and lamp;",
        "for k in 1..2 { x := inside and lamp; lamp := false; }",
        "inside := true; if inside { x := lamp; }",
    ];
    assert_each_refused(
        &too_late.map(|program| (program, "does not observe")),
        model,
    );
}

#[test]
fn mistakes_with_networks() {
    let cases = [
        ("on n { }", "receives no message `n`"),
        ("on m(v) { send m(v) to all; }", "cannot send"),
        ("on m(v) { wait; }", "cannot wait"),
        ("on m(v) { x := any; }", "cannot make a choice"),
        ("on m(v) { shared := v; }", "only its agent's own variables"),
        ("on m(v) { x := shared; }", "does not observe"),
        (
            "observes p[*].x; on m(v) from j { x := p[j].x; }",
            "another step on receipt",
        ),
        ("receives n[p] delay 0..2;", "not within 1.."),
        ("program { halt i; }", "only the environment halts"),
        ("program { send view to others; }", "needs a horizon"),
        (
            "} use omisions(p, 1); agent q {",
            "did you mean `omissions`?",
        ),
        ("} use crashes(p); agent q {", "takes 2 argument(s)"),
        ("} use crashes(q, 1); agent q {", "needs a family"),
        ("} use crashes(p, u); agent q {", "m.kbp:1"),
        ("} use crashes(p, 1); use crash(q); agent q {", "with `as`"),
    ];
    assert_each_refused(&cases, |items| {
        format!(
            "var shared: bool = any; agent p[i in 1..2] {{ var x: bool = false; receives m[p]: bool; {items} }}"
        )
    });
}

#[test]
fn dolev_strong_needs_one_round_more_than_there_are_liars() {
    let page = repository_text("docs/networks.md");
    let model = page.split("```kbp dolev-strong.kbp").nth(1).unwrap();
    let folder = Folder::new();
    folder.write("m.kbp", model.split("```").next().unwrap());
    for (flags, agreement) in [
        ("", "holds"),
        ("--param rounds=2", "fails"),
        ("--agents 3 --param t=1", "holds"),
        ("--agents 3 --param t=1 --param rounds=1", "fails"),
    ] {
        let verdicts = folder.verdicts(&format!("-p m.kbp {flags}"));
        assert_has(&verdicts[0], agreement);
        assert_has(&verdicts[1], "holds");
    }
    let unforged = "G(forall(j in p: forall(v in Bit: forall(k in signers[j][v] - faulty: v in endorsed[k]))))";
    folder.exits(0, &format!("check -p m.kbp --formula '{unforged}'"));
    let known = "G(forall(j in p: |p[j].got| == 2 => B[j, correct](1 in faulty)))";
    folder.exits(
        0,
        &format!("check -p m.kbp -n 3 --param t=1 --formula '{known}'"),
    );
}
