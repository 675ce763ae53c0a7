//! Counts members in place of naming them, by looking only at the runs whose members come in order.
//!
//! Suppose that renumbering some members maps runs to runs, and leaves a question as it is. If any run
//! answers the question, so does the one in which those members are sorted by their own bits. In that run
//! the members of each kind stand together, so it is given by how many there are of each kind. An argument
//! that counts members then has a case for each count, where it had one for each subset.
//!
//! The first bits of the key matter most, since later ones are in order only among members that agree
//! before. So the key starts with what an observer sees of each member, and goes on with what the
//! environment holds, such as who has crashed by each time. Where the sorted runs are few, `census` lists them.

mod census;
mod crowds;

use itertools::{Itertools, iproduct};

use super::circuit::{Cone, Lit};
use super::unroll::Unrolling;
use crate::base::planted::Planted;
use crate::base::tuning::sat::KEY_BITS;
use crate::engines::seam::Point;
use crate::language::model::{Cell, SingledOut, Time};
pub use crowds::Sight;
use crowds::{Row, crowds, rows, sight};

/// The runs that stand for all, in a question about one point.
#[derive(Clone, Copy)]
pub struct Sorting {
    pub runs: Lit,
    pub sight: Sight,
}

/// The runs that stand for all, in a question about `roots` that singles out no other members.
pub fn sorted_runs(system: &mut Unrolling, singled_out: &SingledOut, roots: &[Lit]) -> Lit {
    let question = Question {
        singled_out,
        roots,
        last: system.now(),
        seen: &[],
        recalled: &[],
    };
    question.sorting(system).runs
}

impl Sorting {
    /// No run stands for another.
    pub const NONE: Sorting = Sorting {
        runs: Lit::TRUE,
        sight: Sight::Pairs,
    };

    /// As [`sorted_runs`], for a question that is also about a point, its indices and its view.
    pub fn at(
        system: &mut Unrolling,
        singled_out: &SingledOut,
        point: &Point,
        roots: &[Lit],
    ) -> Sorting {
        let model = system.model().clone();
        let indices = point.binding.entries().map(|(_, value)| value);
        let named = indices.chain([point.member.index]);
        let named = named.filter(|_| !Planted::SortedNamedMember.is_planted());
        let question = Question {
            singled_out: &singled_out.clone().naming(named),
            roots,
            last: point.time,
            seen: &model.observed_cells(point.member),
            recalled: &model.recalled_times(point.time).collect_vec(),
        };
        question.sorting(system)
    }
}

struct Question<'a> {
    singled_out: &'a SingledOut,
    roots: &'a [Lit],
    last: Time,
    /// The view: these elements, in ascending order, at these times.
    seen: &'a [Cell],
    recalled: &'a [Time],
}

impl Question<'_> {
    fn sorting(&self, system: &mut Unrolling) -> Sorting {
        let model = system.model().clone();
        let crowds = crowds(&model, self.singled_out);
        let is_open = self.roots.iter().any(|root| !root.is_constant())
            && (system.circuit().has_counts() || cfg!(test));
        let cone = (is_open && !crowds.is_empty()).then(|| self.cone(system));
        // Without a count, members hardly interact, and the comparisons would only slow the solver.
        let Some(cone) = cone.filter(|cone| system.circuit().counts_in(cone) || cfg!(test)) else {
            return Sorting::NONE;
        };
        if let Some(runs) = census::listed_runs(system, &crowds, &cone) {
            // These are sorted by their choices, so a twin may need its members in another order.
            return Sorting {
                runs,
                ..Sorting::NONE
            };
        }
        let mut conditions = Vec::new();
        for crowd in &crowds {
            let keys = self.keys(system, &cone, &rows(&model, crowd, &crowds));
            for (earlier, later) in keys.iter().tuple_windows() {
                conditions.push(system.circuit_mut().word_at_least(later, earlier));
            }
        }
        let sights = self.seen.iter().map(|&cell| sight(&model, cell, &crowds));
        Sorting {
            runs: system.circuit_mut().all(&conditions),
            sight: sights.max().unwrap_or(Sight::Totals),
        }
    }

    fn cone(&self, system: &Unrolling) -> Cone {
        let seen = iproduct!(self.recalled, self.seen);
        let view = seen.flat_map(|(&time, &cell)| system.bits(cell, time));
        let roots = self.roots.iter().chain(view).copied();
        Cone::new(
            system.circuit(),
            &roots.chain([system.initial()]).collect_vec(),
        )
    }

    /// For each member of a crowd, the word that it is sorted by.
    fn keys(&self, system: &Unrolling, cone: &Cone, rows: &[Row]) -> Vec<Vec<Lit>> {
        let is_seen = |row: &&Row| self.seen.binary_search(&row[0]).is_ok();
        let seen = iproduct!(rows.iter().filter(is_seen), self.recalled.iter().copied());
        let is_owned = |row: &&Row| system.model()[row[0].var].owner.is_some();
        let history = self.last.history().collect_vec();
        let rest = iproduct!(rows.iter().sorted_by_key(is_owned), history);
        let columns = seen
            .chain(rest)
            .flat_map(|(row, time)| columns(system, row, time))
            .filter(|column| !column.iter().all_equal() && column.iter().any(|&bit| cone.has(bit)))
            .unique()
            .take(KEY_BITS)
            .collect_vec();
        let members = columns.first().map_or(0, Vec::len);
        let key = |member| columns.iter().rev().map(|column| column[member]).collect();
        (0..members).map(key).collect()
    }
}

/// Each bit of a row at one time, across the members, the most significant first.
fn columns(system: &Unrolling, row: &Row, time: Time) -> impl Iterator<Item = Vec<Lit>> {
    let width = system.bits(row[0], time).len();
    let column = move |at| {
        row.iter()
            .map(|&cell| system.bits(cell, time)[at])
            .collect()
    };
    (0..width).rev().map(column)
}
