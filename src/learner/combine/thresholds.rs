//! Solves for the cases that are linear inequalities, such as `time + waste >= min(t + 1, n - 1)`.
//!
//! Enumeration would have to try every left side with every right side. Here the two are found apart. In each
//! world, the rows of one label that lie beyond all those of the other mark a *window* for the cut. Then the
//! grammar looks for a term in the parameters that goes through all the windows.

use std::cmp::Reverse;
use std::ops::RangeInclusive;

use itertools::{Itertools, iproduct};

use super::formula::{Compound, Connective};
use super::goal::{Case, RowLabels, worth};
use super::linear::{LinearForm, Quantity};
use crate::base::tuning::costs::{COMPARISON, PARAM};
use crate::base::tuning::search::{BEAM, CHEAPEST};
use crate::language::model::Value;
use crate::learner::columns::{Bits, ExampleTable};
use crate::learner::enumerate::Enumeration;

pub struct Thresholds<'a> {
    terms: &'a Enumeration<'a>,
    quantities: Vec<Quantity>,
    /// The quantities alone come first.
    forms: Vec<LinearForm>,
    world_of_row: Vec<usize>,
    words: usize,
    goals: usize,
    work: u64,
}

/// The rows of one world: those that must be false, and those that must be true.
type WorldRows = [Vec<usize>; 2];

/// One end of a form's values, at which all rows have the same label.
struct Tail {
    form: usize,
    label: bool,
    is_upper: bool,
    settled: u32,
    windows: Vec<RangeInclusive<Value>>,
}

impl<'a> Thresholds<'a> {
    /// There are as many forms as `budget` pays for evaluating once.
    pub fn new(terms: &'a Enumeration<'a>, table: &ExampleTable, budget: u64) -> Thresholds<'a> {
        let quantities = Quantity::all(terms);
        Thresholds {
            terms,
            forms: LinearForm::all(
                terms,
                &quantities,
                (budget / table.rows().max(1) as u64) as usize,
            ),
            quantities,
            world_of_row: table.examples().map(|example| example.world).collect(),
            words: table.words(),
            goals: 0,
            work: 0,
        }
    }

    pub fn work(&self) -> u64 {
        self.work
    }

    /// The best inequalities that settle some of a goal and cost less than `bound`.
    pub fn cases(&mut self, goal: &RowLabels, bound: u32) -> Vec<Case> {
        self.goals += 1;
        let tried = match self.goals {
            goals if goals <= BEAM => self.forms.len(),
            goals if goals <= 2 * CHEAPEST => {
                self.forms.len().min(self.quantities.len() + 4 * CHEAPEST)
            }
            _ => self.quantities.len().min(CHEAPEST),
        };
        let worlds = self.by_world(goal);
        let mut values = vec![0; self.world_of_row.len()];
        let mut tails = Vec::new();
        for form in (0..tried).filter(|&form| self.forms[form].cost + COMPARISON < bound) {
            self.work += values.len() as u64 / 2;
            self.forms[form].evaluate(&self.quantities, &mut values);
            tails.extend(tails_of(form, &values, &worlds));
        }
        let totals = [false, true].map(|label| goal.rows(label).count());
        let promise = |tail: &Tail| {
            let total = totals[usize::from(tail.label)];
            Reverse(worth(
                tail.settled,
                total,
                self.forms[tail.form].cost + COMPARISON + PARAM,
            ))
        };
        tails.sort_by_cached_key(promise);
        // A tail that settles its whole label ends the search, whatever its worth.
        let (whole, partial): (Vec<_>, Vec<_>) = tails
            .iter()
            .partition(|tail| tail.settled == totals[usize::from(tail.label)]);
        let best = whole
            .into_iter()
            .take(CHEAPEST)
            .chain(partial.into_iter().take(CHEAPEST));
        best.filter_map(|tail| self.case(tail, goal))
            .filter(|case| case.formula.cost < bound)
            .collect()
    }

    fn by_world(&self, goal: &RowLabels) -> Vec<WorldRows> {
        let mut worlds = vec![WorldRows::default(); self.terms.grammar.worlds.len()];
        for ((row, &world), label) in iproduct!(self.world_of_row.iter().enumerate(), [false, true])
        {
            if goal.rows(label).has(row) {
                worlds[world][usize::from(label)].push(row);
            }
        }
        worlds
    }

    fn case(&self, tail: &Tail, goal: &RowLabels) -> Option<Case> {
        let grammar = self.terms.grammar;
        let form = &self.forms[tail.form];
        let bound = grammar.bound_within(&tail.windows, form.has_time(&self.quantities))?;
        let passes = form.passes(self.terms, &self.quantities, &bound);
        let is_positive = tail.is_upper == tail.label;
        let inequality = if is_positive {
            passes
        } else {
            passes.negated()
        };

        let mut values = vec![0; self.world_of_row.len()];
        form.evaluate(&self.quantities, &mut values);
        let mut bits = Bits::zeros(self.words);
        let rows = values.iter().zip(&self.world_of_row);
        rows.positions(|(&value, &world)| (value >= bound.cuts[world]) == is_positive)
            .for_each(|row| bits.insert(row));
        let formula = Compound {
            cost: grammar.cost(&inequality),
            shape: Connective::Threshold(Box::new(inequality)),
            bits,
        };
        Some(Case::new(formula, tail.label, goal))
    }
}

/// The tails of a form with these values that have any rows.
fn tails_of(form: usize, values: &[Value], worlds: &[WorldRows]) -> Vec<Tail> {
    let range = |rows: &Vec<usize>| {
        let widened =
            |(lo, hi): (Value, Value), &row: &usize| (lo.min(values[row]), hi.max(values[row]));
        rows.iter().fold((Value::MAX, Value::MIN), widened)
    };
    let ranges = worlds
        .iter()
        .map(|rows| rows.each_ref().map(range))
        .collect_vec();
    let mut tails = Vec::new();
    for (label, is_upper) in iproduct!([true, false], [true, false]) {
        let (own, other) = (usize::from(label), usize::from(!label));
        let sticks_out = |range: &[(Value, Value); 2]| match is_upper {
            true => range[own].1 > range[other].1,
            false => range[own].0 < range[other].0,
        };
        if !ranges.iter().any(sticks_out) {
            continue;
        }
        let mut settled = 0;
        let mut windows = Vec::new();
        for (rows, range) in worlds.iter().zip(&ranges) {
            let (lo, hi) = range[other];
            let beyond = rows[own].iter().map(|&row| values[row]);
            let beyond = beyond.filter(|&value| if is_upper { value > hi } else { value < lo });
            let beyond = beyond.inspect(|_| settled += 1);
            // A cut is the least value above it. Where a side has no rows, the window is open on that side.
            let above = |value: Option<Value>| value.map_or(Value::MIN, |value| value + 1);
            windows.push(match is_upper {
                true => above(Some(hi).filter(|_| lo <= hi))..=beyond.min().unwrap_or(Value::MAX),
                false => above(beyond.max())..=lo,
            });
        }
        tails.push(Tail {
            form,
            label,
            is_upper,
            settled,
            windows,
        });
    }
    tails
}
