//! Dining cryptographers on a ring, with every announcement kept.
//!
//! The formula is anonymity for diner 1. If it did not pay, then after the announcements it knows
//! whether another diner did, but not which.

use itertools::Itertools;

use super::ispl::{Agent, System, all, any};
use super::model::{Model, Tool};

fn left(diner: usize, diners: usize) -> usize {
    if diner == 1 { diners } else { diner - 1 }
}

/// The model for MCMAS. `c1`, `c2` and so on are the coins, and `s1`, `s2` what each diner says.
pub fn mcmas(diners: usize) -> Model {
    let mut system = System::default();
    system.environment.observed.push("t: 0..1".into());
    system.environment.evolution.push("t=t+1 if t<1".into());
    system.atoms.push("done if Environment.t=1".into());
    system.initially.push("Environment.t=0".into());
    for i in 1..=diners {
        let neighbour = left(i, diners);
        system.environment.variables.push(format!("c{i}: boolean"));
        system.environment.observed.push(format!("s{i}: boolean"));
        system
            .environment
            .evolution
            .push(format!("s{i}=true if t=0 and D{i}.Action=yes"));
        system.initially.push(format!("Environment.s{i}=false"));
        system.atoms.push(format!("p{i} if D{i}.paid=true"));
        let coins = vec![format!("c{neighbour}"), format!("c{i}")];
        let rule = format!("(paid ^ Environment.c{i} ^ Environment.c{neighbour})=true");
        system.agents.push(Agent {
            says_yes_if: Some(rule),
            ..Agent::observer(format!("D{i}"), coins, "paid")
        });
    }
    // Payer 0 is none of them.
    let only = |payer: usize| all((1..=diners).map(|i| format!("D{i}.paid={}", i == payer)));
    system.initially.push(any((0..=diners).map(only)));

    let another = any((2..=diners).map(|i| format!("p{i}")));
    let unsure = all((2..=diners).map(|i| format!("!K(D1, p{i})")));
    let anonymity =
        format!("AG((done and !p1) -> (K(D1, !{another}) or (K(D1, {another}) and {unsure})))");
    Model {
        tool: Tool::Mcmas,
        file_name: format!("dc-{diners}.ispl"),
        system: system.text(),
        formulas: vec![(anonymity, true)],
        control: "AG((done and p2) -> K(D1, p2))".into(),
    }
}

/// The model for SMCDEL, in which the announcements are variables that all observe.
pub fn smcdel(diners: usize) -> Model {
    // SMCDEL keeps its BDD variables in numerical order, so each diner's three stand together.
    // Variable 0 says that none of them paid.
    let paid = |i: usize| 3 * i;
    let coin = |i: usize| 3 * i + 1;
    let says = |i: usize| 3 * i + 2;
    let mut variables = vec![0];
    let mut laws = vec![format!("ONEOF({})", (0..=diners).map(paid).format(","))];
    let mut observations = String::new();
    let announcements = (1..=diners).map(says).join(",");
    for i in 1..=diners {
        let private = [paid(i), coin(i), coin(left(i, diners))].iter().join(",");
        variables.extend([paid(i), coin(i), says(i)]);
        laws.push(format!("({} iff XOR({private}))", says(i)));
        observations += &format!("  a{i}: {private},{announcements}\n");
    }

    let another = format!("OR({})", (2..=diners).map(paid).format(","));
    let unsure = (2..=diners)
        .map(|i| format!("~(a1 knows that {})", paid(i)))
        .join(", ");
    let informed =
        format!("OR(a1 knows that (~{another}), AND(a1 knows that {another}, {unsure}))");
    Model {
        tool: Tool::Smcdel,
        file_name: format!("dc-{diners}.smcdel.txt"),
        system: format!(
            "VARS {}\nLAW AND({})\nOBS\n{observations}",
            variables.iter().format(","),
            laws.join(",\n  ")
        ),
        formulas: vec![(format!("(~{}) -> {informed}", paid(1)), true)],
        control: format!("{0} -> (a1 knows that {0})", paid(2)),
    }
}
