//! Each call of the crate gives what the command gives.

use std::sync::{Arc, Mutex};

use kbp_synth::{
    Conclusion, Control, EngineChoice, ErrorKind, ExportFormat, Guesses, Log, NoRunLeft, Options,
    Progress, Protocol, ProvedAgents, ProvedTime, Result, Semantics, SpecVerdict, Verdict,
};

use crate::harness::{Folder, assert_has, pairs, repository_text};

/// It has a proof for all sizes.
const COUNTING: &str = r#"agents n = 3 where n >= 2; param most = n - 1; param loud = false; horizon 2;
    agent p[i in 1..n] {
        var x: bool = any;
        var done: bool = false;
        program { wait; if [t: K[i](count(j in p: p[j].x) <= most)] { done := true; } }
    }
    spec "sound": G(forall(j in p: p[j].done => not p[j].x));
    spec "idle": G(forall(j in p: not p[j].done));
"#;

/// A bit is to be passed on by a signal. `OWN` stands for the receiver's test.
const SIGNAL: &str = "param lossy = false; horizon 3;
    agent a { var x: bool = any; program { if x { send ping to b; } } }
    agent b { var y: bool = false; receives ping from a kept; program { while true { y := [guess: OWN]; wait; } } }
    environment { if lossy { drop from any to all; } }
    spec passed: X^3(b.y == a.x);
    spec safe: G(b.y => a.x);
    goal told: b.y;";

const WRONG: &str = r#"(version: 1, claims: [(name: "never", test: "t", predicate: "false")])"#;

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("m.kbp", COUNTING).write("wrong.ron", WRONG);
    for (name, test) in [
        ("open", "?"),
        ("late", "time > 1 and K[b](a.x)"),
        ("soon", "K[b](a.x)"),
    ] {
        folder.write(&format!("{name}.kbp"), SIGNAL.replace("OWN", test));
    }
    folder
}

fn counting(options: Options) -> Protocol {
    Protocol::parse("m.kbp", COUNTING, &options).unwrap()
}

fn robot() -> Protocol {
    Protocol::load("robot", &Options::new()).unwrap()
}

fn synthesised(protocol: &Protocol, control: &Control) -> Result<Conclusion> {
    protocol.run_synthesis(&Guesses::new(), &Guesses::new(), control)
}

/// The command prints the conclusion's text and JSON, and exits with its code.
#[track_caller]
fn same(conclusion: Result<Conclusion>, line: &str) -> Conclusion {
    let conclusion = conclusion.unwrap();
    let folder = folder();
    let printed = |format| {
        folder
            .exits(
                conclusion.exit_code.into(),
                &format!("{line} --format {format}"),
            )
            .stdout
    };
    assert_eq!(conclusion.text, printed("text"), "{line}");
    assert_eq!(conclusion.json, printed("json"), "{line}");
    conclusion
}

/// Each kind of instances, with its flags and the sizes of its results.
fn each_kind() -> [(Protocol, &'static str, Vec<ProvedAgents>); 4] {
    use ProvedAgents::{All, One};
    let grid = Options::new()
        .agents(2)
        .sweep_param("most", 0..=1)
        .sweep_switch("loud");
    [
        (
            counting(Options::new().agents(2).all_time()),
            "-n 2 --horizon all",
            vec![One(2)],
        ),
        (
            counting(Options::new().sweep_agents(2..=3)),
            "-n 2..3",
            vec![One(2), One(3)],
        ),
        (
            counting(grid),
            "-n 2 --param most=0..1 --param loud=false..true",
            vec![One(2); 4],
        ),
        (counting(Options::new().all_sizes()), "-n all", vec![All]),
    ]
}

fn sizes(conclusion: &Conclusion) -> Vec<ProvedAgents> {
    conclusion
        .results
        .iter()
        .map(|results| results.proved.agents.clone())
        .collect()
}

#[test]
fn synthesis_is_the_commands_at_any_instances() {
    let wrong = Guesses::from_ron(WRONG).unwrap();
    for (protocol, flags, wanted) in each_kind() {
        let solved =
            protocol.run_synthesis(&Guesses::new().with("t", "x"), &wrong, &Control::new());
        let solved = same(
            solved,
            &format!("-p m.kbp {flags} --guess t=x --candidates wrong.ron --no-log"),
        );
        assert_eq!(sizes(&solved), wanted);
        let last = solved.results.last().unwrap();
        assert_has(&solved.json, &last.tests[0].predicate);
        assert_eq!(last.claims[0].verdict, Verdict::TooStrong);
        assert!(
            last.log
                .as_ref()
                .unwrap()
                .replay(false, &Control::new())
                .unwrap()
                .complete
        );
    }
    let swept = synthesised(
        &counting(Options::new().sweep_agents(2..=3)),
        &Control::new(),
    )
    .unwrap();
    let printed = folder().predicates("-p m.kbp -n 2..3");
    assert_eq!(printed, [format!("t: {}", swept.common[0].predicate)]);
}

#[test]
fn verify_is_the_commands_at_any_instances() {
    let claims = Guesses::read(folder().path("wrong.ron")).unwrap();
    for (protocol, flags, wanted) in each_kind() {
        let line = format!("verify -p m.kbp {flags} --candidates wrong.ron");
        let judged = same(protocol.verify(&claims, &Control::new()), &line);
        assert_eq!((sizes(&judged), judged.exit_code), (wanted, 1));
        assert_eq!(
            judged.results.last().unwrap().claims[0].verdict,
            Verdict::TooStrong
        );
        let installed = same(
            protocol.verify_program(&claims, &Control::new()),
            &format!("{line} --implements"),
        );
        assert_eq!(installed.results[0].specs.len(), 2);
    }
    same(
        robot().verify(&Guesses::new(), &Control::new()),
        "verify -p robot",
    );
}

#[test]
fn check_is_the_commands_at_any_instances() {
    for (protocol, flags, wanted) in each_kind() {
        let own = same(
            protocol.check(&[], &Guesses::new(), &Control::new()),
            &format!("check -p m.kbp {flags}"),
        );
        assert_eq!(sizes(&own), wanted);
        assert_eq!(
            own.results.last().unwrap().specs[1].verdict,
            SpecVerdict::Fails
        );
        let chosen = protocol.check(
            &["idle", "true"],
            &Guesses::new().with("t", "false"),
            &Control::new(),
        );
        let chosen = same(
            chosen,
            &format!("check -p m.kbp {flags} --spec idle --formula true --guess t=false"),
        );
        assert_eq!(chosen.exit_code, 0);
    }
}

#[test]
fn the_page_of_verdicts_is_the_commands() {
    let check = |options| {
        counting(options)
            .check(&[], &Guesses::new(), &Control::new())
            .unwrap()
    };
    let folder = folder();
    folder.exits(1, "check -p m.kbp --report page.html");
    assert_eq!(
        check(Options::new()).to_html().unwrap(),
        folder.read("page.html")
    );
    assert_eq!(
        check(Options::new().sweep_agents(2..=3))
            .to_html()
            .unwrap_err()
            .kind(),
        ErrorKind::Input
    );
}

#[test]
fn without_a_proof_for_all_sizes_there_is_a_reason_and_no_claim() {
    let protocol = Protocol::load("muddy-children", &Options::new().all_sizes()).unwrap();
    let evidence = same(
        synthesised(&protocol, &Control::new()),
        "-p muddy-children -n all --no-log",
    );
    assert_eq!(evidence.exit_code, 3);
    assert!(
        sizes(&evidence)
            .iter()
            .all(|size| matches!(size, ProvedAgents::One(_)))
    );
    let error = protocol.synthesise().err().unwrap();
    assert_eq!(error.kind(), ErrorKind::Limit);
    assert_has(error.message(), evidence.refusal.unwrap().message());
}

#[test]
fn the_engine_and_the_search_are_chosen_as_by_the_flags() {
    let protocol = Protocol::load(
        "robot",
        &Options::new().semantics(Semantics::Clock).horizon(4),
    )
    .unwrap();
    let line = "-p robot --semantics clock --horizon 4 --no-log";
    let on = |engine, name| {
        same(
            synthesised(&protocol, &Control::new().engine(engine)),
            &format!("{line} --engine {name}"),
        )
    };
    let (sat, states) = (
        on(EngineChoice::Sat, "sat"),
        on(EngineChoice::States, "states"),
    );
    assert!(sat.sat_calls > states.sat_calls && sat.states < states.states);
    let search = Control::new()
        .without_warm_start()
        .effort(0)
        .using(&["sensor"])
        .offer_term("sensor > 2");
    same(
        synthesised(&protocol, &search),
        &format!("{line} --from-scratch --effort 0 --using sensor --term 'sensor > 2'"),
    );
}

#[test]
fn bounds_states_and_runs_are_the_commands() {
    let control = Control::new();
    let bounded = robot().bounds(&["halt", "position == 2"], 1, &control);
    let bounded = same(
        bounded,
        "bounds -p robot --goal halt --formula 'position == 2' --from 1",
    );
    assert_eq!(bounded.results[0].goals.len(), 2);
    same(
        robot().states(2, Some("position > 0"), &control),
        "states -p robot --time 2 --where 'position > 0'",
    );
    for (by_definition, flag) in [(false, ""), (true, "--by-definition")] {
        let mut lines = String::new();
        let warning = counting(Options::new())
            .runs(by_definition, &control, |line| lines += &line)
            .unwrap();
        assert_eq!(
            (lines, warning),
            (folder().text(&format!("runs -p m.kbp {flag}")), None)
        );
    }
}

#[test]
fn the_designers_questions_are_the_commands() {
    let (folder, control) = (folder(), Control::new());
    let path = |name: &str| folder.path(&format!("{name}.kbp")).display().to_string();
    let load = |name: &str, options: Options| Protocol::load(&path(name), &options).unwrap();

    let solved = same(
        load("open", Options::new()).solve(&control),
        "solve -p open.kbp --no-log",
    );
    assert_eq!(solved.results[0].tests[0].predicate, "ping");
    let swept = load("open", Options::new().sweep_switch("lossy")).solve(&control);
    let swept = same(
        swept,
        "solve -p open.kbp --param lossy=false..true --no-log",
    );
    assert_has(&swept.text, "impossible");

    let late = load("late", Options::new());
    let improved = late.improve(&["told"], &Guesses::default(), &control);
    assert_has(
        &same(improved, "improve -p late.kbp --goal told --no-log").json,
        "beaten",
    );
    same(late.needs(&control), "needs -p late.kbp --no-log");

    let compared = Protocol::compare(
        &path("soon"),
        &path("late"),
        "told",
        &Options::new(),
        &control,
    );
    let line = "compare -p soon.kbp --against late.kbp --goal told --no-log";
    assert_has(&same(compared, line).json, "dominates");

    let given = synthesised(&load("soon", Options::new().given("not a.x")), &control);
    let given = same(given, "-p soon.kbp --given 'not a.x' --no-log");
    assert_eq!(given.results[0].tests[0].predicate, "false");
}

#[test]
fn a_general_rule_is_the_commands() {
    let options = Options::new().sweep_param("d", 1..=3);
    let found = Protocol::generalise("heartbeat", &options, &Control::new()).unwrap();
    let printed = Folder::new().predicates("-p heartbeat --general --param d=1..3");
    assert_eq!(printed, [format!("suspect: {}", found.common[0].predicate)]);
    assert_eq!(found.results.len(), 3);
}

#[test]
fn every_export_is_the_commands() {
    use ExportFormat::{Dimacs, Dot, Ispl, Kbp, Latex, Ron};
    let folder = folder();
    let export = |format, claims| {
        counting(Options::new())
            .export(format, &claims, &Control::new())
            .unwrap()
    };
    for (format, name) in [
        (Kbp, "kbp"),
        (Ron, "ron"),
        (Latex, "latex"),
        (Ispl, "ispl"),
        (Dot, "dot"),
    ] {
        assert_eq!(
            export(format, Guesses::new()),
            folder.text(&format!("export -p m.kbp --to {name}"))
        );
    }
    assert_eq!(
        export(Ispl, Guesses::new().with("t", "x")),
        folder.text("export -p m.kbp --to ispl --guess t=x")
    );
    folder.text("export -p m.kbp --to dimacs --out files");
    assert_eq!(export(Dimacs, Guesses::new()), folder.read("files/key.txt"));
}

#[test]
fn obligations_come_from_sat_whichever_engine_was_quicker() {
    let folder = folder();
    let line = "-p robot --horizon 12";
    let stats = folder.json(0, &format!("{line} --no-log --stats"))["stats"].to_string();
    assert_has(&stats, "\"engine\":\"states\"");
    let files = folder.json(0, &format!("export {line} --to dimacs --out files"))["files"].clone();
    let mut implementation = Protocol::load("robot", &Options::new().horizon(12))
        .unwrap()
        .synthesise()
        .unwrap();
    let mut given = Vec::new();
    implementation
        .obligations(|name, text| given.push((name, text)))
        .unwrap();
    assert!(!given.is_empty() && given.len() == files.as_array().unwrap().len());
    assert!(
        given
            .iter()
            .all(|(name, text)| *text == folder.read(&format!("files/{name}")))
    );
    assert_eq!(
        implementation.export(ExportFormat::Dimacs).unwrap(),
        folder.read("files/key.txt")
    );

    let mut on_states = robot()
        .synthesise_with(&Control::new().engine(EngineChoice::States))
        .unwrap();
    assert_has(
        on_states.obligations(|_, _| {}).unwrap_err().message(),
        "only the SAT engine",
    );
}

#[test]
fn a_stopped_proof_for_all_sizes_resumes_for_all_sizes() {
    let folder = folder();
    let printed = folder.json(0, "-p m.kbp -n all --log whole.ron");
    let whole = folder.read("whole.ron");
    let stopped = &whole[..=whole.find("\nResult(").unwrap()];
    let log = Log::from_ron(stopped).unwrap();
    let mut resumed = log.resume(&Control::new()).unwrap();
    assert_eq!(
        (&resumed.proved().agents, resumed.proved().time),
        (&ProvedAgents::All, ProvedTime::All)
    );
    assert_eq!(
        pairs(&printed["tests"], "label", "predicate"),
        [format!("t: {}", resumed.tests()[0].predicate)]
    );
    folder
        .write("cut.ron", stopped)
        .exits(0, "--resume cut.ron --log new.ron");
    assert_eq!(
        resumed.log().all_sizes(),
        Log::read(folder.path("new.ron")).unwrap().all_sizes()
    );
    assert!(
        resumed
            .log()
            .replay(true, &Control::new())
            .unwrap()
            .cutoff
            .is_some()
    );

    // These are right at the size that the log is of, and wrong at a larger one.
    assert_eq!(
        resumed.verify("t", "not x and n < 5").unwrap().verdict,
        Verdict::TooStrong
    );
    assert_eq!(
        resumed.check("count(j in p: p[j].x) < 5").unwrap().verdict,
        SpecVerdict::Fails
    );
    assert_eq!(resumed.check("sound").unwrap().verdict, SpecVerdict::Holds);
    assert_eq!(resumed.no_run_left().unwrap(), None);
    assert_eq!(
        resumed.export(ExportFormat::Kbp).unwrap_err().kind(),
        ErrorKind::Input
    );

    let size = log.model.agents.unwrap();
    let at_one_size = Protocol::from_log(&log, &Options::new().agents(size)).unwrap();
    let line = format!(
        "--resume '{}' -n {size} --no-log",
        folder.path("cut.ron").display()
    );
    assert_eq!(
        sizes(&same(synthesised(&at_one_size, &Control::new()), &line)),
        [ProvedAgents::One(size)]
    );
    assert_has(
        Protocol::from_log(&log, &Options::new().agents(9))
            .unwrap_err()
            .message(),
        "another model",
    );
}

#[test]
fn finished_logs_of_each_version_resume_for_all_sizes() {
    for version in [2, 3] {
        let log = Log::from_ron(&repository_text(&format!(
            "tests/fixtures/log-v{version}-all-sizes.ron"
        )));
        assert_eq!(
            log.unwrap()
                .resume(&Control::new())
                .unwrap()
                .proved()
                .agents,
            ProvedAgents::All
        );
    }
}

#[test]
fn a_size_with_no_run_left_is_told() {
    let unfair = format!("{COUNTING} fair forall(j in p: p[j].x and p[j].done);");
    let protocol = Protocol::parse("m.kbp", &unfair, &Options::new().all_sizes()).unwrap();
    assert_eq!(
        protocol.synthesise().unwrap().no_run_left().unwrap(),
        Some(NoRunLeft::Fairness)
    );
    let checked = protocol
        .check(&[], &Guesses::new(), &Control::new())
        .unwrap();
    assert_eq!(checked.results[0].no_run_left, Some(NoRunLeft::Fairness));
}

#[test]
fn a_history_is_told_as_by_the_command() {
    let folder = folder();
    folder.text("-p robot --horizon 4 --log l.ron");
    let log = Log::read(folder.path("l.ron")).unwrap();
    let line = format!("history '{}'", folder.path("l.ron").display());
    let whole = same(log.tell(None, None, None), &line);
    let part = same(
        log.tell(Some("inside"), Some(3), Some(1)),
        &format!("{line} --test inside --time 3 --step 1"),
    );
    assert!(part.text.len() < whole.text.len());
}

#[test]
fn format_and_list_are_the_commands() {
    let folder = folder();
    folder.text("fmt m.kbp");
    assert_eq!(
        kbp_synth::format("m.kbp", COUNTING).unwrap(),
        folder.read("m.kbp")
    );
    same(kbp_synth::list(None), "list");
    same(kbp_synth::list(Some("robot")), "list robot");
}

#[test]
fn the_paper_is_the_commands() {
    assert_eq!(
        kbp_synth::paper(&Control::new()).unwrap().json,
        Folder::new().text("paper --format json")
    );
}

#[test]
fn warnings_are_the_commands() {
    let model = "horizon 0; var x[0..1]: bool = any; agent R { observes x[0]; }
        agent S { var at: 0..1 = any; program { if [t: K[S](Kw[R](x[at]))] { } } }";
    let warnings = Protocol::parse("m.kbp", model, &Options::new())
        .unwrap()
        .warnings();
    assert_eq!(warnings.len(), 1);
    assert_has(
        &Folder::new()
            .write("m.kbp", model)
            .exits(0, "-p m.kbp --no-log")
            .stderr,
        &warnings[0],
    );
}

#[test]
fn verdicts_are_told_as_they_are_reached() {
    let told = Arc::new(Mutex::new(Vec::new()));
    let names = told.clone();
    let control = Control::new().on_progress(move |progress| match progress {
        Progress::Claim(claim) => names.lock().unwrap().push(claim.name.clone()),
        Progress::Spec(spec) => names.lock().unwrap().push(spec.name.clone()),
        Progress::Goal(goal) => names.lock().unwrap().push(goal.name.clone()),
        _ => {}
    });
    counting(Options::new())
        .verify_program(&Guesses::new().with("t", "x"), &control)
        .unwrap();
    robot().bounds(&[], 0, &control).unwrap();
    assert_eq!(*told.lock().unwrap(), ["t", "sound", "idle", "halt"]);
}

#[test]
fn instances_that_a_job_cannot_take_are_refused() {
    let load = |options| Protocol::parse("m.kbp", COUNTING, &options).unwrap_err();
    let (low, high) = (2, 3);
    let sweep = counting(Options::new().sweep_agents(low..=high));
    for (error, cause) in [
        (
            load(Options::new().sweep_agents(high..=low)),
            "the range is empty",
        ),
        (
            load(Options::new().sweep_agents(0..=u32::MAX)),
            "the limit is",
        ),
        (
            load(Options::new().sweep_param("most", i32::MIN..=i32::MAX)),
            "the limit is",
        ),
        (
            load(Options::new().all_sizes().sweep_switch("loud")),
            "one value of `loud`",
        ),
        (
            sweep.synthesise().err().unwrap(),
            "no single implementation",
        ),
        (
            sweep.states(0, None, &Control::new()).unwrap_err(),
            "one number of agents",
        ),
        (
            robot()
                .bounds(&["halted"], u32::MAX, &Control::new())
                .unwrap_err(),
            "times run from",
        ),
    ] {
        assert_eq!(error.kind(), ErrorKind::Input);
        assert_has(error.message(), cause);
    }
}
