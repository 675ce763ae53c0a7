//! Tells the numbers that count something from those that are only values.
//!
//! An input of 0 or 1 is below `time` from round 2 on, so `input < time` can stand in for a rule at one size. But
//! nothing in the model relates the two, and no person would compare them. A variable counts if the model steps
//! it, or by a chain of assignments and comparisons relates it to `time` or to a count.

use std::collections::BTreeSet;

use crate::language::model::{Arith, Expr, Quantifier, VarId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    /// Of ticks, members, messages or the like.
    Count,
    Datum,
}

impl Measure {
    /// Whether two numbers have nothing to do with each other. A number without a measure goes with any.
    pub fn clash(a: Option<Measure>, b: Option<Measure>) -> bool {
        a.zip(b).is_some_and(|(a, b)| a != b)
    }
}

/// What the value of a number is made from.
#[derive(Default)]
struct Sources {
    vars: BTreeSet<VarId>,
    has_count: bool,
}

impl Sources {
    fn add(&mut self, term: &Expr) {
        match term {
            Expr::Read(place) => _ = self.vars.insert(place.var),
            Expr::Time | Expr::Times(_) | Expr::Cast(_) => self.has_count = true,
            Expr::Over { quantifier, .. } => self.has_count |= *quantifier == Quantifier::Count,
            Expr::Arith(op, a, b) => {
                let is_constant = |side: &Expr| matches!(side, Expr::Int(_) | Expr::Param(_));
                let is_step =
                    matches!(op, Arith::Add | Arith::Sub) && (is_constant(a) || is_constant(b));
                self.has_count |= is_step;
                self.add(a);
                self.add(b);
            }
            Expr::If(_, a, b)
            | Expr::Last {
                value: a,
                otherwise: b,
                ..
            }
            | Expr::Let {
                value: a, body: b, ..
            } => {
                self.add(a);
                self.add(b);
            }
            Expr::Abs(inner) | Expr::Old(inner) | Expr::Fold { body: inner, .. } => self.add(inner),
            // A choice among the values that pass a filter may be anything that the filter speaks of.
            Expr::Such { .. } => self.has_count = true,
            _ => {}
        }
    }
}

#[derive(Default)]
pub struct Measures {
    /// The groups of variables that some statement relates.
    related: Vec<BTreeSet<VarId>>,
    counting: BTreeSet<VarId>,
}

impl Measures {
    /// Notes that the model compares these terms, assigns one to the other, or computes with them.
    pub fn relate(&mut self, terms: &[&Expr]) {
        let mut sources = Sources::default();
        terms.iter().for_each(|term| sources.add(term));
        if sources.has_count {
            self.counting.extend(sources.vars);
        } else if sources.vars.len() > 1 {
            self.related.push(sources.vars);
        }
    }

    /// Follows the chains, once the whole model is read.
    pub fn close(&mut self) {
        while let Some(touching) = self
            .related
            .iter()
            .position(|group| !group.is_disjoint(&self.counting))
        {
            self.counting.extend(self.related.swap_remove(touching));
        }
    }

    pub fn of(&self, term: &Expr) -> Option<Measure> {
        let mut sources = Sources::default();
        sources.add(term);
        match sources.vars.first() {
            _ if matches!(term, Expr::Cast(_)) => None,
            _ if sources.has_count => Some(Measure::Count),
            Some(var) if self.counting.contains(var) => Some(Measure::Count),
            Some(_) => Some(Measure::Datum),
            None => None,
        }
    }
}
