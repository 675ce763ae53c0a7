//! The history: how it is written, told and checked.

use kbp_synth::Log;

use crate::harness::{Folder, assert_has, in_repository, repository_text};

#[test]
fn the_reference_log_is_current() {
    let folder = Folder::new();
    folder.text("--protocol 2pc-byz --agents 4 --log new.ron");
    if std::env::var_os("KBP_BLESS").is_some() {
        std::fs::copy(folder.path("new.ron"), in_repository("logs/reference.ron")).unwrap();
    }
    assert!(
        folder.read("new.ron") == repository_text("logs/reference.ron"),
        "run the tests with KBP_BLESS=1"
    );
}

#[test]
fn a_log_is_overwritten_only_when_it_is_named() {
    let folder = Folder::new();
    let logs = [(); 2].map(|()| folder.json(0, "--protocol robot")["log"].clone());
    assert_eq!(logs, ["logs/robot.ron", "logs/robot.2.ron"]);
    folder
        .write("mine.ron", "x".repeat(100_000))
        .text("--protocol robot --log mine.ron");
    assert_eq!(folder.read("mine.ron"), folder.read("logs/robot.ron"));
    folder.write("m.kbp", "extends \"robot\";");
    assert_has(
        &folder.exits(2, "--protocol m.kbp --log ./m.kbp").stderr,
        "will not overwrite",
    );
    assert_eq!(folder.read("m.kbp"), "extends \"robot\";");
}

#[test]
fn every_built_in_leaves_a_history_that_replays_with_checked_proofs() {
    let folder = Folder::new();
    for protocol in folder.json(0, "list")["protocols"].as_array().unwrap() {
        let name = protocol["name"].as_str().unwrap();
        let found = folder.json(0, &format!("--protocol {name} --log l.ron --stats"));
        // Only SAT writes proofs, and it is slow on the models that are left to the states.
        let is_by_sat = found["stats"]["engine"] == "sat";
        let replay = folder.json(
            0,
            if is_by_sat {
                "replay l.ron --certify"
            } else {
                "replay l.ron"
            },
        );
        assert!(replay["steps"].as_u64() > Some(0), "{name}: {replay}");
        assert!(
            !is_by_sat || replay["certified"].as_u64() > Some(0),
            "{name}: {replay}"
        );
    }
}

#[test]
fn an_edited_log_is_caught_and_the_entry_named() {
    let folder = Folder::new();
    folder.text("--protocol 2pc-byz --agents 3 --guess 'cheating1=decision == commit' --log l.ron");
    let log = folder.read("l.ron");
    let in_step = |old: &str, new: &str| {
        let (before, after) = log.split_at(log.find("test: \"cheating1\"").unwrap());
        assert_has(after, old);
        format!("{before}{}", after.replacen(old, new, 1))
    };
    let mut without_a_result = Log::from_ron(&log).unwrap();
    without_a_result.history.retain(
        |entry| !matches!(entry, kbp_synth::log::Entry::Result(result) if result.label == "cheating2"),
    );
    let mut own_twins = Log::from_ron(&log).unwrap();
    for entry in &mut own_twins.history {
        if let kbp_synth::log::Entry::Step(step) = entry {
            step.counterexample.twin = Some(step.counterexample.run.clone());
        }
    }
    for (edited, wanted) in [
        (
            in_step("candidate: \"decision == commit\"", "candidate: \"false\""),
            "it is not monotone",
        ),
        (
            in_step(
                "candidate: \"decision == commit\"",
                "candidate: \"c.byzantine\"",
            ),
            "does not observe",
        ),
        (
            in_step("direction: Strengthen", "direction: Weaken"),
            "step 1 for cheating1 of p[2] at time 3",
        ),
        (
            in_step(
                "next: \"decision == commit and vote != yes\"",
                "next: \"decision == commit\"",
            ),
            "still wrong on the run",
        ),
        (
            in_step("\"p[2].vote\": \"yes\"", "\"p[2].vote\": \"no\""),
            "the run is not what its choices lead to",
        ),
        (
            in_step("decision(commit)", "decision(abort)"),
            "the run is not what its choices lead to",
        ),
        (own_twins.to_ron(), "the twin does not refute"),
        (
            in_step("predicate: \"cheatingDetected or", "predicate: \"trap or"),
            "the predicate for cheating2 of p[2] at time 5",
        ),
        (
            in_step(
                "formula: \"K[c](informed(i))\",\n  predicate: \"true\"",
                "formula: \"K[c](informed(i))\",\n  predicate: \"trap\"",
            ),
            "the result for stop[i] of c",
        ),
        (
            in_step(
                "predicate: \"true\",\n  iterations",
                "predicate: \"byzantine\",\n  iterations",
            ),
            "`byzantine` is too-strong",
        ),
        (
            in_step("verdict: TooStrong", "verdict: Equivalent"),
            "the claim table1-row3",
        ),
        (
            log.replace("{ cheatingDetected := true; }", "{ }"),
            "cheating2",
        ),
        (
            without_a_result.to_ron(),
            "there is no result for cheating2",
        ),
    ] {
        let told = folder
            .write("edited.ron", edited)
            .exits(1, "replay edited.ron")
            .stdout;
        assert_has(
            &told.split_whitespace().collect::<Vec<_>>().join(" "),
            wanted,
        );
    }
}

#[test]
fn damage_in_the_middle_of_a_log_is_not_taken_for_a_cut() {
    let folder = Folder::new();
    folder.write(
        "l.ron",
        repository_text("logs/reference.ron").replacen("direction: Weaken", "direction: Weeken", 1),
    );
    assert_has(
        &folder.exits(2, "history l.ron").stderr,
        "did you mean `Weaken`?",
    );
}

#[test]
fn history_needs_only_the_log_and_can_be_filtered() {
    let folder = Folder::new();
    folder.write("l.ron", repository_text("logs/reference.ron"));
    let steps = |filter: &str| {
        folder
            .text(&format!("history l.ron {filter}"))
            .matches("  Step ")
            .count()
    };
    let log = Log::read(folder.path("l.ron")).unwrap();
    assert_eq!(steps(""), log.steps().count());
    assert_eq!(
        steps("--time 5"),
        log.steps().filter(|step| step.at.time == 5).count()
    );
    assert_eq!(
        [
            steps("--test stop"),
            steps("--test c.stop"),
            steps("--test cheating2 --step 2")
        ],
        [2, 1, 1]
    );
    assert_has(
        &folder.text("history l.ron --test cheating1"),
        "Weaken it to vote == no and decision == commit",
    );
    assert_has(
        &folder.exits(2, "history l.ron --test cheatin2").stderr,
        "did you mean `cheating2`?",
    );
}
