//! A test as a machine over what one agent observes.

use std::sync::Arc;

use itertools::Itertools;

use super::machine::{LetterId, MooreMachine};
use crate::engines::seam::{Point, View};
use crate::language::model::{Cell, Model, Role, Time, Value};
use crate::learner::columns::{Example, ExampleTable};
use crate::learner::grammar::Grammar;

/// What the letters of a machine stand for.
pub struct Alphabet {
    /// Who observes, and the indices in force. Its time is 0.
    pub point: Point,
    /// The elements that are observed, in the order of [`Model::observed_cells`].
    pub cells: Arc<[Cell]>,
    /// Their values, for each letter. No two rows are the same.
    pub rows: Vec<Vec<Value>>,
}

/// A machine that reads one agent's observations, and whose verdict is the value of a test.
pub struct Observed {
    pub alphabet: Alphabet,
    pub machine: MooreMachine,
}

impl Alphabet {
    /// A view that holds this letter alone.
    pub fn view(&self, letter: LetterId) -> View {
        View {
            cells: self.cells.clone(),
            rows: vec![self.rows[letter as usize].clone()],
        }
    }

    /// Letters as examples, a row for each.
    pub fn table(
        &self,
        grammar: &Grammar,
        labelled: impl Iterator<Item = (LetterId, bool)>,
    ) -> ExampleTable {
        let mut table = ExampleTable::new(grammar.worlds.clone(), Time(0));
        for (letter, label) in labelled {
            table.add(
                Example {
                    world: 0,
                    point: self.point.clone(),
                    view: self.view(letter),
                },
                label,
            );
        }
        table
    }

    /// The table in which each letter is the row of that number.
    pub fn whole_table(&self, grammar: &Grammar) -> ExampleTable {
        self.table(
            grammar,
            (0..self.rows.len() as LetterId).map(|letter| (letter, true)),
        )
    }

    /// The positions of each variable, and then each position alone.
    ///
    /// What an agent does itself comes first, so that an automaton reads its inputs where either would do.
    pub fn ignorable(&self, model: &Model) -> Vec<Vec<usize>> {
        let assigned = model[self.point.member.agent].flow.assigned();
        let rank = |&position: &usize| {
            let var = self.cells[position].var;
            match model[var].role {
                Role::Pc | Role::Held | Role::Choice | Role::Ended => 0,
                _ if assigned.contains(&var) => 1,
                _ => 2,
            }
        };
        let positions = (0..self.cells.len()).sorted_by_key(rank).collect_vec();
        let variables = positions.chunk_by(|&a, &b| self.cells[a].var == self.cells[b].var);
        let elements = variables
            .clone()
            .filter(|variable| variable.len() > 1)
            .flat_map(|variable| variable.chunks(1));
        variables.chain(elements).map(<[usize]>::to_vec).collect()
    }
}
