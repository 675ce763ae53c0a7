//! Predicates for views that come with their labels, where there is no target for a prover to ask about.

use itertools::Itertools;

use super::columns::{Example, ExampleTable};
use super::combine::RowLabels;
use super::enumerate::TermRequest;
use super::examples::shuffle;
use super::features::{Feature, FeatureWriter};
use super::grammar::Grammar;
use super::propose::{Coverage, propose};
use super::seeds::add_seeds;
use super::tabulate::tabulate;
use crate::base::effort::Effort;
use crate::base::tuning::search::Pass;
use crate::engines::seam::{Point, View};
use crate::language::model::{Expr, Time};

/// The cheapest formula found that gives each view its label. It may be built from the parts of `seed`.
/// The work done is added to `work`.
pub fn formula_for(
    grammar: &Grammar,
    seed: &Expr,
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
    let mut seeds = Vec::new();
    add_seeds(grammar, seed, &mut seeds);
    let labels = RowLabels::of(&table);
    let mut best: Option<Expr> = None;
    for &pass in passes {
        if best
            .as_ref()
            .is_some_and(|best| grammar.excess(best) <= pass.excess)
        {
            break;
        }
        // Few examples often fit an `xor` by accident, so a formula with one must be much the shorter.
        for (is_monotone, thirds) in [(true, 3), (false, 2)] {
            if !is_monotone && best.is_some() && pass.number > 0 {
                break;
            }
            let to_beat = best.iter().map(|best| grammar.cost(best) * thirds / 3);
            let request = TermRequest {
                seeds: &seeds,
                bound: to_beat.fold(pass.ceiling, u32::min),
                is_monotone,
                ..TermRequest::new(pass, effort)
            };
            let proposal = propose(grammar, &table, &labels, Coverage::All, &request);
            *work += proposal.work;
            best = proposal.formula.or(best);
        }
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
