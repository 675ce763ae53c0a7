//! Predicates for views that come with their labels, where there is no target for a prover to ask about.

use itertools::Itertools;

use super::columns::{Example, ExampleTable};
use super::combine::RowLabels;
use super::enumerate::TermRequest;
use super::examples::shuffle;
use super::features::{Feature, FeatureWriter};
use super::grammar::Grammar;
use super::propose::{Coverage, propose};
use super::tabulate::tabulate;
use crate::base::effort::Effort;
use crate::base::tuning::search::Pass;
use crate::engines::seam::{Point, View};
use crate::language::model::{Expr, Time};

/// The cheapest formula found that gives each view its label. The work done is added to `work`.
pub fn formula_for(
    grammar: &Grammar,
    mut examples: Vec<(Point, View, bool)>,
    passes: &[Pass],
    effort: &Effort,
    work: &mut u64,
) -> Option<Expr> {
    let last = examples.iter().map(|(point, ..)| point.time).max();
    let mut table = ExampleTable::new(grammar.worlds.clone(), last.unwrap_or(Time(0)));
    shuffle(&mut examples);
    for (point, view, label) in examples {
        table.add(
            Example {
                world: 0,
                point,
                view,
            },
            label,
        );
    }
    let mut best: Option<Expr> = None;
    for &pass in passes {
        if best
            .as_ref()
            .is_some_and(|best| grammar.excess(best) <= pass.excess)
        {
            break;
        }
        let mut request = TermRequest::new(pass, effort);
        request.bound = best
            .iter()
            .map(|best| grammar.cost(best))
            .fold(request.bound, u32::min);
        let proposal = propose(
            grammar,
            &table,
            &RowLabels::of(&table),
            Coverage::All,
            &request,
        );
        *work += proposal.work;
        best = proposal.formula.or(best);
    }
    best
}

/// A decision table that gives each view at one point its label, unless the values that it may read do not
/// settle that. `is_readable` has an entry for each value of a view, row by row.
pub fn table_for(
    grammar: &Grammar,
    point: &Point,
    views: &[(View, bool)],
    is_readable: &[bool],
) -> Option<Expr> {
    let (first, _) = views.first()?;
    let place = |feature: &Feature| {
        (first.rows.len() - 1 - feature.age) * first.cells.len() + feature.position
    };
    let features = Feature::all(first).filter(|feature| is_readable[place(feature)]);
    let writer = FeatureWriter::new(grammar, point, first);
    tabulate(&writer, &features.collect_vec(), views).ok()
}
