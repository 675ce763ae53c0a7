//! What rich programs have between their agents: failures, delays, steps on receipt and views that are sent.

use std::rc::Rc;

use super::agents::{Cast, full_name};
use super::scope::{Index, Leave, Place, Sort, Who};
use super::writer::{Message, Spot};
use crate::jobs::load::Library;

/// The libraries of failures, each with its arguments and roughly how many runs it makes of one.
const LIBRARIES: &[(&str, &str, u32)] = &[
    ("crashes", "p, 1", 24),
    ("omissions", "p, 1", 16),
    ("general_omissions", "p, 1", 64),
    ("crash", "c", 8),
    ("traitor", "c", 256),
];

/// What an environment does to links and agents, and roughly how many runs that makes of one.
const FAILURES: &[(&str, u32)] = &[
    ("drop from $members to $(all|p);", 1),
    ("if $now { drop from $(all|p) to $members; }", 1),
    (
        "for $among { if $now { drop from $index to p[$member]; } }",
        1,
    ),
    (
        "if time == $(0|1) { drop from $(any|any|p) to $(any|any|all); }",
        16,
    ),
    ("if $now { halt $members; }", 1),
    ("for $among { if time == 0 { maybe { halt $index; } } }", 4),
    ("if time == $(0|1) { forge from p[1] to p[2]; }", 16),
];

impl Cast {
    /// Settles what can fail. That comes before the variables, so that it gets its share of the choices.
    pub fn pick_failures(&mut self) {
        let writer = &mut self.writer;
        if !writer.is_rich() {
            return;
        }
        let (name, arguments, runs) = writer.one_of(LIBRARIES);
        let is_small = writer.agents == 2 && (runs < 16 || writer.horizon == 2);
        let has_its_agent = arguments != "c" || writer.has_lone_agent;
        if writer.chance(40) && is_small && has_its_agent && writer.afford(runs.min(32), 1) {
            self.library = Library::named(name);
            let declared = match name {
                "crash" => Place::new("bad_crashed", Sort::Bool),
                "traitor" => Place::new("bad_loyal", Sort::Bool),
                _ => Place::new(writer.one_of(&["bad_faulty", "bad_correct"]), Sort::Members),
            };
            Rc::make_mut(&mut writer.everything).extend([declared.clone(), declared]);
        }
        let (failure, runs) = writer.one_of(FAILURES);
        if writer.chance(50) && writer.afford(runs, 1) {
            self.failure = failure;
        }
    }

    /// Whether messages can be forged, so that each value which they can carry makes another run.
    pub fn forges(&self) -> bool {
        self.failure.contains("forge")
            || self
                .library
                .is_some_and(|library| library.text.contains("forge"))
    }

    /// The line that uses the library, if there is one.
    pub fn usage(&self) -> String {
        let used = LIBRARIES
            .iter()
            .find(|(name, ..)| self.library.is_some_and(|library| library.name == *name));
        used.map_or(String::new(), |(name, arguments, _)| {
            format!("use {name}({arguments}) as bad;\n")
        })
    }

    /// The first moves of the environment.
    pub fn failing(&mut self) -> String {
        let mut scope = self.style.reading(&self.variables).with(&[Leave::Old]);
        scope.repeats = self.writer.horizon;
        let moves = self.writer.fill(
            self.failure,
            Spot {
                scope,
                sort: Sort::Bool,
                depth: 1,
            },
        );
        moves.unwrap_or_default()
    }

    /// What a `receives` says of its delay.
    pub fn delay(&mut self) -> &'static str {
        let writer = &mut self.writer;
        if !(writer.is_rich() && writer.chance(35)) {
            return "";
        }
        let varies = writer.chance(70) && writer.afford(2, 2 * writer.agents);
        if varies { " delay 1..2" } else { " delay 2" }
    }

    /// Lets programs and formulas read what is in a member's view.
    pub fn views(&mut self) {
        if !self.writer.sends_views {
            return;
        }
        self.family.opening += "send view to others;\n";
        // The variables would use up the choices, and leave none for a view to pass on.
        if self.writer.chance(40) && self.writer.afford(2, self.writer.agents) {
            self.family.declarations += "var drawn: bool = false;\n";
            self.family.opening += "drawn := any; wait; send view to others;\n";
            self.make_readable("drawn", Sort::Bool);
        }
        for field in ["view.seen[@]", "view.heard[@][#]", "view.silent[@]"] {
            self.make_readable(field, Sort::Members);
        }
    }

    /// Lets the members read something of their own, and formulas too.
    pub fn make_readable(&mut self, field: &str, sort: Sort) {
        self.family.readable.push(Place::new(field, sort));
        Rc::make_mut(&mut self.writer.everything)
            .push(Place::new(full_name(Who::Family, field), sort));
    }

    pub fn steps_on_receipt(&mut self) {
        if !self.writer.is_rich() {
            return;
        }
        for message in self.writer.messages.clone() {
            if self.writer.chance(50) {
                self.step_on_receipt(message.to, Some(&message));
            }
        }
        if self.writer.chance(20) {
            self.step_on_receipt(Who::Family, None);
        }
    }

    fn step_on_receipt(&mut self, who: Who, awaited: Option<&Message>) {
        let mut scope = self.inside(who).with(&[Leave::Receipt]);
        scope.readable = Rc::new(self.agent(who).readable.clone());
        scope.writable = Rc::new(self.agent(who).own.clone());
        let mut head = awaited.map_or("receipt".to_owned(), |message| message.name.clone());
        if let Some(sort) = awaited.and_then(|message| message.content) {
            let content = self.writer.fresh("v");
            head += &format!("({content})");
            scope.bound.push(Place::new(content, sort));
        }
        if awaited.is_some_and(|message| message.from == Who::Family) && self.writer.chance(70) {
            let sender = self.writer.fresh("j");
            head += &format!(" from {sender}");
            scope.members.push(Index {
                name: sender,
                is_other: false,
            });
        }
        let body = self.writer.block(&scope, 1);
        self.agent(who).declarations += &format!("on {head} {{\n{body}}}\n");
    }
}
