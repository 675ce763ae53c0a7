//! A stopped `--agents all` goes on for all sizes.

use serde_json::json;

use crate::harness::{Folder, assert_has, repository_text};

const MODEL: &str = "agents n = 3 where n >= 2; param most = n - 1; horizon 0;
    agent p[i in 1..n] {
        var x: bool = any;
        program { wait; if [t: K[i](count(j in p: p[j].x) <= most)] { } }
    }";

/// A log as it is when the work is killed before its first result.
fn stopped(log: &str) -> &str {
    log.split_once("\nResult(")
        .map(|(head, _)| &log[..=head.len()])
        .unwrap()
}

#[test]
fn a_stopped_log_resumes_as_the_work_that_wrote_it() {
    let folder = Folder::new();
    folder.write("m.kbp", MODEL);
    for flags in ["--horizon all", "--horizon 1", "--horizon 2 --param most=2"] {
        let command = format!("--protocol m.kbp --agents all {flags}");
        let whole = folder.json(0, &format!("{command} --log whole.ron"));
        folder.write("cut.ron", stopped(&folder.read("whole.ron")));
        folder.exits(0, "replay cut.ron");
        for again in ["", "--agents all", &command] {
            let resumed = folder.json(0, &format!("{again} --resume cut.ron --log new.ron"));
            for field in ["proved", "params", "horizon", "cutoff"] {
                assert_eq!(
                    resumed[field], whole[field],
                    "{field} of `{again}` after `{flags}`"
                );
            }
            assert_has(
                &folder.text("replay new.ron"),
                "every number of agents proved again",
            );
        }
    }
    folder.exits(
        2,
        "--protocol m.kbp --agents all --horizon 1 --resume cut.ron",
    );
}

#[test]
fn logs_of_each_version_resume_for_all_sizes() {
    let folder = Folder::new();
    let [second, third] = [2, 3]
        .map(|version| repository_text(&format!("tests/fixtures/log-v{version}-all-sizes.ron")));
    let size = second
        .split_once("agents: ")
        .and_then(|(_, rest)| rest.split_once(','))
        .unwrap()
        .0;
    let usual_name = format!("m-{size}-all.ron");
    for (name, log, flags) in [
        ("l.ron", &second[..], ""),
        ("l.ron", stopped(&second), "--agents all"),
        (&usual_name, stopped(&second), ""),
        ("l.ron", stopped(&third), ""),
    ] {
        let resumed = folder
            .write(name, log)
            .json(0, &format!("{flags} --resume {name} --no-log"));
        assert_eq!(resumed["proved"]["agents"], json!("all"), "{name} {flags}");
    }
    folder
        .write("l.ron", third)
        .exits(0, "replay l.ron --certify");
}
