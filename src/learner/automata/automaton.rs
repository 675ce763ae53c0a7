//! A small automaton with guards, and the predicate that says the same.

use itertools::Itertools;

use super::guards::{GuardWriter, Transition};
use super::machine::{LetterId, StateId};
use super::minimise::minimise;
use super::observed::Observed;
use crate::base::effort::Effort;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::language::model::{Binder, Comparison, Expr, Slot, Type, Value, observe};
use crate::learner::columns::Space;
use crate::learner::grammar::Grammar;

/// It starts in state 0. At each time it makes the first move that applies, or else stays.
#[derive(Clone, Debug)]
pub struct Automaton {
    /// The test's value in each state.
    pub verdicts: Vec<bool>,
    pub moves: Vec<Transition>,
    /// Whether it is proved that no automaton with fewer states gives the same verdicts.
    pub has_fewest: bool,
}

impl Automaton {
    /// The smallest automaton found that gives the verdicts of `observed`.
    pub fn of(observed: &Observed, grammar: &Grammar, effort: &Effort) -> Result<Automaton> {
        let too_large = || {
            Error::limit(format!(
                "no automaton of at most {} moves was found",
                limits::AUTOMATON_MOVES
            ))
        };
        let Observed { alphabet, machine } = observed;
        let small = minimise(
            machine,
            &alphabet.rows,
            &alphabet.ignorable(grammar.model()),
        )
        .ok_or_else(too_large)?;
        let moves = GuardWriter::new(grammar, alphabet, effort).moves(&small.machine)?;
        if moves.len() > limits::AUTOMATON_MOVES {
            return Err(too_large());
        }
        let verdicts = small
            .machine
            .verdicts
            .iter()
            .map(|&verdict| verdict == Some(true))
            .collect();
        Ok(Automaton {
            verdicts,
            moves,
            has_fewest: small.has_fewest,
        })
    }

    /// Whether it gives the verdicts of `observed`, which may be for another member or other indices.
    pub fn serves(&self, observed: &Observed, grammar: &Grammar) -> bool {
        let point = &observed.alphabet.point;
        let table = observed.alphabet.whole_table(grammar);
        let space = Space::of_rows(&table);
        let letters_of = |one: &Transition| {
            observe::check_reads(grammar.model(), point.member, &point.binding, &one.guard).ok()?;
            space.truth(&one.guard, &space.valid)
        };
        let Some(guards) = self
            .moves
            .iter()
            .map(letters_of)
            .collect::<Option<Vec<_>>>()
        else {
            return false;
        };
        let next = |state: StateId, letter: LetterId| {
            let mut moves = self.moves.iter().zip(&guards);
            let made = moves
                .find(|(one, letters)| letters.has(letter as usize) && one.from.contains(&state));
            Some(made.map_or(state, |(one, _)| one.to))
        };
        observed
            .machine
            .needs_of(self.verdicts.len(), next, |state| {
                self.verdicts[state as usize]
            })
            .is_some()
    }

    /// The same as a `track`, for a test with so many indices in force.
    pub fn predicate(&self, indices: usize) -> Expr {
        if let Ok(&always) = self.verdicts.iter().all_equal_value() {
            return Expr::Bool(always);
        }
        let states = self.verdicts.len();
        let binder = Binder {
            slot: Slot(indices),
            name: "s".to_owned(),
            ty: Type::Int(0, states as Value - 1),
        };
        let case = |one: &Transition| {
            (
                Expr::all([is_among(binder.expr(), &one.from), one.guard.clone()]),
                Expr::Int(one.to as Value),
            )
        };
        let next = Box::new(Expr::first_of(
            self.moves.iter().map(case).collect(),
            binder.expr(),
        ));
        let accepting = self
            .verdicts
            .iter()
            .positions(|&verdict| verdict)
            .map(|state| state as StateId);
        is_among(
            Expr::Track {
                binder,
                start: 0,
                next,
            },
            &accepting.collect_vec(),
        )
    }
}

fn is_among(state: Expr, states: &[StateId]) -> Expr {
    let numeral = |&state: &StateId| Expr::Int(state as Value);
    match states {
        [only] => state.compare(Comparison::Eq, numeral(only)),
        _ => Expr::OneOf(Box::new(state), states.iter().map(numeral).collect()),
    }
}
