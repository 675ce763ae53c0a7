//! Muddy children: each knows its own state just when it sees at most `t` muddy others at time `t`.
//!
//! `m1`, `m2` and so on are 1 for a muddy child. The children answer by that rule, and the formula
//! checks it against their knowledge.

use itertools::Itertools;

use super::ispl::{Agent, System, all, any, iff};
use super::model::{Model, Tool};

/// What the state keeps of the answers so far.
#[derive(Clone, Copy)]
pub enum History {
    /// Every answer of every round, which is plain perfect recall.
    Whole,
    /// Only how long the silence lasted and who broke it. For this puzzle that loses nothing.
    Compact,
}

/// The model for this many children.
pub fn mcmas(children: usize, history: History) -> Model {
    let mut system = System::default();
    system
        .environment
        .observed
        .push(format!("t: 0..{children}"));
    system
        .environment
        .evolution
        .push(format!("t=t+1 if t<{children}"));
    system.initially.push("Environment.t=0".into());
    system
        .initially
        .push(any((1..=children).map(|i| format!("Environment.m{i}=1"))));
    let encoding = match history {
        History::Whole => {
            keep_every_answer(&mut system, children);
            "hist"
        }
        History::Compact => {
            keep_first_answers(&mut system, children);
            "compact"
        }
    };
    for i in 1..=children {
        let others: Vec<String> = (1..=children)
            .filter(|&j| j != i)
            .map(|j| format!("m{j}"))
            .collect();
        let muddy_others = others
            .iter()
            .map(|other| format!("Environment.{other}"))
            .join("+");
        let rule = format!("Environment.t>={muddy_others}");
        system.environment.variables.push(format!("m{i}: 0..1"));
        system.atoms.push(format!("muddy{i} if Environment.m{i}=1"));
        system.atoms.push(format!("says{i} if {rule}"));
        system.initially.push(format!("C{i}.d=false"));
        system.agents.push(Agent {
            says_yes_if: Some(rule),
            ..Agent::observer(format!("C{i}"), others, "d")
        });
    }
    let knows = |i: usize| format!("(K(C{i}, muddy{i}) or K(C{i}, !muddy{i}))");
    let exact = all((1..=children).map(|i| iff(&format!("says{i}"), &knows(i))));
    Model {
        tool: Tool::Mcmas,
        file_name: format!("muddy-{encoding}-{children}.ispl"),
        system: system.text(),
        formulas: vec![(format!("AG{exact}"), true)],
        control: knows(1),
    }
}

/// Adds a boolean that all see, which is false until `condition` holds and true from then on.
fn latch(system: &mut System, name: &str, condition: &str) {
    system.environment.observed.push(format!("{name}: boolean"));
    system
        .environment
        .evolution
        .push(format!("{name}=true if {condition}"));
    system.initially.push(format!("Environment.{name}=false"));
}

fn keep_every_answer(system: &mut System, children: usize) {
    for (round, i) in (0..children).cartesian_product(1..=children) {
        latch(
            system,
            &format!("s{i}_{round}"),
            &format!("t={round} and C{i}.Action=yes"),
        );
    }
}

/// `k` counts the silent rounds, and `f1`, `f2` and so on say who spoke first.
fn keep_first_answers(system: &mut System, children: usize) {
    let answers =
        |answer: &'static str| (1..=children).map(move |i| format!("C{i}.Action={answer}"));
    let unbroken = format!("t<{children} and spoke=false");
    system
        .environment
        .observed
        .push(format!("k: 0..{children}"));
    system.environment.evolution.push(format!(
        "k=k+1 if {unbroken} and k<{children} and {}",
        all(answers("no"))
    ));
    system.initially.push("Environment.k=0".into());
    latch(
        system,
        "spoke",
        &format!("t<{children} and {}", any(answers("yes"))),
    );
    for i in 1..=children {
        latch(
            system,
            &format!("f{i}"),
            &format!("{unbroken} and C{i}.Action=yes"),
        );
    }
}
