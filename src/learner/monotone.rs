//! Tells whether a test is monotone in its counts, and whether a predicate is written as if it were.
//!
//! If more of something never takes knowledge away, then `xor`, a remainder or `!= 3` can only be right by
//! accident: on the few values that one size has.

use std::collections::BTreeSet;

use itertools::{Itertools, iproduct};

use super::columns::{Example, ExampleTable};
use super::grammar::Grammar;
use crate::base::tuning::search::BRANCHING;
use crate::language::model::{
    Arith, Binding, Comparison, Expr, Quantifier, Ranges, Type, Value, VarId,
};

/// Whether the labels only rise, or only fall, with the time and with the present total of each variable.
pub fn are_monotone(table: &ExampleTable, vars: &BTreeSet<VarId>) -> bool {
    if vars.len() > BRANCHING {
        return false;
    }
    let distinct = |label: bool| {
        let rows = table.examples().enumerate();
        rows.filter(|(row, _)| table.truths.has(*row) == label)
            .map(|(_, example)| (example.world, totals(example, vars)))
            .unique()
            .collect_vec()
    };
    // For a true and a false example: the totals that are higher on the false one, and those that are lower.
    let (truths, falsehoods) = (distinct(true), distinct(false));
    let differences = iproduct!(&truths, &falsehoods)
        .filter(|(truth, falsehood)| truth.0 == falsehood.0)
        .map(|(truth, falsehood)| {
            (
                exceeding(&falsehood.1, &truth.1),
                exceeding(&truth.1, &falsehood.1),
            )
        })
        .collect::<BTreeSet<_>>();
    // A set of totals with which the label rises is refuted by a false example that is nowhere behind a true one.
    let is_refuted = |rising: u32| {
        let is_nowhere_behind =
            |&(higher, lower): &(u32, u32)| lower & rising == 0 && higher & !rising == 0;
        differences.iter().any(is_nowhere_behind)
    };
    !(0..2 << vars.len()).all(is_refuted)
}

fn totals(example: &Example, vars: &BTreeSet<VarId>) -> Vec<i64> {
    let present = example.view.rows.last().map_or(&[][..], Vec::as_slice);
    let total = |&var: &VarId| {
        let values = example.view.cells.iter().zip(present);
        values
            .filter(|(cell, _)| cell.var == var)
            .map(|(_, &value)| i64::from(value))
            .sum()
    };
    vars.iter()
        .map(total)
        .chain([example.point.time.value().into()])
        .collect()
}

/// The positions at which the first list has more than the second, in one bit each.
fn exceeding(first: &[i64], second: &[i64]) -> u32 {
    let pairs = first.iter().zip(second).enumerate();
    pairs
        .map(|(position, (a, b))| u32::from(a > b) << position)
        .sum()
}

/// Whether a term has no parity and no remainder, and equates a number only with an end of its range.
pub fn has_monotone_form(grammar: &Grammar, expr: &Expr) -> bool {
    is_monotone(
        grammar,
        &Ranges::of_scope(grammar.model(), &grammar.subject.scope),
        expr,
    )
}

fn is_monotone(grammar: &Grammar, ranges: &Ranges, expr: &Expr) -> bool {
    let is_number = |term: &Expr| matches!(ranges.type_of(term), Type::Int(..));
    let is_end = |term: &Expr, constant: &Expr| {
        let range = ranges.of(term);
        let value = constant.fold(grammar.model(), &Binding::default());
        value.is_some_and(|value: Value| value <= range.lo || value >= range.hi)
    };
    let is_plain = match expr {
        // The model's own words are no accident.
        _ if grammar.is_named(expr) => return true,
        Expr::Iff(..) | Expr::Arith(Arith::Mod, ..) => false,
        Expr::Over { quantifier, .. } => *quantifier != Quantifier::Odd,
        Expr::OneOf(term, _) => !is_number(term),
        Expr::Compare(Comparison::Eq | Comparison::Ne, a, b) => {
            !is_number(a) || is_end(a, b) || is_index(a) || is_index(b)
        }
        _ => true,
    };
    let is_part_monotone = |(position, part): (usize, &Expr)| {
        is_monotone(grammar, &ranges.inside(expr.binder_in_part(position)), part)
    };
    is_plain && expr.parts().into_iter().enumerate().all(is_part_monotone)
}

/// An equation with an index only picks an instance.
fn is_index(term: &Expr) -> bool {
    matches!(term, Expr::Bound(_) | Expr::Cast(_))
}
