//! Nothing is lost to a time-out, a signal, a full disk or a second run.

use std::process::{Child, Command, Stdio};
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
    started_by(
        folder,
        folder.command(&format!(
            "--protocol m.kbp --log l.ron --timeout 120 {flags}"
        )),
    )
}

fn started_by(folder: &Folder, mut command: Command) -> Child {
    folder.write("m.kbp", ENDLESS);
    let child = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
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
    let json = folder
        .write("m.kbp", ENDLESS)
        .json(3, "--protocol m.kbp --timeout 2 --log l.ron");
    assert_eq!(
        (&json["status"], pairs(&json["tests"], "label", "predicate")),
        (&"incomplete".into(), vec!["easy: x".to_owned()])
    );
    assert_has(&folder.text("history l.ron"), "Incomplete: timed out");
    assert_eq!(
        folder.json(3, "check --protocol m.kbp --formula true --timeout 0.2")["status"],
        "incomplete"
    );
}

#[cfg(unix)]
fn signal(name: &str, child: &Child) {
    Command::new("sh")
        .args(["-c", &format!("kill -{name} {}", child.id())])
        .status()
        .unwrap();
}

/// Starts a command that writes more than a pipe holds, with both its streams going to one pipe.
fn with_nobody_reading(folder: &Folder, flags: &str) -> (Child, std::io::PipeReader) {
    let log = repository_text("logs/reference.ron");
    let long_predicate = format!("next: \"{}", "x".repeat(100_000));
    folder.write("l.ron", log.replace("next: \"", &long_predicate));
    let (reader, writer) = std::io::pipe().unwrap();
    let mut command = folder.command(&format!("history l.ron --format json {flags}"));
    (
        command
            .stdout(writer.try_clone().unwrap())
            .stderr(writer)
            .spawn()
            .unwrap(),
        reader,
    )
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
    folder.write(
        "m.kbp",
        format!("// {}\nextends \"robot\";", "x".repeat(1 << 20)),
    );
    let mut command = folder.command("--protocol m.kbp --log /dev/stdout --timeout 1");
    let mut child = command
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(3));
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_a_command_whose_output_is_blocked() {
    let folder = Folder::new();
    let (mut child, mut output) = with_nobody_reading(&folder, "");
    std::io::Read::read_exact(&mut output, &mut [0]).unwrap();
    signal("INT", &child);
    assert_eq!(child.wait().unwrap().code(), Some(3));
}

#[cfg(unix)]
#[test]
fn ctrl_c_and_the_other_requests_to_end_do_the_same() {
    let hang_up = cfg!(target_os = "linux").then_some("HUP");
    for name in ["INT", "TERM"].into_iter().chain(hang_up) {
        let folder = Folder::new();
        let line = "--protocol m.kbp --log l.ron --timeout 120";
        // The tests may be running under `nohup` themselves.
        let setup = if name == "HUP" {
            "set -- --default-signal=HUP \"$0\" \"$@\"; exec env \"$@\""
        } else {
            ":"
        };
        let child = started_by(&folder, folder.command_after(setup, line));
        signal(name, &child);
        let output = child.wait_with_output().unwrap();
        assert_eq!(output.status.code(), Some(3));
        assert_has(&String::from_utf8_lossy(&output.stdout), "K[a](x) <=> x");
        assert_has(&folder.text("history l.ron"), "Incomplete: interrupted");
    }
}

#[cfg(unix)]
#[test]
fn under_nohup_the_work_outlives_its_terminal() {
    let folder = Folder::new();
    let child = started_by(
        &folder,
        folder.command_after("trap '' HUP", "-p m.kbp --log l.ron --timeout 2"),
    );
    signal("HUP", &child);
    assert_has(
        &String::from_utf8_lossy(&child.wait_with_output().unwrap().stderr),
        "timed out",
    );
}

#[test]
fn a_sweep_that_is_stopped_calls_its_finished_instances_finished() {
    let folder = Folder::new();
    // With `hard`, the work meets a limit at once: there are too many choices.
    let model = "param hard = false; horizon 0; var wide[1..400][1..(if hard then 3000 else 1)]: bool = any;
        agent a { var x: bool = any; program { if [easy: K[a](x)] { } } } spec s: true;";
    folder.write("m.kbp", model);
    let sweep = "-p m.kbp --param hard=false..true --engine sat";
    for command in ["", "check", "verify --guess easy=x"] {
        let json = folder.json(3, &format!("{command} {sweep}"));
        assert_eq!(json["status"], "incomplete");
        let [easy, hard] = [0, 1].map(|position| &json["by_size"][position]);
        assert_eq!([&easy["status"], &hard["status"]], ["exact", "incomplete"]);
        assert!(easy["proved"].is_object() && hard["proved"].is_null());
    }
    let text = folder.exits(3, sweep).stdout;
    let (easy, hard) = text.split_once("hard=true").unwrap();
    assert!(
        easy.contains("Finished") && !easy.contains("Incomplete") && !easy.contains("--resume"),
        "{text}"
    );
    assert_has(hard, "--resume");
}

/// Stops the endless model at its hard test, whatever the speed of the machine.
fn stopped_log(folder: &Folder) -> String {
    let mut child = started(folder, "");
    child.kill().unwrap();
    child.wait().unwrap();
    folder.read("l.ron")
}

#[test]
fn replay_does_none_of_the_work_that_was_stopped() {
    let folder = Folder::new();
    let log = stopped_log(&folder);
    let replay = folder.json(0, "replay l.ron --certify --timeout 60");
    assert_eq!([&replay["valid"], &replay["complete"]], [true, false]);
    // Nor does it solve the test at which the work stopped, or a later one at the same time.
    let in_one_tick = log.replace("\"        wait;\",", "\"\",");
    assert_ne!(in_one_tick, log);
    let to_the_step = &in_one_tick[..in_one_tick.find("Settled(").unwrap()];
    for text in [&in_one_tick, to_the_step] {
        assert_eq!(
            folder
                .write("l.ron", text)
                .json(0, "replay l.ron --timeout 60")["steps"],
            1
        );
    }
    folder.write(
        "l.ron",
        log.replace("predicate: \"x\"", "predicate: \"true\""),
    );
    assert_has(
        &folder.exits(1, "replay l.ron --timeout 60").stdout,
        "`true` is not exact",
    );
}

#[test]
fn a_log_replays_as_far_as_it_goes_and_its_last_steps_are_checked_too() {
    let folder = Folder::new();
    folder.text("-p 2pc-byz -n 3 --guess 'cheating1=decision == commit' --log whole.ron");
    let log = folder.read("whole.ron");
    let history = log.find("\nhistory: [").unwrap();
    let ends = log.match_indices("\n),\n").map(|(at, end)| at + end.len());
    for end in ends
        .filter(|&end| end > history + 1)
        .take_while(|&end| !log[..end].contains("\nResult("))
    {
        let cut = &log[..end];
        for engine in ["auto", "sat", "states"] {
            let replay = folder
                .write("l.ron", cut)
                .json(0, &format!("replay l.ron --engine {engine}"));
            assert_eq!(replay["steps"], cut.matches("\nStep(").count());
        }
    }

    // In the forged model the agent never knows, but the logged run is still one of its runs.
    let model =
        "horizon 0; var y: bool = any; agent a { program { if [t: K[a](y or not y)] { } } }";
    folder
        .write("m.kbp", model)
        .text("-p m.kbp --guess t=false --log whole.ron");
    let log = folder.read("whole.ron");
    let step = &log[..log.find("Settled(").unwrap()];
    folder.write("l.ron", step).text("replay l.ron");
    for fact in ["y", "not y"] {
        folder.write("l.ron", step.replace("y or not y", fact));
        for engine in ["sat", "states"] {
            assert_has(
                &folder
                    .exits(1, &format!("replay l.ron --engine {engine}"))
                    .stdout,
                "refutes nothing",
            );
        }
    }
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
    let children: Vec<_> = (0..6)
        .map(|_| {
            folder
                .command("--protocol 3pc")
                .stdout(Stdio::null())
                .spawn()
                .unwrap()
        })
        .collect();
    assert!(
        children
            .into_iter()
            .all(|mut child| child.wait().unwrap().success())
    );
    let logs: Vec<_> = std::fs::read_dir(folder.path("logs"))
        .unwrap()
        .map(|entry| Log::read(entry.unwrap().path()).unwrap())
        .collect();
    assert!(logs.len() == 6 && logs.iter().all(|log| log.end().is_some()));
}

#[test]
fn a_log_cut_anywhere_opens_up_to_its_last_whole_entry() {
    let text = repository_text("logs/reference.ron");
    let (whole, opened) = (
        Log::from_ron(&text).unwrap(),
        text.find("history: [\n").unwrap() + 11,
    );
    for cut in (opened..text.len())
        .step_by(37)
        .chain(text.len() - 90..text.len())
    {
        let ends = ["\n),\n", "\nAllTime(AtRest),\n"];
        let entries: usize = ends
            .iter()
            .map(|end| text[opened..cut].matches(end).count())
            .sum();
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
        let json = folder
            .write("cut.ron", cut)
            .json(0, "--resume cut.ron --log more.ron");
        assert_eq!(pairs(&json["tests"], "label", "predicate"), TABLE_1);
        assert_eq!(
            (
                folder.read("cut.ron").as_str(),
                json["claims"].as_array().unwrap().len()
            ),
            (cut, 7)
        );
        let (before, after) = (
            Log::from_ron(cut).unwrap(),
            Log::read(folder.path("more.ron")).unwrap(),
        );
        assert!(
            before
                .steps()
                .eq(after.steps().take(before.steps().count()))
        );
        assert_eq!(folder.json(0, "replay more.ron")["complete"], true);
    }
    folder.exits(0, "--protocol 2pc-byz --agents 4 --resume cut.ron");
    assert_has(
        &folder
            .exits(2, "--protocol 2pc-byz --agents 5 --resume cut.ron")
            .stderr,
        "another model",
    );
}

#[test]
fn an_unwritable_log_does_not_cost_the_result() {
    let folder = Folder::new();
    folder.write("logs", "a file where the folder should be");
    let full_disk = std::path::Path::new("/dev/full")
        .exists()
        .then_some("--log /dev/full");
    for flags in [""].into_iter().chain(full_disk) {
        let outcome = folder.exits(0, &format!("--protocol robot {flags}"));
        assert_has(&outcome.stdout, "once(sensor >= 3)");
        assert_has(&outcome.stderr, "warning");
        assert!(!outcome.stdout.contains("History"));
    }
}
