//! No verdict says more than was proved: past the horizon, in a log, or of a guess.

use kbp_synth::log::{Direction, Entry, Settled, Step};
use kbp_synth::{ErrorKind, Log, Options, Protocol, Verdict};

use crate::harness::{Folder, assert_has, pairs};

/// A model with no horizon, whose one test is first reached after `waiting`, and is then `x`.
fn late_test(waiting: &str) -> String {
    format!(
        "var x: bool = any;
        agent a {{
            var ticks: 0..30 = 0;
            var out: bool = false;
            observes x;
            program {{ {waiting} out := [late: K[a](x)]; }}
        }}"
    )
}

/// Waits in a way that the text of the model does not give away.
const COUNTING: &str = "while ticks < 20 { ticks := ticks + 1; wait; }";

fn verdicts(folder: &Folder, code: i32, line: &str) -> Vec<String> {
    pairs(&folder.json(code, line)["claims"], "name", "verdict")
}

#[test]
fn the_automatic_horizon_reaches_a_test_that_the_text_puts_later() {
    let folder = Folder::new();
    for (waiting, time) in [("wait 14;", 14), ("while time < 25 { wait; } wait;", 26)] {
        folder.write("m.kbp", late_test(waiting));
        let test = &folder.json(0, "--protocol m.kbp --log l.ron")["tests"][0];
        assert_eq!(
            (test["predicate"].as_str(), test["times"][0].as_u64()),
            (Some("x"), Some(time))
        );
        folder.text("replay l.ron");
        assert_eq!(
            verdicts(&folder, 1, "verify --protocol m.kbp --guess 'late=not x'"),
            ["late: incomparable"]
        );
    }
}

#[test]
fn the_automatic_horizon_reaches_as_far_as_a_claim_speaks() {
    let folder = Folder::new();
    folder.write("m.kbp", late_test(COUNTING));
    folder.write(
        "c.ron",
        r#"(version: 1, claims: [(name: "wrong", test: "late", times: [20], predicate: "not x")])"#,
    );
    assert_eq!(
        verdicts(&folder, 1, "verify --protocol m.kbp --candidates c.ron"),
        ["wrong: incomparable"]
    );
    assert_eq!(
        verdicts(
            &folder,
            0,
            "--protocol m.kbp --candidates c.ron --log l.ron"
        ),
        ["wrong: incomparable"]
    );
    folder.text("replay l.ron");
    folder.exits(1, "verify --implements --protocol m.kbp --candidates c.ron");
}

#[test]
fn a_claim_about_a_test_that_may_yet_be_reached_is_not_judged() {
    let folder = Folder::new();
    folder.write("m.kbp", late_test(COUNTING));
    assert_eq!(
        verdicts(&folder, 3, "verify --protocol m.kbp --guess 'late=not x'"),
        ["late: not-judged"]
    );
    let shown = folder.text("--protocol m.kbp --no-log");
    assert_has(&shown, "is not reached by the horizon");
    assert!(!shown.contains("never"), "{shown}");
    let early = verdicts(&folder, 0, "--protocol 2pc-byz --horizon 3 --log l.ron");
    assert!(
        early.contains(&"table1-row3: not-judged".to_owned()),
        "{early:?}"
    );
    folder.text("replay l.ron");

    let protocol = Protocol::parse("m", &late_test(COUNTING), &Options::new()).unwrap();
    let refusal = protocol
        .synthesise()
        .unwrap()
        .verify("late", "not x")
        .unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::Limit);

    // Once every run is at rest, the test is never reached, and any predicate will do.
    folder.write(
        "m.kbp",
        late_test("if ticks == 1 {").replace("(x)]; }", "(x)]; } }"),
    );
    assert_eq!(
        verdicts(&folder, 0, "verify --protocol m.kbp --guess 'late=not x'"),
        ["late: equivalent"]
    );
}

#[test]
fn what_is_still_owed_at_the_horizon_is_unresolved() {
    let folder = Folder::new();
    folder.write(
        "walk.kbp",
        "horizon 8;
        var place: 0..3 = 0;
        agent a { observes place; }
        environment { if place < 2 { place := place + 1; } else if place == 2 { place := any(0, 3); } }",
    );
    for (formula, verdict) in [
        ("X^9(false)", "unresolved"),
        ("not X^9(true)", "unresolved"),
        ("G(X^9(false))", "unresolved"),
        ("F(X^9(false))", "unresolved"),
        ("G(F(X(false)))", "unresolved"),
        ("K[a](X^9(false))", "unresolved"),
        (
            "G(F(place == 0 or place == 3)) => F(place == 3)",
            "unresolved",
        ),
        ("F(G(place >= 2))", "unresolved"),
        ("G(place == 3 => X(place == 3))", "holds-to-horizon"),
        ("not F(place == 3 and X(place == 0))", "holds-to-horizon"),
        ("F(place == 2) and G(place <= 3)", "holds-to-horizon"),
        ("G(place == 2 => X(place == 3))", "fails"),
    ] {
        assert_eq!(
            folder.verdicts(&format!("--protocol walk.kbp --formula '{formula}'")),
            [format!("{formula}: {verdict}")]
        );
    }
}

#[test]
fn replay_takes_no_field_on_trust() {
    let folder = Folder::new();
    folder.text("--protocol 2pc-byz --agents 2 --log l.ron");
    let log = Log::from_ron(&folder.read("l.ron")).unwrap();
    let assert_caught = |wanted: &str, edit: &dyn Fn(&mut Log)| {
        let mut edited = log.clone();
        edit(&mut edited);
        assert!(edited != log, "nothing is changed for `{wanted}`");
        folder.write("edited.ron", edited.to_ron());
        assert_has(
            &folder.json(1, "replay edited.ron")["problems"].to_string(),
            wanted,
        );
    };
    let in_refuted_claim = |wanted: &str, edit: &dyn Fn(&mut kbp_synth::Judgement)| {
        assert_caught(wanted, &|log| {
            for entry in &mut log.history {
                match entry {
                    Entry::Claim(claim) if claim.verdict != Verdict::Equivalent => edit(claim),
                    _ => {}
                }
            }
        });
    };
    in_refuted_claim("just those times", &|claim| {
        claim.times.clear();
        claim.predicate = "true".to_owned();
        claim.verdict = Verdict::Equivalent;
        claim.refutations.clear();
    });
    in_refuted_claim("just those times", &|claim| claim.times.push(6));
    in_refuted_claim("not the test in the model", &|claim| {
        claim.formula = "K[i](true)".to_owned()
    });
    in_refuted_claim("its refutations", &|claim| claim.refutations.clear());
    in_refuted_claim("its refutations", &|claim| {
        claim.refutations[0].direction = Direction::Strengthen
    });
    in_refuted_claim("another test", &|claim| {
        claim.refutations[0].at.test = "cheating2".to_owned()
    });

    let is_of_stop = |entry: &Entry| matches!(entry, Entry::Step(Step { at, .. }) | Entry::Settled(Settled { at, .. }) if at.test == "stop");
    assert_caught("is never settled", &|log| {
        log.history.retain(|entry| !is_of_stop(entry))
    });
    assert_caught("left unfinished", &|log| {
        log.history
            .retain(|entry| !matches!(entry, Entry::Settled(_)))
    });
    assert_caught("after the end", &|log| log.history.rotate_left(1));
    assert_caught("not those of its source", &|log| {
        log.model.protocol = "3pc".to_owned()
    });
    assert_caught("candidate(s) for it", &|log| {
        for entry in &mut log.history {
            if let Entry::Result(result) = entry {
                result.iterations += 1;
            }
        }
    });
}

#[test]
fn an_exact_guess_is_not_dropped_for_a_longer_result() {
    let folder = Folder::new();
    folder.write(
        "m.kbp",
        "agents n = 2; horizon 5;
        var hidden: 0..6 = any;
        agent p[i in 1..n] {
            var shown: 0..6 = (hidden * 3) % 7;
            program { while true { if [t: K[i]((hidden + time * time) % 7 == 2)] { } wait; } }
        }",
    );
    let guess = "(shown * 5 + time * time) % 7 == 2";
    for sizes in ["2", "2..3"] {
        let found = folder.json(
            0,
            &format!("--protocol m.kbp --agents {sizes} --guess 't={guess}' --no-log"),
        );
        let tests = found["tests"].as_array().unwrap();
        assert!(
            tests.len() == 1 && tests[0]["predicate"].as_str().unwrap().len() <= guess.len(),
            "{tests:?}"
        );
    }
}

#[test]
fn a_failure_to_know_a_value_is_shown_by_a_twin() {
    let folder = Folder::new();
    folder.write(
        "m.kbp",
        "horizon 1; var x: 0..2 = any; agent a { } spec s: Kw[a](x);",
    );
    let told = folder.exits(1, "check --protocol m.kbp").stdout;
    assert_has(&told, "x = 0");
    assert!(told.contains("x = 1") || told.contains("x = 2"), "{told}");
}

#[test]
fn explaining_a_failure_reads_no_element_that_its_guards_keep_out() {
    let folder = Folder::new();
    let model = "horizon 1; var k: 0..3 = any; var row[0..2]: bool = any; agent a { }";
    folder.write(
        "m.kbp",
        format!("{model} spec s: k == 3 or (k < 3 and row[k]);"),
    );
    assert_eq!(
        pairs(
            &folder.json(1, "check --protocol m.kbp")["specs"],
            "name",
            "verdict"
        ),
        ["s: fails"]
    );
}

#[test]
fn a_guess_keeps_its_compound_guard_when_it_is_negated() {
    let folder = Folder::new();
    folder.write(
        "m.kbp",
        "horizon 0; var a: bool = any; var b: bool = any; var x: bool = any;
        agent o { observes x if a and b; program { if [t: not K[o](x)] { } } }",
    );
    for guess in ["not (a and b and x)", "a and b and x"] {
        let found = folder.json(0, &format!("--protocol m.kbp --guess 't={guess}' --no-log"));
        assert_eq!(found["status"], "exact");
    }
}

#[test]
fn an_observation_with_a_set_in_it_is_read_back_as_it_is_printed() {
    let folder = Folder::new();
    let model = "agents n = 2; horizon 1; var x[p]: 0..2 = any;
        agent p[i in 1..n] {
            observes x[i] if 1 in union(j in p: {min(time, 2)});
            program { wait; if [t: K[i](x[i] == 2)] { } }
        }";
    folder.write("m.kbp", model);
    let found = folder.json(0, "--protocol m.kbp --no-log");
    let predicate = found["tests"][0]["predicate"].as_str().unwrap();
    let line = format!("verify --protocol m.kbp --guess 't={predicate}'");
    assert_eq!(verdicts(&folder, 0, &line), ["t: equivalent"]);
}
