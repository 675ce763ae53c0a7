//! Picks forms at random and fills in their templates, within a budget of choices.

use std::rc::Rc;

use fastrand::Rng;

use super::forms::Form;
use super::scope::{Leave, Place, Scope, Sort, Who};
use crate::language::model::Semantics;

/// How closely a program keeps to the rules.
#[derive(Clone, Copy, PartialEq)]
pub enum Manner {
    /// The checker must accept the program.
    Careful,
    /// Now and then a construct is put where it is thought to be forbidden. So whatever the checker
    /// lets through is tested, whether or not it was meant to.
    Bold,
    /// It also has sets, records, steps on receipt, delays, failures and views that are sent.
    Rich,
}

/// Something that an expression or a statement needs elsewhere in the file.
pub enum Addition {
    /// A `def`, `proc` or `group`, in an agent or outside them.
    Declaration(Option<Who>, String),
    /// A test's label, and a predicate for it.
    Guess(String, String),
}

/// A message that an agent may send.
#[derive(Clone)]
pub struct Message {
    pub name: String,
    pub from: Who,
    pub to: Who,
    /// What it carries, unless it is a signal.
    pub content: Option<Sort>,
    /// Its inbox as the environment names it, with `#` for each member.
    pub inbox: String,
}

/// Where a form is being written.
#[derive(Clone)]
pub struct Spot {
    pub scope: Scope,
    /// The sort that `$value` has.
    pub sort: Sort,
    /// How much deeper the parts may nest.
    pub depth: u32,
}

/// The state of one random program as it is written.
pub struct Writer {
    pub random: Rng,
    pub manner: Manner,
    pub agents: u32,
    pub horizon: u32,
    pub semantics: Semantics,
    pub has_lone_agent: bool,
    /// A variable `leader` holds a member, and everyone observes it.
    pub has_leader: bool,
    /// The environment makes announcements, so knowledge cannot be about the future.
    pub announces: bool,
    /// The members send each other their views.
    pub sends_views: bool,
    /// Some indices may leave their range.
    pub overruns: bool,
    /// The whole state, by full names.
    pub everything: Rc<Vec<Place>>,
    pub messages: Vec<Message>,
    pub additions: Vec<Addition>,
    /// The bits of choice that are left, which bounds the number of runs.
    pub entropy: f64,
    /// How many times in a hundred an operand in a rare position is a deep one.
    pub flair: u32,
    /// The program is as small as can be, and saves its budget for choices that are made again and again.
    pub is_choosy: bool,
    /// Decides which forms this program favours. Rare combinations need programs that repeat themselves.
    taste: u64,
    names: usize,
}

impl Writer {
    /// A writer that has settled the size and the semantics of its program.
    pub fn new(seed: u64, manner: Manner) -> Writer {
        let mut random = Rng::with_seed(seed);
        let is_choosy = random.u32(..8) == 0;
        let mut writer = Writer {
            manner,
            agents: if is_choosy || random.u32(..5) < 3 {
                2
            } else {
                3
            },
            horizon: if is_choosy { 2 } else { random.u32(2..=4) },
            flair: if is_choosy || random.u32(..4) == 0 {
                35
            } else {
                0
            },
            is_choosy,
            semantics: if random.u32(..3) == 0 {
                Semantics::Clock
            } else {
                Semantics::PerfectRecall
            },
            has_lone_agent: is_choosy || random.bool(),
            has_leader: false,
            sends_views: false,
            announces: random.u32(..8) == 0,
            overruns: random.u32(..8) == 0,
            everything: Rc::default(),
            messages: Vec::new(),
            additions: Vec::new(),
            entropy: if is_choosy {
                9.0
            } else {
                random.u32(7..=9).into()
            },
            taste: random.u64(..),
            names: 0,
            random,
        };
        // Failures and delays multiply the runs with each link and each tick.
        if writer.is_rich() {
            writer.agents = writer.agents.min(writer.one_of(&[2, 2, 3]));
            writer.horizon = writer.horizon.min(writer.one_of(&[2, 3]));
            writer.sends_views = writer.chance(25);
        }
        writer
    }

    /// The same writer, with no more than so many bits of choice.
    pub fn within(self, bits: f64) -> Writer {
        Writer {
            entropy: self.entropy.min(bits),
            ..self
        }
    }

    pub fn is_rich(&self) -> bool {
        self.manner == Manner::Rich
    }

    /// True so many times in a hundred.
    pub fn chance(&mut self, percent: u32) -> bool {
        self.random.u32(..100) < percent
    }

    /// As [`Writer::chance`] in a bold program, and never in a careful one.
    pub fn dares(&mut self, percent: u32) -> bool {
        self.manner == Manner::Bold && self.chance(percent)
    }

    /// Runs `write` with no liberty taken and every index in range, for text that is not part of the model.
    pub fn safely<T>(&mut self, write: impl FnOnce(&mut Writer) -> T) -> T {
        let careful = if self.is_rich() {
            Manner::Rich
        } else {
            Manner::Careful
        };
        let manner = std::mem::replace(&mut self.manner, careful);
        let overruns = std::mem::take(&mut self.overruns);
        let text = write(self);
        self.manner = manner;
        self.overruns = overruns;
        text
    }

    /// One of the options, of which there must be some.
    pub fn one_of<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.random.usize(..options.len())].clone()
    }

    /// One of the options, if there are any.
    pub fn any_of<T>(&mut self, options: impl IntoIterator<Item = T>) -> Option<T> {
        let options: Vec<T> = options.into_iter().collect();
        self.random.choice(options)
    }

    /// A name that the program does not have yet.
    pub fn fresh(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    /// A sort, mostly `bool`.
    pub fn sort(&mut self) -> Sort {
        self.one_of(&[
            Sort::Bool,
            Sort::Bool,
            Sort::Bool,
            Sort::Int,
            Sort::Int,
            Sort::Colour,
        ])
    }

    /// A sort for a variable, a message or a parameter.
    pub fn stored_sort(&mut self) -> Sort {
        if self.is_rich() && self.chance(45) {
            return self.one_of(&[
                Sort::Member,
                Sort::Numbers,
                Sort::Members,
                Sort::Members,
                Sort::Note,
            ]);
        }
        self.sort()
    }

    /// Pays for a choice that is made `repeats` times, if the budget allows.
    pub fn afford(&mut self, options: u32, repeats: u32) -> bool {
        let bits = f64::from(options).log2() * f64::from(repeats);
        let is_affordable = bits <= self.entropy;
        if is_affordable {
            self.entropy -= bits;
        }
        is_affordable
    }

    /// Takes from a scope what the checker forbids in some operand, unless the program dares to keep it.
    pub fn forbid(&mut self, scope: &Scope, leaves: &[Leave]) -> Scope {
        let is_at_stake = leaves.iter().any(|&leave| scope.has(leave));
        if is_at_stake && self.dares(25) {
            scope.clone()
        } else {
            scope.without(leaves)
        }
    }

    /// One of the forms in `tables`, filled in. A form is given up if one of its holes cannot be filled.
    pub fn write(&mut self, tables: &[&[Form]], spot: &Spot) -> Option<String> {
        (0..6).find_map(|_| {
            let form = self.pick(tables, &spot.scope)?;
            let additions = self.additions.len();
            let entropy = self.entropy;
            let is_paid = self.afford(form.options, spot.scope.repeats);
            let text = if is_paid {
                self.fill(form.template, spot.clone())
            } else {
                None
            };
            if text.is_none() {
                self.additions.truncate(additions);
                self.entropy = entropy;
            }
            text
        })
    }

    fn pick<'f>(&mut self, tables: &[&'f [Form]], scope: &Scope) -> Option<&'f Form> {
        let takes_liberty = self.dares(1);
        let mut total = 0;
        let mut picked = None;
        for (number, form) in (0..).zip(tables.iter().copied().flatten()) {
            if takes_liberty || form.needs.iter().all(|&leave| scope.has(leave)) {
                let weight = self.weight(form, number, scope);
                total += weight;
                // Each form replaces the pick so far with its share of the weight so far.
                if self.random.u32(..total) < weight {
                    picked = Some(form);
                }
            }
        }
        picked
    }

    /// The weight in this program of the form that has this number in its tables.
    fn weight(&self, form: &Form, number: u64, scope: &Scope) -> u32 {
        if self.is_choosy && form.options > 1 {
            return if scope.repeats > 1 { 25 } else { 1 };
        }
        let is_favoured = Rng::with_seed(self.taste ^ number).u32(..10) == 0;
        form.weight + if is_favoured { 12 } else { 0 }
    }

    /// Fills the holes from left to right. A hole may change the spot for those after it.
    pub fn fill(&mut self, template: &str, mut spot: Spot) -> Option<String> {
        let mut pieces = template.split('$');
        let mut text = pieces.next()?.to_owned();
        for piece in pieces {
            if let Some(listed) = piece.strip_prefix('(') {
                let (options, rest) = listed.split_once(')')?;
                text += self.any_of(options.split('|'))?;
                text += rest;
            } else {
                let length = piece
                    .find(|c: char| !c.is_ascii_lowercase())
                    .unwrap_or(piece.len());
                text += &self.hole(&piece[..length], &mut spot)?;
                text += &piece[length..];
            }
        }
        Some(text)
    }
}

/// The text in brackets, unless it is one operand already.
pub fn operand(text: String) -> String {
    let mut depth = 0;
    let is_compound = text.chars().any(|c| {
        depth += i32::from(matches!(c, '(' | '[')) - i32::from(matches!(c, ')' | ']'));
        depth == 0 && c == ' '
    });
    if is_compound {
        format!("({text})")
    } else {
        text
    }
}
