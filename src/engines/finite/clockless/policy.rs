//! The value of one test as a function of its agent's view. It may leave some views undecided.

use itertools::Itertools;

use crate::base::error::Result;
use crate::engines::finite::bisimulation::bisimilar;
use crate::engines::finite::machine::{ObservationId, SubsetAutomaton, SubsetState};
use crate::engines::finite::system::System;
use crate::engines::states::table::RowClasses;

/// The state after a sequence of observations that the policy has no move for. It decides nothing.
const LOST: SubsetState = SubsetState::MAX;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Policy {
    Constant(Option<bool>),
    /// A verdict for each observation.
    Present(Vec<Option<bool>>),
    /// A machine that reads the observations from state 0 on, with a verdict for each state.
    Recalling {
        moves: Vec<Vec<(ObservationId, SubsetState)>>,
        verdicts: Vec<Option<bool>>,
    },
}

/// What a policy is to say at one node.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    /// The test is not asked there.
    Anything,
    Verdict(Option<bool>),
}

impl Wanted {
    const ALL: [Wanted; 4] = [
        Wanted::Anything,
        Wanted::Verdict(None),
        Wanted::Verdict(Some(false)),
        Wanted::Verdict(Some(true)),
    ];

    /// Its position in [`Wanted::ALL`].
    fn mark(self) -> u32 {
        match self {
            Wanted::Anything => 0,
            Wanted::Verdict(None) => 1,
            Wanted::Verdict(Some(value)) => 2 + u32::from(value),
        }
    }

    fn verdict(self) -> Option<bool> {
        match self {
            Wanted::Anything => None,
            Wanted::Verdict(verdict) => verdict,
        }
    }
}

impl Policy {
    /// The policy that says what is `wanted` at each node, which the view must settle. It has no memory if it needs none.
    pub fn of(system: &System, letters: &[ObservationId], wanted: &[Wanted]) -> Result<Policy> {
        let count = letters.iter().max().map_or(0, |&last| last as usize + 1);
        let mut by_letter = vec![Wanted::Anything; count];
        let mut asked = letters
            .iter()
            .zip(wanted)
            .filter(|(_, wanted)| **wanted != Wanted::Anything);
        let is_memoryless = asked.all(|(&letter, &wanted)| {
            let before = std::mem::replace(&mut by_letter[letter as usize], wanted);
            before == Wanted::Anything || before == wanted
        });
        if is_memoryless {
            let verdicts = by_letter.into_iter().map(Wanted::verdict);
            return Ok(Policy::Present(verdicts.collect()));
        }
        let marks = wanted.iter().map(|wanted| wanted.mark()).collect_vec();
        Policy::minimised(system, &system.follow_views(letters, &marks)?)
    }

    fn minimised(system: &System, machine: &SubsetAutomaton) -> Result<Policy> {
        let verdict = |marks: &Vec<u32>| Wanted::ALL[*marks.last()? as usize].verdict();
        let verdicts = machine.marks.iter().map(verdict).collect_vec();
        let (graph, entered_by) = machine.as_graph(system.budget())?;
        let labels = RowClasses::of_keys(verdicts.len(), entered_by.iter().zip(&verdicts));
        let classes = bisimilar(&graph, labels, system.budget())?;
        let examples = classes.firsts.rows(verdicts.len()).collect_vec();
        let moves_of = |&state: &usize| {
            let moves = machine.moves[state].iter();
            moves
                .map(|&(letter, next)| (letter, classes.of_row[next as usize]))
                .collect()
        };
        Ok(Policy::Recalling {
            moves: examples.iter().map(moves_of).collect(),
            verdicts: examples.iter().map(|&state| verdicts[state]).collect(),
        })
    }

    pub fn recalls(&self) -> bool {
        matches!(self, Policy::Recalling { .. })
    }

    /// The state after one more observation.
    pub fn step(&self, state: SubsetState, letter: ObservationId) -> SubsetState {
        let Policy::Recalling { moves, .. } = self else {
            return state;
        };
        let next = moves.get(state as usize).and_then(|moves| {
            let at = moves.binary_search_by_key(&letter, |&(letter, _)| letter);
            Some(moves[at.ok()?].1)
        });
        next.unwrap_or(LOST)
    }

    /// The verdict in the state that `letter` has just led to.
    pub fn verdict(&self, state: SubsetState, letter: ObservationId) -> Option<bool> {
        match self {
            Policy::Constant(verdict) => *verdict,
            Policy::Present(verdicts) => *verdicts.get(letter as usize)?,
            Policy::Recalling { verdicts, .. } => *verdicts.get(state as usize)?,
        }
    }

    /// The verdict at the end of a run that shows these letters.
    pub fn after(&self, letters: &[ObservationId]) -> Option<bool> {
        let state = letters
            .iter()
            .fold(0, |state, &letter| self.step(state, letter));
        self.verdict(state, *letters.last()?)
    }
}
