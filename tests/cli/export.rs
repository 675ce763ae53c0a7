//! `export`: each format is read back by something other than the code that wrote it.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::harness::{Folder, assert_has};

/// Every built-in, small enough for its runs to be listed quickly.
const BUILT_INS: [&str; 23] = [
    "2pc-byz -n 3",
    "2pc-conservative -n 3",
    "2pc-lossy -n 2",
    "2pc-fair -n 2",
    "2pc-audited -n 3",
    "2pc-replicated -n 2",
    "2pc-signed -n 3",
    "muddy-children -n 3",
    "dining-cryptographers -n 3",
    "bit-transmission --horizon 4",
    "alternating-bit --horizon 3",
    "robot --horizon 4",
    "floodset -n 2",
    "ring-election -n 3",
    "3pc -n 3",
    "dwork-moses -n 2",
    "opt0 -n 2",
    "omission-agreement -n 2",
    "early-stopping -n 2 --param t=1",
    "reliable-broadcast -n 2 --param t=0 --horizon 2",
    "heartbeat --horizon 4",
    "sum-product --param limit=12",
    "prisoners --horizon 4",
];

/// Those that name a semantics without a clock.
const WITHOUT_CLOCK: [&str; 3] = [
    "peterson",
    "termination-detection -n 2",
    "chang-roberts -n 2",
];

/// What is known differs from member to member and from time to time, and one test is never made.
const UNEVEN: &str =
    "horizon 3; var a: bool = any; var b: bool = any; var c: bool = any; var d: bool = any;
    var e: bool = any; var h[p]: bool = false;
    agent p[i in 1..2] {
        var x: bool = false;
        observes a, b, c, d, e if i == 1;
        observes h[i] if i == 2;
        program {
            while true {
                x := [t: K[i](h[i])];
                if false { x := [dead: K[i](a)]; }
                wait;
            }
        }
    }
    environment {
        h[2] := any;
        h[1] := if time == 0 then a xor b xor c xor d xor e
            else if time == 1 then (a and b or c and not d or e and not a and not c)
            else (a xor d) and (b xor e xor c);
    }";

fn each_built_in() -> impl Iterator<Item = (&'static str, &'static str)> {
    BUILT_INS
        .into_iter()
        .flat_map(|protocol| ["--semantics recall", "--semantics clock"].map(|s| (protocol, s)))
}

#[test]
fn every_built_in_is_covered() {
    let listed = Folder::new().json(0, "list");
    let names = listed["protocols"]
        .as_array()
        .unwrap()
        .iter()
        .map(|one| one["name"].as_str().unwrap());
    let covered = BUILT_INS
        .iter()
        .chain(&WITHOUT_CLOCK)
        .map(|flags| flags.split(' ').next().unwrap());
    assert_eq!(names.collect::<BTreeSet<_>>(), covered.collect());
}

/// Exports a program, checks that its runs agree on every original variable, and returns its text.
#[track_caller]
fn faithful(folder: &Folder, protocol: &str, semantics: &str) -> String {
    folder.text(&format!(
        "export -p {protocol} {semantics} --to kbp --out standard.kbp"
    ));
    let [before, after] =
        [protocol, "standard.kbp"].map(|name| folder.runs(&format!("-p {name} {semantics}")));
    let text = folder.read("standard.kbp");
    let names = before[0]["states"][0].as_object().unwrap();
    let states = |runs: &[Value]| {
        let of_run = |run: &Value| {
            let states = run["states"].as_array().unwrap().iter();
            states
                .flat_map(|state| names.keys().map(move |name| format!("{} ", state[name])))
                .collect()
        };
        let mut all: Vec<String> = runs.iter().map(of_run).collect();
        all.sort();
        all
    };
    assert!(
        states(&before) == states(&after),
        "{protocol} {semantics} has other runs as:\n{text}"
    );
    assert!(
        after
            .iter()
            .all(|run| run["tests"].as_array().unwrap().is_empty())
    );
    text
}

#[test]
fn every_built_in_without_a_clock_keeps_its_runs() {
    for protocol in WITHOUT_CLOCK {
        faithful(&Folder::new(), protocol, "--horizon 4");
    }
}

#[test]
fn every_built_in_keeps_its_runs() {
    for (protocol, semantics) in each_built_in() {
        let text = faithful(&Folder::new(), protocol, semantics);
        let needs_history = semantics.ends_with("recall")
            && ["robot", "bit"].iter().any(|n| protocol.starts_with(n));
        assert!(text.contains("remember") || !needs_history, "{text}");
        assert!(
            !text.contains("remember") || semantics.ends_with("recall"),
            "{text}"
        );
    }
}

#[test]
fn the_instance_is_pinned_and_comments_specs_and_goals_are_kept() {
    let folder = Folder::new();
    let flags = "-p 2pc-audited -n 3 --param honest=true --horizon 6";
    folder.text(&format!("export {flags} --to kbp --out standard.kbp"));
    let text = folder.read("standard.kbp");
    assert_has(
        &text,
        "// Proved for 2pc-audited: 3 agents, honest=true, perfect recall, horizon 6.",
    );
    assert_has(&text, "// the participants' alarm");
    assert!(
        !text.contains("extends") && !text.contains(" old(") && !text.contains("remember"),
        "{text}"
    );
    assert_has(
        &folder.exits(2, "runs -p standard.kbp -n 4").stderr,
        "d == 3",
    );
    for (question, field, verdict) in [
        ("check", "specs", "verdict"),
        ("bounds", "goals", "longest"),
    ] {
        let [before, after] = [flags, "-p standard.kbp"].map(|flags| {
            let answer: Value = serde_json::from_str(
                &folder
                    .run(&format!("{question} {flags} --format json"))
                    .stdout,
            )
            .unwrap();
            answer[field]
                .as_array()
                .unwrap()
                .iter()
                .map(|one| one[verdict].clone())
                .collect::<Vec<_>>()
        });
        assert!(before.len() > 1 && before == after, "{before:?} {after:?}");
    }
}

#[test]
fn rules_split_by_time_and_member_are_joined() {
    let folder = Folder::new();
    folder.write("uneven.kbp", UNEVEN);
    let text = faithful(&folder, "uneven.kbp", "");
    assert_has(&text, "i == 2 and");
    assert_has(&text, "time == ");
    assert_has(&text, "def dead = false;");
}

#[test]
fn exported_claims_are_all_equivalent() {
    let folder = Folder::new();
    folder.write("uneven.kbp", UNEVEN);
    for (protocol, semantics) in each_built_in().chain([("uneven.kbp", "")]) {
        folder.text(&format!(
            "export -p {protocol} {semantics} --to ron --out claims.ron"
        ));
        let verified = folder.json(
            0,
            &format!("verify -p {protocol} {semantics} --candidates claims.ron"),
        );
        let claims = verified["claims"].as_array().unwrap();
        assert_eq!(
            claims.len(),
            folder.read("claims.ron").matches("predicate:").count(),
            "{protocol}"
        );
        assert!(
            claims.iter().all(|claim| claim["verdict"] == "equivalent"),
            "{protocol} {semantics}"
        );
    }
    assert_has(&folder.read("claims.ron"), "agent: \"p[2]\"");
    assert_has(&folder.read("claims.ron"), "times: [");
}

#[test]
fn the_table_is_in_mathematical_notation() {
    let text = Folder::new().text("export -p 2pc-byz --to latex");
    assert_has(
        &text,
        r"$K_{i} ( \texttt{cheating})$ & $\texttt{vote} {}= \texttt{no} {}\land \texttt{decision}",
    );
    assert_has(&text, r"\bigvee_{j {}\neq i}");
    assert_has(&text, "perfect recall and times up to~7");
}

#[test]
fn names_stay_text_in_the_table() {
    let model = "horizon 0; var a_β秘: bool = any;
        agent a { var x: bool = false; observes a_β秘; program { x := [t_1: K[a](a_β秘)]; } }";
    let text = Folder::new()
        .write("50%_$&.kbp", model)
        .text("export -p 50%_$&.kbp --to latex");
    assert_has(&text, r"\texttt{a{\symbol{95}}$\beta$<U+79D8>}");
    assert_has(
        &text,
        r"\texttt{50{\symbol{37}}{\symbol{95}}{\symbol{36}}{\symbol{38}}}",
    );
    assert!(
        text.lines()
            .all(|line| line.starts_with('%') || (line.is_ascii() && !line.contains('%')))
    );
}

#[test]
fn a_long_predicate_is_broken_over_lines_and_tables() {
    let names: Vec<String> = (0..40)
        .map(|number| format!("rather_long_name_{number}"))
        .collect();
    let declarations: String = names
        .iter()
        .map(|name| format!("var {name}: bool = any; "))
        .collect();
    let test = format!("[all_set: K[a]({})]", names.join(" and "));
    let model = format!(
        "horizon 0; agent a {{ {declarations} var x: bool = false; program {{ x := {test}; }} }}"
    );
    let text = Folder::new()
        .write("long.kbp", model)
        .text("export -p long.kbp --to latex");
    assert_eq!(text.matches("rather").count(), 80);
    assert!(text.lines().all(|row| row.matches("rather").count() <= 2));
    assert_has(&text, "(continued)");
}

#[test]
fn a_guess_changes_only_the_obligations_for_mcmas() {
    let folder = Folder::new();
    let [proved, guessed] = ["", "--guess 'cheating1=vote == no'"]
        .map(|guess| folder.text(&format!("export -p 2pc-byz -n 3 --to ispl {guess}")));
    assert_eq!(proved.matches("  AG(").count(), 12);
    assert_has(&guessed, "at time 3, against vote == no\n");
    let changed = proved
        .lines()
        .zip(guessed.lines())
        .filter(|(a, b)| a != b && !a.contains("--"));
    let changed: Vec<_> = changed.map(|(line, _)| line.trim()).collect();
    assert!(
        changed.len() == 2 && changed.iter().all(|line| line.starts_with("predicate_p_")),
        "{changed:?}"
    );
}

fn is_satisfiable(problem: &str) -> bool {
    let mut solver = varisat::Solver::new();
    solver.add_dimacs_cnf(problem.as_bytes()).unwrap();
    solver.solve().unwrap()
}

#[test]
fn every_obligation_is_unsatisfiable_and_in_the_key() {
    let folder = Folder::new();
    for protocol in ["2pc-byz", "floodset -n 2", "muddy-children"] {
        let answer = folder.json(0, &format!("export -p {protocol} --to dimacs --out proof"));
        let (files, key) = (
            answer["files"].as_array().unwrap(),
            folder.read("proof/key.txt"),
        );
        // The export before this one has left nothing behind.
        assert_eq!(
            folder.path("proof").read_dir().unwrap().count(),
            files.len() + 1
        );
        for name in files.iter().filter_map(Value::as_str) {
            assert_has(&key, name);
            assert!(
                !is_satisfiable(&folder.read(&format!("proof/{name}"))),
                "{protocol}: {name}"
            );
        }
        for wanted in [
            "must be UNSAT",
            "the predicate is sound",
            "Symmetry: all",
            "twin",
            "folds to a constant",
        ] {
            assert_has(&key, wanted);
        }
        if protocol.starts_with("floodset") {
            // The key's account of common knowledge matches the files that it lists.
            assert_has(&key, "has reached its fixpoint");
            assert_has(&key, "a further round removes no run");
        }
    }
}

#[test]
fn other_files_in_the_folder_are_left_alone() {
    let folder = Folder::new();
    folder
        .write("obligation-9999.cnf", "p cnf 0 0\n")
        .text("export -p robot --to dimacs --out .");
    assert_eq!(folder.read("obligation-9999.cnf"), "p cnf 0 0\n");
}

#[test]
fn the_text_is_the_same_on_every_run_and_by_every_route() {
    let folder = Folder::new();
    for format in ["kbp", "ron", "latex", "ispl"] {
        let line = format!("export -p 2pc-audited -n 3 --to {format}");
        let (text, answer) = (folder.text(&line), folder.json(0, &line));
        assert_eq!(
            (&answer["to"], &answer["out"], &answer["text"]),
            (&format.into(), &Value::Null, &text.clone().into())
        );
        assert_eq!(folder.json(0, &format!("{line} --out file"))["out"], "file");
        assert_eq!(folder.read("file"), text);
    }
}

#[test]
fn a_file_that_the_run_reads_is_never_overwritten() {
    let folder = Folder::new();
    let files = [
        ("base.kbp", "extends robot;".to_owned()),
        ("key.txt", "extends \"base.kbp\";".to_owned()),
        ("claims.ron", folder.text("export -p robot --to ron")),
    ];
    for (name, text) in &files {
        folder.write(name, text);
    }
    std::fs::hard_link(folder.path("base.kbp"), folder.path("link.kbp")).unwrap();
    for flags in [
        "--to kbp --out ./key.txt",
        "--to kbp --out base.kbp",
        "--to kbp --out link.kbp",
        "--to dimacs --out .",
        "--to ispl --candidates claims.ron --out claims.ron",
    ] {
        assert_has(
            &folder
                .exits(2, &format!("export -p key.txt {flags}"))
                .stderr,
            "which this run reads",
        );
    }
    files
        .iter()
        .for_each(|(name, text)| assert_eq!(folder.read(name), *text));
    // A built-in is not read from the file that bears its name.
    folder
        .write("robot.kbp", "")
        .text("export -p key.txt --to kbp --out robot.kbp");
    assert_has(&folder.read("robot.kbp"), "agent robot");
}

#[test]
fn bad_requests_are_refused() {
    let folder = Folder::new();
    folder.write("file", "");
    for (flags, wanted) in [
        (
            "--to kbp --out missing/robot.kbp",
            "cannot write missing/robot.kbp",
        ),
        ("--to latex --out .", "cannot write ."),
        ("--to dimacs --out file", "cannot write file"),
        ("--to dimacs", "name a folder"),
        ("--to ron --guess inside=true", "only with `--to ispl`"),
        ("--to ispl --guess inside=halted", "does not observe"),
        ("--to pdf", "possible values"),
    ] {
        assert_has(
            &folder.exits(2, &format!("export -p robot {flags}")).stderr,
            wanted,
        );
    }
}

#[test]
fn an_algorithm_has_each_agent_with_its_predicates_and_their_tests() {
    let text = Folder::new().text("export --protocol 2pc-byz --to algorithm");
    assert_eq!(text.matches("\\caption{The program of").count(), 2);
    assert_eq!(text.matches("stands for").count(), 7);
    assert_has(&text, "\\If{$\\texttt{cheating1}$}");
    for (open, close) in [
        ("\\If{", "\\EndIf"),
        ("\\While{", "\\EndWhile"),
        ("\\algstore", "\\algrestore"),
        ("{", "}"),
    ] {
        assert_eq!(
            text.matches(open).count(),
            text.matches(close).count(),
            "{open}"
        );
    }
}

#[test]
fn an_algorithm_has_the_signs_for_sets_and_keeps_names_as_text() {
    let folder = Folder::new();
    folder.write(
        "50% $x.kbp",
        r"// \end{document}
        horizon 2;
        agent p[i in 1..2] {
            var a_set: set of p = {};
            var total: 0..2 = 0;
            program { a_set := a_set + {i}; total := total + 1; }
        }",
    );
    let text = folder.text("export --protocol '50% $x.kbp' --to algorithm");
    assert_eq!(text.matches("\\cup").count(), 1);
    assert_has(&text, "\\texttt{total} {}+ 1");
    assert_eq!(text.matches("\\end{document}").count(), 1);
    let mut code = text.lines().filter(|line| !line.starts_with('%'));
    assert!(code.all(|line| !line.contains(['%', '_'])), "{text}");
}
