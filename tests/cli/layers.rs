//! The shape of the source: imports point one way, and only the front ends touch the outside world.

use std::collections::{BTreeMap, BTreeSet};

use crate::harness::{in_repository, repository_text};
use crate::imports::{Crate, Module, declared_modules};

/// The modules that may use files, threads, the clock or the terminal.
const OUTER: &[&str] = &["cli", "jobs::os", "lsp", "playground"];

/// The modules that define literals, and the circuits that are made of them.
const GATES: &[&str] = &[
    "engines::symbolic",
    "engines::sat::circuit",
    "engines::states::circuit",
];

/// What needs an operating system.
const OUTSIDE: &[&str] = &[
    "fs",
    "thread",
    "process",
    "env",
    "net",
    "Instant",
    "SystemTime",
    "stdin",
    "stdout",
    "stderr",
];

/// Each use of a part that comes later in `order`.
fn backward_uses(source: &Crate, order: &[String]) -> Vec<String> {
    let rank = |module: &Module| order.iter().position(|part| Some(part) == module.first());
    let uses = source.uses().into_iter();
    let backward = uses.filter(|(user, used)| !user.is_empty() && rank(user) < rank(used));
    backward
        .map(|(user, used)| format!("{} uses {}", user.join("::"), used.join("::")))
        .collect()
}

/// For each folder that has circles, the uses among its entries that lie on one.
fn circles(source: &Crate) -> BTreeMap<String, Vec<String>> {
    let mut by_folder: BTreeMap<String, BTreeSet<(String, String)>> = BTreeMap::new();
    for (user, used) in source.uses() {
        let depth = user.iter().zip(&used).take_while(|(a, b)| a == b).count();
        let entry = |module: &Module| module.get(depth).cloned().unwrap_or("mod.rs".to_owned());
        by_folder
            .entry(user[..depth].join("::"))
            .or_default()
            .insert((entry(&user), entry(&used)));
    }
    let mut circles: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for (folder, uses) in by_folder {
        for (user, used) in uses
            .iter()
            .filter(|(user, used)| leads_to(&uses, used, user))
        {
            circles
                .entry(folder.clone())
                .or_default()
                .push(format!("{user} -> {used}"));
        }
    }
    circles
}

fn leads_to(uses: &BTreeSet<(String, String)>, start: &str, goal: &str) -> bool {
    let mut seen = BTreeSet::from([start]);
    let mut pending = vec![start];
    while let Some(here) = pending.pop() {
        let next = uses
            .iter()
            .filter(|(user, _)| user == here)
            .map(|(_, used)| used.as_str());
        pending.extend(next.filter(|used| seen.insert(used)));
    }
    seen.contains(goal)
}

/// Each mention of the outside world in the core.
fn outside_uses(source: &Crate) -> Vec<String> {
    let mut found = Vec::new();
    for (module, mentions) in &source.0 {
        let name = module.join("::");
        if OUTER
            .iter()
            .any(|outer| format!("{name}::").starts_with(&format!("{outer}::")))
        {
            continue;
        }
        for path in mentions.iter().map(|mention| &mention.path) {
            if path[0] == "std" && path.iter().any(|part| OUTSIDE.contains(&part.as_str())) {
                found.push(format!("{name} uses {}", path.join("::")));
            }
        }
    }
    found
}

/// Each use from outside the engines of what they build circuits from.
fn gate_uses(source: &Crate) -> Vec<String> {
    let named = source
        .uses()
        .into_iter()
        .map(|(user, used)| (user.join("::"), used.join("::")));
    let is_of_gates = |used: &str| GATES.iter().any(|gates| used.starts_with(gates));
    let crossing = named.filter(|(user, used)| !user.starts_with("engines") && is_of_gates(used));
    crossing
        .map(|(user, used)| format!("{user} uses {used}"))
        .collect()
}

#[test]
fn each_part_uses_only_those_declared_before_it() {
    let root: proc_macro2::TokenStream = repository_text("src/lib.rs").parse().unwrap();
    let order = declared_modules(&Vec::from_iter(root));
    assert_eq!(
        backward_uses(&Crate::read(&in_repository("src")), &order),
        [""; 0]
    );
}

#[test]
fn the_entries_of_a_folder_form_no_circle() {
    let circles = circles(&Crate::read(&in_repository("src")));
    assert!(
        circles.is_empty(),
        "these uses lie on circles: {circles:#?}"
    );
}

#[test]
fn the_core_needs_no_file_thread_or_clock() {
    assert_eq!(outside_uses(&Crate::read(&in_repository("src"))), [""; 0]);
}

#[test]
fn only_the_engines_know_of_literals() {
    assert_eq!(gate_uses(&Crate::read(&in_repository("src"))), [""; 0]);
    let passed_on = Crate::of(&|module| {
        let text = match &*module.join("::") {
            "" => "mod engines; mod output;",
            "engines" => "mod symbolic; pub use symbolic::Lit;",
            "output" => "use crate::engines::Lit;",
            _ => "pub struct Lit;",
        };
        text.to_owned()
    });
    assert_eq!(gate_uses(&passed_on), ["output uses engines::symbolic"]);
}

#[test]
fn those_checks_find_what_they_look_for() {
    let source = Crate::of(&|module| {
        let text = match &*module.join("::") {
            "" => "mod low; mod high;",
            "low" => {
                "fn f() { format!(\"crate::no\", crate::high::One::new()); std::time::Instant::now(); }"
            }
            "high" => "mod a; mod b; mod c; pub use a::One; pub use c::Three;",
            "high::a" => "use super::{b::Two, Three}; pub struct One;",
            "high::b" => "use crate::high::One; pub struct Two;",
            _ => {
                "pub struct Three; /* super::a::One */ #[cfg(test)] mod tests { use crate::high::One; }"
            }
        };
        text.to_owned()
    });
    assert_eq!(
        backward_uses(&source, &["low", "high"].map(String::from)),
        ["low uses high::a"]
    );
    assert_eq!(
        Vec::from_iter(circles(&source)),
        [("high".into(), vec!["a -> b".into(), "b -> a".into()])]
    );
    assert_eq!(outside_uses(&source), ["low uses std::time::Instant::now"]);
}
