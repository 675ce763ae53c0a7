//! `--agents all`: proofs for every size, refutations at the smallest, and refusals with their line.

use serde_json::{Value, json};

use crate::harness::{Folder, assert_has, pairs, repository_text};

/// A folder with one of the models in `tests/models/sizes` as `m.kbp`.
fn with_model(name: &str) -> Folder {
    let folder = Folder::new();
    folder.write(
        "m.kbp",
        repository_text(&format!("tests/models/sizes/{name}.kbp")),
    );
    folder
}

/// Synthesises for all sizes, and has an engine judge each predicate at each of `sizes`.
#[track_caller]
fn proved(folder: &Folder, flags: &str, sizes: &str) -> Value {
    let json = folder.json(0, &format!("{flags} --agents all --no-log"));
    assert_eq!(json["proved"]["agents"], "all");
    let text = |test: &Value, field: &str| test[field].as_str().unwrap().to_owned();
    let guess = |test: &Value| {
        format!(
            "--guess '{}.{}={}'",
            text(test, "agent"),
            text(test, "label"),
            text(test, "predicate")
        )
    };
    let guesses: Vec<String> = json["tests"]
        .as_array()
        .unwrap()
        .iter()
        .map(guess)
        .collect();
    for size in sizes.split(' ') {
        folder.exits(
            0,
            &format!("verify {flags} --agents {size} {}", guesses.join(" ")),
        );
    }
    json
}

#[test]
fn the_commit_protocols_are_proved_for_every_size_and_all_time() {
    for protocol in ["2pc-byz", "2pc-conservative", "2pc-audited", "3pc"] {
        let json = proved(&Folder::new(), &format!("--protocol {protocol}"), "2 17");
        assert_eq!(json["proved"]["time"], "all", "{protocol}");
        assert_eq!(
            json["sizes"].as_array().unwrap().last(),
            Some(&json["cutoff"]),
            "{protocol}"
        );
    }
}

#[test]
fn runs_that_never_rest_are_proved_only_up_to_the_horizon() {
    let json = proved(&with_model("muddy-rounds"), "--protocol m.kbp", "1 2 3 12");
    assert_eq!(json["proved"]["time"], 2);
}

#[test]
fn the_conjecture_holds_of_rows_1_and_2_and_of_row_3_once_corrected() {
    let conjecture = &Folder::new().json(0, "paper")["conjecture"];
    assert_eq!(
        conjecture["proved"],
        json!({"time": "all", "agents": "all"})
    );
    let mut verdicts = pairs(&conjecture["claims"], "name", "verdict");
    verdicts.retain(|verdict| verdict.starts_with("table1"));
    assert_eq!(
        verdicts,
        [
            "table1-row1: equivalent",
            "table1-row2: equivalent",
            "table1-row3: too-strong",
            "table1-row3-corrected: equivalent"
        ]
    );
}

#[test]
fn a_refutation_is_of_the_smallest_size_that_has_one() {
    let folder = Folder::new();
    let specs = &folder.json(1, "check --protocol 2pc-byz --agents all")["specs"];
    assert_eq!(
        pairs(specs, "name", "smallest_size"),
        [
            "1a: 3", "1b: null", "2a: 2", "2b: 2", "3: 2", "4a: null", "4b: null"
        ]
    );
    assert_eq!(specs[0]["witness"]["agents"], 3);

    let guess = "cheating1=vote == no and decision == commit and d != 7";
    let text = folder
        .exits(
            1,
            &format!("verify --protocol 2pc-byz --agents all --guess '{guess}'"),
        )
        .stdout;
    assert_has(&text, "It is too strong with 7 agents.");
    assert_has(&text, "p[2..7]");
}

#[test]
fn a_change_at_40_members_is_not_missed() {
    let folder = with_model("forty");
    let json = proved(&folder, "--protocol m.kbp", "2 39 40 41 50");
    assert_has(json["tests"][0]["predicate"].as_str().unwrap(), "n ");
    let claim =
        &folder.json(1, "verify --protocol m.kbp --agents all --guess few=true")["claims"][0];
    assert_eq!(
        (&claim["verdict"], &claim["smallest_size"]),
        (&json!("too-weak"), &json!(40))
    );
    assert_has(
        &folder
            .exits(1, "check --protocol m.kbp --agents all")
            .stdout,
        "sure fails with 40 or more agents.",
    );
}

#[test]
fn thresholds_may_be_constants_or_follow_the_size() {
    let folder = with_model("quorum");
    proved(&folder, "--protocol m.kbp", "1 2 3 4 11");
    folder.write("most.kbp", "extends \"m.kbp\"; param quorum = n - 1;");
    let json = proved(&folder, "--protocol most.kbp", "1 2 3 11");
    assert_eq!(json["params"], json!({}));
    assert_eq!(
        folder.verdicts("--protocol m.kbp --agents all"),
        ["sound: holds", "complete: fails"]
    );
}

#[test]
fn the_first_members_may_be_singled_out() {
    proved(&with_model("echo"), "--protocol m.kbp", "2 3 4 9");
    let formula = "G(p[2].outcome == commit => K[p[2]](c.vote == yes or c.byzantine))";
    let json = Folder::new().json(
        0,
        &format!("check --protocol 2pc-byz --agents all --formula '{formula}'"),
    );
    assert_eq!(json["proved"]["agents"], "all");
}

#[test]
fn outside_the_fragment_the_line_is_named_and_only_a_sweep_is_claimed() {
    let folder = with_model("parity");
    for command in ["--no-log", "verify --guess uneven=false", "check"] {
        let json = folder.json(3, &format!("{command} --protocol m.kbp --agents all"));
        assert_eq!(json["proved"]["agents"], json!([1, 2, 3]), "{command}");
        assert_eq!(
            json["outside"],
            json!({"file": "m.kbp", "line": 9}),
            "{command}"
        );
    }
    for (protocol, line) in [
        ("muddy-children", "horizon n"),
        ("dining-cryptographers", "left(i)"),
    ] {
        let text = folder
            .exits(3, &format!("--protocol {protocol} --agents all --no-log"))
            .stdout;
        assert_has(&text, line);
        assert!(!text.contains("every number"), "{text}");
    }
}

#[test]
fn a_violation_that_takes_many_members_is_an_error() {
    let model =
        "agents n = 2; horizon 1; var total: 0..11 = 0; agent p[i in 1..n] { var x: bool = any; }
        environment { total := count(j in p: p[j].x); } spec low: G(total <= 11);";
    let folder = Folder::new();
    let error = folder
        .write("m.kbp", model)
        .exits(2, "check --protocol m.kbp --agents all")
        .stderr;
    assert_has(&error, "is given 12");
    assert_has(&error, "with 12 agent(s)");
}

#[test]
fn replay_checks_the_proof_and_finds_it_out_when_it_is_altered() {
    let folder = Folder::new();
    let log = repository_text("tests/fixtures/log-v2-all-sizes.ron");
    let replay = folder
        .write("l.ron", &log)
        .json(0, "replay l.ron --certify");
    assert_eq!(
        replay["sizes"].as_array().unwrap().last(),
        Some(&replay["cutoff"])
    );
    assert_has(&folder.text("history l.ron"), "For every number of agents");
    assert_has(
        &folder.text("report l.ron"),
        "Exact for every number of agents",
    );

    let (history, proof) = log.split_once("AllSizes(").unwrap();
    for (old, new, problem) in [
        (
            "predicate: \"",
            "predicate: \"n == 30 or ",
            "is not exact with 30 agent(s)",
        ),
        ("cutoff: ", "cutoff: 2, //", "the cutoff is too low"),
        (
            "at_rest: ",
            "at_rest: false, //",
            "not when the runs come to rest",
        ),
        ("times: [", "times: [0, ", "not reached at just those times"),
    ] {
        folder.write(
            "l.ron",
            format!("{history}AllSizes({}", proof.replacen(old, new, 1)),
        );
        assert_has(&folder.exits(1, "replay l.ron").stdout, problem);
    }
}

#[test]
fn a_new_log_holds_its_proof() {
    let folder = Folder::new();
    let log = folder.json(0, "--protocol 3pc --agents all")["log"]
        .as_str()
        .unwrap()
        .to_owned();
    assert_has(
        &folder.text(&format!("replay {log} --certify")),
        "every number of agents proved again",
    );
}

#[test]
fn flags_that_do_not_go_with_all_sizes_are_refused() {
    for (line, cause) in [
        ("bounds --protocol 2pc-byz", "takes one number of agents"),
        ("--protocol robot", "always has 1 agent"),
        ("--protocol 2pc-byz --param d=3", "set twice"),
        (
            "--protocol 2pc-signed --param f=0..1",
            "takes one value of `f`",
        ),
    ] {
        assert_has(
            &Folder::new()
                .exits(2, &format!("{line} --agents all"))
                .stderr,
            cause,
        );
    }
}

#[test]
fn all_time_is_proved_past_the_horizon_only_if_the_runs_come_to_rest() {
    let folder = with_model("quorum");
    folder.write("short.kbp", "extends \"m.kbp\"; horizon 1;");
    assert_eq!(
        folder.json(0, "--protocol short.kbp --agents all --no-log")["proved"]["time"],
        1
    );
    let json = folder.json(
        0,
        "--protocol short.kbp --agents all --horizon all --no-log",
    );
    assert_eq!(
        (&json["proved"], &json["horizon"]),
        (&json!({"time": "all", "agents": "all"}), &json!(3))
    );
    let json =
        with_model("muddy-rounds").json(3, "--protocol m.kbp --agents all --horizon all --no-log");
    assert_eq!(json["proved"], json!({"time": 6, "agents": "all"}));
}

#[test]
fn an_index_that_strays_later_and_only_at_a_large_size_is_not_passed_over() {
    let model =
        "agents n = 2; horizon 1; var row[0..29]: bool = true; agent p[i in 1..n] { var x: bool = any; }
        spec fine: X(row[min(n, 30)] or true);";
    let json = Folder::new()
        .write("m.kbp", model)
        .json(3, "check --protocol m.kbp --agents all");
    assert_has(json["reason"].as_str().unwrap(), "with 30 agent(s)");
}

/// The names of the specifications that hold at every size, once every known answer is found exact.
#[track_caller]
fn holding(flags: &str) -> String {
    let folder = Folder::new();
    let verified = folder.json(0, &format!("verify {flags} --agents all"));
    assert_eq!(verified["proved"], json!({"time": "all", "agents": "all"}));
    let verdicts = folder.verdicts(&format!("{flags} --agents all"));
    verdicts
        .iter()
        .filter_map(|verdict| verdict.strip_suffix(": holds"))
        .collect::<Vec<_>>()
        .join(" ")
}

fn assert_replicas_are_as_in_the_manual(replicas: u32, f: u32) {
    let expected = match (f, replicas > 2 * f) {
        (0, _) => "1a 1b 2a 2b 3 4a 4b",
        (_, true) => "1a 1b 2a 2b 4a 4b",
        (_, false) => "1a",
    };
    assert_eq!(
        holding(&format!(
            "--protocol 2pc-replicated --param replicas={replicas} --param f={f}"
        )),
        expected
    );
}

fn assert_liars_are_as_in_the_manual(signed: bool, f: u32) {
    let expected = if signed || f == 0 {
        "1b 4a 4b exposed"
    } else {
        "1b 4a 4b"
    };
    assert_eq!(
        holding(&format!(
            "--protocol 2pc-signed --param signed={signed} --param f={f}"
        )),
        expected
    );
}

#[test]
fn replicas_need_an_honest_majority() {
    for (replicas, f) in [(1, 0), (2, 1), (3, 1), (4, 2)] {
        assert_replicas_are_as_in_the_manual(replicas, f);
    }
    let alone = Folder::new().verdicts("--protocol 2pc-replicated --agents 1 --param replicas=2");
    assert!(
        alone.iter().all(|verdict| verdict.ends_with(": holds")),
        "{alone:?}"
    );
}

#[test]
fn signatures_make_one_witness_enough() {
    assert_liars_are_as_in_the_manual(true, 1);
    let folder = Folder::new();
    folder.exits(
        0,
        "verify --protocol 2pc-signed --param signed=false --agents 2..5",
    );
    assert_eq!(
        folder.verdicts("--protocol 2pc-signed --param signed=false --agents 3 --spec exposed"),
        ["exposed: fails"]
    );
    folder.write("printed.ron", repository_text("candidates/2pc-byz.ron"));
    let row_2 = &folder.json(
        1,
        "verify --protocol 2pc-signed --agents all --candidates printed.ron",
    )["claims"][1];
    assert_eq!(
        (&row_2["verdict"], &row_2["smallest_size"]),
        (&json!("too-weak"), &json!(3))
    );
}

#[test]
#[ignore = "takes a minute"]
fn every_setting_of_the_future_work_is_as_in_the_manual() {
    for f in 0..=2 {
        (1..=5).for_each(|replicas| assert_replicas_are_as_in_the_manual(replicas, f));
        [true, false]
            .into_iter()
            .for_each(|signed| assert_liars_are_as_in_the_manual(signed, f));
    }
}
