//! Two-phase commit with a Byzantine coordinator: the three rows of Table 1, for participant 2.
//!
//! Nothing that is observed is ever overwritten, so MCMAS's knowledge is that of perfect recall.
//!
//! | Variable | Meaning |
//! |---|---|
//! | `t` | The time |
//! | `cv`, `v2`, .. | Whether the coordinator, and each participant, votes yes |
//! | `byz`, `lie2`, .. | Whether the coordinator is Byzantine, and then whether it tells each to commit |
//! | `d2`, .. | What each participant is told |
//! | `flag`, `trap` | Whether the alarm is raised, and whether the run is otherwise opened |
//! | `ov2`, `od2`, .. | The votes and decisions that the opening shows to all |

use std::ops::RangeInclusive;

use super::ispl::{Agent, System, all, any, iff};
use super::model::{Model, Tool};

/// What goes before a variable outside the environment.
const OUTSIDE: &str = "Environment.";

/// The model for a coordinator and `agents - 1` participants. Row 3 is false.
pub fn mcmas(agents: usize) -> Model {
    let participants = 2..=agents;
    let mut initially = vec![format!(
        "{OUTSIDE}t=0 and {OUTSIDE}flag=false and P2.idle=true"
    )];
    for i in participants.clone() {
        initially.extend(["d", "ov", "od"].map(|name| format!("{OUTSIDE}{name}{i}=none")));
    }
    let observer = Agent::observer("P2".into(), vec!["v2".into(), "d2".into()], "idle");
    let system = System {
        environment: environment(&participants),
        agents: vec![observer],
        atoms: atoms(&participants),
        initially,
    };
    let row =
        |time: &str, predicate: &str, test: &str| format!("AG({time} -> {})", iff(predicate, test));
    Model {
        tool: Tool::Mcmas,
        file_name: format!("2pc-{agents}.ispl"),
        system: system.text(),
        formulas: vec![
            (row("at3", "row1", "K(P2, cheating)"), true),
            (row("at5", "row2", "K(P2, cheating)"), true),
            (row("at5", "row3", "(!K(P2, cheating))"), false),
        ],
        control: "AG(!cheating)".into(),
    }
}

/// That each vote, the coordinator's included, is `value`.
fn votes(participants: &RangeInclusive<usize>, owner: &str, value: bool) -> Vec<String> {
    let mut votes = vec![format!("{owner}cv={value}")];
    votes.extend(participants.clone().map(|i| format!("{owner}v{i}={value}")));
    votes
}

fn environment(participants: &RangeInclusive<usize>) -> Agent {
    let mut observed = vec![
        "t: 0..5".into(),
        "trap: boolean".into(),
        "flag: boolean".into(),
    ];
    let mut variables = vec!["byz: boolean".into(), "cv: boolean".into()];
    let betrayed = any(participants
        .clone()
        .map(|i| format!("(v{i}=false and d{i}=commit)")));
    let mut evolution = vec![
        "t=t+1 if t<5".into(),
        format!("flag=true if t=3 and {betrayed}"),
    ];
    let all_yes = all(votes(participants, "", true));
    let some_no = any(votes(participants, "", false));
    let opening = "t=4 and trap=true and flag=false";
    for i in participants.clone() {
        observed.push(format!("ov{i}: {{none, no, yes}}"));
        observed.push(format!("od{i}: {{none, abort, commit}}"));
        variables.push(format!("v{i}: boolean"));
        variables.push(format!("lie{i}: boolean"));
        variables.push(format!("d{i}: {{none, abort, commit}}"));
        for (bit, vote, decision, earned) in [
            (true, "yes", "commit", &all_yes),
            (false, "no", "abort", &some_no),
        ] {
            let is_sent = format!("((byz=true and lie{i}={bit}) or (byz=false and {earned}))");
            evolution.push(format!("d{i}={decision} if t=2 and {is_sent}"));
            evolution.push(format!("ov{i}={vote} if {opening} and v{i}={bit}"));
            evolution.push(format!("od{i}={decision} if {opening} and d{i}={decision}"));
        }
    }
    Agent {
        observed,
        variables,
        evolution,
        ..Agent::default()
    }
}

/// The times, the fact, and the predicates as the paper prints them.
fn atoms(participants: &RangeInclusive<usize>) -> Vec<String> {
    let each = |name: &'static str, value: &'static str| {
        participants
            .clone()
            .map(move |i| format!("{OUTSIDE}{name}{i}={value}"))
    };
    let is = |condition: &str| format!("{OUTSIDE}{condition}");
    let told_commit = any(each("d", "commit"));
    let told_abort = any(each("d", "abort"));
    let wrong_commit = all([
        any(votes(participants, OUTSIDE, false)),
        told_commit.clone(),
    ]);
    let wrong_abort = all([all(votes(participants, OUTSIDE, true)), told_abort.clone()]);

    let row1 = all([is("v2=false"), is("d2=commit")]);
    let exposed = all([
        is("trap=true"),
        told_commit.clone(),
        any([any(each("v", "false")), told_abort.clone()]),
    ]);
    let unopened = all([is("v2=true"), is("flag=false"), is("trap=false")]);
    let cleared = all([
        is("trap=true"),
        all(each("v", "true")),
        format!("!({told_commit} and {told_abort})"),
    ]);
    vec![
        format!("at3 if {}", is("t=3")),
        format!("at5 if {}", is("t=5")),
        format!("cheating if {wrong_commit} or {wrong_abort}"),
        format!("row1 if {row1}"),
        format!("row2 if {row1} or {} or {exposed}", is("flag=true")),
        format!("row3 if {unopened} or {cleared}"),
    ]
}
