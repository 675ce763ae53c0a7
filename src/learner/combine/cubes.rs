//! Finds conjunctions that are true on one given row and on no row with the other label.
//!
//! Some case has to settle that row, so nothing is lost by asking for it, and each condition then has
//! only one useful sign. The first parts are chosen in several ways, and the later ones greedily.

use std::cmp::Reverse;

use itertools::Itertools;

use super::RowLabels;
use super::atoms::{Atoms, Signed};
use super::formula::Compound;
use crate::base::tuning::costs::JOIN;
use crate::base::tuning::search::{BRANCHES, LISTED, SCANNED};
use crate::learner::columns::{Bits, has};

/// The rows that a conjunction has let through so far.
#[derive(Clone)]
struct Through {
    wanted: Bits,
    excluded: Bits,
}

struct CubeSearch<'s, 'a> {
    atoms: &'s Atoms<'a>,
    label: bool,
    row: usize,
    excluded: &'s Bits,
    shortlist: Vec<Signed>,
    found: Vec<Vec<Signed>>,
}

impl Atoms<'_> {
    /// Formulas that cost less than `bound`, and have the value `label` on `row` but on no row that the goal
    /// gives the other. They are conjunctions for `true`, and disjunctions for `false`.
    pub fn cubes(&self, goal: &RowLabels, label: bool, row: usize, bound: u32) -> Vec<Compound> {
        let excluded = goal.rows(!label);
        let through = Through {
            wanted: goal.rows(label).clone(),
            excluded: excluded.clone(),
        };
        if excluded.is_empty() {
            return vec![self.constant(label)];
        }
        let mut search = CubeSearch {
            atoms: self,
            label,
            row,
            excluded,
            shortlist: Vec::new(),
            found: Vec::new(),
        };
        search.shortlist = search.all_below(bound).take(SCANNED).collect();
        let best = search.ranked(&through, bound, LISTED / 2);
        let cheapest = search
            .shortlist
            .iter()
            .copied()
            .filter(|&part| !self.avoids(part.is(false), excluded));
        search.shortlist = cheapest
            .take(LISTED / 2)
            .chain(best)
            .sorted()
            .dedup()
            .collect();
        search.extend(&mut Vec::new(), &through, bound);
        let cubes = search.found.into_iter().unique();
        cubes
            .map(|cube| {
                Compound::join(
                    label,
                    cube.iter()
                        .map(|part| self.formula(part.is(label)))
                        .collect(),
                )
            })
            .collect()
    }
}

impl CubeSearch<'_, '_> {
    /// Every condition that may cost less than `bound`, with the sign that it has on the row.
    fn all_below(&self, bound: u32) -> impl Iterator<Item = Signed> {
        (0..self.atoms.cheaper_than(bound)).map(|atom| Signed {
            atom,
            positive: has(self.atoms.column(atom), self.row),
        })
    }

    fn cost(&self, part: Signed) -> u32 {
        self.atoms.cost(part.is(self.label)) + JOIN
    }

    /// The parts that shut out most and keep most, for their cost.
    fn ranked(&self, through: &Through, room: u32, most: usize) -> Vec<Signed> {
        self.atoms
            .spend(self.shortlist.len() * (2 + 4 * through.wanted.words()));
        let excluded = through.excluded.count();
        let score = |&part: &Signed| {
            let shut_out = excluded - self.atoms.count(part, &through.excluded);
            if shut_out == 0 || self.cost(part) >= room + JOIN {
                return None;
            }
            let kept = self.atoms.count(part, &through.wanted) + 1;
            Some((
                Reverse(
                    ((u64::from(shut_out) * u64::from(kept)) << 16) / u64::from(self.cost(part)),
                ),
                part,
            ))
        };
        self.shortlist
            .iter()
            .filter_map(score)
            .k_smallest(most)
            .map(|(_, part)| part)
            .collect()
    }

    fn extend(&mut self, chosen: &mut Vec<Signed>, through: &Through, room: u32) {
        if through.excluded.is_empty() {
            return self.keep(chosen.clone());
        }
        self.complete(chosen, through, room);
        for part in self.ranked(
            through,
            room,
            BRANCHES.get(chosen.len()).copied().unwrap_or(1),
        ) {
            let holding = |rows: &Bits| Bits(self.atoms.holding(part, rows).collect());
            let narrower = Through {
                wanted: holding(&through.wanted),
                excluded: holding(&through.excluded),
            };
            chosen.push(part);
            self.extend(chosen, &narrower, room.saturating_sub(self.cost(part)));
            chosen.pop();
        }
    }

    /// Ends the conjunction with the one part that keeps most for the whole cost, and the one that keeps most.
    /// Early on, that part may be any condition, however far down the list.
    fn complete(&mut self, chosen: &[Signed], through: &Through, room: u32) {
        let ends = |part: &Signed| {
            self.atoms.avoids(*part, &through.excluded) && self.cost(*part) < room + JOIN
        };
        let endings = if chosen.len() <= 1 {
            self.atoms.spend(self.atoms.cheaper_than(room));
            self.all_below(room).filter(ends).collect_vec()
        } else {
            self.shortlist.iter().copied().filter(ends).collect_vec()
        };
        self.atoms.spend(endings.len() * 2 * through.wanted.words());
        let spent: u32 = chosen.iter().map(|&part| self.cost(part)).sum();
        let kept = endings
            .into_iter()
            .map(|part| (self.atoms.count(part, &through.wanted) + 1, part))
            .collect_vec();
        let thriftiest = kept.iter().min_by_key(|(kept, part)| {
            Reverse((u64::from(*kept) << 16) / u64::from(spent + self.cost(*part)))
        });
        let widest = kept.iter().min_by_key(|(kept, _)| Reverse(*kept));
        for (_, part) in thriftiest.into_iter().chain(widest).dedup() {
            self.keep([chosen, &[*part]].concat());
        }
    }

    /// Drops the parts that later ones have made needless, dearest first.
    fn keep(&mut self, mut cube: Vec<Signed>) {
        self.atoms.spend(64 * cube.len());
        cube.sort();
        for at in (0..cube.len()).rev() {
            let part = cube.remove(at);
            let narrow =
                |rows: Bits, other: &Signed| Bits(self.atoms.holding(*other, &rows).collect());
            if !cube.iter().fold(self.excluded.clone(), narrow).is_empty() {
                cube.insert(at, part);
            }
        }
        self.found.push(cube);
    }
}
