//! A combination of the enumeration's conditions, with its value on each row.

use itertools::Itertools;

use crate::base::tuning::costs::JOIN;
use crate::language::model::{Expr, Value};
use crate::learner::columns::Bits;
use crate::learner::enumerate::{Enumeration, Literal};

#[derive(Clone, Debug)]
pub struct Compound {
    pub(super) shape: Connective,
    /// The rows on which it is true.
    pub bits: Bits,
    pub cost: u32,
}

#[derive(Clone, Debug)]
pub enum Connective {
    Constant(bool),
    Literal(Literal),
    /// A number is one of these values, or if not `positive`, none of them.
    Set {
        number: usize,
        values: Vec<Value>,
        positive: bool,
    },
    /// A linear inequality, written out.
    Threshold(Box<Expr>),
    /// An odd number of these hold.
    Parity(Vec<Literal>),
    Junction {
        is_and: bool,
        parts: Vec<Compound>,
    },
}

impl Compound {
    /// The conjunction or disjunction of at least one part, flattened.
    pub fn join(is_and: bool, parts: Vec<Compound>) -> Compound {
        let joined = |a: Bits, b: Bits| if is_and { a.and(&b) } else { a.or(&b) };
        let bits = parts
            .iter()
            .map(|part| part.bits.clone())
            .reduce(joined)
            .unwrap_or_default();
        let mut flat = Vec::new();
        for part in parts {
            match part.shape {
                Connective::Constant(value) if value == is_and => {}
                Connective::Constant(_) => return part,
                Connective::Junction {
                    is_and: inner,
                    parts,
                } if inner == is_and => flat.extend(parts),
                _ => flat.push(part),
            }
        }
        match flat.len() {
            0 => Compound {
                shape: Connective::Constant(is_and),
                bits,
                cost: 0,
            },
            1 => flat.remove(0),
            length => {
                let cost =
                    flat.iter().map(|part| part.cost).sum::<u32>() + JOIN * (length as u32 - 1);
                Compound {
                    shape: Connective::Junction {
                        is_and,
                        parts: flat,
                    },
                    bits,
                    cost,
                }
            }
        }
    }

    /// Single conditions come before compound ones, and otherwise the order is that of enumeration.
    fn place(&self) -> (usize, usize) {
        match &self.shape {
            Connective::Constant(_) | Connective::Set { .. } | Connective::Threshold(_) => {
                (1, usize::MAX)
            }
            Connective::Literal(literal) => (1, literal.truth),
            Connective::Parity(links) => (links.len(), links[0].truth),
            Connective::Junction { parts, .. } => {
                let places = parts.iter().map(Compound::place);
                places.fold((0, usize::MAX), |all, part| {
                    (all.0 + part.0, all.1.min(part.1))
                })
            }
        }
    }

    pub fn expr(&self, terms: &Enumeration) -> Expr {
        match &self.shape {
            Connective::Constant(value) => Expr::Bool(*value),
            Connective::Literal(literal) => terms.literal_expr(*literal),
            Connective::Set {
                number,
                values,
                positive,
            } => {
                let listed = values
                    .iter()
                    .map(|&value| terms.numbers[*number].sort.constant(value))
                    .collect();
                let is_listed = Expr::OneOf(Box::new(terms.number_expr(*number)), listed);
                if *positive {
                    is_listed
                } else {
                    is_listed.negated()
                }
            }
            Connective::Threshold(inequality) => (**inequality).clone(),
            Connective::Parity(links) => parity_expr(links, terms),
            Connective::Junction { is_and, parts } => {
                let in_order = parts.iter().sorted_by_key(|part| part.place());
                terms
                    .grammar
                    .join(*is_and, in_order.map(|part| part.expr(terms)).collect())
            }
        }
    }
}

fn parity_expr(links: &[Literal], terms: &Enumeration) -> Expr {
    let iff = |a: Expr, b: Expr| Expr::Iff(Box::new(a), Box::new(b));
    let exprs = links
        .iter()
        .map(|&link| terms.literal_expr(link))
        .collect_vec();
    match &exprs[..] {
        [Expr::Not(a), b] => iff((**a).clone(), b.clone()),
        [a, Expr::Not(b)] => iff(a.clone(), (**b).clone()),
        _ => exprs
            .into_iter()
            .rev()
            .reduce(|chain, link| iff(link, chain).negated())
            .unwrap_or(Expr::FALSE),
    }
}
