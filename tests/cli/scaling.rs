//! Growth is guarded by counts, which are the same on every machine. Times are in the benchmarks.

use crate::harness::Folder;

/// SAT calls and gates.
fn effort(line: &str, agents: u64) -> (u64, u64) {
    let outcome = Folder::new().run(&format!("{line} --agents {agents} --stats --format json"));
    let stats = &serde_json::from_str::<serde_json::Value>(&outcome.stdout).expect(&outcome.stderr)
        ["stats"];
    (
        stats["sat_calls"].as_u64().unwrap(),
        stats["gates"].as_u64().unwrap(),
    )
}

#[test]
fn two_phase_commit_takes_a_bounded_number_of_calls_and_near_linear_gates() {
    for line in [
        "--protocol 2pc-byz",
        "check --protocol 2pc-byz",
        "bounds --protocol 2pc-byz",
    ] {
        let [small, large] = [32, 128].map(|agents| effort(line, agents));
        assert!(
            large.0 <= 200 && large.0 <= small.0 + 30 && large.1 <= 6 * small.1,
            "{line}: {small:?} to {large:?}"
        );
    }
    assert!(effort("--protocol 2pc-byz --from-scratch", 64).0 <= 100);
}

#[test]
fn muddy_children_take_two_calls_a_round_and_quadratic_gates() {
    let [small, large] = [20, 40].map(|agents| effort("--protocol muddy-children", agents));
    assert!(
        large.0 <= small.0 + 3 * 20 && large.1 <= 9 * 40 * 40,
        "{small:?} to {large:?}"
    );
}

#[test]
fn anonymity_takes_a_few_calls_for_each_diner() {
    let [small, large] =
        [20, 40].map(|agents| effort("check --protocol dining-cryptographers", agents));
    assert!(
        large.0 <= small.0 + 4 * 20 && large.1 <= 3 * 40 * 40,
        "{small:?} to {large:?}"
    );
}

#[test]
fn the_size_of_a_set_takes_a_bounded_number_of_calls_and_near_linear_gates() {
    let folder = Folder::new();
    folder.write(
        "sets.kbp",
        "param m = 2; var s: set of 1..m = any; var t: set of 1..m = any;
         agent a { observes s; program { if [both: K[a](|s * t| > 1)] { } if [half: K[a](|s - t| > m / 2)] { } } }",
    );
    let [small, large] = [300, 1200].map(|elements| {
        let answer = folder.json(0, &format!("-p sets.kbp --param m={elements} --stats"));
        ["sat_calls", "gates"].map(|count| answer["stats"][count].as_u64().unwrap())
    });
    assert!(
        large[0] <= 30 && large[1] <= 8 * small[1],
        "{small:?} to {large:?}"
    );
}

#[test]
fn a_longer_horizon_does_not_multiply_the_twins() {
    let [short, long] = [8, 16].map(|horizon| {
        effort(
            &format!("--protocol robot --engine sat --horizon {horizon}"),
            1,
        )
    });
    assert!(long.0 <= 6 * short.0, "{short:?} to {long:?}");
}

#[test]
fn searches_for_common_knowledge_soon_give_the_states_their_turn() {
    let answer = Folder::new().json(0, "--protocol dwork-moses --agents 4 --param t=2 --stats");
    let sat_calls = answer["stats"]["sat_calls"].as_u64().unwrap();
    assert!(sat_calls <= 100, "{sat_calls}");
}

#[test]
fn knowledge_with_no_short_form_takes_few_steps() {
    let folder = Folder::new();
    folder.write(
        "sums.kbp",
        "horizon 4; var x[p]: 1..30 = any;
         initially x[1] == x[2] + x[3] or x[2] == x[1] + x[3] or x[3] == x[1] + x[2];
         agent p[i in 1..3] {
             var says: bool = false;
             observes x[others], p[*].says;
             program { while true { if time % 3 + 1 == i { says := [knows: Kw[i](x[i])]; } wait; } }
         }",
    );
    let answer = folder.json(0, "--protocol sums.kbp --effort 0");
    let tests = answer["tests"].as_array().unwrap();
    let iterations: u64 = tests
        .iter()
        .map(|test| test["iterations"].as_u64().unwrap())
        .sum();
    assert!(iterations <= 50, "{iterations}");
}
