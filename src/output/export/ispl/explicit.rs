//! For tests: a small explicit-state checker of the part of ISPL that is written, in place of MCMAS.

use std::collections::{BTreeMap, BTreeSet};

/// A condition or a formula. `Is` is `variable = value`.
enum Tree {
    Is(String, u32),
    Atom(String),
    Apply(String, String, Vec<Tree>),
}

type IsplState = BTreeMap<String, u32>;

fn tokens(text: &str) -> Vec<String> {
    let spaced = ["(", ")", "!", ",", "="]
        .iter()
        .fold(text.replace("Environment.", ""), |text, mark| {
            text.replace(mark, &format!(" {mark} "))
        });
    spaced.split_whitespace().rev().map(String::from).collect()
}

/// The export brackets whatever mixes operators, so precedence plays no part.
fn parse(rest: &mut Vec<String>) -> Tree {
    let mut operator = "and".to_owned();
    let mut parts = vec![parse_operand(rest)];
    while let Some(next) = rest.pop_if(|next| next != ")") {
        assert!(parts.len() == 1 || next == operator);
        operator = next;
        parts.push(parse_operand(rest));
    }
    Tree::Apply(operator, String::new(), parts)
}

fn parse_operand(rest: &mut Vec<String>) -> Tree {
    let first = rest.pop().unwrap();
    let mut take = |count: usize| rest.split_off(rest.len() - count);
    let who = match first.as_str() {
        "!" => return Tree::Apply(first, String::new(), vec![parse_operand(rest)]),
        "(" => String::new(),
        "AG" => take(1).remove(0),
        "K" | "DK" | "GCK" => take(3).remove(1),
        _ if rest.pop_if(|next| next == "=").is_none() => return Tree::Atom(first),
        _ => return Tree::Is(first, value(&rest.pop().unwrap())),
    };
    let inner = parse(rest);
    assert_eq!(rest.pop().unwrap(), ")");
    Tree::Apply(first, who, vec![inner])
}

fn value(text: &str) -> u32 {
    text.parse().unwrap_or(u32::from(text == "true"))
}

/// The statements of the first section of this name.
fn section<'a>(text: &'a str, name: &str) -> impl DoubleEndedIterator<Item = &'a str> {
    let inside = text
        .split_once(&format!(" {name}"))
        .map_or("", |(_, rest)| rest.split("end ").next().unwrap());
    inside
        .trim_start_matches(':')
        .split(';')
        .map(str::trim)
        .filter(|line| !line.is_empty())
}

fn names(set: &str) -> Vec<String> {
    set.split(['{', '}'])
        .nth(1)
        .unwrap()
        .split(',')
        .map(|name| name.trim().to_owned())
        .collect()
}

#[derive(Default)]
struct IsplChecker {
    states: Vec<IsplState>,
    atoms: BTreeMap<String, Tree>,
    /// What each agent observes, and who is in each group.
    sets: BTreeMap<String, Vec<String>>,
}

impl IsplChecker {
    fn truths(&self, tree: &Tree, states: &[IsplState]) -> Vec<bool> {
        let (operator, who, parts) = match tree {
            Tree::Is(name, value) => {
                return states
                    .iter()
                    .map(|s| s.get(name).unwrap_or(&1) == value)
                    .collect();
            }
            Tree::Atom(name) => return self.truths(&self.atoms[name], states),
            Tree::Apply(operator, who, parts) => (operator.as_str(), who, parts),
        };
        let parts: Vec<Vec<bool>> = parts.iter().map(|part| self.truths(part, states)).collect();
        let each = |holds: &dyn Fn(usize) -> bool| (0..states.len()).map(holds).collect();
        match operator {
            "and" | "(" | "AG" => each(&|at| parts.iter().all(|part| part[at])),
            "or" => each(&|at| parts.iter().any(|part| part[at])),
            "->" => each(&|at| !parts[0][at] || parts[1][at]),
            "!" => each(&|at| !parts[0][at]),
            "K" => self.known(std::slice::from_ref(who), &parts[0]),
            "DK" => self.known(&self.sets[who], &parts[0]),
            _ => {
                assert_eq!(operator, "GCK");
                let round = |so_far: &Vec<bool>| {
                    let next = self.sets[who]
                        .chunks(1)
                        .fold(so_far.clone(), |fact, one| self.known(one, &fact));
                    (next != *so_far).then_some(next)
                };
                std::iter::successors(Some(parts[0].clone()), round)
                    .last()
                    .unwrap()
            }
        }
    }

    fn known(&self, agents: &[String], fact: &[bool]) -> Vec<bool> {
        let seen = || {
            agents
                .iter()
                .flat_map(|agent| self.sets.get(agent))
                .flatten()
        };
        let views: Vec<Vec<u32>> = self
            .states
            .iter()
            .map(|state| {
                seen()
                    .map(|name| state[name])
                    .chain([state["time"]])
                    .collect()
            })
            .collect();
        let doubtful: BTreeSet<_> = views
            .iter()
            .zip(fact)
            .filter(|(_, holds)| !**holds)
            .map(|(view, _)| view)
            .collect();
        views.iter().map(|view| !doubtful.contains(view)).collect()
    }

    fn explore(&mut self, text: &str) {
        // Variables are set one by one, and each initial condition is applied once it can be.
        let Tree::Apply(_, _, mut pending) =
            parse(&mut tokens(section(text, "InitStates").next().unwrap()))
        else {
            panic!("no initial condition")
        };
        let mut now = vec![IsplState::from([("time".to_owned(), 0)])];
        let mut unset: Vec<&str> = section(text, "Vars")
            .map(|line| line.split(':').next().unwrap())
            .rev()
            .collect();
        while let Some(name) = unset.pop() {
            let both = |state: &IsplState| {
                [0, 1].map(|bit| {
                    state
                        .clone()
                        .into_iter()
                        .chain([(name.to_owned(), bit)])
                        .collect()
                })
            };
            now = now.iter().flat_map(both).collect();
            for condition in pending.extract_if(.., |condition| !mentions(condition, &unset)) {
                let mut holds = self.truths(&condition, &now).into_iter();
                now.retain(|_| holds.next().unwrap());
            }
        }
        let mut lines = section(text, "Evolution");
        let horizon = value(
            lines
                .next()
                .unwrap()
                .strip_prefix("time = time + 1 if time < ")
                .unwrap(),
        );
        let changes: Vec<_> = lines.map(|line| line.split_once(" if ").unwrap()).collect();
        for time in 1..=horizon + 1 {
            let mut next = now.clone();
            for (change, condition) in &changes {
                let (name, bit) = change.split_once(" = ").unwrap();
                let enabled = self.truths(&parse(&mut tokens(condition)), &now);
                for (state, _) in next
                    .iter_mut()
                    .zip(enabled)
                    .filter(|(_, is_enabled)| *is_enabled)
                {
                    state.insert(name.to_owned(), value(bit));
                }
            }
            next.iter_mut()
                .for_each(|state| state.extend([("time".to_owned(), time)]));
            self.states.extend(std::mem::replace(&mut now, next));
        }
    }
}

fn mentions(tree: &Tree, names: &[&str]) -> bool {
    match tree {
        Tree::Is(name, _) | Tree::Atom(name) => names.contains(&name.as_str()),
        Tree::Apply(_, _, parts) => parts.iter().any(|part| mentions(part, names)),
    }
}

/// The verdict on each formula of an export.
pub fn verdicts(source: &str) -> Vec<bool> {
    let text = source
        .lines()
        .map(|line| line.split("--").next().unwrap())
        .collect::<Vec<_>>()
        .join(" ");
    let mut checker = IsplChecker::default();
    checker.explore(&text);
    for (name, condition) in
        section(&text, "Evaluation").map(|line| line.split_once(" if ").unwrap())
    {
        checker
            .atoms
            .insert(name.to_owned(), parse(&mut tokens(condition)));
    }
    let agents = text
        .split("Agent ")
        .filter(|agent| agent.contains("Lobsvars"));
    for set in agents.chain(section(&text, "Groups")) {
        checker
            .sets
            .insert(set.split(' ').next().unwrap().to_owned(), names(set));
    }
    let holds = |formula| {
        !checker
            .truths(&parse(&mut tokens(formula)), &checker.states)
            .contains(&false)
    };
    section(&text, "Formulae").map(holds).collect()
}
