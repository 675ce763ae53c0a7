//! The rest of the paper: guesses, Tables 2 and 3, and the other contexts.

use serde_json::json;

use crate::harness::{Folder, assert_has, pairs, repository_text};

fn table_2(verdicts: &str) -> Vec<String> {
    let names = ["1a", "1b", "2a", "2b", "3", "4a", "4b"];
    names
        .iter()
        .zip(verdicts.split(' '))
        .map(|(name, verdict)| format!("{name}: {verdict}"))
        .collect()
}

#[test]
fn table_1_has_two_exact_rows_and_one_too_strong() {
    for agents in 2..=5 {
        let json = Folder::new().json(1, &format!("verify --protocol 2pc-byz --agents {agents}"));
        let wrong: Vec<_> = pairs(&json["claims"], "name", "verdict")
            .into_iter()
            .filter(|claim| !claim.ends_with(": equivalent"))
            .collect();
        assert_eq!(
            (wrong, json["claims"].as_array().unwrap().len()),
            (vec!["table1-row3: too-strong".to_owned()], 7)
        );
    }
}

#[test]
fn each_verdict_comes_with_a_run_for_each_direction_that_fails() {
    let folder = Folder::new();
    for (guess, code, verdict, runs) in [
        ("decision == commit and vote != yes", 0, "equivalent", 0),
        ("false", 1, "too-strong", 1),
        ("vote == no", 1, "too-weak", 1),
        ("trap", 1, "incomparable", 2),
    ] {
        let claim = &folder.json(
            code,
            &format!("verify --protocol 2pc-byz --guess 'cheating1={guess}'"),
        )["claims"][0];
        assert_eq!(
            (
                &claim["verdict"],
                claim["refutations"].as_array().unwrap().len()
            ),
            (&verdict.into(), runs)
        );
    }
    let text = folder
        .exits(
            1,
            "verify --protocol 2pc-byz --guess 'cheating1=decision == commit'",
        )
        .stdout;
    for part in [
        "knowledge-based program itself",
        "| twin",
        "p[2] sees, on both runs",
        "Unseen, the twin differs",
    ] {
        assert_has(&text, part);
    }
}

#[test]
fn a_guess_that_names_a_member_is_judged_for_every_member() {
    let guess = "cheating1=vote == no and decision == commit and i != 4";
    let claim = &Folder::new().json(1, &format!("verify --protocol 2pc-byz --guess '{guess}'"))["claims"]
        [0];
    assert_eq!(
        (&claim["verdict"], &claim["refutations"][0]["at"]["agent"]),
        (&"too-strong".into(), &"p[4]".into())
    );
}

#[test]
fn with_printed_row_3_in_place_a_participant_may_never_decide() {
    let folder = Folder::new();
    folder.write("printed.ron", repository_text("candidates/2pc-byz.ron"));
    for agents in 2..=5 {
        let flags = format!("--protocol 2pc-byz --agents {agents} --candidates printed.ron");
        let json = folder.json(1, &format!("verify {flags} --implements"));
        let expected = if agents == 2 {
            "1b: holds"
        } else {
            "1b: fails"
        };
        assert_eq!(
            (
                &json["implements"],
                pairs(&json["specs"], "name", "verdict")[1].as_str()
            ),
            (&false.into(), expected)
        );
        assert_eq!(json["specs"][1]["witness"].is_object(), agents > 2);
        assert_eq!(folder.verdicts(&format!("{flags} --spec 1b")), [expected]);
    }
    assert_eq!(
        folder.json(
            0,
            "verify --protocol 2pc-byz --guess p.stop=true --implements"
        )["implements"],
        true
    );
}

#[test]
fn table_2_is_as_printed_but_for_a_lone_participant() {
    for agents in 2..=5 {
        let expected = format!(
            "{} holds fails fails fails holds holds",
            if agents == 2 { "holds" } else { "fails" }
        );
        assert_eq!(
            Folder::new().verdicts(&format!("--protocol 2pc-byz --agents {agents}")),
            table_2(&expected)
        );
    }
}

#[track_caller]
fn assert_all(verdict: &str, flags: &str, formulas: &[&str]) {
    let flags = formulas.iter().fold(flags.to_owned(), |flags, formula| {
        format!("{flags} --formula '{formula}'")
    });
    assert_eq!(
        Folder::new().verdicts(&flags),
        formulas
            .iter()
            .map(|formula| format!("{formula}: {verdict}"))
            .collect::<Vec<_>>()
    );
}

#[test]
fn knowledge_of_being_informed_comes_before_the_acknowledgement() {
    for agents in 2..=5 {
        let flags = format!("--protocol 2pc-byz --agents {agents}");
        let holding = [
            "G(forall(i in p: K[c](informed(i)) <=> time >= 3 or (time == 2 and p[i].vote == no)))",
            "G(forall(i in p: K[i](K[c](informed(i))) <=> K[c](informed(i))))",
            "X^3(forall(i in p: c.votes[i] == no or c.ack[i] => K[c](informed(i))))",
            "X^5(trap and cheating and not K[p[2]](cheating) => forall(j in p: p[j].vote == yes) and not (told(abort) and told(commit)))",
        ];
        assert_all("holds", &flags, &holding);
        assert_all(
            "fails",
            &flags,
            &["X^3(forall(i in p: K[c](informed(i)) => c.votes[i] == no or c.ack[i]))"],
        );
    }
}

#[test]
fn table_3_is_as_printed_and_knowledge_is_a_round_sooner() {
    for agents in 2..=5 {
        let goals = &Folder::new().json(0, &format!("bounds --protocol 2pc-byz --agents {agents}"))
            ["goals"];
        let cost = |rounds: u32| json!({"rounds": rounds, "messages": rounds * (agents - 1)});
        assert_eq!(
            pairs(goals, "name", "shortest"),
            [
                format!("paper: {}", cost(1)),
                format!("knowledge: {}", cost(1))
            ]
        );
        assert_eq!(
            pairs(goals, "name", "longest"),
            [
                format!("paper: {}", cost(3)),
                format!("knowledge: {}", cost(2))
            ]
        );
    }
}

#[test]
fn a_goal_that_does_not_stay_true_or_is_never_met_is_bounded_rightly() {
    let folder = Folder::new();
    let goals = &folder.json(0, "bounds --protocol 2pc-byz --formula 'time == 3 or (time == 5 and trap)' --formula cheatingDetected --formula false")["goals"];
    assert_eq!(
        (
            &goals[0]["shortest"]["rounds"],
            &goals[0]["longest"]["rounds"]
        ),
        (&3.into(), &3.into())
    );
    assert_eq!(
        (
            &goals[1]["shortest"]["rounds"],
            goals[1]["longest"].is_null(),
            &goals[1]["never"]
        ),
        (&4.into(), true, &true.into())
    );
    assert!(goals[2]["shortest"].is_null());
    assert_has(
        &folder.text("bounds --protocol 2pc-lossy --agents 2"),
        "do not reach the goal within horizon 7",
    );
}

#[test]
fn a_verdict_is_final_only_on_runs_at_rest() {
    let verdicts = Folder::new().verdicts(
        "--protocol 2pc-byz --horizon 4 --spec 1b --spec 4a --formula 'G(not cheatingDetected)'",
    );
    assert_eq!(
        verdicts,
        [
            "1b: unresolved",
            "4a: holds-to-horizon",
            "G(not cheatingDetected): fails"
        ]
    );
    assert_all(
        "fails",
        "--protocol 2pc-byz",
        &["G(time < 40)", "G(X(time <= 7))"],
    );
    assert_all(
        "holds",
        "--protocol 2pc-byz",
        &["F(time == 40)", "X^30(prev(c.decision != undecided))"],
    );
}

#[test]
fn an_honest_coordinator_meets_every_specification() {
    for agents in 2..=5 {
        let verdicts = Folder::new().verdicts(&format!(
            "--protocol 2pc-byz --agents {agents} --param honest=true"
        ));
        assert_eq!(
            verdicts,
            table_2("holds holds holds holds holds holds holds")
        );
    }
}

#[test]
fn conservative_participants_never_commit_and_audited_ones_agree() {
    let folder = Folder::new();
    for agents in 2..=5 {
        assert_eq!(
            folder.verdicts(&format!(
                "--protocol 2pc-conservative --agents {agents} --spec never-commits"
            )),
            ["never-commits: holds"]
        );
        assert_eq!(
            folder.verdicts(&format!(
                "--protocol 2pc-audited --agents {agents} --spec 1a --spec 3"
            )),
            ["1a: holds", "3: holds"]
        );
    }
}

#[test]
fn over_lossy_channels_a_yes_voter_never_stops() {
    for agents in 2..=3 {
        let flags = format!("--protocol 2pc-lossy --agents {agents}");
        let from_time_2 = [
            "X^2(G(forall(i in p: K[c](informed(i)) <=> c.votes[i] == no or c.ack[i])))",
            "X^2(G(forall(i in p: K[i](K[c](informed(i))) <=> p[i].vote == no)))",
        ];
        assert_all("holds-to-horizon", &flags, &from_time_2);
        assert_eq!(
            Folder::new().verdicts(&format!("{flags} --spec 4b")),
            ["4b: unresolved"]
        );
    }
}

#[test]
fn paper_marks_just_the_differences() {
    let json = Folder::new().json(0, "paper");
    let rows = ["table1", "table2", "table3"]
        .map(|table| pairs(&json[table], "name", "differs"))
        .concat();
    let expected = [
        "table1-row3: [true,true,true,true]",
        "1a: [true,false,false,false]",
        "goal knowledge: longest, rounds: [true,true,true,true]",
        "goal knowledge: longest, messages: [true,true,true,true]",
    ];
    assert_eq!(
        (
            rows.len(),
            rows.iter()
                .filter(|row| row.contains("true"))
                .map(String::as_str)
                .collect::<Vec<_>>()
        ),
        (22, expected.to_vec())
    );
}
