//! Finds a chain of `xor` that meets a goal.
//!
//! No link of such a chain says anything of the label by itself, so taking off cases never leads to
//! one. But `xor` is addition modulo 2. A short chain is found by looking up its last link, and a long
//! one by Gaussian elimination.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::RowLabels;
use super::atoms::{Atoms, Signed};
use super::formula::{Compound, Connective};
use crate::base::tuning::costs::READ;
use crate::base::tuning::search::{CHEAPEST, SCANNED};
use crate::learner::columns::{Bits, has};

/// The links that elimination takes, which is as many as one word can mark.
const LINKS: usize = 64;

impl Atoms<'_> {
    /// The cheapest chain found that costs less than `bound`.
    pub fn parity(&self, goal: &RowLabels, bound: u32) -> Option<Compound> {
        if self.terms.is_monotone {
            return None;
        }
        let room = bound.checked_sub(self.terms.grammar.xor_cost() + READ)?;
        let care = goal.rows(false).or(goal.rows(true));
        let chains = self
            .looked_up(goal, &care, room)
            .into_iter()
            .chain(self.eliminated(goal, &care, room));
        let formulas = chains.filter_map(|chain| self.chain(chain, goal));
        formulas
            .filter(|formula| formula.cost < bound)
            .min_by_key(|formula| formula.cost)
    }

    /// A column on the rows that matter, negated if need be so that it is false on the first.
    fn normal(column: &[u64], care: &Bits) -> impl Iterator<Item = u64> {
        let flip = if care.first().is_some_and(|row| has(column, row)) {
            !0
        } else {
            0
        };
        column
            .iter()
            .zip(&care.0)
            .map(move |(word, care)| (word ^ flip) & care)
    }

    /// Chains of two and three links, by a hash that adds as columns do.
    fn looked_up(&self, goal: &RowLabels, care: &Bits, room: u32) -> Vec<Vec<usize>> {
        let hash = |column: &[u64]| {
            Self::normal(column, care).fold(0, |hash: u64, word| hash.rotate_left(13) ^ word)
        };
        let atoms = self.cheaper_than(room).min(SCANNED);
        self.spend(atoms * (12 + care.words()));
        let hashes = (0..atoms).map(|atom| hash(self.column(atom))).collect_vec();
        let cheapest: FxHashMap<u64, usize> = hashes.iter().copied().zip(0..atoms).rev().collect();
        let wanted = hash(&goal.rows(true).0);
        let ending = |rest: u64| cheapest.get(&rest).copied();
        let pairs = (0..atoms).filter_map(|a| Some(vec![a, ending(wanted ^ hashes[a])?]));
        let mut chains = pairs.take(CHEAPEST).collect_vec();
        if chains.is_empty() && room > 2 * READ {
            self.spend(4 * CHEAPEST * atoms);
            let starts = (0..atoms).flat_map(|b| (0..b.min(CHEAPEST)).map(move |a| (a, b)));
            let triples = starts
                .filter_map(|(a, b)| Some(vec![a, b, ending(wanted ^ hashes[a] ^ hashes[b])?]));
            chains.extend(triples.take(CHEAPEST));
        }
        chains
    }

    fn eliminated(&self, goal: &RowLabels, care: &Bits, room: u32) -> Option<Vec<usize>> {
        let is_link = |&atom: &usize| self.terms.truths[self.entries[atom].0].is_link();
        let links = (0..self.cheaper_than(room).min(SCANNED))
            .filter(is_link)
            .take(LINKS)
            .collect_vec();
        self.spend(links.len() * links.len() * care.words());
        // Each row of the basis has a pivot, a column, and the links whose sum that column is.
        let mut basis: Vec<(usize, Bits, u64)> = Vec::new();
        let reduce = |basis: &[(usize, Bits, u64)], column: &[u64], mut used: u64| {
            let mut column = Bits(Self::normal(column, care).collect());
            for (pivot, other, links) in basis {
                if column.has(*pivot) {
                    column = column.xor(other);
                    used ^= links;
                }
            }
            (column, used)
        };
        for (position, &atom) in links.iter().enumerate() {
            let (column, used) = reduce(&basis, self.column(atom), 1 << position);
            basis.extend(column.first().map(|pivot| (pivot, column, used)));
        }
        let (rest, used) = reduce(&basis, &goal.rows(true).0, 0);
        let chain = links
            .iter()
            .enumerate()
            .filter(|(position, _)| used >> position & 1 == 1);
        rest.is_empty()
            .then(|| chain.map(|(_, &atom)| atom).collect())
    }

    /// The chain of these atoms with the signs that meet the goal most cheaply, if any signs do.
    fn chain(&self, atoms: Vec<usize>, goal: &RowLabels) -> Option<Compound> {
        let cheaper = |atom: usize| Signed {
            atom,
            positive: self.entries[atom].1[1] <= self.entries[atom].1[0],
        };
        let mut links = atoms
            .into_iter()
            .sorted()
            .dedup()
            .map(cheaper)
            .collect_vec();
        let sum = |links: &[Signed]| {
            links
                .iter()
                .map(|&link| self.formula(link).bits)
                .reduce(|a, b| a.xor(&b))
        };
        if sum(&links)?.meets(goal.rows(false)) {
            let turned = links
                .iter_mut()
                .min_by_key(|link| self.cost(link.is(false)) - self.cost(**link))?;
            *turned = turned.is(false);
        }
        let bits = sum(&links)?;
        let is_right = goal.rows(true).is_within(&bits) && !bits.meets(goal.rows(false));
        let joints = self.terms.grammar.xor_cost() * (links.len() as u32 - 1);
        let cost = joints + links.iter().map(|&link| self.cost(link)).sum::<u32>();
        let shape = Connective::Parity(links.iter().map(|&link| self.literal(link)).collect());
        (is_right && links.len() > 1).then_some(Compound { shape, bits, cost })
    }
}
