//! The built-in protocols against their known answers.

use crate::harness::{Folder, assert_has, pairs, semantics_of};

#[test]
fn every_known_answer_is_equivalent() {
    let folder = Folder::new();
    for protocol in folder.json(0, "list")["protocols"].as_array().unwrap() {
        let name = protocol["name"].as_str().unwrap();
        if crate::published::PROTOCOLS.contains(&name) {
            continue;
        }
        let sizes = if protocol["agents"].is_null() {
            vec![String::new()]
        } else {
            // The states of this one grow with the factorial of its size.
            let sizes = if name == "chang-roberts" {
                2..=3
            } else {
                3..=5
            };
            sizes.map(|size| format!("--agents {size}")).collect()
        };
        for (size, semantics) in sizes.iter().flat_map(|size| {
            semantics_of(name)
                .iter()
                .map(move |&semantics| (size, semantics))
        }) {
            let json = folder.json(
                0,
                &format!("--protocol {name} {size} --semantics {semantics} --no-log"),
            );
            let claims = pairs(&json["claims"], "name", "verdict");
            let has_none = (name, semantics) == ("muddy-children", "clock");
            assert_eq!(claims.is_empty(), has_none, "{name} {semantics}");
            assert!(
                claims
                    .iter()
                    .all(|claim| claim.ends_with(": equivalent")
                        || claim == "table1-row3: too-strong"),
                "{name} {size} {semantics}: {claims:?}"
            );
        }
    }
}

#[test]
fn small_sizes_agree_with_the_definition_under_both_semantics() {
    for flags in [
        "2pc-byz --agents 3",
        "2pc-conservative --agents 3",
        "2pc-audited --agents 3",
        "2pc-lossy --agents 2",
        "2pc-lossy --agents 3 --horizon 5",
        "muddy-children --agents 4",
        "muddy-children --agents 8",
        "dining-cryptographers --agents 4",
        "dining-cryptographers --agents 7",
        "bit-transmission --horizon 4",
        "robot --horizon 4",
        "floodset --agents 3 --param t=1",
        "floodset --agents 3 --param t=2 --param inbox=true",
        "ring-election --agents 3",
        "3pc --agents 4",
    ] {
        for semantics in ["perfect-recall", "clock"] {
            Folder::new().assert_agrees_with_the_definition(&format!(
                "--protocol {flags} --semantics {semantics}"
            ));
        }
    }
}

#[test]
fn predicates_read_like_the_known_answers() {
    for (flags, expected) in [
        (
            "muddy-children --agents 3",
            "knows: count(j != i: muddy[j]) <= time",
        ),
        (
            "muddy-children --agents 6",
            "knows: count(j != i: muddy[j]) <= time",
        ),
        (
            "muddy-children --agents 12 --from-scratch",
            "knows: count(j != i: muddy[j]) <= time",
        ),
        (
            "dining-cryptographers --agents 3",
            "dinerPaid: odd(j in diner: diner[j].says)",
        ),
        (
            "dining-cryptographers --agents 9 --from-scratch",
            "dinerPaid: odd(j in diner: diner[j].says)",
        ),
        ("bit-transmission", "done: once(ack)"),
        ("robot", "inside: once(sensor >= 3)"),
        ("robot --horizon 12", "inside: once(sensor >= 3)"),
        ("robot --semantics clock", "inside: sensor >= 3"),
        (
            "floodset --agents 5 --param t=2 --semantics clock",
            "decide: time > t",
        ),
        (
            "floodset --agents 3..6 --param t=2 --semantics clock",
            "decide: time >= min(t + 1, n - 1)",
        ),
        (
            "muddy-children --agents 3..12",
            "knows: count(j != i: muddy[j]) <= time",
        ),
        (
            "ring-election --agents 3..5",
            "beaten: id < n or id < token[left(i)]",
        ),
    ] {
        assert_eq!(
            Folder::new().predicates(&format!("--protocol {flags}"))[0],
            expected,
            "{flags}"
        );
    }
}

#[test]
fn the_specifications_are_met() {
    for (flags, verdict) in [
        ("muddy-children", "holds"),
        ("dining-cryptographers --agents 5", "holds"),
        ("floodset --agents 4 --param t=2 --semantics clock", "holds"),
        ("floodset --param t=2 --param inbox=true", "holds"),
        ("ring-election", "holds"),
        ("3pc", "holds"),
        ("bit-transmission", "holds-to-horizon"),
        ("robot", "holds-to-horizon"),
        ("robot --semantics clock", "holds-to-horizon"),
    ] {
        let verdicts = Folder::new().verdicts(&format!("--protocol {flags}"));
        assert!(
            verdicts.len() >= 2
                && verdicts
                    .iter()
                    .all(|line| line.ends_with(&format!(": {verdict}"))),
            "{flags}: {verdicts:?}"
        );
    }
}

#[test]
fn a_diner_who_sees_every_coin_learns_who_paid() {
    let folder = Folder::new();
    folder.write(
        "peek.kbp",
        "extends \"dining-cryptographers\"; agent diner { observes coin; }",
    );
    assert_eq!(
        folder.verdicts("--protocol peek.kbp --spec anonymity"),
        ["anonymity: fails"]
    );
}

fn rounds_to_decide(flags: &str) -> [u64; 2] {
    let goal = &Folder::new().json(
        0,
        &format!("bounds --protocol floodset --goal decided {flags}"),
    )["goals"][0];
    ["shortest", "longest"].map(|which| goal[which]["rounds"].as_u64().unwrap())
}

#[test]
fn floodset_decides_when_the_theory_says() {
    for (agents, crashes) in
        (2..=5).flat_map(|agents| (0..agents.min(4)).map(move |crashes| (agents, crashes)))
    {
        let rounds = rounds_to_decide(&format!(
            "--agents {agents} --param t={crashes} --semantics clock"
        ));
        assert_eq!(
            rounds,
            [(crashes + 1).min(agents - 1); 2],
            "n={agents} t={crashes}"
        );
    }
    for (agents, crashes, expected) in [
        (3, 2, [1, 2]),
        (3, 1, [2, 2]),
        (4, 1, [2, 2]),
        (4, 2, [3, 3]),
    ] {
        let flags = format!("--agents {agents} --param t={crashes} --param inbox=true");
        assert_eq!(rounds_to_decide(&flags), expected, "{flags}");
        Folder::new().exits(0, &format!("verify --protocol floodset {flags}"));
    }
}

/// Each level of everyone-knows takes a further muddy child, so no fixed depth is common knowledge.
#[test]
fn common_knowledge_is_a_fixpoint_and_not_a_depth() {
    let all_muddy = |claim: &str| {
        let formula = format!(
            "forall(j in child: muddy[j]) => {}",
            claim.replace("two", "count(k in child: muddy[k]) >= 2")
        );
        Folder::new().verdicts(&format!(
            "--protocol muddy-children --agents 6 --formula '{formula}'"
        ))[0]
            .ends_with(": holds")
    };
    let levels = |depth: usize| format!("{}two{}", "E[child](".repeat(depth), ")".repeat(depth));
    assert_eq!(
        [
            &levels(4),
            &levels(5),
            "C[child](two)",
            "X(C[child](two))",
            "D[child](two)"
        ]
        .map(all_muddy),
        [true, false, false, true, true]
    );
}

#[test]
fn a_sweep_says_where_no_single_predicate_was_found() {
    let folder = Folder::new();
    folder.write(
        "odd.kbp",
        "agents n = 3; horizon 0; var z: 0..40 = any; var w: 0..40 = any; var u: 0..40 = any;
         initially z == (if n == 2 then 5 else if n == 3 then 15 else if n == 4 then 17 else 31);
         initially w == z * z % 41 and u == w * z % 41;
         agent p[i in 1..1] {
             var x: 0..40 = any; var y: 0..40 = any; program { if [t: K[i](x == w or y == u)] { } }
         }",
    );
    assert_has(
        &folder.text("--protocol odd.kbp --agents 1..6 --no-log"),
        "6 agents",
    );
    let json = folder.json(0, "--protocol odd.kbp --agents 2..5 --no-log");
    let found = pairs(&json["tests"], "sizes", "predicate");
    assert_eq!(found.len(), 4);
    assert_has(&found[1], "x == 20");
    assert_has(&found[2], "y == 34");
    assert_has(
        &folder.text("--protocol odd.kbp --agents 2..5 --no-log"),
        "No single predicate was found for t of p",
    );
}
