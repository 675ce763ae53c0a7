//! The ISPL model confirms the proved predicates, and refutes damaged ones.

use itertools::Itertools;

use super::explicit::verdicts;
use super::ispl;
use crate::base::error::{ErrorKind, Result, Source};
use crate::jobs::load;
use crate::language::checker::Settings;
use crate::language::model::Semantics::{self, Clock, PerfectRecall};
use crate::records::Guess;
use crate::synthesis::{Plan, Rule, Silent, synthesise};

/// A built-in's name, its size and its horizon.
type Instance = (&'static str, Option<u32>, Option<u32>);

const TWO_PHASE: Instance = ("2pc-byz", Some(3), None);
const FLOODSET: Instance = ("floodset", Some(2), None);
const TRANSMISSION: Instance = ("bit-transmission", None, Some(3));

fn judged(
    (name, agents, horizon): Instance,
    semantics: Semantics,
    guess: Option<(&str, &str)>,
) -> Vec<bool> {
    let checked = load::protocol(
        name,
        Settings {
            agents,
            horizon,
            semantics,
            ..Settings::default()
        },
    )
    .unwrap();
    let claim = guess.map(|(test, predicate)| {
        Rule::of(&checked, &Guess::for_test(test, predicate), "").unwrap()
    });
    let mut synthesis = synthesise(&checked, Plan::default(), &mut Silent).unwrap();
    verdicts(&ispl(&mut synthesis, claim.as_slice()).unwrap())
}

#[test]
fn the_proved_predicates_are_confirmed() {
    let instances = [
        (TWO_PHASE, 12),
        (FLOODSET, 2),
        (TRANSMISSION, 2),
        (("muddy-children", Some(3), None), 3),
        (("dining-cryptographers", Some(3), None), 3),
        (("ring-election", Some(2), None), 4),
    ];
    for ((instance, formulas), semantics) in instances
        .into_iter()
        .cartesian_product([PerfectRecall, Clock])
    {
        assert_eq!(
            judged(instance, semantics, None),
            vec![true; formulas],
            "{instance:?}, {semantics}"
        );
    }
}

#[test]
fn a_damaged_predicate_is_refuted_and_no_other() {
    for (instance, semantics, guess, refuted) in [
        (
            TWO_PHASE,
            PerfectRecall,
            ("cheating1", "vote == no"),
            &[2, 3][..],
        ),
        (
            TWO_PHASE,
            PerfectRecall,
            ("p[3].cheating2", "cheatingDetected"),
            &[5],
        ),
        (FLOODSET, PerfectRecall, ("decide", "time >= 3"), &[0, 1]),
        // To forget a message is wrong with recall, and right without.
        (
            TRANSMISSION,
            PerfectRecall,
            ("received", "arrived(copy)"),
            &[1],
        ),
        (TRANSMISSION, Clock, ("received", "arrived(copy)"), &[]),
    ] {
        let verdicts = judged(instance, semantics, Some(guess));
        assert_eq!(
            verdicts.iter().positions(|holds| !holds).collect_vec(),
            refuted,
            "{guess:?}"
        );
    }
}

fn asking(formula: &str) -> Result<String> {
    let text = format!(
        "horizon 1; var up[p]: bool = any; initially exists(j in p: up[j]);
        agent p[i in 1..3] {{
            var x: bool = false; observes up[i], up[left(i)];
            program {{ wait; x := [t: K[i]({formula})]; }}
        }}"
    );
    let checked = load::protocol_from(Source::new("model.kbp", text), Settings::default())?;
    ispl(
        &mut synthesise(&checked, Plan::default(), &mut Silent)?,
        &[],
    )
}

#[test]
fn group_operators_are_those_of_ispl() {
    for (formula, operator) in [
        ("D[j != i](up[i] or up[left(i)])", "DK("),
        (
            "D[j in p where false](exists(j in p: up[j])) and up[i]",
            "DK(",
        ),
        (
            "C[p](exists(j in p: up[j])) and not C[p](up[i]) and up[i]",
            "GCK(",
        ),
        (
            "CB[j in p where up[j] and not up[left(j)]](count(k in p: up[k]) < 3)",
            "GCK(",
        ),
        ("CB[j in p where up[j] and up[left(j)]](up[i])", "GCK("),
        ("E[p](up[i]) or odd(j in p: K[j](up[i]))", "K("),
        (
            "(if up[i] then Kw[left(i)](up[i]) else K[right(i)](up[i])) <=> up[left(i)]",
            "K(",
        ),
    ] {
        let text = asking(formula).unwrap();
        assert!(text.contains(operator), "{formula}");
        assert_eq!(verdicts(&text), [true; 3], "{formula}");
    }
}

#[test]
fn announcements_of_knowledge_end_the_same_runs() {
    for (announced, exact) in [
        (
            "forall(j in child: not Kw[j](muddy[j]))",
            "count(j != i: muddy[j]) < time",
        ),
        (
            "C[child](exists(j in child: muddy[j])) and not D[child](false)",
            "time > 0 and count(j != i: muddy[j]) == 0",
        ),
    ] {
        let text = format!(
            "horizon 2; var muddy[child]: bool = any;
            agent child[i in 1..2] {{
                observes muddy[others];
                program {{ while true {{ if [knows: Kw[i](muddy[i])] {{ }} wait; }} }}
            }}
            environment {{
                if time == 0 {{ announce exists(j in child: muddy[j]); }}
                if time == 1 {{ announce {announced}; }}
            }}"
        );
        let checked =
            load::protocol_from(Source::new("model.kbp", text), Settings::default()).unwrap();
        let mut synthesis = synthesise(&checked, Plan::default(), &mut Silent).unwrap();
        for (predicate, is_exact) in [(exact, true), ("time > 0", false)] {
            let claim = Rule::of(&checked, &Guess::for_test("knows", predicate), "").unwrap();
            assert_eq!(
                verdicts(&ispl(&mut synthesis, &[claim]).unwrap()),
                [is_exact; 2],
                "{predicate}"
            );
        }
    }
}

#[test]
fn what_ispl_cannot_say_is_refused() {
    for formula in [
        "prev(K[i](up[i]))",
        "count(j in p: K[j](up[i])) >= 2",
        "C[j in p where up[j]](up[i])",
    ] {
        let error = asking(formula).unwrap_err();
        assert!(
            error.kind() == ErrorKind::Input && error.message().contains("ISPL cannot express"),
            "{error}"
        );
    }
}
