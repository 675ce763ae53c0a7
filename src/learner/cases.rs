//! Generalises a missed run to a *case*: a condition on the view that is true on that run, and that a
//! prover has shown to force the fact's value there.
//!
//! Examples are labelled by the fact, which is cheap to get. A view that has the other label must be
//! kept out. A view that has the same label may or may not be known, so it only counts in a case's favour.
//!
//! Short cases are tried first, but they may be many where one long case or a table would do. So as they
//! pile up, at 4, 8, 16 and so on, one case is sought for all the rest, and then a small table. Once the
//! site's work is spent, a table of any size will do. A case that is spelt out from the view never fails.

use itertools::Itertools;

use super::columns::{Bits, Example, ExampleTable, Space};
use super::combine::RowLabels;
use super::enumerate::TermRequest;
use super::examples::{add_counterexample, balanced};
use super::features::{Feature, FeatureWriter};
use super::fit::is_fit;
use super::grammar::Grammar;
use super::level::SearchLevel;
use super::propose::{Coverage, Proposal, propose};
use super::tabulate::tabulate;
use crate::base::effort::Effort;
use crate::base::error::{Error, Result};
use crate::base::tuning::growth::*;
use crate::base::tuning::search::{DEAR_ROUNDS, GLANCE, Pass, SAMPLES, TABULATED};
use crate::engines::seam::{ChoiceTrace, Prover, Target, View};
use crate::language::model::{Comparison, Expr, Time, Type, Value};

pub struct Generaliser<'a> {
    grammar: &'a Grammar,
    effort: &'a Effort,
    target: Target,
    table: ExampleTable,
    /// The cases so far.
    cases: usize,
    /// How many more cases may be proposed in each of the first two passes.
    proposals: [usize; 2],
    /// The passes that are still worth trying for a case, cheapest first.
    passes: Vec<Pass>,
    /// The pass that seeks one case for all that is left.
    deepest: Pass,
    /// The work that is left before a table of any size is tried. That is done once.
    work_before_table: Option<u64>,
}

enum Weakening {
    Condition(Expr),
    /// It lists views, and may well take in the cases before it.
    Table(Expr),
}

/// A run that the candidate misses.
struct Missed<'a> {
    candidate: &'a Expr,
    view: View,
    row: usize,
    /// The fact's value on it.
    fact: bool,
}

impl<'a> Generaliser<'a> {
    pub fn new(
        grammar: &'a Grammar,
        target: Target,
        time: Time,
        level: SearchLevel,
        effort: &'a Effort,
    ) -> Generaliser<'a> {
        let passes = [&[GLANCE], level.passes()].concat();
        Generaliser {
            grammar,
            effort,
            target,
            table: ExampleTable::new(grammar.worlds.clone(), time),
            cases: 0,
            proposals: PROPOSALS,
            deepest: passes[passes.len() - 1],
            passes,
            work_before_table: Some(level.work_before_table()),
        }
    }

    /// A weaker candidate, which is true on a run that `candidate` misses.
    pub fn weaken(
        &mut self,
        prover: &mut dyn Prover,
        candidate: &Expr,
        run: &ChoiceTrace,
    ) -> Result<Expr> {
        let missed = self.note(prover, candidate, run)?;
        let case = match self.case(prover, &missed)? {
            Weakening::Condition(Expr::Bool(true)) => return Ok(Expr::TRUE),
            Weakening::Condition(condition) => condition,
            Weakening::Table(table) => {
                let beyond_it = Expr::And(vec![candidate.clone(), table.clone().negated()]);
                if prover.find_run(self.target, &beyond_it, None)?.is_none() {
                    return Ok(table);
                }
                table
            }
        };
        Ok(Expr::any([candidate.clone(), case]))
    }

    /// Adds a missed run to the examples.
    fn note<'c>(
        &mut self,
        prover: &mut dyn Prover,
        candidate: &'c Expr,
        run: &ChoiceTrace,
    ) -> Result<Missed<'c>> {
        let point = prover.point(self.target).clone();
        if self.cases == 0 {
            for (view, fact) in balanced(prover.sample_views(self.target, SAMPLES)?, SAMPLES / 2) {
                self.table.add(
                    Example {
                        world: 0,
                        point: point.clone(),
                        view,
                    },
                    fact,
                );
            }
        }
        let view = prover.view_on(self.target, run)?;
        let fact = prover.fact_on(self.target, run)?;
        let row = self.table.add(
            Example {
                world: 0,
                point,
                view: view.clone(),
            },
            fact,
        );
        self.cases += 1;
        Ok(Missed {
            candidate,
            view,
            row,
            fact,
        })
    }

    fn case(&mut self, prover: &mut dyn Prover, missed: &Missed) -> Result<Weakening> {
        if let Some(known) = prover.known_predicate(self.target) {
            let case = self.case_without_ticks(prover, missed)?;
            return Ok(case.map_or(Weakening::Table(known), Weakening::Condition));
        }
        // Now and then, once cases have begun to pile up, one is sought that takes in all the rest.
        let is_overdue =
            self.cases.is_multiple_of(PATIENCE) && (self.cases / PATIENCE).is_power_of_two();
        if is_overdue
            && let Some(case) = self.refine(prover, missed, self.deepest, Coverage::All)?
        {
            return Ok(Weakening::Condition(case));
        }
        // The later searches may still find a short form, and they need no more than a table to start from.
        if self.work_before_table.take_if(|left| *left == 0).is_some()
            && let Some(table) = self.decision_table(prover, missed, TABULATED, usize::MAX)?
        {
            return Ok(Weakening::Table(table));
        }
        if is_overdue {
            let views = TABULATED.min(SAMPLES * self.cases);
            if let Some(table) =
                self.decision_table(prover, missed, views, TABLE_PARTS * self.cases)?
            {
                return Ok(Weakening::Table(table));
            }
        }
        for pass in self.passes.clone() {
            let is_glance = !pass.looks_back;
            // Cases pile up where a glance cannot say what is wanted.
            let is_too_slight = is_glance && self.cases >= PATIENCE;
            if !is_too_slight
                && let Some(case) = self.refine(prover, missed, pass, Coverage::Row(missed.row))?
            {
                return Ok(Weakening::Condition(case));
            }
            if is_glance {
                self.passes.remove(0);
            }
        }
        self.spelt_out(prover, missed).map(Weakening::Condition)
    }

    /// A short case, while they are few and the view is short enough to be an example.
    fn case_without_ticks(
        &mut self,
        prover: &mut dyn Prover,
        missed: &Missed,
    ) -> Result<Option<Expr>> {
        if self.cases < PATIENCE && missed.view.rows.len() <= self.table.ages {
            for pass in self.passes.clone() {
                let case = self.refine(prover, missed, pass, Coverage::Row(missed.row))?;
                if case.is_some() {
                    return Ok(case);
                }
            }
        }
        Ok(None)
    }

    /// Proposes cases from the examples, until one has no run that escapes it.
    fn refine(
        &mut self,
        prover: &mut dyn Prover,
        missed: &Missed,
        pass: Pass,
        coverage: Coverage,
    ) -> Result<Option<Expr>> {
        let is_whole = matches!(coverage, Coverage::All);
        for _ in 0..if is_whole { DEAR_ROUNDS } else { TRIES } {
            if is_whole && self.work_before_table == Some(0) {
                break;
            }
            if !is_whole {
                let Some(left) = self.proposals[pass.number].checked_sub(1) else {
                    break;
                };
                self.proposals[pass.number] = left;
            }
            let Proposal {
                formula: case,
                work,
            } = self.propose(missed, pass, coverage);
            prover.note_search(self.target, work)?;
            self.work_before_table = self.work_before_table.map(|left| left.saturating_sub(work));
            let Some(case) = case else { break };
            if !is_fit(prover, self.target, &case)? {
                break;
            }
            let Some(escape) = prover.find_run(self.target, &case, Some(!missed.fact))? else {
                return Ok(Some(case));
            };
            let is_escape = |is_inside: bool, fact: bool| is_inside && fact != missed.fact;
            add_counterexample(
                &mut self.table,
                prover,
                (0, self.target),
                &escape,
                &case,
                is_escape,
            )?;
        }
        Ok(None)
    }

    fn rows_with(&self, fact: bool) -> &Bits {
        if fact {
            &self.table.truths
        } else {
            &self.table.falsehoods
        }
    }

    /// A case that suits the examples. The views that the candidate covers already count for nothing.
    fn propose(&self, missed: &Missed, pass: Pass, coverage: Coverage) -> Proposal {
        let excluded = self.rows_with(!missed.fact).clone();
        let space = Space::of_rows(&self.table);
        let covered = space
            .truth(missed.candidate, &space.valid)
            .unwrap_or_else(|| space.nowhere());
        let mut wanted = self
            .rows_with(missed.fact)
            .without(&excluded)
            .without(&covered);
        wanted.insert(missed.row);
        propose(
            self.grammar,
            &self.table,
            &RowLabels([excluded, wanted]),
            coverage,
            &TermRequest::new(pass, self.effort),
        )
    }

    /// A table of all the views that force the fact's value, unless it takes too many views or parts.
    fn decision_table(
        &self,
        prover: &mut dyn Prover,
        missed: &Missed,
        most_views: usize,
        most_parts: usize,
    ) -> Result<Option<Expr>> {
        let samples = prover.sample_views(self.target, most_views)?;
        if samples.len() >= most_views {
            return Ok(None);
        }
        let mut labels = indexmap::IndexMap::from([(missed.view.clone(), true)]);
        for (view, fact) in samples {
            *labels.entry(view).or_insert(true) &= fact == missed.fact;
        }
        let rows = labels.into_iter().collect_vec();
        let point = prover.point(self.target).clone();
        let writer = FeatureWriter::new(self.grammar, &point, &missed.view);
        let Ok(table) = tabulate(&writer, &Feature::all(&missed.view).collect_vec(), &rows) else {
            return Ok(None);
        };
        if table.size() > most_parts {
            return Ok(None);
        }
        Ok(prover
            .find_run(self.target, &table, Some(!missed.fact))?
            .is_none()
            .then_some(table))
    }

    /// A case made of the view's own values. Each run that escapes adds one, so this always ends.
    fn spelt_out(&mut self, prover: &mut dyn Prover, missed: &Missed) -> Result<Expr> {
        let point = prover.point(self.target).clone();
        let writer = FeatureWriter::new(self.grammar, &point, &missed.view);
        let excluded = self.rows_with(!missed.fact);
        let known = self
            .table
            .examples()
            .enumerate()
            .filter(|(row, _)| excluded.has(*row));
        let mut escapes = known.map(|(_, example)| example.view.clone()).collect_vec();
        let mut parts: Vec<Expr> = Vec::new();
        loop {
            while let Some(escape) = escapes.last() {
                let bounds = Feature::all(escape).filter_map(|feature| {
                    FeatureBound::against(&writer, feature, &missed.view, escape)
                });
                let best = bounds
                    .min_by_key(|bound| escapes.iter().filter(|view| bound.admits(view)).count());
                let bound = best.ok_or_else(|| {
                    Error::internal("a whole view does not force what is known on it")
                })?;
                escapes.retain(|view| bound.admits(view));
                parts.push(writer.compared(bound.feature, bound.comparison, bound.value));
            }
            let Some(run) =
                prover.find_run(self.target, &Expr::all(parts.clone()), Some(!missed.fact))?
            else {
                break;
            };
            escapes.push(prover.view_on(self.target, &run)?);
            self.table.add(
                Example {
                    world: 0,
                    point: point.clone(),
                    view: escapes[0].clone(),
                },
                !missed.fact,
            );
        }
        // The last part is needed, since a run escaped all the others.
        for doubted in (0..parts.len().saturating_sub(1)).rev() {
            let part = parts.remove(doubted);
            if prover
                .find_run(self.target, &Expr::all(parts.clone()), Some(!missed.fact))?
                .is_some()
            {
                parts.insert(doubted, part);
            }
        }
        Ok(Expr::all(parts))
    }
}

/// A condition on one feature.
struct FeatureBound {
    feature: Feature,
    comparison: Comparison,
    value: Value,
}

impl FeatureBound {
    /// One that is true of `view` and false of `escape`, if they differ in this feature.
    fn against(
        writer: &FeatureWriter,
        feature: Feature,
        view: &View,
        escape: &View,
    ) -> Option<FeatureBound> {
        let value = feature.of(view);
        let comparison = match writer.ty(feature) {
            _ if value == feature.of(escape) => return None,
            Type::Int(..) if value > feature.of(escape) => Comparison::Ge,
            Type::Int(..) => Comparison::Le,
            Type::Bool | Type::Enum(_) | Type::Member(_) => Comparison::Eq,
        };
        Some(FeatureBound {
            feature,
            comparison,
            value,
        })
    }

    fn admits(&self, view: &View) -> bool {
        self.comparison.holds(self.feature.of(view), self.value)
    }
}
