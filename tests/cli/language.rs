//! What the language means, pinned by hand-worked runs. The engine and the interpreter share the
//! checked model, so comparing the two could not show a fault in it.

use crate::harness::Folder;

/// The values of one variable over time, on each run.
fn values(source: &str, name: &str) -> Vec<String> {
    let folder = Folder::new();
    folder.write("m.kbp", source);
    let over_time = |run: &serde_json::Value| {
        let states = run["states"].as_array().unwrap().iter();
        states
            .map(|state| state[name].to_string().replace('"', ""))
            .collect::<Vec<_>>()
            .join(" ")
    };
    folder
        .runs("--protocol m.kbp")
        .iter()
        .map(over_time)
        .collect()
}

#[test]
fn agents_see_their_own_writes_and_the_others_old_values() {
    let source = "horizon 1; var g: 0..9 = 1;
        agent a { var x: 0..9 = 0; var y: 0..9 = 0; observes g; program { g := 5; x := g; y := old(g); } }
        agent b { var z: 0..9 = 0; observes g, a.x; program { z := g + a.x; } }
        environment { g := g + 1; }";
    assert_eq!(
        ["a.x", "a.y", "b.z", "g"].map(|name| values(source, name).concat()),
        ["0 5", "0 1", "0 1", "1 6"]
    );
}

#[test]
fn a_test_is_about_the_start_of_the_tick() {
    let source = "horizon 1; agent a { var x: bool = false; var y: bool = true; program { x := true; y := [t: K[a](x)]; } }";
    assert_eq!(values(source, "a.y"), ["true false"]);
}

#[test]
fn a_message_takes_one_tick_and_lasts_one_unless_kept() {
    let source =
        "horizon 3; agent a { program { send m(2) to b; send k(2) to b; wait; send k(3) to b; } }
        agent b { receives m: 0..3 from a; receives k: 0..3 = 1 from a kept; }
        environment { if time == 1 { maybe drop b.k; } }";
    assert_eq!(values(source, "b.m"), ["0 2 0 0"; 2]);
    assert_eq!(values(source, "b.k"), ["1 2 3 3", "1 2 2 2"]);
    assert_eq!(
        values(source, "arrived(b.k)"),
        ["false true true false", "false true false false"]
    );
}

#[test]
fn loops_wait_and_break() {
    let source = "horizon 6; agent a { var x: 0..30 = 0; program {
        for r in 1..3 { for k in 1..r { x := x + 1; } wait; }
        while true { x := x + 10; if x > 20 { break; } wait; }
        for k in 0..5 { if k == 2 { break; } x := x + 1; } } }";
    assert_eq!(values(source, "a.x"), ["0 1 3 6 16 28 28"]);
}

#[test]
fn arithmetic_rounds_down_and_rings_wrap() {
    let source = "horizon 0; var x[k in 1..5]: -9..9 = if k == 1 then -7 / 2 else if k == 2 then -7 % 3 else 2 + 3 * 2 - 1;
        var y[j in p]: 0..9 = left(j); agent p[i in 2..4] { }";
    assert_eq!(
        ["x[1]", "x[2]", "x[3]", "y[2]", "y[4]"].map(|name| values(source, name).concat()),
        ["-4", "2", "7", "4", "3"]
    );
}

#[test]
fn an_agent_recalls_its_choices_but_not_under_clock_semantics() {
    let folder = Folder::new();
    folder.write(
        "m.kbp",
        "var g: bool = false; agent a { program { g := any; wait; if [t: K[a](g)] { } } }",
    );
    assert_eq!(folder.predicates("--protocol m.kbp"), ["t: choice1"]);
    assert_eq!(
        folder.predicates("--protocol m.kbp --semantics clock"),
        ["t: false"]
    );
}

#[test]
fn members_that_differ_each_get_their_due() {
    let folder = Folder::new();
    folder.write(
        "m.kbp",
        "var secret: bool = any; var copy[j in p]: bool = secret and j == 3;
         agent p[i in 1..3] { observes copy[i]; program { if [t: Kw[i](secret)] { } } }",
    );
    assert_eq!(folder.predicates("--protocol m.kbp"), ["t: i >= 3"]);
}

#[test]
fn a_guess_may_rely_on_the_loop_round_its_test() {
    let folder = Folder::new();
    folder.write("m.kbp", "var g[p]: bool = any; agent p[i in 1..3] { observes g[others]; program { for j != i { if [t: K[i](g[j])] { } } } }");
    assert_eq!(folder.predicates("--protocol m.kbp"), ["t[j]: g[j]"]);
    folder.exits(0, "verify --protocol m.kbp --guess t=g[j]");
}

#[test]
fn a_read_that_a_members_index_rules_out_is_allowed_across_a_wait() {
    let source = "horizon 2; var g[j in p]: 0..3 = j;
        agent p[i in 1..2] { var x: 0..3 = 0; observes g[others]; program { for j != i { wait; x := g[j]; } } }";
    assert_eq!(
        ["p[1].x", "p[2].x"].map(|name| values(source, name).concat()),
        ["0 0 2", "0 0 1"]
    );
}

#[test]
fn agents_in_a_line_see_only_the_hats_in_front() {
    let folder = Folder::new();
    folder.write(
        "m.kbp",
        "agents n = 4; var red[p]: bool = any; initially exists(j in p: red[j]);
         agent p[i in 1..n] {
             var said: bool = false;
             observes p[*].said, red[j] for j in p where j > i;
             program { while time < i - 1 { wait; } said := [knows: Kw[i](red[i])]; }
         }",
    );
    assert_eq!(
        folder.predicates("--protocol m.kbp"),
        ["knows: not exists(j in p where j > i: red[j])"]
    );
    folder.assert_agrees_with_the_definition("--protocol m.kbp");
    folder.exits(2, "verify --protocol m.kbp --guess knows=red[1]");
}

#[test]
fn a_predicate_that_only_one_member_can_read_is_given_to_that_member() {
    let folder = Folder::new();
    folder.write(
        "m.kbp",
        "horizon 1; var g[p]: bool = any;
         agent p[i in 1..3] {
             observes g[j] for j in p where j > i;
             program { if time + i == 1 { if [t: K[i](g[2])] { } } }
         }",
    );
    let tests = &folder.json(0, "--protocol m.kbp --log l.ron")["tests"];
    assert_eq!(
        crate::harness::pairs(tests, "agent", "predicate"),
        ["p[1]: g[right(i)]"]
    );
    folder.exits(0, "replay l.ron");
    folder.text("export --protocol m.kbp --to ron --out c.ron");
    folder.exits(0, "verify --protocol m.kbp --candidates c.ron");
}

#[test]
fn a_file_extends_the_one_beside_it() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("models")).unwrap();
    folder.write(
        "models/base.kbp",
        "param k = 1; agent a { var x: 0..3 = any; program { if [t: K[a](x > k)] { } } }",
    );
    folder.write("models/more.kbp", "extends \"base.kbp\"; param k = 2;");
    assert_eq!(
        folder.predicates("--protocol models/more.kbp"),
        ["t: x > k"]
    );
    folder.exits(0, "verify --protocol models/more.kbp --guess 't=x == 3'");
    folder.text("--protocol models/more.kbp --log more.ron");
    std::fs::remove_dir_all(folder.path("models")).unwrap();
    folder.exits(0, "replay more.ron");
}
