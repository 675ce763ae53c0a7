//! Past a limit the tool refuses clearly, within a cap on memory and time.

use crate::harness::{Folder, assert_has, words};

/// Runs under 3 GB of address space and two minutes of processor time, where a shell can set that.
#[track_caller]
fn assert_capped(folder: &Folder, code: i32, line: &str, wanted: &str) {
    let mut command = folder.command(line);
    if cfg!(target_os = "linux") {
        let program = command.get_program().to_owned();
        command = std::process::Command::new("sh");
        command
            .args(["-c", "ulimit -v 3000000; ulimit -t 120; exec \"$0\" \"$@\""])
            .arg(program)
            .args(words(line))
            .current_dir(folder.path(""));
    }
    let output = command.output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(code), "{line}: {message}");
    assert_has(&message, wanted);
    assert!(
        message.len() < 4_000,
        "the message is {} bytes",
        message.len()
    );
}

#[track_caller]
fn assert_model_capped(code: i32, text: &str, wanted: &str) {
    let folder = Folder::new();
    assert_capped(
        folder.write("m.kbp", format!("agent a {{ }}\n{text}")),
        code,
        "--protocol m.kbp --no-log",
        wanted,
    );
}

#[test]
fn deep_nesting_is_refused_in_every_form() {
    for (open, close) in [
        ("(", ")"),
        ("not ", ""),
        ("K[a](", ")"),
        ("true => ", ""),
        ("", " <=> true"),
        ("", " + 1"),
        ("-", ""),
        ("", "[0]"),
        ("X^2(", ")"),
    ] {
        assert_model_capped(
            2,
            &format!("spec s: {}x{};", open.repeat(50_000), close.repeat(50_000)),
            "nesting is limited",
        );
    }
    assert_model_capped(
        2,
        &format!("environment {{ {} }}", "maybe ".repeat(50_000)),
        "nesting is limited",
    );
    assert_model_capped(
        2,
        &format!("environment {{ {}", "if true { ".repeat(50_000)),
        "nesting is limited",
    );
    assert_model_capped(
        2,
        &format!(
            "environment {{ choose {{ }} {} }}",
            "or { } ".repeat(50_000)
        ),
        "levels deep",
    );
    let chain: String = (0..2_000)
        .map(|at| format!("def d{at} = not d{};\n", at + 1))
        .collect();
    assert_model_capped(
        2,
        &format!("{chain} def d2000 = true; spec s: d0;"),
        "levels deep",
    );
    let folder = Folder::new();
    folder.write(
        "c.ron",
        format!("(version: 1, claims: {}", "[".repeat(100_000)),
    );
    assert_capped(
        &folder,
        2,
        "verify --protocol robot --candidates c.ron",
        "not a valid candidates file",
    );
}

#[test]
fn the_deepest_model_allowed_runs() {
    let folder = Folder::new();
    let formula = format!("{}x{}", "K[a](once(".repeat(95), "))".repeat(95));
    folder.write(
        "m.kbp",
        format!(
            "horizon 1; agent a {{ var x: bool = any; program {{ if [t: {formula}] {{ }} }} }}"
        ),
    );
    assert_eq!(folder.predicates("--protocol m.kbp"), ["t: x"]);
    folder.assert_agrees_with_the_definition("--protocol m.kbp");
}

#[test]
fn what_is_too_large_is_refused_before_any_work() {
    let doubling: String = (0..60)
        .map(|at| format!("def d{at} = d{0} and d{0};\n", at + 1))
        .collect();
    for (text, wanted) in [
        (format!("// {}", "x".repeat(5 << 20)), "larger than 4 MiB"),
        ("var x: 0..65536 = 0;".to_owned(), "more than 65536 values"),
        (
            "type Word = 0..65535; var x[Word]: bool = false;".to_owned(),
            "more than 4096 values",
        ),
        (
            "var x: 0..1 = 99999999999;".to_owned(),
            "integers are limited",
        ),
        (
            "var x: 0..1 = 100000 * 100000;".to_owned(),
            "limit on integers",
        ),
        (
            "var x[1..4000][1..4000][1..4000][1..4000][1..4000][1..4000]: bool = any;".to_owned(),
            "one state takes more than",
        ),
        (
            "agent p[i in 1..4000] { } agent q[i in 1..4000] { } agent r[i in 1..4000] { }"
                .to_owned(),
            "too many agents",
        ),
        ("horizon 5000;".to_owned(), "times run from 0 to 1000"),
        (
            "agent b { program { for j in 1..4000 { for k in 1..4000 { wait; } } } }".to_owned(),
            "too long",
        ),
        (
            format!("{doubling} def d60 = true; spec s: d0;"),
            "larger than 1000000",
        ),
    ] {
        assert_model_capped(2, &text, wanted);
    }
    let folder = Folder::new();
    assert_capped(
        &folder,
        2,
        "--protocol 2pc-byz --agents 100000",
        "the limit is 10000 agents",
    );
    for job in ["states", "bounds", "--semantics observational --no-log"] {
        let line = format!("{job} --protocol 2pc-byz --agents 10000");
        assert_capped(&folder, 2, &line, "takes at most 64000000");
    }
    assert_capped(
        &folder,
        2,
        "--protocol 2pc-byz --agents 2..1000",
        "256 sizes",
    );
    assert_capped(
        &folder,
        2,
        "--protocol robot --horizon 4000000000",
        "times run from 0 to 1000",
    );
    if cfg!(target_os = "linux") {
        assert_capped(&folder, 2, "--protocol /dev/zero", "larger than 4 MiB");
    }
}

#[test]
fn a_circuit_that_outgrows_its_limit_stops_the_work() {
    assert_model_capped(3, "var x[1..3000][1..3000]: bool = any;", "choices");
    let products =
        "var x[1..99]: 0..4000 = any; initially forall(j in 1..99, k in 1..99: x[j] * x[k] > j);";
    let folder = Folder::new();
    folder.write("m.kbp", format!("agent a {{ }}\n{products}"));
    assert_capped(
        &folder,
        3,
        "--protocol m.kbp --no-log --engine sat",
        "gates",
    );
}

#[test]
fn too_many_runs_are_not_listed() {
    let folder = Folder::new();
    assert_capped(
        &folder,
        3,
        "runs --protocol 2pc-byz --agents 40",
        "too many runs",
    );
    assert_capped(
        &folder,
        3,
        "runs --protocol robot --horizon 12",
        "too many runs",
    );
    assert_eq!(
        folder
            .exits(3, "runs --protocol 2pc-byz --agents 40")
            .stdout,
        ""
    );
}

#[test]
fn a_nest_that_no_engine_could_go_through_is_refused_by_every_command() {
    let nest = |word: &str, middle: &str, body: &str| {
        format!("{word}(i in 1..4096: {word}(j in {middle}: {word}(k in 1..4096: {body})))")
    };
    let sums = nest("sum", "1..4096", "if x and i + j == k then 0 else 0") + " == 0";
    let folder = Folder::new();
    let model = |test: &str, rest: &str| {
        format!(
            "horizon 1; agent a {{ var x: bool = any; program {{ if [t: K[a]({test})] {{ }} {rest} }} }}"
        )
    };
    for text in [
        model(&sums, ""),
        model(&nest("exists", "i..4096", "x and i + j == k"), ""),
        model(
            &nest("forall", "1..4096 where j != i", "x or i + j == k"),
            "",
        ),
        model(
            "x",
            "for i in 1..4096 { for j in 1..4096 { for k in 1..4096 { x := not x; } } }",
        ),
    ] {
        folder.write("m.kbp", text);
        for command in [
            "--no-log --engine sat",
            "--no-log --engine states",
            "runs --by-definition",
            "states",
        ] {
            assert_capped(
                &folder,
                2,
                &format!("{command} -p m.kbp"),
                "more than 400000000 cases",
            );
        }
    }
    folder.write("m.kbp", model("x", ""));
    assert_capped(
        &folder,
        2,
        &format!("verify -p m.kbp --guess 't={sums}'"),
        "more than 400000000 cases",
    );
    // Here the conditions let few of the cases through.
    let narrow = "exists(i in 1..800: exists(j in i..i: exists(k in j..j: x and k == 800)))";
    folder.write(
        "m.kbp",
        format!(
            "{} spec s: {} <=> a.x;",
            model("x", ""),
            narrow.replace(" x ", " a.x ")
        ),
    );
    assert_eq!(folder.verdicts("-p m.kbp"), ["s: holds"]);
}

/// At this size, comparing each with every declared name would take far longer than the cap allows.
#[test]
fn very_many_unknown_names_are_reported_with_suggestions_for_the_first() {
    let each = |line: fn(usize) -> String| (0..40_000).map(line).collect::<String>();
    let declared = each(|at| format!("def known{at} = true;\n"));
    let uses = each(|at| format!("spec s{at}: knwon{at};\n"));
    let folder = Folder::new();
    folder.write("m.kbp", format!("agent a {{ }}\n{declared}{uses}"));
    let errors = folder.exits(2, "-p m.kbp --no-log --timeout 120").stderr;
    assert_has(&errors, "did you mean `known0`?");
    assert_has(&errors, "there are more errors");
}

#[cfg(target_os = "linux")]
#[test]
fn a_long_memory_stays_within_the_limit_on_memory() {
    let folder = Folder::new();
    let model = "horizon 4; var x: bool = any; environment { x := any; }
        agent a { observes x; program { while true { if [t: K[a](prev^24(x))] { } wait; } } }";
    let json = folder
        .write("m.kbp", model)
        .json(3, "-p m.kbp --horizon all --no-log --stats");
    assert_has(json["reason"].as_str().unwrap(), "outgrows the limit");
    assert!(
        json["stats"]["peak_memory_kb"].as_u64().unwrap() < 2_500_000,
        "{}",
        json["stats"]
    );
}
