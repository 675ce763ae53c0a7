//! Writes labelled views as a decision table, for knowledge that has no short formula.
//!
//! Each line of the table is a path of a decision tree, and ends in a set of values. The table
//! agrees with every view that it was made from.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use itertools::Itertools;

use super::features::{Feature, FeatureWriter};
use crate::engines::seam::View;
use crate::language::model::{Expr, Value};

type LabelledView<'a> = &'a (View, bool);

/// Two views with different labels, which the features allowed do not tell apart.
pub struct Clash<'a> {
    pub true_on: &'a View,
    pub false_on: &'a View,
}

/// A disjunction over `features` that has each view's label.
pub fn tabulate<'a>(
    writer: &FeatureWriter,
    features: &[Feature],
    rows: &'a [(View, bool)],
) -> Result<Expr, Clash<'a>> {
    let mut lines = Vec::new();
    let mut pending = vec![(Vec::new(), rows.iter().collect_vec(), features.to_vec())];
    while let Some((path, rows, mut features)) = pending.pop() {
        let with_label = |label: bool| rows.iter().find(|row| row.1 == label).map(|row| &row.0);
        let Some(true_on) = with_label(true) else {
            continue;
        };
        let Some(false_on) = with_label(false) else {
            lines.push(path);
            continue;
        };
        features.retain(|feature| !rows.iter().map(|row| feature.of(&row.0)).all_equal());
        let best = features
            .iter()
            .min_by_key(|&&feature| disorder(feature, &rows));
        let &feature = best.ok_or(Clash { true_on, false_on })?;

        let mut settled: [Vec<Value>; 2] = Default::default();
        let mut mixed = Vec::new();
        for (value, rows) in by_value(feature, &rows) {
            match rows.iter().map(|row| row.1).all_equal_value() {
                Ok(label) => settled[usize::from(label)].push(value),
                Err(_) => mixed.push((value, rows)),
            }
        }
        let then = |condition: Expr| [&path[..], &[condition]].concat();
        let [falsehoods, truths] = settled;
        let others = falsehoods
            .into_iter()
            .chain(mixed.iter().map(|(value, _)| *value))
            .sorted()
            .collect_vec();
        if truths.len() > others.len() {
            lines.push(then(writer.among(feature, &others, false)));
        } else if !truths.is_empty() {
            lines.push(then(writer.among(feature, &truths, true)));
        }
        for (value, rows) in mixed.into_iter().rev() {
            pending.push((
                then(writer.among(feature, &[value], true)),
                rows,
                features.clone(),
            ));
        }
    }
    Ok(Expr::any(lines.into_iter().map(Expr::all)))
}

fn by_value<'a>(
    feature: Feature,
    rows: &[LabelledView<'a>],
) -> BTreeMap<Value, Vec<LabelledView<'a>>> {
    let mut groups: BTreeMap<Value, Vec<LabelledView>> = BTreeMap::new();
    rows.iter()
        .for_each(|row| groups.entry(feature.of(&row.0)).or_default().push(row));
    groups
}

/// How much a split leaves to do: the Gini impurity of its groups, and then how few values it settles.
fn disorder(feature: Feature, rows: &[LabelledView]) -> (usize, Reverse<usize>) {
    let mut counts: BTreeMap<Value, [usize; 2]> = BTreeMap::new();
    rows.iter()
        .for_each(|row| counts.entry(feature.of(&row.0)).or_default()[usize::from(row.1)] += 1);
    let impurity = counts
        .values()
        .map(|[no, yes]| 1024 * no * yes / (no + yes))
        .sum();
    let settled = counts
        .values()
        .filter(|[no, yes]| no * yes == 0)
        .map(|[no, yes]| no + yes)
        .sum();
    (impurity, Reverse(settled))
}
