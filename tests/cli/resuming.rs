//! A log resumes with the flags that wrote it, whatever has since happened to what ships in the binary.

use serde_json::Value;

use crate::harness::{Folder, assert_has, pairs, repository_text};

/// The log as it was before its first final predicate.
fn stopped(log: &str) -> &str {
    &log[..log.find("\nResult(").unwrap() + 1]
}

fn predicates(json: &Value) -> Vec<String> {
    pairs(&json["tests"], "label", "predicate")
}

#[test]
fn a_log_of_the_first_release_resumes_whole_or_stopped() {
    let (folder, log) = (Folder::new(), repository_text("tests/fixtures/log-v1.ron"));
    let afresh = folder.json(0, "-p 2pc-lossy -n 3 --horizon 5 --no-log");
    let whole = kbp_synth::Log::from_ron(&log).unwrap();
    let logged: Vec<_> = whole
        .results()
        .map(|test| format!("{}: {}", test.label, test.predicate))
        .collect();
    for text in [&log[..], stopped(&log)] {
        let resumed = folder.write("l.ron", text).json(
            0,
            "-p 2pc-lossy -n 3 --horizon 5 --resume l.ron --log more.ron",
        );
        assert_eq!(predicates(&resumed), logged);
        assert_eq!(
            pairs(&resumed["claims"], "name", "verdict"),
            pairs(&afresh["claims"], "name", "verdict")
        );
        assert_eq!(folder.json(0, "replay more.ron")["complete"], true);
    }
    for other in [
        "-p 2pc-byz -n 3",
        "-p 2pc-lossy -n 4",
        "-p 2pc-lossy -n 3 --semantics clock",
    ] {
        assert_has(
            &folder
                .exits(2, &format!("{other} --horizon 5 --resume l.ron"))
                .stderr,
            "another model",
        );
    }
}

#[test]
fn a_built_in_may_have_had_other_names_parameters_and_defaults() {
    let folder = Folder::new();
    let once = "param k = 1; horizon 1; agent a { var x: 0..3 = any; program { if [t: K[a](x > k)] { } } }";
    let written = folder
        .write("robot.kbp", once)
        .json(0, "-p robot.kbp --param k=2 --log l.ron");
    std::fs::remove_file(folder.path("robot.kbp")).unwrap();
    let resumed = folder.json(0, "-p robot --param k=2 --resume l.ron");
    assert_eq!(predicates(&resumed), predicates(&written));
    // The known answers are for the text of today.
    assert_eq!(resumed["claims"], serde_json::json!([]));
    assert_has(
        &folder.exits(2, "-p robot --resume l.ron").stderr,
        "another model",
    );
}

#[test]
fn a_base_or_library_that_ships_may_have_changed_but_not_the_users_file() {
    let folder = Folder::new();
    folder
        .write("m.kbp", "extends robot; horizon 3;")
        .text("-p m.kbp --log l.ron");
    let log = folder.read("l.ron").replace("sensor", "reading");
    folder
        .write("l.ron", stopped(&log))
        .write("m.kbp", "extends robot; // Shorter.\nhorizon 3;");
    assert_has(&folder.text("-p m.kbp --resume l.ron"), "reading");
    folder.write("m.kbp", "extends robot; horizon 3; var more: bool = any;");
    assert_has(
        &folder.exits(2, "-p m.kbp --resume l.ron").stderr,
        "another model",
    );

    folder.text("-p 2pc-lossy -n 2 --log l.ron");
    folder.write("l.ron", folder.read("l.ron").replace("votes", "ballots"));
    assert_has(
        &folder.text("-p 2pc-lossy -n 2 --resume l.ron"),
        "ballots[i] != no",
    );
}

#[test]
fn the_flags_may_be_those_of_a_sweep_or_a_repair() {
    let folder = Folder::new();
    for flags in [
        "-p muddy-children -n 2..3",
        "-p 2pc-byz -n 3 --guess 'cheating1=vote == no'",
    ] {
        let written = folder.json(0, &format!("{flags} --log l.ron"));
        folder.write("l.ron", stopped(&folder.read("l.ron")));
        let resumed = folder.json(0, &format!("{flags} --resume l.ron --log more.ron"));
        assert_eq!(
            (predicates(&resumed), &resumed["proved"]),
            (predicates(&written), &written["proved"])
        );
        assert!(folder.read("more.ron").starts_with(&folder.read("l.ron")));
        assert_eq!(folder.json(0, "replay more.ron")["complete"], true);
    }
}
