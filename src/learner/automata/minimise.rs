//! The smallest machine that covers a given one, reading as little of each observation as it can.

use indexmap::IndexSet;
use itertools::Itertools;

use super::fewest::improve;
use super::machine::{LetterId, MooreMachine, Work};
use super::merge::merged;
use crate::base::limits;
use crate::base::tuning::automata::{GROWTH, STAGE_WORK};
use crate::language::model::Value;

/// A small cover of a machine.
pub struct Minimised {
    /// It has only the edges and verdicts that the original needs.
    pub machine: MooreMachine,
    /// Whether it is proved that no cover has fewer states.
    pub has_fewest: bool,
}

/// Minimises a machine whose letters are rows of values. It fails if no cover is found within the limits.
///
/// `ignorable` are sets of positions in the rows. Each in turn is ignored, if that costs no state. Where
/// letters cannot occur there are many smallest covers, and this leads to one with plain guards.
pub fn minimise(
    machine: &MooreMachine,
    rows: &[Vec<Value>],
    ignorable: &[Vec<usize>],
) -> Option<Minimised> {
    let machine = machine.trimmed();
    let machine = machine.reduced(&mut Work(STAGE_WORK)).unwrap_or(machine);
    let mut best = merged(&machine, limits::AUTOMATON_MOVES, &mut Work(STAGE_WORK));
    let has_fewest = best
        .as_mut()
        .and_then(|best| improve(&machine, best, &mut Work(STAGE_WORK)))
        .is_some();

    // This stage both merges and searches.
    let mut work = Work(2 * STAGE_WORK);
    let mut read = (0..rows.first().map_or(0, Vec::len)).collect_vec();
    read.retain(|&position| !rows.iter().map(|row| row[position]).all_equal());
    let mut seen_as = blurring(rows, &read);
    for positions in ignorable {
        let fewer = read
            .iter()
            .copied()
            .filter(|position| !positions.contains(position))
            .collect_vec();
        if fewer.len() == read.len() || work.spend(rows.len() * fewer.len()).is_none() {
            continue;
        }
        let blurred = blurring(rows, &fewer);
        let most = best
            .as_ref()
            .map_or(limits::AUTOMATON_MOVES, MooreMachine::states);
        if let Some(cover) = blurred_cover(&machine, &blurred, most, &mut work) {
            best = Some(cover);
            read = fewer;
            seen_as = blurred;
        }
    }

    let best = best?;
    let next = |state, letter: LetterId| best.next(state, seen_as[letter as usize]);
    let machine = machine.needs_of(best.states(), next, |state| {
        best.verdicts[state as usize] == Some(true)
    })?;
    Some(Minimised {
        machine,
        has_fewest,
    })
}

/// For each row, the number of the first row that agrees with it at the positions that are `read`.
fn blurring(rows: &[Vec<Value>], read: &[usize]) -> Vec<LetterId> {
    let mut distinct = IndexSet::new();
    let mut firsts = Vec::new();
    let first_alike = |(letter, row): (LetterId, &Vec<Value>)| {
        let (number, is_new) =
            distinct.insert_full(read.iter().map(|&position| row[position]).collect_vec());
        firsts.extend(is_new.then_some(letter));
        firsts[number]
    };
    (0..).zip(rows).map(first_alike).collect()
}

/// A cover that reads only the blurred letters, and has at most `most` states.
fn blurred_cover(
    machine: &MooreMachine,
    blurred: &[LetterId],
    most: usize,
    work: &mut Work,
) -> Option<MooreMachine> {
    let machine = machine
        .blurred(blurred, GROWTH * machine.states(), work)?
        .reduced(work)?;
    let mut cover = merged(&machine, limits::AUTOMATON_MOVES, work)?;
    if cover.states() > most {
        // One hard search must leave work for the other sets.
        let mut share = Work(work.0 / 4);
        work.0 -= share.0;
        improve(&machine, &mut cover, &mut share);
        work.0 += share.0;
    }
    (cover.states() <= most).then_some(cover)
}
