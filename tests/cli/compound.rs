//! What sets and records mean, and when members in variables keep symmetry.

use crate::harness::{Folder, assert_has};

/// Asserts that every specification of `source` holds up to its horizon, and that there is one.
#[track_caller]
pub fn assert_all_hold(source: &str) {
    let folder = Folder::new();
    folder.write("m.kbp", source);
    let verdicts = folder.verdicts("--protocol m.kbp");
    assert!(
        !verdicts.is_empty() && verdicts.iter().all(|verdict| verdict.contains(": holds")),
        "{verdicts:?}"
    );
}

/// Asserts that each text is refused with its message, once `wrap` has made a model of it.
#[track_caller]
pub fn assert_each_refused(cases: &[(&str, &str)], wrap: impl Fn(&str) -> String) {
    let folder = Folder::new();
    for (text, message) in cases {
        folder.write("m.kbp", wrap(text));
        assert_has(
            &folder.exits(2, "--protocol m.kbp --no-log").stderr,
            message,
        );
    }
}

#[test]
fn set_operations_mean_what_their_elements_say() {
    assert_all_hold(
        "horizon 0; agent p[i in 1..2] { }
        var s: set of 0..2 = any; var t: set of 1..3 = any; var x: -1..4 = any; var m: set of p = any;
        def has(k in -1..4) = k in 0..2 and s[max(0, min(k, 2))];
        spec member: (x in s <=> has(x)) and (x not in s <=> not has(x));
        spec algebra: (x in s + t <=> x in s or x in t) and (x in s * t <=> x in s and x in t)
            and (x in s - t <=> x in s and x not in t);
        spec size: |s + t| + |s * t| == |s| + |t| and |s| == count(k in 0..2: s[k]) and |{x, x}| == 1;
        spec order: (s <= t <=> s - t == {}) and (s < t <=> s <= t and s != t) and (s ⊇ t <=> s ∪ t == s);
        spec condition: {k in s: k > 0} == s - {0} and (x in {k in t: k != 2} <=> x in t and x != 2);
        spec image: union(k in s: {k + 1}) == {k in 1..3: k - 1 in s};
        spec family: |p - m| == 2 - |m| and forall(j in m: j not in p - m);
        spec extremes: s == {} or (min(s) in s and max(s) in s and forall(k in s: k in min(s)..max(s)));
        spec total: sum(s) == count(k in 1..2: k in s) + (if 2 in s then 1 else 0);
        spec listed: (s in {{}, {0, 2}} <=> s == {} or s == {0, 2}) and {a: x, b: m} in {{a: x, b: m}};
        spec choice: (if x > 0 then s else t) - s <= t;",
    );
}

#[test]
fn an_assignment_reads_before_it_writes() {
    assert_all_hold(
        "horizon 1; type Pair = {a: 0..3, b: 0..3, some: set of 0..3};
        agent c {
            var s: set of 0..3 = {0, 2};
            var r: Pair = {a: 1, b: 2, some: {}};
            program { s := {k in 0..3: k - 1 in s}; r := {some: {r.a}, a: r.b, b: r.a}; }
        }
        spec shifted: X(c.s == {1, 3});
        spec exchanged: X(c.r == {a: 2, b: 1, some: {1}});",
    );
}

#[test]
fn agents_add_to_one_set_together() {
    assert_all_hold(
        "horizon 1; var here: set of p = {};
        agent p[i in 1..3] { observes here; program { here := here + {i}; } }
        spec everyone: X(here == p);",
    );
}

#[test]
fn a_record_is_one_message() {
    assert_all_hold(
        "horizon 1; type Note = {round: 1..3, who: set of p};
        agent p[i in 1..2] { receives m[p]: Note; program { send m({round: 2, who: {i}}) to p - {i}; } }
        environment { for j in p { for k in p { maybe drop p[k].m[j]; } } }
        spec whole: X(forall(j in p, k in p: p[k].m[j] ==
            if arrived(p[k].m[j]) then {round: 2, who: {j}} else {round: 1, who: {}}));
        spec rest: G(forall(j in p: not arrived(p[j].m[j])));",
    );
}

#[test]
fn predicates_speak_of_sets_and_fields() {
    let folder = Folder::new();
    folder.write(
        "m.kbp",
        "horizon 0; var log[1..2]: {done: bool, who: set of p} = any;
        agent p[i in 1..2] { observes log[1]; program { if [mine: K[i](i in log[1].who)] { } } }",
    );
    assert_eq!(
        folder.predicates("--protocol m.kbp"),
        ["mine: i in log[1].who"]
    );
    folder.assert_agrees_with_the_definition("--protocol m.kbp");
}

#[test]
fn members_in_variables_keep_symmetry_unless_one_is_singled_out() {
    let cases = [
        (
            "var chief: p = any; observes p[*].chief; program { if p[chief].chief == i { chief := i; } }",
            "All",
        ),
        (
            "var s: set of p = {i}; receives m[p]: set of p; on m(t) { s := s + t; }",
            "All",
        ),
        (
            "var top: 0..3 = any; receives m[p]: 0..3; on m(v) { top := max(top, v); }",
            "All",
        ),
        (
            "var s: set of p = {}; receives m[p]: p; on m(j) { s := s + {j}; }",
            "All",
        ),
        (
            "var chief: p = i; program { chief := any(j in p where j != chief); }",
            "All",
        ),
        (
            "var heard: 0..3 = 0; receives m[p]; on m { heard := min(heard + 1, 3); }",
            "All",
        ),
        ("var chief: p = right(i);", "Rotations"),
        ("var chief: p = 1;", "None"),
        (
            "var chief: p = any; program { if chief < i { chief := i; } }",
            "None",
        ),
        // On the runs that it considers, an element that does not exist reads as the first member.
        (
            "var log[0..1]: p = any; var k: 0..2 = 0; program { if [t: K[i](prev(log[k] == i))] { } }",
            "None",
        ),
        // An empty inbox reads as the first member.
        (
            "var x: bool = false; receives m[p]: p; program { x := m[i] == i; }",
            "None",
        ),
        ("receives m[p]: p kept;", "None"),
        // The last sender wins.
        (
            "var chief: p = i; receives m[p]; on m from j { chief := j; }",
            "None",
        ),
    ];
    let folder = Folder::new();
    for (items, symmetry) in cases {
        folder.write(
            "m.kbp",
            format!("horizon 1; agent p[i in 1..3] {{ {items} }}"),
        );
        let said = folder.exits(0, "--protocol m.kbp --no-log -v").stderr;
        assert!(
            said.contains(&format!("keep its runs: {symmetry}")),
            "{items}\n{said}"
        );
    }
}

#[test]
fn mistakes_with_sets_and_records() {
    let cases = [
        ("s := 1;", "expected a set"),
        ("s := s + 1;", "the set of just that is `{1}`"),
        ("if s { }", "`s` is a set"),
        ("if s > 1 { }", "the size of a set is `|s|`"),
        ("if size(s) > 1 { }", "`|s|`"),
        ("s := {true};", "expected an integer"),
        ("s := s + {3};", "the index 3 is outside 0..2"),
        ("s := {r.a + 3};", "the index 3 is outside 0..2"),
        ("s := {k | k in s};", "no set of this form"),
        ("s := 0..1;", "no range as a set"),
        ("if s.contains(1) { }", "write `x in s`"),
        ("if count(s) > 1 { }", "the size of a set is `|s|`"),
        ("if exists(j, k in s: j != k) { }", "give each name its own"),
        ("} var pair: (0..1, bool) = any; proc more {", "no tuples"),
        ("r := {a: 1};", "expected a record with the fields {a, b}"),
        ("r.c := 1;", "has no field `c`"),
        ("if r < r { }", "no order"),
    ];
    assert_each_refused(&cases, |program| {
        format!(
            "agent c {{ var s: set of 0..2 = {{}}; var r: {{a: 0..1, b: bool}} = {{a: 0, b: true}}; program {{ {program} }} }}"
        )
    });
}
