//! Nothing is lost to a time-out, a signal, a full disk or a second run.

use std::process::{Child, Stdio};
use std::time::Duration;

use kbp_synth::Log;

use crate::harness::{Folder, assert_has, pairs, repository_text};
use crate::synthesis::TABLE_1;

/// Settles one test, and then asks the solver for a pigeonhole proof that it will not finish.
const ENDLESS: &str = "horizon 1; var hole[0..24]: 1..24 = any;
    agent a { var x: bool = any; program {
        if [easy: K[a](x)] { }
        wait;
        if [hard: K[a](exists(j in 0..24, k in 0..24: j < k and hole[j] == hole[k]))] { } } }";

/// Starts the endless model, and returns once its first test is in the log.
fn started(folder: &Folder, flags: &str) -> Child {
    folder.write("m.kbp", ENDLESS);
    let mut command = folder.command(&format!("--protocol m.kbp --log l.ron --timeout 120 {flags}"));
    let child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    for _ in 0..6_000 {
        if std::fs::read_to_string(folder.path("l.ron")).is_ok_and(|log| log.contains("Settled(")) {
            break;
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    child
}

#[test]
fn a_time_out_stops_a_solve_and_reports_what_is_settled() {
    let folder = Folder::new();
    let json = folder.write("m.kbp", ENDLESS).json(3, "--protocol m.kbp --timeout 2 --log l.ron");
    assert_eq!(
        (&json["status"], pairs(&json["tests"], "label", "predicate")),
        (&"incomplete".into(), vec!["easy: x".to_owned()])
    );
    assert_has(&folder.text("history l.ron"), "Incomplete: timed out");
    assert_eq!(folder.json(3, "check --protocol m.kbp --formula true --timeout 0.2")["status"], "incomplete");
}

#[cfg(unix)]
fn interrupt(child: &Child) {
    std::process::Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
}

/// Starts a command that writes more than a pipe holds, with both its streams going to one pipe.
fn with_nobody_reading(folder: &Folder, flags: &str) -> (Child, std::io::PipeReader) {
    let log = repository_text("logs/reference.ron");
    let long_predicate = format!("next: \"{}", "x".repeat(100_000));
    folder.write("l.ron", log.replace("next: \"", &long_predicate));
    let (reader, writer) = std::io::pipe().unwrap();
    let mut command = folder.command(&format!("history l.ron --format json {flags}"));
    (command.stdout(writer.try_clone().unwrap()).stderr(writer).spawn().unwrap(), reader)
}

#[test]
fn a_time_out_ends_a_command_whose_output_is_blocked() {
    let folder = Folder::new();
    let (mut child, _unread) = with_nobody_reading(&folder, "--timeout 1");
    assert_eq!(child.wait().unwrap().code(), Some(3));
}

#[cfg(unix)]
#[test]
fn a_time_out_ends_a_command_whose_log_is_blocked() {
    let folder = Folder::new();
    folder.write("m.kbp", format!("// {}\nextends \"robot\";", "x".repeat(1 << 20)));
    let mut command = folder.command("--protocol m.kbp --log /dev/stdout --timeout 1");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(3));
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_a_command_whose_output_is_blocked() {
    let folder = Folder::new();
    let (mut child, mut output) = with_nobody_reading(&folder, "");
    std::io::Read::read_exact(&mut output, &mut [0]).unwrap();
    interrupt(&child);
    assert_eq!(child.wait().unwrap().code(), Some(3));
}

#[cfg(unix)]
#[test]
fn ctrl_c_does_the_same() {
    let folder = Folder::new();
    let child = started(&folder, "");
    interrupt(&child);
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(3));
    assert_has(&String::from_utf8_lossy(&output.stdout), "K[a](x) <=> x");
    assert_has(&folder.text("history l.ron"), "Incomplete: interrupted");
}

#[test]
fn a_second_run_leaves_a_busy_log_alone_and_a_killed_runs_log_opens() {
    let folder = Folder::new();
    let mut child = started(&folder, "");
    let second = folder.run("--protocol robot --log l.ron");
    child.kill().unwrap();
    child.wait().unwrap();
    assert_has(&second.stderr, "another run is writing");
    assert_has(&second.stdout, "History: robot.ron");
    let told = folder.text("history l.ron");
    assert_has(&told, "Exact after 1 step: x");
    assert_has(&told, "cut short");
}

#[test]
fn runs_at_once_never_share_a_log() {
    let folder = Folder::new();
    let children: Vec<_> =
        (0..6).map(|_| folder.command("--protocol 3pc").stdout(Stdio::null()).spawn().unwrap()).collect();
    assert!(children.into_iter().all(|mut child| child.wait().unwrap().success()));
    let logs: Vec<_> = std::fs::read_dir(folder.path("logs"))
        .unwrap()
        .map(|entry| Log::read(entry.unwrap().path()).unwrap())
        .collect();
    assert!(logs.len() == 6 && logs.iter().all(|log| log.end().is_some()));
}

#[test]
fn a_log_cut_anywhere_opens_up_to_its_last_whole_entry() {
    let text = repository_text("logs/reference.ron");
    let (whole, opened) = (Log::from_ron(&text).unwrap(), text.find("history: [\n").unwrap() + 11);
    for cut in (opened..text.len()).step_by(37).chain(text.len() - 90..text.len()) {
        let ends = ["\n),\n", "\nAllTime(AtRest),\n"];
        let entries: usize = ends.iter().map(|end| text[opened..cut].matches(end).count()).sum();
        assert_eq!(
            Log::from_ron(&text[..cut]).unwrap().history,
            whole.history[..entries],
            "cut at byte {cut}"
        );
    }
}

#[test]
fn resuming_from_any_entry_ends_in_one_valid_history() {
    let (folder, text) = (Folder::new(), repository_text("logs/reference.ron"));
    for (end, _) in text.match_indices("\n),\n").skip(1).take(18) {
        let cut = &text[..end + 20];
        let json = folder.write("cut.ron", cut).json(0, "--resume cut.ron --log more.ron");
        assert_eq!(pairs(&json["tests"], "label", "predicate"), TABLE_1);
        assert_eq!((folder.read("cut.ron").as_str(), json["claims"].as_array().unwrap().len()), (cut, 7));
        let (before, after) = (Log::from_ron(cut).unwrap(), Log::read(folder.path("more.ron")).unwrap());
        assert!(before.steps().eq(after.steps().take(before.steps().count())));
        assert_eq!(folder.json(0, "replay more.ron")["complete"], true);
    }
    folder.exits(0, "--protocol 2pc-byz --agents 4 --resume cut.ron");
    assert_has(&folder.exits(2, "--protocol 2pc-byz --agents 5 --resume cut.ron").stderr, "another model");
}

#[test]
fn an_unwritable_log_does_not_cost_the_result() {
    let folder = Folder::new();
    folder.write("logs", "a file where the folder should be");
    let full_disk = std::path::Path::new("/dev/full").exists().then_some("--log /dev/full");
    for flags in [""].into_iter().chain(full_disk) {
        let outcome = folder.exits(0, &format!("--protocol robot {flags}"));
        assert_has(&outcome.stdout, "once(sensor >= 3)");
        assert_has(&outcome.stderr, "warning");
        assert!(!outcome.stdout.contains("History"));
    }
}
