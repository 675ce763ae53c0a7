//! A combination of the bank's conditions, with its value on each row.

use itertools::Itertools;

use crate::base::tuning::costs::JOIN;
use crate::language::model::{Expr, Value};
use crate::learner::bank::{Bank, Literal};
use crate::learner::columns::Bits;

#[derive(Clone, Debug)]
pub struct Formula {
    pub(super) shape: Shape,
    /// The rows on which it is true.
    pub bits: Bits,
    pub cost: u32,
}

#[derive(Clone, Debug)]
pub enum Shape {
    Constant(bool),
    Literal(Literal),
    /// A number is one of these values, or if not `positive`, none of them.
    Set {
        number: usize,
        values: Vec<Value>,
        positive: bool,
    },
    /// An odd number of these hold.
    Parity(Vec<Literal>),
    Junction {
        is_and: bool,
        parts: Vec<Formula>,
    },
}

impl Formula {
    /// The conjunction or disjunction of at least one part, flattened.
    pub fn join(is_and: bool, parts: Vec<Formula>) -> Formula {
        let joined = |a: Bits, b: Bits| if is_and { a.and(&b) } else { a.or(&b) };
        let bits = parts.iter().map(|part| part.bits.clone()).reduce(joined).unwrap_or_default();
        let mut flat = Vec::new();
        for part in parts {
            match part.shape {
                Shape::Constant(value) if value == is_and => {}
                Shape::Constant(_) => return part,
                Shape::Junction { is_and: inner, parts } if inner == is_and => flat.extend(parts),
                _ => flat.push(part),
            }
        }
        match flat.len() {
            0 => Formula { shape: Shape::Constant(is_and), bits, cost: 0 },
            1 => flat.remove(0),
            length => {
                let cost = flat.iter().map(|part| part.cost).sum::<u32>() + JOIN * (length as u32 - 1);
                Formula { shape: Shape::Junction { is_and, parts: flat }, bits, cost }
            }
        }
    }

    /// Single conditions come before compound ones, and otherwise the order is that of enumeration.
    fn place(&self) -> (usize, usize) {
        match &self.shape {
            Shape::Constant(_) | Shape::Set { .. } => (1, usize::MAX),
            Shape::Literal(literal) => (1, literal.truth),
            Shape::Parity(links) => (links.len(), links[0].truth),
            Shape::Junction { parts, .. } => {
                let places = parts.iter().map(Formula::place);
                places.fold((0, usize::MAX), |all, part| (all.0 + part.0, all.1.min(part.1)))
            }
        }
    }

    pub fn expr(&self, bank: &Bank) -> Expr {
        match &self.shape {
            Shape::Constant(value) => Expr::Bool(*value),
            Shape::Literal(literal) => bank.literal_expr(*literal),
            Shape::Set { number, values, positive } => {
                let listed = values.iter().map(|&value| bank.numbers[*number].sort.constant(value)).collect();
                let is_listed = Expr::OneOf(Box::new(bank.number_expr(*number)), listed);
                if *positive { is_listed } else { is_listed.negated() }
            }
            Shape::Parity(links) => parity_expr(links, bank),
            Shape::Junction { is_and, parts } => {
                let in_order = parts.iter().sorted_by_key(|part| part.place());
                bank.grammar.join(*is_and, in_order.map(|part| part.expr(bank)).collect())
            }
        }
    }
}

fn parity_expr(links: &[Literal], bank: &Bank) -> Expr {
    let iff = |a: Expr, b: Expr| Expr::Iff(Box::new(a), Box::new(b));
    let exprs = links.iter().map(|&link| bank.literal_expr(link)).collect_vec();
    match &exprs[..] {
        [Expr::Not(a), b] => iff((**a).clone(), b.clone()),
        [a, Expr::Not(b)] => iff(a.clone(), (**b).clone()),
        _ => exprs.into_iter().rev().reduce(|chain, link| iff(link, chain).negated()).unwrap_or(Expr::FALSE),
    }
}
