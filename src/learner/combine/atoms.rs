//! The enumeration's closed conditions, laid out for scanning, and the cases that take just one of them.

use std::cell::Cell;

use itertools::Itertools;

use super::formula::{Compound, Connective};
use super::goal::{Case, RowLabels, worth};
use crate::base::tuning::costs::{ELEMENT, NOT, QUANTIFIER};
use crate::base::tuning::search::{BEAM, CHEAPEST};
use crate::language::model::Value;
use crate::learner::columns::Bits;
use crate::learner::enumerate::{Enumeration, Literal};
use crate::learner::grammar::TermSort;

/// A condition, by its position among the atoms, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Signed {
    pub atom: usize,
    pub positive: bool,
}

impl Signed {
    /// This, or if not `positive` its negation.
    pub fn is(self, positive: bool) -> Signed {
        Signed {
            positive: self.positive == positive,
            ..self
        }
    }
}

pub struct Atoms<'a> {
    pub terms: &'a Enumeration<'a>,
    all_rows: Bits,
    /// Cheapest first: the enumeration's number for each condition, and the costs of its negation and of itself.
    pub entries: Vec<(usize, [u32; 2])>,
    /// Their columns, one after another.
    columns: Vec<u64>,
    /// The terms that may be tested for membership, each with the rows of each of its values.
    subjects: Vec<(usize, Vec<(Value, Bits)>)>,
    pub work: Cell<u64>,
}

impl<'a> Atoms<'a> {
    pub fn new(terms: &'a Enumeration<'a>, all_rows: Bits) -> Atoms<'a> {
        let entry = |truth: usize| {
            (
                truth,
                [false, true].map(|positive| terms.truths[truth].cost(positive)),
            )
        };
        let mut entries = terms.closed_truths().map(entry).collect_vec();
        entries.sort_by_key(|(_, costs)| costs[0].min(costs[1]));
        let columns = entries
            .iter()
            .flat_map(|(truth, _)| &terms.truths[*truth].bits.0)
            .copied()
            .collect();
        let listable = terms
            .closed_numbers()
            .filter(|&number| match terms.numbers[number].sort {
                TermSort::Member(_) => false,
                TermSort::Int => !terms.is_monotone,
                TermSort::Truth | TermSort::Enum(_) => true,
            });
        let subjects = listable
            .take(CHEAPEST)
            .map(|number| (number, terms.numbers[number].column.cases(&all_rows)));
        let subjects = subjects.filter(|(_, cases)| cases.len() > 3).collect();
        Atoms {
            terms,
            all_rows,
            entries,
            columns,
            subjects,
            work: Cell::new(0),
        }
    }

    pub fn spend(&self, work: usize) {
        self.work.set(self.work.get() + work as u64);
    }

    pub fn column(&self, atom: usize) -> &[u64] {
        let words = self.all_rows.words();
        &self.columns[atom * words..(atom + 1) * words]
    }

    pub fn cost(&self, signed: Signed) -> u32 {
        self.entries[signed.atom].1[usize::from(signed.positive)]
    }

    /// How many atoms may cost less than `bound`.
    pub fn cheaper_than(&self, bound: u32) -> usize {
        self.entries
            .partition_point(|(_, costs)| costs[0].min(costs[1]) < bound)
    }

    /// The words of `rows` on which a condition holds.
    pub fn holding<'r>(&'r self, signed: Signed, rows: &'r Bits) -> impl Iterator<Item = u64> + 'r {
        let flip = if signed.positive { 0 } else { !0 };
        self.column(signed.atom)
            .iter()
            .zip(&rows.0)
            .map(move |(word, rows)| (word ^ flip) & rows)
    }

    pub fn count(&self, signed: Signed, rows: &Bits) -> u32 {
        self.holding(signed, rows).map(u64::count_ones).sum()
    }

    pub fn avoids(&self, signed: Signed, rows: &Bits) -> bool {
        self.holding(signed, rows).all(|word| word == 0)
    }

    pub fn literal(&self, signed: Signed) -> Literal {
        Literal {
            truth: self.entries[signed.atom].0,
            positive: signed.positive,
        }
    }

    pub fn formula(&self, signed: Signed) -> Compound {
        let bits = Bits(self.holding(signed, &self.all_rows).collect());
        Compound {
            shape: Connective::Literal(self.literal(signed)),
            bits,
            cost: self.cost(signed),
        }
    }

    pub fn constant(&self, value: bool) -> Compound {
        Compound {
            shape: Connective::Constant(value),
            bits: self.all_rows.on_which(&self.all_rows, value),
            cost: 0,
        }
    }

    fn signed_below(&self, bound: u32) -> impl Iterator<Item = Signed> {
        let atoms = self.cheaper_than(bound);
        self.spend(2 * atoms);
        (0..atoms).flat_map(|atom| [true, false].map(|positive| Signed { atom, positive }))
    }

    /// The cheapest condition that meets the goal alone.
    pub fn single(&self, goal: &RowLabels, bound: u32) -> Option<Compound> {
        let meets = |signed: &Signed| {
            self.avoids(*signed, goal.rows(false)) && self.avoids(signed.is(false), goal.rows(true))
        };
        let cheapest = self
            .signed_below(bound)
            .filter(meets)
            .min_by_key(|&signed| self.cost(signed));
        cheapest
            .filter(|&signed| self.cost(signed) < bound)
            .map(|signed| self.formula(signed))
    }

    /// The best cases of one condition each, and those of membership in a set.
    pub fn single_cases(&self, goal: &RowLabels, bound: u32) -> Vec<Case> {
        let mut cases = Vec::new();
        for label in [true, false] {
            let rows = goal.rows(label).count();
            let mut pure = Vec::new();
            for signed in self
                .signed_below(bound)
                .filter(|&signed| self.avoids(signed, goal.rows(!label)))
            {
                let settled = self.count(signed, goal.rows(label));
                if settled > 0 {
                    pure.push((
                        std::cmp::Reverse(worth(settled, rows, self.cost(signed.is(label)))),
                        signed,
                        settled,
                    ));
                }
            }
            self.spend(pure.len() * (8 + self.all_rows.words()));
            let whole = pure.iter().filter(|(_, _, settled)| *settled == rows).min();
            let best = pure.iter().k_smallest(6 * BEAM).chain(whole);
            cases.extend(
                best.map(|(_, signed, _)| Case::new(self.formula(signed.is(label)), label, goal)),
            );
            cases.extend(
                self.sets(goal, label, bound)
                    .map(|set| Case::new(set, label, goal)),
            );
        }
        cases
    }

    /// For each subject, the values that it takes only on rows with `label`.
    fn sets(&self, goal: &RowLabels, label: bool, bound: u32) -> impl Iterator<Item = Compound> {
        self.subjects.iter().filter_map(move |(number, cases)| {
            self.spend(cases.len() * 4);
            let pure = cases
                .iter()
                .filter(|(_, rows)| rows.meets(goal.rows(label)) && !rows.meets(goal.rows(!label)));
            let values = pure.clone().map(|(value, _)| *value).collect_vec();
            let listed =
                QUANTIFIER + self.terms.numbers[*number].cost + ELEMENT * values.len() as u32;
            let cost = if label { listed } else { listed + NOT };
            if values.len() < 2 || cost >= bound {
                return None;
            }
            let inside = pure.fold(Bits::zeros(self.all_rows.words()), |inside, (_, rows)| {
                inside.or(rows)
            });
            let shape = Connective::Set {
                number: *number,
                values,
                positive: label,
            };
            Some(Compound {
                shape,
                bits: self.all_rows.on_which(&inside, label),
                cost,
            })
        })
    }
}
