//! Minimising, held against trying every small machine.

use itertools::Itertools;

use super::machine::{LetterId, MooreMachine, StateId};
use super::minimise::{Minimised, minimise};
use crate::base::planted::Planted;

const LETTERS: LetterId = 2;

fn random_machine(seed: u64) -> MooreMachine {
    let mut random = fastrand::Rng::with_seed(seed);
    let states = random.u32(4..10);
    let mut machine = MooreMachine::default();
    for _ in 0..states {
        let mut edge = |letter| (random.u8(..5) > 0).then(|| (letter, random.u32(..states)));
        let edges = (0..LETTERS).filter_map(&mut edge);
        machine.edges.push(edges.collect());
        machine
            .verdicts
            .push((random.u8(..4) > 0).then(|| random.bool()));
    }
    machine
}

fn minimised(machine: &MooreMachine) -> Minimised {
    minimise(machine, &[vec![0], vec![1]], &[vec![0]]).unwrap()
}

/// The verdicts that a machine with these edges would have to give, state by state, unless they clash.
fn demanded(
    machine: &MooreMachine,
    next: impl Fn(StateId, LetterId) -> StateId,
) -> Option<Vec<(StateId, bool)>> {
    let mut pairs = vec![(0, 0)];
    let mut demands = Vec::new();
    for at in 0.. {
        let Some(&(own, other)) = pairs.get(at) else {
            break;
        };
        demands.extend(machine.verdicts[own as usize].map(|verdict| (other, verdict)));
        for &(letter, to) in &machine.edges[own as usize] {
            if !pairs.contains(&(to, next(other, letter))) {
                pairs.push((to, next(other, letter)));
            }
        }
    }
    demands
        .iter()
        .all(|&(state, verdict)| !demands.contains(&(state, !verdict)))
        .then_some(demands)
}

fn has_cover(machine: &MooreMachine, states: StateId) -> bool {
    let mut tables = (0..states * LETTERS)
        .map(|_| 0..states)
        .multi_cartesian_product();
    tables.any(|table| {
        demanded(machine, |state, letter| {
            table[(state * LETTERS + letter) as usize]
        })
        .is_some()
    })
}

/// Checks one machine, and says whether a cover with fewer states was missed.
fn misses_a_smaller_cover(seed: u64) -> bool {
    let machine = random_machine(seed);
    let Minimised {
        machine: small,
        has_fewest,
    } = minimised(&machine);
    assert!(has_fewest, "seed {seed}");
    let demands = demanded(&machine, |state, letter| {
        small.next(state, letter).unwrap_or(state)
    })
    .unwrap();
    assert!(
        demands
            .iter()
            .all(|&(state, verdict)| small.verdicts[state as usize] == Some(verdict)),
        "seed {seed}"
    );
    (2..=4).contains(&small.states()) && has_cover(&machine, small.states() as StateId - 1)
}

#[test]
fn no_smaller_machine_gives_the_same_verdicts() {
    assert_eq!((0..600).find(|&seed| misses_a_smaller_cover(seed)), None);
}

#[test]
fn a_search_that_does_not_go_back_is_caught() {
    assert!(Planted::HastyMinimum.during(|| (0..600).any(misses_a_smaller_cover)));
}

#[test]
fn an_observation_that_repeats_another_is_ignored() {
    // Letters 0 and 1 differ only in the first value, which is the second value of the letter before.
    let rows = [vec![0, 0], vec![1, 0], vec![0, 1], vec![1, 1]];
    let step = |&(odd, last): &(bool, LetterId)| {
        Some((Some(odd), vec![(last, (odd, 0)), (2 + last, (!odd, 1))]))
    };
    let machine = MooreMachine::explore((false, 0), step).unwrap();
    let small = minimise(&machine, &rows, &[vec![0], vec![1]])
        .unwrap()
        .machine;
    assert_eq!(
        small.edges,
        [
            vec![(0, 0), (1, 0), (2, 1), (3, 1)],
            vec![(0, 1), (1, 1), (2, 0), (3, 0)]
        ]
    );
}
