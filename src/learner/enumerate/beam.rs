//! Grows a conjunction part by part, keeping a witness for as many rows of one label as it can, and as
//! few witnesses as it can for the other. That is how FOIL learns a clause.

use std::cmp::Reverse;

use itertools::{Itertools, iproduct};
use smallvec::{SmallVec, smallvec};

use super::terms::{ConditionTerm, Literal};
use crate::base::tuning::costs::JOIN;
use crate::base::tuning::search::{BEAM, LONGEST_BODY};
use crate::learner::columns::Bits;

/// A conjunction, with its witnesses among the rows of each label.
#[derive(Clone)]
pub struct Body {
    pub parts: Vec<Literal>,
    pub cost: u32,
    pub wanted: Bits,
    pub unwanted: Bits,
}

/// All that the search needs of an enumeration. Several cores can share it.
pub struct Beam<'a> {
    pub truths: &'a [ConditionTerm],
    /// A body that costs this much is of no use.
    pub bound: u32,
    /// The words that hold one position for each row.
    pub row_words: usize,
}

impl Beam<'_> {
    fn cost(&self, literal: Literal) -> u32 {
        self.truths[literal.truth].cost(literal.positive)
    }

    /// The bodies that a beam search passes through.
    pub fn bodies(&self, parts: &[Literal], empty: Body) -> Vec<Body> {
        let at_start = purity(empty.wanted.count(), empty.unwanted.count());
        let mut found = Vec::new();
        let mut beam = vec![empty];
        for _ in 0..LONGEST_BODY {
            let open = beam.iter().filter(|body| !body.unwanted.is_empty());
            let scored = iproduct!(open, parts).filter_map(|(body, &part)| {
                Some((Reverse(self.promise(body, part, at_start)?), body, part))
            });
            let best = scored.k_smallest_by_key(3 * BEAM, |(promise, _, part)| (*promise, *part));
            let longer = best.map(|(_, body, part)| self.longer(body, part));
            beam = longer
                .unique_by(|body| (body.wanted.clone(), body.unwanted.clone()))
                .take(BEAM)
                .collect();
            found.extend(beam.iter().cloned());
        }
        found
    }

    /// How good a body is with one more part: the rows that it keeps, times its gain in purity, for its cost.
    fn promise(&self, body: &Body, part: Literal, at_start: u64) -> Option<u64> {
        let flip = if part.positive { 0 } else { !0 };
        let column = &self.truths[part.truth].bits.0;
        let mut left = 0;
        let mut shuts_out = false;
        for (word, unwanted) in column.iter().zip(&body.unwanted.0) {
            left += ((word ^ flip) & unwanted).count_ones();
            shuts_out |= !(word ^ flip) & unwanted != 0;
        }
        let cost = body.cost + self.cost(part) + JOIN;
        if !shuts_out || cost >= self.bound {
            return None;
        }
        let row_words = self.row_words;
        let mut kept = 0;
        let mut witnessed: SmallVec<[u64; 16]> = smallvec![0; row_words];
        for (column, wanted) in column
            .chunks(row_words)
            .zip(body.wanted.0.chunks(row_words))
        {
            for ((word, wanted), rows) in column.iter().zip(wanted).zip(&mut witnessed) {
                let witnesses = (word ^ flip) & wanted;
                kept += witnesses.count_ones();
                *rows |= witnesses;
            }
        }
        let rows: u32 = witnessed.iter().map(|rows| rows.count_ones()).sum();
        let gain = purity(kept, left)
            .checked_sub(at_start)
            .filter(|_| rows > 0)?;
        Some(u64::from(rows) * gain / u64::from(cost + 16 * JOIN))
    }

    fn longer(&self, body: &Body, part: Literal) -> Body {
        let column = &self.truths[part.truth].bits;
        Body {
            parts: [&body.parts[..], &[part]].concat(),
            cost: body.cost + self.cost(part) + JOIN,
            wanted: body.wanted.on_which(column, part.positive),
            unwanted: body.unwanted.on_which(column, part.positive),
        }
    }
}

/// The share of witnesses that are wanted, in fixed point.
fn purity(wanted: u32, unwanted: u32) -> u64 {
    (u64::from(wanted) << 24) / u64::from(wanted + unwanted).max(1)
}
