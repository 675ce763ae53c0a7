//! The standard program has the runs that the definition of knowledge gives, wherever its tests stand.

use itertools::Itertools;

use super::program;
use crate::base::error::Source;
use crate::jobs::load;
use crate::language::checker::Settings;
use crate::language::model::{Model, Var};
use crate::reference::{Run, Tests, all_runs};
use crate::synthesis::{Plan, Silent, Synthesis, synthesise};

fn synthesised(text: &str) -> Synthesis {
    let checked = load::protocol_from(Source::new("model.kbp", text), Settings::default()).unwrap();
    synthesise(&checked, Plan::default(), &mut Silent).unwrap()
}

/// The export of a model, once its runs are found to agree on every original variable.
#[track_caller]
fn exported(text: &str) -> String {
    let original = synthesised(text);
    let text = program(&original).unwrap();
    let horizon = original.horizon;
    let [before, after] = [original.model(), synthesised(&text).model()];
    let runs = |model: &Model| {
        let namesake = |old: &Var| {
            model.var_ids().find(|&var| {
                (&model[var].name, model[var].owner, model[var].role)
                    == (&old.name, old.owner, old.role)
            })
        };
        let vars = before
            .vars
            .iter()
            .map(|old| namesake(old).unwrap())
            .collect_vec();
        let states = |run: &Run| {
            horizon
                .history()
                .cartesian_product(&vars)
                .map(|(time, &var)| run.state(time).values(var).to_vec())
                .concat()
        };
        all_runs(model, Tests::ByDefinition, horizon)
            .unwrap()
            .iter()
            .map(states)
            .sorted()
            .dedup()
            .collect_vec()
    };
    assert!(
        after.tests.is_empty() && runs(&before) == runs(&after),
        "the runs differ for:\n{text}"
    );
    text
}

#[track_caller]
fn assert_has(text: &str, wanted: &str) {
    assert_eq!(text.matches(wanted).next(), Some(wanted), "{text}");
}

#[test]
fn only_a_read_after_a_write_is_old() {
    let text = exported(
        "agent a {
            var x: bool = any; var y: bool = any; var first: bool = false; var second: bool = false;
            program { first := [before: K[a](x)]; x := not x; second := [after: K[a](x and y)]; }
        }",
    );
    assert_has(&text, "def before = x;");
    assert_has(&text, "def after = old(x) and y;");
    assert_has(&text, "horizon 1;");
}

#[test]
fn history_is_kept_across_every_kind_of_wait() {
    let text = exported(
        "horizon 6; var lamp: bool = any;
        agent a {
            var was: bool = false; var ever: bool = false; observes lamp;
            proc pause { maybe wait; }
            program {
                lamp := false;
                wait 2;
                while not [lit: K[a](prev(prev(lamp)))] { if ever { pause; wait; } else wait; }
                ever := [seen: K[a](once(lamp))];
            }
        }
        environment { if time in 1..3 { lamp := any; } }",
    );
    assert_has(&text, "for tick in 1..2 { remember; wait; }");
    assert_has(&text, "maybe { remember; wait; }");
    assert_has(&text, "old(lamp)");
}

#[test]
fn history_covers_only_what_is_observed() {
    let text = exported(
        "horizon 2; var lamp[p]: bool = any;
        agent p[i in 1..3] {
            var saw: bool = false; observes lamp[others];
            program { wait; saw := [t: K[i](exists(j != i: prev(lamp[j]) and lamp[j]))]; }
        }
        environment { if time == 0 { for j in p { lamp[j] := any; } } }",
    );
    assert_has(&text, "for j in p { if j != i {");
}

#[test]
fn tests_in_definitions_and_procedures_get_their_indices() {
    let text = exported(
        "horizon 2; var up[p]: bool = any;
        def lit(j in p) = exists(k in p where k == j: [shown: up[k]]);
        def unused = [never: up[1]];
        agent p[i in 1..2] {
            var k: 0..4 = 0; observes up;
            def every = forall(j in p: [each: K[i](up[j])]);
            proc step { if [own: K[i](up[i])] { for j in 0..1 { k := min(k + j, 4); } } }
            proc idle { if [idle: K[i](up[i])] { wait; } }
            program { for j in p { if lit(left(j)) { step; } } wait; if not every { k := 0; } }
        }
        agent q { var n: 0..2 = 0; observes up; program { n := count(m in p: lit(m)); } }",
    );
    assert!(!text.contains("unused") && !text.contains("proc"), "{text}");
}

#[test]
fn a_recalled_choice_is_held_in_a_variable() {
    for (making, fact) in [
        ("send m(any(2, 0)) to all;", "b[1].m == 2"),
        (
            "for j in b { send m(if x or any then any(0..2) else 1) to j; }",
            "b[2].m == 2",
        ),
        ("send m(any(1, y)) to all;", "b[1].m == 1"),
        ("maybe send m(2) to all;", "b[1].m == 2"),
        (
            "choose { send m(1) to all; } or { } or { send m(2) to all; }",
            "b[1].m == 2",
        ),
    ] {
        let text = exported(&format!(
            "horizon 3;
            agent a {{
                var x: bool = any; var y: 0..2 = 2;
                program {{ {making} wait 2; x := [t: K[a]({fact})]; }}
            }}
            agent b[i in 1..2] {{ receives m: 0..2 from a kept; }}"
        ));
        assert_has(&text, "last_choice");
    }
}

#[test]
fn a_choice_that_cannot_be_held_is_refused() {
    let model = "horizon 2; def coin = any(0, 1);
        agent a { var x: bool = false; program { send m(coin) to b; wait; x := [t: K[a](b.m == 1)]; } }
        agent b { receives m: 0..1 from a kept; }";
    assert_has(
        program(&synthesised(model)).unwrap_err().message(),
        "a predicate recalls this choice",
    );
}
