//! Growth is guarded by counts, which are the same on every machine. Times are in the benchmarks.

use crate::harness::Folder;

/// SAT calls and gates.
fn effort(line: &str, agents: u64) -> (u64, u64) {
    let outcome = Folder::new().run(&format!("{line} --agents {agents} --stats --format json"));
    let stats = &serde_json::from_str::<serde_json::Value>(&outcome.stdout).expect(&outcome.stderr)["stats"];
    (stats["sat_calls"].as_u64().unwrap(), stats["gates"].as_u64().unwrap())
}

#[test]
fn two_phase_commit_takes_a_bounded_number_of_calls_and_near_linear_gates() {
    for line in ["--protocol 2pc-byz", "check --protocol 2pc-byz", "bounds --protocol 2pc-byz"] {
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
    assert!(large.0 <= small.0 + 3 * 20 && large.1 <= 9 * 40 * 40, "{small:?} to {large:?}");
}

#[test]
fn anonymity_takes_a_few_calls_for_each_diner() {
    let [small, large] = [20, 40].map(|agents| effort("check --protocol dining-cryptographers", agents));
    assert!(large.0 <= small.0 + 10 * 20 && large.1 <= 5 * 40 * 40, "{small:?} to {large:?}");
}

#[test]
fn a_longer_horizon_does_not_multiply_the_twins() {
    let [short, long] =
        [8, 16].map(|horizon| effort(&format!("--protocol robot --engine sat --horizon {horizon}"), 1));
    assert!(long.0 <= 6 * short.0, "{short:?} to {long:?}");
}
