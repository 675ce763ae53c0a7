//! Forms of other languages that this one lacks, and what to write in their place.
//!
//! These are looked for only where the grammar has already failed, so they take no word from a model.

use super::levels::Level;
use super::lexer::Token;
use super::parser::Parser;
use crate::base::error::Error;

/// Ways to write a form, what it is, and what to do instead.
/// A way is its tokens with spaces between them, where `_` is any name and `#` any number.
type Unsupported = (&'static [&'static str], &'static str, &'static str);

#[rustfmt::skip]
const DECLARATIONS: &[Unsupported] = &[
    (&["import", "include", "require"], "",
     "start from another model with `extends \"file.kbp\";`, or add a library with `use crashes(p, t);`"),
    (&["enum"], "", "write `type Vote = {no, yes};`"),
    (&["struct", "record", "class"], "", "a record is a type: `type Note = {round: 0..3, vote: bool};`"),
    (&["process", "module", "role", "actor", "proctype"], "", "write `agent c { .. }` or `agent p[i in 1..n] { .. }`"),
    (&["channel", "chan", "message"], "", "the receiver declares it: `receives m: bool from c;`"),
    (&["init", "assume"], "", "restrict the initial states with `initially formula;`"),
    (&["invariant", "assert", "property", "ltl", "ctl", "check"], "", "write `spec name: G(formula);`"),
    (&["fairness", "justice", "compassion"], "", "write `fair formula;`, or `fair response if request;`"),
    (&["function", "fun", "fn", "define", "predicate", "macro", "let"], "", "write `def f(k in 0..3) = expression;`"),
    (&["int _", "bool _", "nat _", "byte _"], "type before a name", "write `var x: 0..7 = 0;`"),
    (&["library ("], "library in place of a model", "add it to a model with `use`"),
    (&["proc _ ("], "procedure with parameters", "set a variable before the call, or use a `def` for a value"),
];

#[rustfmt::skip]
const STATEMENTS: &[Unsupported] = &[
    (&["var _", "let _", "int _", "bool _"], "local variable", "declare it with `var` in the agent, outside `program`"),
    (&["elif", "elsif", "elseif"], "", "write `else if`"),
    (&["switch", "match", "case"], "", "write `if .. { } else if .. { }`"),
    (&["loop", "repeat", "do", "forever"], "", "write `while true { .. wait; }`, and leave it with `break;`"),
    (&["foreach", "forall"], "", "write `for j in p { .. }`"),
    (&["for ("], "`for` with brackets", "write `for k in 1..n { .. }`"),
    (&["return", "exit", "goto", "continue"], "", "put the rest under an `if`, or leave a loop with `break;`"),
    (&["await", "wait until", "wait for"], "wait for a condition", "write `while not condition { wait; }`"),
    (&["receive", "recv", "upon"], "",
     "read the inbox, as in `arrived(m[j])`, or give the agent a step on receipt: `on m(v) from j { .. }`"),
    (&["broadcast", "multicast"], "", "write `send m(value) to all;`"),
    (&["assert"], "", "write `spec name: G(formula);` outside the agents"),
    (&["assume"], "", "the environment can end runs in public with `announce formula;`"),
    (&["pause _"], "`pause` inside a block", "it stands by itself, outside all blocks: `pause c if asleep;`"),
    (&["either"], "", "write `choose { .. } or { .. }`"),
];

/// Forms that start at the token where the grammar failed.
#[rustfmt::skip]
const OPERATORS: &[Unsupported] = &[
    (&["+ =", "- =", "* ="], "operator that also assigns", "write it out: `x := x + 1;`"),
    (&["+ + ;", "- - ;"], "`++` or `--`", "write it out: `x := x + 1;`"),
    (&["^"], "`^` between values", "write `xor` for exclusive or; a power is written out with `*`"),
    (&["|"], "`|` between values", "write `or`; `|s|` is the size of a set"),
    (&["?"], "`?` here", "a conditional is written `if c then a else b`, and an open test `[label: ?]`"),
    (&["mod"], "", "the remainder is `a % b`"),
    (&["div"], "", "`a / b` divides and rounds down"),
    (&["union", "cup"], "union by that word", "write `a + b` or `a ∪ b`"),
    (&["intersect", "inter", "cap"], "intersection by that word", "write `a * b` or `a ∩ b`"),
    (&["minus", "without", "setminus"], "difference by that word", "write `a - b`"),
    (&["subset", "subseteq"], "inclusion by that word", "write `a <= b` or `a ⊆ b`"),
    (&["U"], "operator `U`", "write `until`"),
    (&["S"], "operator `S`", "write `since`"),
    (&["W", "R", "unless", "release"], "weak until or release", "write `(a until b) or G(a)`"),
    (&[".."], "range as a set", "write `{k in 0..3: true}`, or name the range with `type` and use that name"),
    (&[". #"], "fraction", "all numbers are integers, so scale them, as in tenths"),
    (&["with probability", "with prob"], "probability", "`maybe` and `any` make a free choice"),
];

/// Forms that start one token before the grammar failed.
#[rustfmt::skip]
const STARTED: &[Unsupported] = &[
    (&["* *"], "`**`", "a power is written out with `*`"),
    (&["< >"], "`<>`", "write `!=` for inequality, and `F(formula)` for eventually"),
    (&["[ ]"], "`[]`", "write `G(formula)` for always, and `{}` for the empty set"),
    (&["< <", "> >"], "shift", "multiply or divide by a power of 2"),
    (&["contains (", "has (", "add (", "insert (", "remove (", "size (", "length (", "len ("], "methods",
     "write `x in s`, `s := s + {x};`, `s := s - {x};` or `|s|`"),
    (&["list of", "queue of", "seq of", "sequence of"], "list", "keep an array and its length: `var a[1..3]: bool`"),
    (&["array of", "map of"], "type of that kind", "dimensions follow the name: `var a[1..3]: bool`"),
];

impl Parser {
    /// The error for a form that we lack, if the failed part at `start` is one.
    pub fn lacking_part(&self, start: usize, level: Level) -> Option<Error> {
        let goes_on_as_name = self.spells(start + 1, ":=")
            || self.spells(start + 1, "[")
            || self.spells(start + 1, ".");
        match level {
            Level::Statements if goes_on_as_name || self.spells(start + 1, "=") => None,
            Level::Statements => self.lacking(STATEMENTS, start),
            Level::Declarations | Level::Items => self.lacking(DECLARATIONS, start),
        }
    }

    /// The error for a form that we lack, if one stands at the next token.
    pub fn lacking_here(&self) -> Option<Error> {
        let started = self
            .at
            .checked_sub(1)
            .and_then(|before| self.lacking(STARTED, before));
        // A word at the start of a line more likely follows a missing `;`.
        let may_be_operator = !self.lexemes[self.at].starts_line;
        started.or_else(|| self.lacking(OPERATORS, self.at).filter(|_| may_be_operator))
    }

    fn lacking(&self, forms: &[Unsupported], position: usize) -> Option<Error> {
        let is_written =
            |(ways, ..): &&Unsupported| ways.iter().any(|way| self.spells(position, way));
        let (_, what, advice) = forms.iter().find(is_written)?;
        let span = &self.lexemes[position].span;
        let what = if what.is_empty() {
            format!("`{}` here", span.text())
        } else {
            what.to_string()
        };
        Some(
            span.error(format!("the language has no {what}"))
                .help(*advice),
        )
    }

    /// Whether the tokens from `position` on are those of `way`.
    fn spells(&self, position: usize, way: &str) -> bool {
        way.split(' ').zip(position..).all(|(wanted, at)| {
            match self.lexemes.get(at).map(|l| &l.token) {
                Some(Token::Name(word)) => wanted == "_" || wanted == word,
                Some(Token::Mark(mark)) => wanted == *mark,
                Some(Token::Int(_)) => wanted == "#",
                _ => false,
            }
        })
    }
}
