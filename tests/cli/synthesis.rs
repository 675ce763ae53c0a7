//! The main job on the paper's protocol, on changed copies of it, and on a user's own file.

use serde_json::Value;

use crate::harness::{Folder, assert_has, pairs, repository_text};

pub const TABLE_1: [&str; 7] = [
    "retrans[i]: false",
    "stop[i]: true",
    "cheating1: vote == no and decision == commit",
    "cheating2: cheatingDetected or (trap and exists(j != i: openDecision[j] != decision))",
    "cheating3: not cheatingDetected and (not trap or forall(j != i: openDecision[j] == decision))",
    "retrans: false",
    "stop: true",
];

#[test]
fn the_main_job_regenerates_table_1_and_fits_a_screen() {
    let folder = Folder::new();
    let json = folder.json(0, "--protocol 2pc-byz --agents 4");
    assert_eq!(
        (&json["status"], &json["log"]),
        (&"exact".into(), &"logs/2pc-byz-4.ron".into())
    );
    assert_eq!(pairs(&json["tests"], "label", "predicate"), TABLE_1);
    assert_eq!(
        pairs(&json["tests"], "agent", "times"),
        [
            "c: [3]", "c: [4]", "p: [3]", "p: [5]", "p: [5]", "p: [5]", "p: [6]"
        ]
    );
    assert_eq!(
        pairs(&json["claims"], "name", "verdict")[..3],
        [
            "table1-row1: equivalent",
            "table1-row2: equivalent",
            "table1-row3: too-strong"
        ]
    );
    let text = folder.text("--protocol 2pc-byz --agents 4");
    assert!(
        text.lines().count() <= 24 && text.lines().all(|line| line.chars().count() <= 100),
        "{text}"
    );
}

#[test]
fn predicates_agree_with_the_definition_of_knowledge() {
    for agents in 2..=5 {
        Folder::new()
            .assert_agrees_with_the_definition(&format!("--protocol 2pc-byz --agents {agents}"));
    }
}

fn test_value(run: &Value, label: &str) -> bool {
    let tests = run["tests"].as_array().unwrap();
    tests
        .iter()
        .find(|test| test["agent"] == "p[2]" && test["label"] == label)
        .unwrap()["value"]
        == true
}

/// Row 3 as printed, over the participants' true votes and decisions.
fn printed_row_3(run: &Value, agents: usize) -> bool {
    let state = &run["states"][5];
    let of_all = |name: &str| {
        (2..=agents)
            .map(|i| state[format!("p[{i}].{name}")].clone())
            .collect::<Vec<_>>()
    };
    let (votes, decisions, trap) = (of_all("vote"), of_all("decision"), state["trap"] == true);
    (votes[0] == "yes" && state["cheatingDetected"] == false && !trap)
        || (trap
            && votes.iter().all(|vote| vote == "yes")
            && decisions.iter().all(|told| *told == decisions[0]))
}

#[test]
fn the_runs_are_counted_as_by_hand() {
    for (agents, expected) in [
        (2, [40, 8, 8, 12]),
        (3, [144, 32, 72, 34]),
        (4, [544, 128, 368, 86]),
    ] {
        let runs = Folder::new().runs(&format!("--protocol 2pc-byz --agents {agents}"));
        let count = |holds: &dyn Fn(&Value) -> bool| runs.iter().filter(|run| holds(run)).count();
        let missed = count(&|run| test_value(run, "cheating3") && !printed_row_3(run, agents));
        assert_eq!(
            [
                runs.len(),
                count(&|run| test_value(run, "cheating1")),
                count(&|run| test_value(run, "cheating2")),
                missed
            ],
            expected
        );
    }
}

fn changed(old: &str, new: &str) -> Folder {
    let (folder, source) = (Folder::new(), repository_text("protocols/2pc-byz.kbp"));
    assert_has(&source, old);
    folder.write("changed.kbp", source.replace(old, new));
    folder
}

#[test]
fn without_the_trap_only_the_alarm_tells() {
    let folder = changed("var trap: bool = any;", "var trap: bool = false;");
    assert_eq!(
        folder.predicates("--protocol changed.kbp")[3..5],
        [
            "cheating2: cheatingDetected",
            "cheating3: not cheatingDetected"
        ]
    );
    folder.assert_agrees_with_the_definition("--protocol changed.kbp");
}

#[test]
fn without_the_alarm_the_answer_changes_with_it() {
    let folder = changed("{ cheatingDetected := true; }", "{ }");
    let row_2 = &folder.predicates("--protocol changed.kbp")[3];
    assert!(
        row_2 != TABLE_1[3] && !row_2.contains("cheatingDetected"),
        "{row_2}"
    );
    folder.assert_agrees_with_the_definition("--protocol changed.kbp");
}

/// Gives every name a new one, of another length and in another alphabetical order.
fn renamed(text: &str) -> String {
    let names = "d honest Vote Decision undef no yes undecided abort commit trap cheatingDetected c p i x byzantine vote decision \
        votes ack start outcome openVote openDecision retrans stop cheating1 cheating2 cheating3 informed cheating conclude open \
        unanimous told ruling";
    let rename = |word: &str| match names.split(' ').position(|name| name == word) {
        Some(at) => format!("{}{at}", "z".repeat(1 + (40 - at) % 5)),
        None => word.to_owned(),
    };
    let pieces = text.split_inclusive(|c: char| !c.is_alphanumeric());
    pieces
        .map(|piece| piece.split_at(piece.trim_end_matches(|c: char| !c.is_alphanumeric()).len()))
        .map(|(word, rest)| rename(word) + rest)
        .collect()
}

#[test]
fn renaming_every_identifier_changes_only_the_names() {
    let folder = Folder::new();
    folder.write(
        "renamed.kbp",
        renamed(&repository_text("protocols/2pc-byz.kbp")),
    );
    assert_eq!(
        folder.predicates("--protocol renamed.kbp --agents 4"),
        TABLE_1.map(renamed)
    );
}

#[test]
fn the_predicates_are_the_same_at_every_size_and_by_every_route() {
    let routes = [
        "",
        "--from-scratch --engine sat",
        "--from-scratch --engine states",
    ];
    let small = (3..=7).flat_map(|agents| routes.map(|route| format!("--agents {agents} {route}")));
    let others = ["--agents 32", "--agents 32 --from-scratch", "--agents 3..6"].map(String::from);
    for flags in small.chain(others) {
        assert_eq!(
            Folder::new().predicates(&format!("--protocol 2pc-byz {flags}")),
            TABLE_1,
            "{flags}"
        );
    }
}

/// Once the alarm is up nobody reports, so `(alarm or asked) and exists(..)` is exact too, by way of the empty inboxes.
#[test]
fn an_answer_does_not_lean_on_an_empty_inbox() {
    let folder = Folder::new();
    folder.write(
        "m.kbp",
        "agents n = 3; horizon 1; type Shade = {blank, red, blue}; var asked: bool = any; var alarm: bool = any;
         agent p[i in 1..n] {
             var shade: Shade = any(red, blue); receives told[p]: Shade; observes asked, alarm;
             program {
                 if asked and not alarm { send told(shade) to others; }
                 wait;
                 if [split: K[i](alarm or exists(j in p: p[j].shade != p[i].shade))] { }
             }
         }",
    );
    for agents in 3..=6 {
        assert_eq!(
            folder.predicates(&format!("--protocol m.kbp --agents {agents}")),
            ["split: alarm or (asked and exists(j != i: told[j] != shade))"]
        );
    }
}

#[test]
fn claims_have_no_effect_on_synthesis() {
    let folder = Folder::new();
    folder.write("copy.kbp", repository_text("protocols/2pc-byz.kbp"));
    let [own, built_in] =
        ["copy.kbp", "2pc-byz"].map(|name| folder.json(0, &format!("--protocol {name} --no-log")));
    assert_eq!(
        (&own["tests"], own["claims"].as_array().unwrap().len()),
        (&built_in["tests"], 0)
    );
}

#[test]
fn a_users_protocol_needs_nothing_but_its_file() {
    let folder = Folder::new();
    folder.write(
        "cards.kbp",
        "type Card = 1..3;
         agent ann {
             var card: Card = any;
             var sure: bool = false;
             program { sure := [wins: K[ann](ann.card > bob.card)]; }
         }
         agent bob {
             var card: Card = any;
             observes ann.sure;
             program { wait; if [knows: Kw[bob](ann.card)] { } if false { if [never: K[bob](true)] { } } }
         }
         initially ann.card != bob.card;",
    );
    assert_eq!(
        folder.predicates("--protocol cards.kbp"),
        ["wins: card >= 3", "knows: card < 3", "never: unreachable"]
    );
    folder.assert_agrees_with_the_definition("--protocol cards.kbp");
}

#[test]
fn every_kind_of_wrong_guess_is_repaired_to_the_exact_predicate() {
    let folder = Folder::new();
    folder.write("printed.ron", repository_text("candidates/2pc-byz.ron"));
    let cases = [
        ("--guess cheating3=true", vec!["Strengthen"]),
        ("--start-from printed.ron", vec!["Weaken"]),
        ("--guess cheating3=trap", vec!["Strengthen", "Weaken"]),
    ];
    for (start, expected) in cases {
        let json = folder.json(0, &format!("--protocol 2pc-byz {start} --log repair.ron"));
        assert_eq!(pairs(&json["tests"], "label", "predicate")[4], TABLE_1[4]);
        let log = kbp_synth::Log::read(folder.path("repair.ron")).unwrap();
        let mut directions: Vec<_> = log
            .steps()
            .filter(|step| step.at.test == "cheating3")
            .map(|step| format!("{:?}", step.direction))
            .collect();
        directions.dedup();
        assert_eq!(directions, expected, "{start}");
        folder.exits(0, "replay repair.ron");
    }
}
