//! Linear forms: sums of up to three of the enumeration's quantities, each taken from -2 to 2 times.

use itertools::Itertools;
use smallvec::SmallVec;

use crate::base::tuning::costs::NUMERAL;
use crate::base::tuning::search::{CHEAPEST, LISTED};
use crate::language::model::{Arith, Comparison, Expr, Value};
use crate::learner::enumerate::Enumeration;
use crate::learner::grammar::Bound;

const COEFFICIENTS: [Value; 4] = [1, -1, 2, -2];

/// A closed integer of the enumeration, such as `time`, a variable or a count, with its value on each row.
pub struct Quantity {
    number: usize,
    is_time: bool,
    values: Vec<Value>,
}

impl Quantity {
    /// The first that were enumerated, which are the cheapest or the most relevant.
    pub fn all(terms: &Enumeration) -> Vec<Quantity> {
        let quantity = |number: usize| Quantity {
            number,
            is_time: terms.number_expr(number) == Expr::Time,
            values: terms.numbers[number].column.values(),
        };
        terms
            .closed_quantities()
            .take(LISTED)
            .map(quantity)
            .collect()
    }
}

pub struct LinearForm {
    /// Positions among the quantities, with their coefficients. The first of those is positive.
    summands: SmallVec<[(usize, Value); 3]>,
    pub cost: u32,
}

impl LinearForm {
    /// Each quantity alone, and then the `most` cheapest sums.
    pub fn all(terms: &Enumeration, quantities: &[Quantity], most: usize) -> Vec<LinearForm> {
        let grammar = terms.grammar;
        let [sum, product] = [Arith::Add, Arith::Mul].map(|op| grammar.arith_cost(op));
        let form = |summands: SmallVec<[(usize, Value); 3]>| {
            let cost_of = |&(quantity, coefficient): &(usize, Value)| {
                let scaling = if coefficient.abs() == 1 {
                    0
                } else {
                    product + NUMERAL
                };
                sum + scaling + terms.numbers[quantities[quantity].number].cost
            };
            LinearForm {
                cost: summands.iter().map(cost_of).sum::<u32>() - sum,
                summands,
            }
        };
        // A majority is a multiple of one count: `2 * votes > n + t`.
        let multiples = (0..quantities.len().min(CHEAPEST)).cartesian_product([2, 3]);
        let mut sums = multiples
            .map(|multiple| form([multiple].into_iter().collect()))
            .collect_vec();
        for length in 2..=3 {
            let patterns = std::iter::repeat_n(COEFFICIENTS, length).multi_cartesian_product();
            let is_reduced =
                |pattern: &Vec<Value>| pattern[0] > 0 && pattern.iter().any(|c| c.abs() == 1);
            let patterns = patterns.filter(is_reduced).collect_vec();
            // Sums of three are many, so only as many quantities take part as leave room for dearer sums of two.
            let taking_part = quantities.len().min(if length == 2 {
                2 * CHEAPEST
            } else {
                CHEAPEST / 2
            });
            let clash = |[a, b]: [&usize; 2]| {
                terms.clash_in_sum(quantities[*a].number, quantities[*b].number)
            };
            let is_apt = |chosen: &Vec<usize>| !chosen.iter().array_combinations().any(clash);
            for chosen in (0..taking_part).combinations(length).filter(is_apt) {
                let with = |pattern: &Vec<Value>| {
                    form(
                        chosen
                            .iter()
                            .copied()
                            .zip(pattern.iter().copied())
                            .collect(),
                    )
                };
                sums.extend(patterns.iter().map(with));
            }
        }
        sums.sort_by_key(|sum| sum.cost);
        let singles =
            (0..quantities.len()).map(|quantity| form([(quantity, 1)].into_iter().collect()));
        singles.chain(sums.into_iter().take(most)).collect()
    }

    pub fn has_time(&self, quantities: &[Quantity]) -> bool {
        self.summands
            .iter()
            .any(|&(quantity, _)| quantities[quantity].is_time)
    }

    /// Writes its value on each row into `values`.
    pub fn evaluate(&self, quantities: &[Quantity], values: &mut [Value]) {
        values.fill(0);
        for &(quantity, coefficient) in &self.summands {
            for (value, summand) in values.iter_mut().zip(&quantities[quantity].values) {
                *value += coefficient * summand;
            }
        }
    }

    /// That this form passes a bound. Against a single word, what is subtracted moves to the right: `x >= y + 2`.
    pub fn passes(&self, terms: &Enumeration, quantities: &[Quantity], bound: &Bound) -> Expr {
        let with_sign = |sign: Value| {
            let summands = self
                .summands
                .iter()
                .filter(move |(_, coefficient)| coefficient.signum() == sign);
            summands.map(|&(quantity, coefficient)| {
                let term = terms.number_expr(quantities[quantity].number);
                match coefficient.abs() {
                    1 => term,
                    factor => Expr::Int(factor).arith(Arith::Mul, term),
                }
            })
        };
        let add = |sum: Expr, term: Expr| sum.arith(Arith::Add, term);
        let added = with_sign(1).reduce(add).unwrap_or(Expr::Int(0));
        match (&bound.expr, with_sign(-1).reduce(add)) {
            (Expr::Int(_), Some(subtracted)) => match bound.cuts[0] {
                0 => added.compare(Comparison::Ge, subtracted),
                1 => added.compare(Comparison::Gt, subtracted),
                cut if cut > 0 => added.compare(Comparison::Ge, add(subtracted, Expr::Int(cut))),
                cut => add(added, Expr::Int(-cut)).compare(Comparison::Ge, subtracted),
            },
            (Expr::Param(_), Some(subtracted)) => {
                added.compare(bound.comparison, add(subtracted, bound.expr.clone()))
            }
            _ => {
                let left = with_sign(-1).fold(added, |rest, term| rest.arith(Arith::Sub, term));
                left.compare(bound.comparison, bound.expr.clone())
            }
        }
    }
}
