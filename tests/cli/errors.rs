//! Bad input exits with 2 and a message that names its place, its cause and a likely fix.

use crate::harness::{Folder, assert_has};

#[track_caller]
fn assert_refused(folder: &Folder, line: &str, parts: &[&str]) {
    let outcome = folder.exits(2, line);
    assert_eq!(outcome.stdout, "");
    parts
        .iter()
        .for_each(|part| assert_has(&outcome.stderr, part));
}

#[test]
fn bad_command_lines() {
    let cases: &[(&str, &[&str])] = &[
        (
            "--protocol 2pc-bzy",
            &["no built-in protocol `2pc-bzy`", "did you mean `2pc-byz`?"],
        ),
        ("--protocol nowhere.kbp", &["cannot read nowhere.kbp"]),
        (
            "--protocol 2pc-byz --agents 1",
            &["cannot have 1 agent", "d >= 2", "--agents N"],
        ),
        ("--protocol 2pc-byz --agents -3", &["expected a number"]),
        ("--protocol 2pc-byz --agents 5..3", &["range is empty"]),
        ("--protocol robot --agents 3", &["always has 1 agent"]),
        ("--agents 3", &["no protocol is given"]),
        (
            "--protocol floodset --param inbx=true",
            &["no parameter `inbx`", "did you mean `inbox`?"],
        ),
        ("--protocol floodset --param t=many", &["whole number"]),
        ("--protocol floodset --param t=3", &["t = 3", "t < n"]),
        ("--protocol floodset --param t", &["`=`"]),
        ("verfy --protocol robot", &["verify"]),
        (
            "check --protocol robot --spec never-overshots",
            &["did you mean `never-overshoots`?"],
        ),
        (
            "check --protocol robot --formula 'G(positon < 5)'",
            &["--formula:1:3", "did you mean `position`?"],
        ),
        (
            "bounds --protocol robot --agents 1..2",
            &["one number of agents"],
        ),
        (
            "bounds --protocol robot --formula F(halted)",
            &["future cannot stand in a goal"],
        ),
        (
            "verify --protocol 2pc-byz --guess cheatin1=true",
            &["did you mean `cheating1`?"],
        ),
        (
            "verify --protocol 2pc-byz --guess q.stop=true",
            &["no agent `q`"],
        ),
        (
            "verify --protocol 2pc-byz --guess cheating1=c.byzantine",
            &["reads `c.byzantine`, which it does not observe"],
        ),
        (
            "verify --protocol 2pc-byz --guess cheating1=K[i](trap)",
            &["knowledge cannot stand in a predicate"],
        ),
        (
            "verify --protocol robot --semantics clock --guess 'inside=once(sensor > 2)'",
            &["does not recall"],
        ),
        (
            "--protocol robot --guess inside=true --guess inside=false",
            &["both give a predicate"],
        ),
        ("history nowhere.ron", &["cannot read nowhere.ron"]),
    ];
    let folder = Folder::new();
    cases
        .iter()
        .for_each(|(line, parts)| assert_refused(&folder, line, parts));
    assert!(!folder.path("logs").exists());
}

fn assert_models_refused(cases: &[(&str, &[&str])], wrap: impl Fn(&str) -> String) {
    let folder = Folder::new();
    for (text, parts) in cases {
        folder.write("m.kbp", wrap(text));
        assert_refused(&folder, "--protocol m.kbp --no-log", parts);
    }
}

#[test]
fn bad_programs() {
    let cases: &[(&str, &[&str])] = &[
        (
            "x := 1\nwait;",
            &["m.kbp:4:7", "expected `;`", "add `;` here"],
        ),
        ("x = 1;", &["x := value"]),
        ("x := y;", &["m.kbp:4:6", "unknown name `y`"]),
        ("If x == 1 { }", &["did you mean `if`"]),
        ("whiel true { }", &["did you mean `while`"]),
        ("if True { }", &["did you mean `true`?"]),
        ("if x { }", &["expected a boolean, found an integer"]),
        ("if 0 < x < 2 { }", &["do not chain"]),
        ("if x == 1 & x == 2 { }", &["`and`"]),
        (
            "if hidden { }",
            &[
                "p[1] reads `hidden`, which it does not observe",
                "`observes`",
            ],
        ),
        ("if seen[i] { }", &["p[1] reads `seen[1]`"]),
        ("if seen[x] { }", &["does not observe"]),
        ("if exists(j in p: seen[j]) { }", &["does not observe"]),
        ("if [t: hidden and K[i](hidden)] { }", &["reads `hidden`"]),
        ("if K[i](hidden) { }", &["make it a test"]),
        ("if [t: K(hidden)] { }", &["name the agent"]),
        ("if [t: k[i](hidden)] { }", &["did you mean `K`?"]),
        (
            "if [t: K[left(i)](hidden)] { }",
            &["only test its own knowledge"],
        ),
        ("if [t: C[p](hidden)] { }", &["only test its own knowledge"]),
        ("if [t: K[i](F(hidden))] { }", &["present and the past"]),
        (
            "if [t: K[i](hidden)] or [t: K[i](true)] { }",
            &["used twice"],
        ),
        (
            "while x < 2 { x := x + 1; }",
            &["can go round without waiting"],
        ),
        (
            "while true { if x == 0 { wait; } }",
            &["can go round without waiting"],
        ),
        ("break;", &["outside any loop"]),
        (
            "p[left(i)].x := 1;",
            &["cannot write another agent's variable"],
        ),
        (
            "send note to all;",
            &["no agent receives `note`", "receives note[p]"],
        ),
        ("x := 4 / x;", &["divisor"]),
        (
            "while true { x := x + 1; wait; }",
            &[
                "at time 2, `p[1].x` is given 3, which is outside 0..2",
                "p[1..2].x := 2",
            ],
        ),
        (
            "hidden := i == 1;",
            &["p[1] and p[2] write different values to `hidden`"],
        ),
        ("seen[x] := true;", &["the index 0 is outside 1..2"]),
    ];
    assert_models_refused(cases, |program| {
        format!(
            "var hidden: bool = any; var seen[p]: bool = any;\nagent p[i in 1..2] {{ var x: 0..2 = 0; observes seen[others];\nprogram {{\n{program}\n}} }}"
        )
    });
}

#[test]
fn bad_declarations() {
    let cases: &[(&str, &[&str])] = &[
        ("var x: bool;", &["`= any`"]),
        ("var x: int = 0;", &["give the range"]),
        ("var x: 3..1 = 2;", &["is empty"]),
        ("var x: 0..1 = 2;", &["at the start, `x` is given 2"]),
        ("var x: bool = y; var y: bool = any;", &["has no value yet"]),
        (
            "var x: bool = any; var x: bool = any;",
            &["already declared"],
        ),
        ("var time: bool = any;", &["keyword"]),
        (
            "var x: bool = any; initially x; initially not x;",
            &["no initial state"],
        ),
        ("def f = g; def g = f; spec s: f;", &["in terms of itself"]),
        ("def unused = nonsense;", &["unknown name `nonsense`"]),
        (
            "agent b { proc unused { nonsense; } }",
            &["unknown name `nonsense`"],
        ),
        ("spec 1a: true;", &["in quotes"]),
        ("spec s: true; spec s: false;", &["given twice"]),
        (
            "spec s: count(k in 0..1: F(true)) > 0;",
            &["cannot stand in a count"],
        ),
        ("environment { wait; }", &["cannot wait"]),
        ("agent b { x := 1; }", &["inside `program"]),
        ("agent b { program {", &["never closed"]),
        ("agent b { receives m: bool; }", &["who sends `m`?"]),
        ("extends \"m.kbp\";", &["must be the first"]),
    ];
    assert_models_refused(cases, |declarations| {
        format!("agent a {{ }}\n{declarations}")
    });
    assert_models_refused(
        &[
            ("", &["declares no agent"]),
            ("extends \"m.kbp\";", &["in a circle"]),
        ],
        str::to_owned,
    );
}

#[test]
fn a_value_out_of_range_is_no_fault_where_no_run_gets_there() {
    let folder = Folder::new();
    folder.write("m.kbp", "horizon 2; agent a { var x: 0..2 = 0; var y: bool = any; program { while true { x := x + 1; if y and not y { x := 9; } wait; } } }");
    folder.exits(0, "--protocol m.kbp --no-log");
    assert_refused(
        &folder,
        "--protocol m.kbp --no-log --horizon 3",
        &["is given 3"],
    );
}
