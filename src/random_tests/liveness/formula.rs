//! Random formulas about a walk, in a tree of their own that shares nothing with the checker's.

use std::fmt;

use fastrand::Rng;
use itertools::Itertools;

/// The places of a walk are 0 to one less than this.
pub const PLACES: usize = 4;

#[derive(Clone, Copy, Debug)]
pub enum Unary {
    Not,
    Next,
    NextButOne,
    Always,
    Eventually,
    Prev,
    TwoAgo,
    Once,
    Lately,
}

#[derive(Clone, Copy, Debug)]
pub enum Binary {
    And,
    Or,
    Implies,
    Iff,
    Until,
    Since,
}

/// An agent is 0 or 1.
#[derive(Clone, Copy, Debug)]
pub enum Knowledge {
    That(usize),
    Whether(usize),
    Distributed,
    Common,
}

#[derive(Clone, Debug)]
pub enum Formula {
    /// The walk is at one of these places.
    At(Vec<usize>),
    /// The walk is where it was when the nearest `let` round this fixed its place.
    Back,
    Fixing(Box<Formula>),
    /// `EF`.
    Possibly(Box<Formula>),
    Unary(Unary, Box<Formula>),
    Binary(Binary, Box<Formula>, Box<Formula>),
    Knows(Knowledge, Box<Formula>),
}

/// What a formula may hold.
#[derive(Clone, Copy)]
pub struct Allowed {
    pub future: bool,
    pub knowledge: bool,
    /// How many `let` stand round it.
    pub fixed: usize,
}

impl Formula {
    pub fn random(random: &mut Rng, depth: usize, allowed: Allowed) -> Formula {
        use {Binary::*, Unary::*};
        if depth == 0 {
            let places = (0..random.usize(1..=2))
                .map(|_| random.usize(..PLACES))
                .unique()
                .collect();
            return if allowed.fixed > 0 && random.bool() {
                Formula::Back
            } else {
                Formula::At(places)
            };
        }
        let part = |random: &mut Rng, allowed| {
            let depth = if random.u8(..4) == 0 {
                random.usize(..depth)
            } else {
                depth - 1
            };
            Box::new(Formula::random(random, depth, allowed))
        };
        let unary = [
            Not, Prev, TwoAgo, Once, Lately, Next, NextButOne, Always, Always, Eventually,
            Eventually,
        ];
        let binary = [And, Or, Implies, Iff, Since, Until, Until];
        match random.u8(..20) {
            0 => Formula::Fixing(part(
                random,
                Allowed {
                    fixed: allowed.fixed + 1,
                    ..allowed
                },
            )),
            1..=5 if allowed.knowledge => {
                let agent = random.usize(..2);
                let that = Knowledge::That(agent);
                let kinds = [
                    that,
                    that,
                    that,
                    Knowledge::Whether(agent),
                    Knowledge::Distributed,
                    Knowledge::Common,
                ];
                Formula::Knows(kinds[random.usize(..kinds.len())], part(random, allowed))
            }
            1..=12 => {
                let operator = unary[random.usize(..if allowed.future { unary.len() } else { 5 })];
                Formula::Unary(operator, part(random, allowed))
            }
            _ => {
                let operator =
                    binary[random.usize(..if allowed.future { binary.len() } else { 5 })];
                Formula::Binary(operator, part(random, allowed), part(random, allowed))
            }
        }
    }

    /// Knowledge of a past that speaks of the future. Chance alone seldom makes one that matters.
    pub fn recalling_a_future(random: &mut Rng) -> Formula {
        let mut place = || Box::new(Formula::At(vec![random.usize(..PLACES)]));
        let foreseen = Formula::Binary(
            Binary::And,
            place(),
            Box::new(Formula::Unary(Unary::Eventually, place())),
        );
        let recalled = Formula::Unary(
            if random.bool() {
                Unary::Once
            } else {
                Unary::Prev
            },
            Box::new(foreseen),
        );
        let known = Formula::Knows(Knowledge::Whether(random.usize(..2)), Box::new(recalled));
        Formula::Unary(Unary::Always, Box::new(known))
    }

    /// What is always, or some time, still possible, or known to be.
    pub fn still_possible(random: &mut Rng, allowed: Allowed) -> Formula {
        let depth = random.usize(..3);
        let mut formula = Formula::Possibly(Box::new(Formula::random(random, depth, allowed)));
        if random.bool() {
            formula = Formula::Unary(Unary::Not, Box::new(formula));
        }
        if random.u8(..3) == 0 {
            formula = Formula::Knows(Knowledge::That(random.usize(..2)), Box::new(formula));
        }
        let operator = [Unary::Always, Unary::Eventually, Unary::Next][random.usize(..3)];
        Formula::Unary(operator, Box::new(formula))
    }

    pub fn has_future(&self) -> bool {
        use Unary::*;
        match self {
            Formula::At(_) | Formula::Back => false,
            Formula::Unary(Next | NextButOne | Always | Eventually, _)
            | Formula::Possibly(_)
            | Formula::Binary(Binary::Until, ..) => true,
            Formula::Fixing(inner) | Formula::Unary(_, inner) | Formula::Knows(_, inner) => {
                inner.has_future()
            }
            Formula::Binary(_, a, b) => a.has_future() || b.has_future(),
        }
    }

    /// Its text, inside so many `let`.
    fn text(&self, fixed: usize) -> String {
        let agent = |agent: &usize| ["a", "b"][*agent];
        match self {
            Formula::At(places) => format!("place in {{{}}}", places.iter().format(", ")),
            Formula::Back => format!("place == was{fixed}"),
            Formula::Fixing(inner) => format!(
                "let was{} = place in ({})",
                fixed + 1,
                inner.text(fixed + 1)
            ),
            Formula::Possibly(inner) => format!("EF({})", inner.text(fixed)),
            Formula::Unary(Unary::Lately, inner) => format!("once(({}), 2)", inner.text(fixed)),
            Formula::Unary(operator, inner) => {
                let word =
                    ["not ", "X", "X^2", "G", "F", "prev", "prev^2", "once"][*operator as usize];
                format!("{word}({})", inner.text(fixed))
            }
            Formula::Binary(operator, a, b) => {
                let word = ["and", "or", "=>", "<=>", "until", "since"][*operator as usize];
                format!("({}) {word} ({})", a.text(fixed), b.text(fixed))
            }
            Formula::Knows(knowledge, inner) => {
                let operator = match knowledge {
                    Knowledge::That(who) => format!("K[{}]", agent(who)),
                    Knowledge::Whether(who) => format!("Kw[{}]", agent(who)),
                    Knowledge::Distributed => "D[a, b]".to_owned(),
                    Knowledge::Common => "C[a, b]".to_owned(),
                };
                format!("{operator}({})", inner.text(fixed))
            }
        }
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.text(0))
    }
}
