//! Finds predicates over a view: grows one from counterexamples until it is exact, then shortens it.

mod cover;
mod features;
mod fit;
mod grow;
mod inquiry;
mod raw;
mod splice;
mod terms;

pub use features::{Subject, Vocabulary};
pub use fit::{Instance, fit, shorten};
pub use grow::{Growth, grow, grow_from_bits};
pub use inquiry::{Experience, Inquiry, Mode, Question};

use crate::base::error::Result;
use crate::engines::sat::circuit::Lit;
use crate::engines::sat::unroll::System;
use crate::language::model::{Binding, Expr, Member, Time, observe};

/// Where a predicate is evaluated.
#[derive(Clone, Debug)]
pub struct Point {
    pub member: Member,
    pub binding: Binding,
    pub time: Time,
}

/// A predicate, and its value at one point.
#[derive(Clone, Debug)]
pub struct Candidate {
    pub expr: Expr,
    pub lit: Lit,
}

impl Candidate {
    pub fn constant(value: bool) -> Candidate {
        Candidate { expr: Expr::Bool(value), lit: Lit::constant(value) }
    }

    /// `None` if `expr` reads what the agent does not observe there, or an index might leave its range.
    pub fn at(system: &mut System, point: &Point, expr: Expr) -> Result<Option<Candidate>> {
        if observe::check_reads(&system.model, point.member, &point.binding, &expr).is_err() {
            return Ok(None);
        }
        Ok(system.proposal(&expr, &point.binding, point.time)?.map(|lit| Candidate { expr, lit }))
    }

    /// This candidate if `positive`, and else its negation.
    pub fn is(self, positive: bool) -> Candidate {
        if positive { self } else { Candidate { expr: negation(self.expr), lit: !self.lit } }
    }
}

/// The negation, by De Morgan's laws.
fn negation(expr: Expr) -> Expr {
    match expr {
        Expr::And(parts) => Expr::any(parts.into_iter().map(negation)),
        Expr::Or(parts) => Expr::all(parts.into_iter().map(negation)),
        other => other.negated(),
    }
}
