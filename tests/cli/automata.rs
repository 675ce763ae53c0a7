//! Automata as answers, `track`, and the comparison with ADHOC. The models are the manual's.

use std::collections::BTreeSet;

use itertools::Itertools;
use serde_json::json;

use crate::harness::{Folder, assert_has, pairs, repository_text};

/// The search for a short formula is what takes time here, and there is none to find.
const QUICKLY: &str = "--horizon all --effort 0";

/// A folder with the models of the manual's pages on automata.
fn folder() -> Folder {
    let folder = Folder::new();
    let pages =
        repository_text("docs/predicates.md") + &repository_text("docs/internals/learner.md");
    for block in pages.split("```kbp ").skip(1) {
        let (name, rest) = block.split_once('\n').unwrap();
        folder.write(name, rest.split("```").next().unwrap());
    }
    folder
}

/// Two agents read one binary number. Each asks whether its own modulus divides it.
const REMAINDERS: &str = "
    param m = 3;
    var bit: bool = false;
    var rest[p]: 0..m + 1 = 0;
    agent p[i in 1..2] {
        var says: bool = false;
        observes bit;
        program { while true { says := [zero: K[i](rest[i] == 0)]; wait; } }
    }
    environment {
        bit := any;
        for j in p { rest[j] := (2 * rest[j] + (if bit then 1 else 0)) % (m + 2 * j - 2); }
    }
    spec right: forall(j in p: G(rest[j] == 0 <=> X(p[j].says)));";

#[test]
fn an_automaton_is_a_predicate_that_verify_accepts_and_replay_checks() {
    let folder = folder();
    let result = folder.json(0, &format!("-p reader.kbp {QUICKLY} --log run.ron"));
    assert_eq!(result["proved"]["time"], "all");
    let test = &result["tests"][0];
    let states = test["automaton"]["states"].as_array().unwrap();
    assert_eq!(
        states.iter().map(|state| &state["test_is"]).collect_vec(),
        [true, false, false, false]
    );
    assert_eq!(
        states[2]["moves"],
        json!([{"to": 0, "guard": "mark == space"}])
    );

    let verify = |predicate: &str| format!("verify -p reader.kbp --guess 'divisible={predicate}'");
    let predicate = test["predicate"].as_str().unwrap();
    folder.exits(
        0,
        &format!("{} --horizon 3 --engine sat", verify(predicate)),
    );
    folder.exits(
        1,
        &format!(
            "{} --horizon 3",
            verify(&predicate.replacen("== smudge", "== zero", 1))
        ),
    );
    assert_has(&folder.text("replay run.ron"), "The history is valid.");
    let page = folder.text("report run.ron");
    assert_eq!(page.matches("<g class=\"state ").count(), 4);
    assert_eq!(page.matches("<g class=\"guard\"").count(), 9);
}

#[test]
fn members_that_differ_get_an_automaton_each() {
    let folder = folder();
    folder.write("two.kbp", REMAINDERS);
    let result = folder.json(0, &format!("-p two.kbp {QUICKLY} --no-log"));
    let tests = result["tests"].as_array().unwrap().iter();
    let sizes = tests.map(|test| {
        (
            test["agent"].as_str().unwrap(),
            test["automaton"]["states"].as_array().unwrap().len(),
        )
    });
    assert_eq!(sizes.collect_vec(), [("p[1]", 3), ("p[2]", 5)]);
}

/// With m = 29 there are more moves than the export puts in one chain of `else if`.
#[test]
fn the_standard_program_keeps_the_automaton_in_a_variable() {
    let folder = folder();
    folder.write("two.kbp", REMAINDERS);
    folder.text(&format!(
        "export -p two.kbp --param m=29 {QUICKLY} --to kbp --out standard.kbp"
    ));
    assert_has(
        &folder.read("standard.kbp"),
        "var previous_state: 0..28 = 0;",
    );
    let checked = folder.json(0, "check -p standard.kbp");
    assert_eq!(checked["proved"]["time"], "all");
    assert_eq!(
        pairs(&checked["specs"], "name", "verdict"),
        ["right: holds"]
    );
}

#[test]
fn a_mistake_in_a_track_is_named() {
    let folder = folder();
    for (predicate, wanted) in [
        (
            "track(s in 0..2 from 0: s + 1) == 0",
            "this may be 3, and `s` is in 0..2",
        ),
        ("track(s in 0..2 from 5: s) == 0", "5 is outside 0..2"),
        ("track(s in 0..2: 1) == 0", "say where it starts"),
        (
            "track(s in 0..2 from 0: 1, 2 if mark == one) == 0",
            "this move is never made",
        ),
        (
            "track(s in 0..2 where s > 0 from 0: 1) == 0",
            "with no condition on it",
        ),
        (
            "track(s in 0..2 from 0: remainder) == 0",
            "which it does not observe",
        ),
    ] {
        assert_has(
            &folder
                .exits(
                    2,
                    &format!("verify -p reader.kbp --guess 'divisible={predicate}'"),
                )
                .stderr,
            wanted,
        );
    }
    let by_the_clock =
        "verify -p reader.kbp --semantics clock --guess 'divisible=track(s in bool from true: s)'";
    assert_has(
        &folder.exits(2, by_the_clock).stderr,
        "does not recall the past",
    );
}

/// An automaton of ADHOC's for the robot. It is in state 0 after the first reading, which is 0 or 1.
struct Published {
    /// For each state, the state that each reading from 0 to 5 leads to, or `.` if there is none.
    next: &'static [&'static str],
    halts_in: &'static str,
}

/// `Apps/Robot/Robot_spr.dot` and `Robot_clock.dot` in github.com/peteg/ADHOC at d5d65a3.
const RECALL: Published = Published {
    next: &[
        "111...", "1225..", "12346.", "123789", ".5446.", ".555..", "..666.", ".54789", "..6889",
        "...999",
    ],
    halts_in: "456789",
};
const CLOCK: Published = Published {
    next: &["111...", "2223..", "44455.", "44455.", "444555", "444555"],
    halts_in: "35",
};

impl Published {
    /// Its state as a `track`. Two more stand for before the first reading, and for a reading that it lacks.
    fn state(&self) -> String {
        let [before, lost] = [self.next.len(), self.next.len() + 1];
        let rows = self.next.iter().chain(&["00"]).enumerate();
        let edges = rows.flat_map(|(from, row)| {
            row.char_indices()
                .map(move |(reading, to)| (from, reading, to))
        });
        let moves = edges.filter(|edge| edge.2 != '.');
        let moves = moves.map(|(from, reading, to)| {
            format!("{to} if s == {from} and robot.sensor == {reading}")
        });
        format!(
            "track(s in 0..{lost} from {before}: {}, {lost})",
            moves.format(", ")
        )
    }

    /// Each series of so many readings that it takes, with whether it halts at the end.
    fn words(&self, length: usize) -> BTreeSet<(Vec<u64>, bool)> {
        let mut paths = vec![(vec![0], '0'), (vec![1], '0')];
        for _ in 1..length {
            let onward = |(word, state): (Vec<u64>, char)| {
                let edges = (0..).zip(self.next[state.to_digit(10).unwrap() as usize].chars());
                edges
                    .filter(|edge| edge.1 != '.')
                    .map(move |(reading, to)| ([&word[..], &[reading]].concat(), to))
            };
            paths = paths.into_iter().flat_map(onward).collect();
        }
        paths
            .into_iter()
            .map(|(word, state)| (word, self.halts_in.contains(state)))
            .collect()
    }
}

#[test]
fn adhocs_automata_for_the_robot_give_the_same_answers_for_all_time() {
    let folder = folder();
    for (published, semantics) in [(RECALL, "perfect-recall"), (CLOCK, "clock")] {
        let state = published.state();
        let halting = published.halts_in.chars().join(", ");
        let lost = published.next.len() + 1;
        let specs = format!(
            "extends \"adhoc.kbp\";
            spec agrees: G({state} in {{{halting}}} <=> K[robot](position in 2..4));
            spec complete: G({state} != {lost});
            spec idle: G(not ({state} in {{{halting}}}));"
        );
        folder.write("compared.kbp", specs);
        let flags = format!("-p compared.kbp --horizon all --semantics {semantics}");
        assert_eq!(
            folder.verdicts(&flags),
            ["agrees: holds", "complete: holds", "idle: fails"]
        );
        let graph = folder.text(&format!("export {flags} --to dot"));
        assert_has(&graph, "2 states, the fewest possible");
        assert_has(&graph, "a1_0 -> a1_1 [label = \"sensor >= 3\"]");
        assert_eq!(graph.contains("a1_1 -> a1_0"), semantics == "clock");
    }
}

/// This shows that the model is ADHOC's: it has no fewer runs.
#[test]
fn adhocs_automaton_for_perfect_recall_takes_just_the_readings_that_can_occur() {
    let runs = folder().runs("-p adhoc.kbp --horizon 4");
    let word = |run: &serde_json::Value| {
        let readings = run["states"]
            .as_array()
            .unwrap()
            .iter()
            .map(|state| state["robot.sensor"].as_u64().unwrap());
        (readings.collect(), run["tests"][4]["value"] == true)
    };
    assert_eq!(
        runs.iter().map(word).collect::<BTreeSet<_>>(),
        RECALL.words(5)
    );
}
