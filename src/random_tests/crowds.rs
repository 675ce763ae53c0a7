//! Protocols of three and four members who count each other, against the reference.
//!
//! The other random programs have too few members to sort, or to share much.

use fastrand::Rng;

use super::compare::compare;
use super::planted::assert_caught_in;
use super::programs::Program;
use super::{check_all_of, seeds};
use crate::base::planted::Planted;
use crate::language::model::Semantics;

/// The members, the horizon, how they fail, and those that have not. Each has about a thousand runs at most.
const SETTINGS: [(u32, u32, &str, &str); 7] = [
    (4, 2, "", "p"),
    (4, 3, "", "p"),
    (4, 2, "initially count(j in p: input[j] == 1) in 1..3;", "p"),
    (3, 2, "use crashes(p, 1);", "live"),
    (4, 1, "use crashes(p, 1);", "live"),
    (3, 1, "use byzantine(p, 1);", "correct"),
    (
        3,
        2,
        "var mute: set of p = any; environment { drop from mute to all; }",
        "p",
    ),
];
const SIGHTS: [&str; 7] = [
    "hides m;",
    "hides m;",
    "hides m, x;",
    "",
    "observes p[*].said;",
    "hides m, x; observes input[others], p[*].said;",
    "observes p[*].m[*];",
];
const SENDS: [&str; 5] = [
    "send m(1) to all;",
    "if not said { send m(1) to others; }",
    "if heard > 0 or time == 0 { send m(heard % 2) to all; }",
    "if i == time + 1 { send m(1) to others; }",
    "if i <= 2 or said { send m(1) to others; }",
];
/// The same for a member that sees its `x`.
const SENDS_OF_X: [&str; 3] = [
    "send m(x) to others;",
    "send m(x) to all;",
    "if i != 1 { send m(x) to others; }",
];
const RECEIPTS: [&str; 4] = [
    "heard := count(j != i: arrived(m[j]));",
    "heard := count(j in p: m[j] == 1);",
    "heard := max(heard, count(j != i: m[j] == 1));",
    "heard := if m[min(time, 2)] == 1 then count(j in p: m[j] == 1) else 0;",
];
/// `$up` is the group of those that have not failed.
const FACTS: [&str; 8] = [
    "exists(j in p: input[j] == 1)",
    "count(j in p: input[j] == 1) >= 2",
    "count(j in $up: p[j].x == 1) != 1",
    "forall(j in $up: p[j].heard > 0)",
    "exists(j in p: exists(k in p: p[j].m[k] != p[j].x))",
    "exists(j in $up: p[j].m[j] == 1 or p[j].said)",
    "input[1] == 1 or count(j in p: p[j].heard == 1) > 1",
    "forall(j in $up: count(k != j: input[k] == input[j]) > 0)",
];
const TESTS: [&str; 8] = [
    "K[i]($fact)",
    "not K[i](input[i] == 1 or ($fact))",
    "Kw[i](count(j in p: input[j] == 1))",
    "B[i, $up]($fact)",
    "B[i, $up](CB[$up]($fact))",
    "B[i, $up](CB[$up]($fact))",
    "K[i](C[$up]($fact))",
    "K[i](count(l in p: K[l]($fact)) >= 2)",
];
const GUESSES: [&str; 4] = [
    "heard > 1",
    "heard == n - 1 or said",
    "heard > 0 and i != 2",
    "time > 0",
];

fn library(failures: &str) -> &'static str {
    if failures.contains("byzantine") {
        include_str!("../../protocols/library/byzantine.kbp")
    } else {
        include_str!("../../protocols/library/crashes.kbp")
    }
}

fn generate(seed: u64) -> Program {
    let mut random = Rng::with_seed(seed);
    let mut pick = |options: &[&'static str]| options[random.usize(..options.len())];
    let (members, horizon, failures, up) = SETTINGS[seed as usize % SETTINGS.len()];
    let sight = pick(&SIGHTS);
    let send = pick(if sight.contains(", x") {
        &SENDS
    } else {
        &SENDS_OF_X
    });
    let send = pick(&[send, send, SENDS[seed as usize % SENDS.len()]]);
    let receipt = pick(&RECEIPTS);
    let test = pick(&TESTS).replace("$fact", pick(&FACTS));
    let facts = [pick(&FACTS), pick(&FACTS)];
    let [first, second] = facts;
    let text = format!(
        "agents n = {members};
        horizon {horizon};
        var input[p]: 0..1 = any;
        {failures}
        agent p[i in 1..n] {{
            var x: 0..1 = input[i];
            var heard: 0..n = 0;
            var said: bool = false;
            receives m[p]: 0..1;
            {sight}
            on receipt {{ {receipt} }}
            program {{
                while true {{
                    if [go: {test}] {{ said := true; }}
                    {send}
                    wait;
                }}
            }}
        }}
        spec later: ({first}) => F({second});
        spec agreed: G(forall(l in $up: p[l].said => ({first})));
        spec apart: G(not (exists(l in p: p[l].said and input[l] == 0) and exists(l in $up: input[l] == 1 and not ({second}))));
        spec common: G(({second}) => CB[$up]({second}));
        goal spoken: count(j in p: p[j].said) >= 2;"
    );
    Program {
        text: text.replace("$up", up),
        base: Some(library(failures).to_owned()),
        semantics: [Semantics::Clock, Semantics::PerfectRecall][seed as usize / 2 % 2],
        guesses: vec![("go".to_owned(), pick(&GUESSES).to_owned())],
        facts: facts.map(|fact| fact.replace("$up", up)),
    }
}

fn assert_caught(fault: Planted, is_suspect: impl Fn(&str) -> bool) {
    assert_caught_in(generate, fault, compare, |program| {
        is_suspect(&program.text)
    });
}

#[test]
fn crowds_agree_with_the_reference() {
    let tally = check_all_of(generate, seeds(56), compare);
    tally.assert_common("programs compared", "programs", 95);
    tally.assert_common("tests that go both ways at one time", "tests reached", 20);
    tally.assert_common("symmetry None", "programs compared", 20);
}

#[test]
fn sorting_a_member_that_is_compared_with_a_number_is_caught() {
    assert_caught(Planted::SortedNumberedMember, |text| text.contains("if i "));
}

#[test]
fn sorting_the_twin_of_an_unsorted_run_is_caught() {
    assert_caught(Planted::SortedTwin, |text| {
        text.contains("use ") && !text.contains("hides m")
    });
}

#[test]
fn a_run_that_is_left_off_the_list_is_caught() {
    assert_caught(Planted::UnlistedRun, |text| !text.contains("use "));
}

#[test]
fn a_doubt_that_does_not_spread_is_caught() {
    assert_caught(Planted::ContainedDoubt, |text| text.contains("hides m;"));
}

#[test]
fn hearing_ones_own_broadcast_is_caught() {
    assert_caught(Planted::HeardOneself, |text| {
        !text.contains("use ") && text.contains("to others")
    });
}

#[test]
fn an_asker_that_leaves_itself_out_is_caught() {
    assert_caught(Planted::ForgottenAsker, |text| text.contains("p[j].m[k]"));
}

#[test]
fn one_witness_for_two_members_is_caught() {
    assert_caught(Planted::OneWitness, |_| true);
}
