//! Answers as short as a person's, and the flags that steer the search for them.

use serde_json::Value;

use crate::harness::{Folder, assert_has, repository_text};

/// The predicates of the test with this label.
fn predicates(json: &Value, label: &str) -> Vec<String> {
    let own = json["tests"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|test| test["label"] == label);
    own.map(|test| test["predicate"].as_str().unwrap().to_owned())
        .collect()
}

fn with_model(name: &str) -> Folder {
    let folder = Folder::new();
    folder.write(
        "m.kbp",
        repository_text(&format!("tests/models/short/{name}.kbp")),
    );
    folder
}

/// A model, its test, what a person writes for that, and another setting at which the answer must hold too.
const MODELS: [[&str; 4]; 19] = [
    [
        "handshake",
        "up",
        "ev != fin since (ev == ack and (ev != fin since ev == syn))",
        "--horizon 9",
    ],
    ["rising", "rose", "let v = x in prev(x < v)", "--horizon 6"],
    [
        "timeout",
        "lost",
        "time >= 2 * d and not once(ack)",
        "--param d=5",
    ],
    [
        "bucket",
        "high",
        "times(drip) - times(drain) >= k",
        "--param k=4",
    ],
    [
        "collision",
        "clash",
        "exists(j in p: exists(k != j: pick[j] == pick[k]))",
        "--agents 5",
    ],
    [
        "coupons",
        "full",
        "forall(k in Kind: once(x == k))",
        "--param kinds=3",
    ],
    ["toggle", "lit", "times(press) % 2 == 1", "--horizon 11"],
    [
        "lease",
        "holds",
        "once(grant, d - skew)",
        "--param d=7 --param skew=1",
    ],
    [
        "majority",
        "passed",
        "2 * count(j in p: once(ballot[j])) > n",
        "--agents 4",
    ],
    [
        "weights",
        "pass",
        "sum(v in Voter where seen[v]: weight[v]) >= quota",
        "--param quota=11",
    ],
    ["vickrey", "won", "bid > price", "--agents 4"],
    [
        "secure-sum",
        "large",
        "(total + m - mask) % m >= 4",
        "--horizon 2",
    ],
    [
        "parity-disk",
        "lost",
        "odd(k in Disk: data[k]) xor parity",
        "--param disks=6",
    ],
    [
        "quorum-read",
        "genuine[v]",
        "count(j in r: reply[j] == v) > f",
        "--param f=2",
    ],
    [
        "stable-message",
        "stable",
        "forall(j in p: once(ack[j]))",
        "--agents 4",
    ],
    [
        "clock-skew",
        "earlier",
        "stampB - stampA > 2 * skew",
        "--param skew=1",
    ],
    [
        "slotted-channel",
        "crowded",
        "count(s in Slot: busy[s]) >= 3",
        "--param slots=4",
    ],
    [
        "bounded-buffer",
        "full",
        "times(put) - times(got) == size",
        "--param size=2",
    ],
    [
        "last-writer",
        "high",
        "last(bus when write else 0) >= 2",
        "--horizon 8",
    ],
];

#[test]
fn an_answer_is_as_short_as_a_person_s_and_is_no_accident() {
    for [name, label, written, elsewhere] in MODELS {
        let folder = with_model(name);
        let found = predicates(&folder.json(0, "--protocol m.kbp --no-log"), label);
        assert!(
            found.len() == 1 && found[0].len() <= written.len(),
            "{name}: {found:?}"
        );
        folder.text(&format!(
            "verify --protocol m.kbp {elsewhere} --guess '{label}={}'",
            found[0]
        ));
    }
}

#[test]
fn an_offered_term_is_used_if_the_agent_can_read_it() {
    let folder = with_model("bucket");
    let json = folder.json(
        0,
        "--protocol m.kbp --no-log --term 'times(drip) - times(drain)'",
    );
    assert_eq!(
        predicates(&json, "high"),
        ["times(drip) - times(drain) >= k"]
    );
    assert_has(
        &folder
            .exits(2, "--protocol m.kbp --no-log --term level")
            .stderr,
        "does not observe",
    );
}

#[test]
fn an_answer_keeps_to_the_variables_given_or_says_what_it_lacks() {
    let folder = Folder::new();
    let json = folder.json(0, "--protocol heartbeat --no-log --using beat");
    assert_eq!(
        predicates(&json, "suspect"),
        ["time >= d and not once(beat, d)"]
    );
    let refusal = folder
        .exits(2, "--protocol 2pc-byz --no-log --using vote")
        .stderr;
    assert_has(&refusal, "no predicate over the variables given is exact");
    assert_has(&refusal, "`decision`");
    assert_has(
        &folder
            .exits(2, "--protocol 2pc-byz --no-log --using vot")
            .stderr,
        "did you mean `vote`?",
    );
}

#[test]
fn the_least_effort_leaves_the_neighbours_out() {
    let json = with_model("timeout").json(0, "--protocol m.kbp --no-log --effort 0");
    assert_eq!(predicates(&json, "lost"), ["time >= 4 and not once(ack)"]);
}

#[test]
fn knowledge_without_structure_is_a_set_of_values() {
    let folder = Folder::new();
    folder.write(
        "m.kbp",
        "horizon 1; var x: 2..30 = any; var y: 2..5 = any;
         agent a { observes x; program { if [prime: K[a](x == y or x % y != 0)] { } } }",
    );
    let json = folder.json(0, "--protocol m.kbp --no-log");
    assert_eq!(
        predicates(&json, "prime"),
        ["x in {2, 3, 5, 7, 11, 13, 17, 19, 23, 29}"]
    );
}

#[test]
fn a_range_is_printed_as_it_was_declared() {
    let folder = Folder::new();
    folder.write(
        "m.kbp",
        "param d = 2; horizon 0; var load[1..d]: bool = any;
         agent a { observes load[*]; program { if [t: K[a](exists(s in 1..d: load[s]))] { } } }",
    );
    assert_has(
        &predicates(&folder.json(0, "--protocol m.kbp --no-log --effort 0"), "t")[0],
        " in 1..d: ",
    );
}
