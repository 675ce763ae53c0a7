//! Picks from a crowd of reads the few that the labels depend on.
//!
//! Sums and comparisons of pairs use up their quotas on the first dozen numbers. So where there are more, those
//! that the test names or that go with the labels come first, and the rest are enumerated late.

use std::cmp::Reverse;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::base::tuning::search::RELEVANT;
use crate::language::model::Expr;
use crate::learner::columns::{Bits, ExampleTable, Space};
use crate::learner::grammar::{GivenTerm, Grammar, TermSort, is_element};

/// The closed leaves that are to wait. Elements of arrays make one crowd, and other numbers a second.
pub fn irrelevant<'g>(
    grammar: &Grammar,
    table: &ExampleTable,
    leaves: &'g [GivenTerm],
) -> FxHashSet<&'g Expr> {
    let reads = leaves
        .iter()
        .filter(|leaf| matches!(leaf.expr, Expr::Read(_)));
    let (elements, mut numbers): (Vec<_>, Vec<_>) = reads.partition(|leaf| is_element(&leaf.expr));
    numbers.retain(|leaf| leaf.sort == TermSort::Int);
    let space = Space::of_rows(table);
    let merit = |leaf: &&GivenTerm| {
        Reverse((
            grammar.asks_about(&leaf.expr),
            separation(&space, &leaf.expr),
        ))
    };
    let crowds = [elements, numbers]
        .into_iter()
        .filter(|crowd| crowd.len() > RELEVANT);
    crowds
        .flat_map(|crowd| crowd.into_iter().sorted_by_cached_key(merit).skip(RELEVANT))
        .filter(|leaf| !grammar.asks_about(&leaf.expr))
        .map(|leaf| &leaf.expr)
        .collect()
}

/// How far apart a term's means on the true and the false rows are, as a share of its range, in fixed point.
fn separation(space: &Space, term: &Expr) -> u64 {
    let Some(column) = space.number(term, &space.valid) else {
        return 0;
    };
    let mean = |rows: &Bits| (column.total(rows) << 8) / i64::from(rows.count().max(1));
    let distance = mean(&space.table.truths).abs_diff(mean(&space.table.falsehoods));
    let range = column
        .bounds(&space.valid)
        .map_or(0, |(lo, hi)| hi.abs_diff(lo));
    (distance << 8) / u64::from(range.max(1))
}
