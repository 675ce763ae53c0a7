//! Hides a short random predicate behind a model, and counts how often one as short comes back.
//!
//! The model computes the predicate in its environment, one operator to a hidden variable, and an agent
//! asks whether it knows the last. So the text holds no subterm of the answer that the search could copy.

use std::fmt::Write;

use fastrand::Rng;

use crate::{Options, Protocol, Verdict};

/// What the agent sees. All of it is chosen anew in every tick.
const OPENING: &str = "horizon 5;
type Slot = 1..3;
type Mode = {idle, busy, down};
var a: bool = any; var b: bool = any; var c: bool = any;
var x: 0..4 = any; var y: 0..4 = any; var mode: Mode = any;
var u[Slot]: bool = any; var w[Slot]: bool = any;
agent watcher {
    observes a, b, c, x, y, mode, u[*], w[*];
    program { while true { if [t: K[watcher](answer)] { } wait; } }
}
";
const CHOICES: &str = "a := any; b := any; c := any; x := any; y := any; mode := any; for s in Slot { u[s] := any; w[s] := any; }";

/// A part of the predicate: as a person would write it, and the variable that holds its value.
struct Part {
    text: String,
    holder: String,
    /// It needs brackets beside an operator.
    is_compound: bool,
}

impl Part {
    fn seen(text: &str) -> Part {
        Part {
            text: text.to_owned(),
            holder: text.to_owned(),
            is_compound: false,
        }
    }

    fn bracketed(&self) -> String {
        if self.is_compound {
            format!("({})", self.text)
        } else {
            self.text.clone()
        }
    }
}

struct Hider {
    random: Rng,
    declarations: String,
    updates: String,
    holders: usize,
    /// Inside a quantifier over `s`.
    is_indexed: bool,
}

impl Hider {
    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.random.u32(..options.len() as u32) as usize]
    }

    /// A new variable, with its value at time 0 and in each later state, where `@` stands for itself.
    fn hold(&mut self, ty: &str, first: &str, later: &str) -> String {
        self.holders += 1;
        let name = format!("h{}", self.holders);
        let holder = if self.is_indexed {
            format!("{name}[s]")
        } else {
            name.clone()
        };
        let dims = if self.is_indexed { "[s in Slot]" } else { "" };
        writeln!(self.declarations, "var {name}{dims}: {ty} = {first};").unwrap();
        let update = format!("{holder} := {};", later.replace('@', &holder));
        self.updates += &if self.is_indexed {
            format!("for s in Slot {{ {update} }}\n")
        } else {
            update + "\n"
        };
        holder
    }

    fn now(&mut self, ty: &str, value: &str) -> String {
        self.hold(ty, value, value)
    }

    /// A condition with so many operators, not counting `not` and comparisons.
    fn condition(&mut self, operators: usize) -> Part {
        let part = if operators == 0 {
            self.atom()
        } else {
            self.compound(operators - 1)
        };
        if part.text.contains(['=', '<', '>']) || self.random.u8(..4) > 0 {
            return part;
        }
        let holder = self.now("bool", &format!("not {}", part.holder));
        Part {
            text: format!("not {}", part.bracketed()),
            holder,
            is_compound: false,
        }
    }

    fn atom(&mut self) -> Part {
        if self.is_indexed {
            return Part::seen(self.pick(&["u[s]", "w[s]"]));
        }
        let text = self.pick(&[
            "a",
            "b",
            "c",
            "a",
            "b",
            "c",
            "mode == busy",
            "mode != down",
            "x >= 2",
            "y == 3",
            "x < y",
        ]);
        Part {
            text: text.to_owned(),
            holder: self.now("bool", text),
            is_compound: false,
        }
    }

    fn compound(&mut self, operators: usize) -> Part {
        match self.random.u8(..if self.is_indexed { 8 } else { 13 }) {
            0..=3 => self.joined(operators),
            4..=6 => self.recalled(operators),
            7 => self.counted_over_time(operators),
            8..=10 => self.quantified(operators),
            _ if operators == 0 => self.arithmetic(),
            _ => self.joined(operators),
        }
    }

    fn joined(&mut self, operators: usize) -> Part {
        let on_left = self.random.u32(..=operators as u32) as usize;
        let left = self.condition(on_left);
        let right = self.condition(operators - on_left);
        let word = self.pick(&["and", "or", "and", "or", "xor", "since"]);
        let holder = match word {
            "since" => self.hold(
                "bool",
                &right.holder,
                &format!("if {} then true else {} and @", right.holder, left.holder),
            ),
            _ => self.now("bool", &format!("{} {word} {}", left.holder, right.holder)),
        };
        Part {
            text: format!("{} {word} {}", left.bracketed(), right.bracketed()),
            holder,
            is_compound: true,
        }
    }

    fn recalled(&mut self, operators: usize) -> Part {
        let Part { text, holder, .. } = self.condition(operators);
        let (text, holder) = match self.random.u8(..3) {
            0 => (
                format!("once({text})"),
                self.hold("bool", &holder, &format!("@ or {holder}")),
            ),
            1 => (
                format!("prev({text})"),
                self.hold("bool", "false", &format!("old({holder})")),
            ),
            _ => {
                let first = format!("if {holder} then 3 else 0");
                let timer = self.hold(
                    "0..3",
                    &first,
                    &format!("if {holder} then 3 else max(@ - 1, 0)"),
                );
                (
                    format!("once({text}, 3)"),
                    self.now("bool", &format!("{timer} > 0")),
                )
            }
        };
        Part {
            text,
            holder,
            is_compound: false,
        }
    }

    fn counted_over_time(&mut self, operators: usize) -> Part {
        let Part { text, holder, .. } = self.condition(operators);
        let counter = self.hold(
            "0..6",
            &format!("if {holder} then 1 else 0"),
            &format!("if {holder} then @ + 1 else @"),
        );
        self.compared(&format!("times({text})"), &counter)
    }

    fn quantified(&mut self, operators: usize) -> Part {
        self.is_indexed = true;
        let body = self.condition(operators);
        self.is_indexed = false;
        let word = self.pick(&["exists", "forall", "count"]);
        let [text, value] =
            [body.text, body.holder].map(|body| format!("{word}(s in Slot: {body})"));
        if word == "count" {
            let count = self.now("0..3", &value);
            return self.compared(&text, &count);
        }
        Part {
            text,
            holder: self.now("bool", &value),
            is_compound: false,
        }
    }

    fn arithmetic(&mut self) -> Part {
        let text = self.pick(&["x + y", "x - y", "max(x, y)", "abs(x - y)", "(x + y) % 5"]);
        let holder = self.now("-4..8", text);
        self.compared(text, &holder)
    }

    fn compared(&mut self, text: &str, holder: &str) -> Part {
        let comparison = self.pick(&[">= 2", "== 2", "< 3", "== 1"]);
        let holder = self.now("bool", &format!("{holder} {comparison}"));
        Part {
            text: format!("{text} {comparison}"),
            holder,
            is_compound: false,
        }
    }
}

/// A predicate with so many operators, and the model that hides it.
fn hide(seed: u64, operators: usize) -> (String, String) {
    let mut hider = Hider {
        random: Rng::with_seed(seed),
        declarations: String::new(),
        updates: String::new(),
        holders: 0,
        is_indexed: false,
    };
    let Part { text, holder, .. } = hider.condition(operators);
    let Hider {
        declarations,
        updates,
        ..
    } = hider;
    (
        text,
        format!(
            "{OPENING}{declarations}def answer = {holder};\nenvironment {{\n{CHOICES}\n{updates}}}\n"
        ),
    )
}

/// Whether synthesis prints one predicate that is no longer than the hidden one.
fn comes_back(seed: u64, operators: usize) -> bool {
    let (hidden, model) = hide(seed, operators);
    let protocol = Protocol::parse("hidden", &model, &Options::new())
        .unwrap_or_else(|error| panic!("{error}\n{model}"));
    let mut implementation = protocol
        .synthesise()
        .unwrap_or_else(|error| panic!("{error}\n{model}"));
    assert_eq!(
        implementation.verify("t", &hidden).unwrap().verdict,
        Verdict::Equivalent,
        "{hidden}\n{model}"
    );
    let found = implementation.tests();
    let is_back = found.len() == 1 && found[0].predicate.len() <= hidden.len();
    if !is_back {
        let last = &found[found.len() - 1].predicate;
        println!(
            "seed {seed}: `{hidden}` came back in {} piece(s), the last `{last:.200}`",
            found.len()
        );
    }
    is_back
}

#[test]
fn most_hidden_predicates_come_back() {
    let back = (0..12)
        .filter(|&seed| comes_back(seed, 1 + seed as usize % 2))
        .count();
    assert!(back >= 11, "only {back} of 12 came back");
}

#[test]
#[ignore = "a measurement, which takes minutes"]
fn recovery_rate() {
    for operators in 1..=4 {
        let back = (1000..1050)
            .filter(|&seed| comes_back(seed, operators))
            .count();
        println!("{operators} operator(s): {back} of 50");
    }
}
