//! Random symmetric programs with thresholds, for any number of agents.
//!
//! A program grows from a grammar. `«name»` is one of the alternatives of that rule. Inside
//! `«each ...»`, `@` is a new index over the family, and `«who»` is any such index in force.

use std::sync::Arc;

use fastrand::Rng;

use crate::base::error::{Result, Source};
use crate::jobs::load;
use crate::language::checker::{Checked, Settings};
use crate::language::model::Semantics;
use crate::records::Guess;

const PROGRAM: &str = "\
agents n = 3 where n >= «least»;
param most = n - 1;
«horizon»
var g: bool = any;
var flag: bool = false;
var level: 0..2 = 0;
var mark[p]: bool = false;
«initially»
agent c {
    var d: bool = «free»;
    var out: bool = false;
    receives up[p]: bool «kept»;
    «c observes»
    program {
        «c acts»
        wait;
        «c acts»
        «c tests»
        wait;
        «c tests»
    }
}
agent p[i in «range»] {
    var x: bool = any;
    var y: bool = «free»;
    var out: bool = false;
    receives down: bool from c «kept»;
    receives peer[p]: bool «kept»;
    observes flag;
    «p observes»
    program {
        «p acts»
        «p tests»
        wait;
        «p acts»
        wait;
        out := [last: «p asks»];
    }
}
environment { «environment» }
spec first: «spec»;
spec second: «spec»;
";

/// Each rule's alternatives. The first of a rule that can nest is its simplest.
pub type Rules = &'static [(&'static str, &'static [&'static str])];

const RULES: Rules = &[
    ("least", &["1", "2", "2", "3"]),
    ("range", &["1..n", "1..n", "1..n + 1", "0..n"]),
    ("horizon", &["horizon 2;", "horizon 2;", "horizon 4;", ""]),
    ("free", &["false", "any", "g"]),
    ("numbered", &["1", "1", "1", "2"]),
    ("kept", &["", "kept"]),
    ("k", &["1", "2", "2", "3", "3", "4", "5", "7"]),
    (
        "bound",
        &[
            ">= «k»", "< «k»", "== «k»", "<= «k»", "== n", ">= most", "< n - 2", "!= 1",
        ],
    ),
    (
        "initially",
        &[
            "",
            "",
            "",
            "initially «each count(@ in p: p[@].x)» <= «k»;",
            "initially g or «each exists(@ in p: p[@].x)»;",
        ],
    ),
    (
        "c observes",
        &[
            "",
            "",
            "observes g;",
            "observes level;",
            "observes mark;",
            "observes «each count(@ in p: «member»)» «bound»;",
            "hides up;",
        ],
    ),
    (
        "p observes",
        &[
            "",
            "",
            "observes g;",
            "observes level;",
            "observes p[others].x;",
            "observes mark[i];",
            "hides y;",
            "observes p[«numbered»].x;",
            "observes min(«each count(@ != i: p[@].x)», 2);",
        ],
    ),
    (
        "c acts",
        &[
            "",
            "send down(d) to all;",
            "«each for @ in p { send down(any) to @; }»",
            "«each for @ in p { if d { send down(any) to @; } else { send down(true) to @; } }»",
            "if [«label»: «c asks»] { send down(true) to all; }",
        ],
    ),
    (
        "c tests",
        &[
            "",
            "out := [«label»: «c asks»];",
            "«each for @ in p { if [«label»[@]: «c asks»] { out := true; } }»",
        ],
    ),
    (
        "p acts",
        &[
            "send up(«own») to c;",
            "send peer(«own») to others;",
            "if «own» { send peer(«own») to all; }",
            "maybe { send peer(x) to others; }",
            "send up(x) to c; if «own» { flag := true; }",
            "mark[i] := «own»;",
            "«each for @ != i { if «own» { mark[@] := true; } }»",
            "«each for @ in p { send peer(x != peer[@]) to @; }»",
            "y := «own»;",
            "if i == 1 { «each for @ != i { send peer(any) to @; }» }",
            "if i > «numbered» { send up(x) to c; }",
            "while «own» { send up(true) to c; wait; break; }",
        ],
    ),
    (
        "p tests",
        &[
            "",
            "",
            "if [«label»: «p asks»] { flag := true; }",
            "out := [«label»: «p asks»];",
            "«each for @ != i { if [«label»[@]: «p asks»] { out := true; } }»",
        ],
    ),
    (
        "own",
        &[
            "x",
            "not x",
            "x",
            "down",
            "flag",
            "out",
            "x and not down",
            "«each count(@ != i: peer[@])» «bound»",
            "«each exists(@ in p: peer[@] != x)»",
            "n >= «k»",
            "«each count(@ in p: true)» > «k»",
        ],
    ),
    (
        "environment",
        &[
            "",
            "",
            "«each for @ in p { if time == 0 { maybe drop c.up[@]; } }»",
            "level := min(«each count(@ in p: «member»)», 2);",
            "if «each count(@ in p: «member»)» «bound» { flag := true; }",
            "«each for @ in p { if p[@].x and g { «each for @ in p { drop p[@].peer[«who»]; }» } }»",
            "«each for @ in p { mark[@] := mark[@] or «member»; }»",
            "if time == 0 { announce not g or «each count(@ in p: p[@].x)» «bound»; }",
            "if time == 1 and g { level := «each count(@ in p: «member»)»; }",
        ],
    ),
    (
        "c asks",
        &[
            "K[c](«fact»)",
            "K[c](«fact»)",
            "not K[c](«fact»)",
            "Kw[c](«fact»)",
            "Kw[c](min(«each count(@ in p: «member»)», «k»))",
        ],
    ),
    (
        "p asks",
        &[
            "K[i](«fact»)",
            "K[i](«fact»)",
            "not K[i](«fact»)",
            "Kw[i](«fact»)",
            "K[i](«fact») or (x and K[i](«fact»))",
        ],
    ),
    (
        "member",
        &[
            "p[«who»].x",
            "p[«who»].x",
            "not p[«who»].x",
            "p[«who»].y",
            "p[«who»].down",
            "c.up[«who»]",
            "p[«who»].out",
            "p[«who»].peer[«who»]",
            "p[«who»].x == p[«who»].x",
            "mark[«who»]",
        ],
    ),
    (
        "of member",
        &[
            "«member»",
            "«member»",
            "«member»",
            "(«member» and «member»)",
            "(«member» or «fact»)",
            "K[«who»](«fact»)",
        ],
    ),
    (
        "fact",
        &[
            "«each count(@ in p: «of member»)» «bound»",
            "«each count(@ in p: «of member»)» «bound»",
            "«each count(@ in p where «member»: «of member»)» >= «k»",
            "«each count(@ in p: «member»)» + «each count(@ in p: «member»)» < «k»",
            "«each exists(@ in p: «of member»)»",
            "«each forall(@ in p: «of member»)»",
            "«each exists(@ in p: «each forall(@ in p where @ != «who»: «of member»)»)»",
            "«each forall(@ in p: «each count(@ in p: «member»)» «bound»)»",
            "(g or «fact»)",
            "(c.d == («fact»))",
            "(«fact» and «fact»)",
            "not («fact»)",
            "once(«fact»)",
            "prev(«fact»)",
            "K[c](«fact»)",
            "(level == 2 or flag)",
            "«each sum(@ in p: if «member» then 2 else if «member» then 1 else 0)» >= «k»",
            "«each max(@ in p where «member»: if «member» then 2 else 1)» == 2",
            "«each count(@ in p: «member»)» in {1, «k»}",
            "((«fact») since («fact»))",
            "times(«fact») >= 2",
            "K[p[«numbered»]](«fact»)",
            "«each count(@ in p where @ >= 2: «member»)» «bound»",
            "«each (let @ = min(count(other in p: p[other].x), 2) in K[c](@ >= min(count(other in p: c.up[other]), 2)))»",
        ],
    ),
    (
        "spec",
        &[
            "G(«fact»)",
            "F(«fact»)",
            "X^2(«fact» => «fact»)",
            "G(flag => F(«fact»))",
            "«each forall(@ in p: G(«member» => K[@](«fact»)))»",
            "X(«fact» => K[c](F(«fact»)))",
            "G(«each count(@ in p: «of member»)» < «k»)",
            "X^2(flag => C[p](«fact»))",
        ],
    ),
    (
        "guess",
        &[
            "«own»",
            "true",
            "false",
            "(«own») and («own»)",
            "(«own») or («own»)",
        ],
    ),
];

/// Past this depth each rule takes its first alternative.
const DEPTH: usize = 5;

pub struct Program {
    pub text: String,
    pub semantics: Semantics,
    pub guesses: Vec<Guess>,
}

impl Program {
    pub fn checked(&self) -> Result<Arc<Checked>> {
        let settings = Settings {
            semantics: self.semantics,
            ..Settings::default()
        };
        load::protocol_from(Source::new("random.kbp", &self.text), settings)
    }
}

struct Writer {
    rng: Rng,
    /// These come before the usual ones.
    own_rules: Rules,
    /// The indices over the family that are in force.
    indices: Vec<String>,
    labels: usize,
}

/// The program for a seed.
pub fn generate(seed: u64) -> Program {
    grow(PROGRAM, &[], seed)
}

/// The program that grows from `start` for a seed. It must have a test called `last`.
pub fn grow(start: &str, own_rules: Rules, seed: u64) -> Program {
    let mut writer = Writer {
        rng: Rng::with_seed(seed),
        own_rules,
        indices: Vec::new(),
        labels: 0,
    };
    let mut text = writer.expand(start, 0);
    // With announcements, the future cannot stand inside knowledge.
    if text.contains("announce") {
        text = text.replace("K[c](F(", "K[c](once(");
    }
    let guesses = (0..3)
        .map(|_| Guess::for_test("last", &writer.expand("«guess»", 0)))
        .collect();
    let semantics = if writer.rng.u8(..4) == 0 {
        Semantics::Clock
    } else {
        Semantics::PerfectRecall
    };
    Program {
        text,
        semantics,
        guesses,
    }
}

impl Writer {
    fn expand(&mut self, template: &str, depth: usize) -> String {
        let mut text = String::new();
        let mut rule = String::new();
        let mut open = 0;
        for letter in template.chars() {
            open -= usize::from(letter == '»');
            match letter {
                _ if open > 0 => rule.push(letter),
                '«' => rule.clear(),
                '»' => text += &self.fill(&rule, depth),
                '@' => text += self.indices.last().expect("an index is in force"),
                _ => text.push(letter),
            }
            open += usize::from(letter == '«');
        }
        text
    }

    fn fill(&mut self, name: &str, depth: usize) -> String {
        if let Some(inside) = name.strip_prefix("each ") {
            self.indices.push(format!("j{}", self.indices.len()));
            let text = self.expand(inside, depth);
            self.indices.pop();
            return text;
        }
        match name {
            "who" => self.indices[self.rng.u32(..self.indices.len() as u32) as usize].clone(),
            "label" => {
                self.labels += 1;
                format!("t{}", self.labels)
            }
            _ => {
                let (_, alternatives) = self
                    .own_rules
                    .iter()
                    .chain(RULES)
                    .find(|(rule, _)| *rule == name)
                    .expect(name);
                let chosen = if depth > DEPTH {
                    0
                } else {
                    self.rng.u32(..alternatives.len() as u32) as usize
                };
                self.expand(alternatives[chosen], depth + 1)
            }
        }
    }
}
