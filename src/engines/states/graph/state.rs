//! The values of the variables at each node of a layer.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::engines::states::table::{Column, Values};
use crate::language::model::Cell;

/// A table of states. It may leave out elements on which nothing depends.
#[derive(Clone, Debug)]
pub struct State {
    cells: IndexMap<Cell, Values, FxBuildHasher>,
    /// How many messages were sent in the last tick, or 0 if they are not counted.
    pub messages: Values,
}

impl FromIterator<(Cell, Values)> for State {
    fn from_iter<I: IntoIterator<Item = (Cell, Values)>>(cells: I) -> State {
        State { cells: cells.into_iter().collect(), messages: Values::constant(0) }
    }
}

impl State {
    pub fn get(&self, cell: Cell) -> Option<&Values> {
        self.cells.get(&cell)
    }

    pub fn cells(&self) -> impl Iterator<Item = (Cell, &Values)> {
        self.cells.iter().map(|(&cell, values)| (cell, values))
    }

    pub fn columns(&self) -> impl Iterator<Item = &Column> {
        self.cells.values().chain([&self.messages]).flat_map(|values| &values.digits)
    }

    /// The table with its rows rearranged. Columns that shared their bits still do.
    pub fn map(&self, rearrange: impl Fn(&Column) -> Column) -> State {
        let mut done = FxHashMap::default();
        let mut once = |column: &Column| match column.varying() {
            Some(bits) => done.entry(Arc::as_ptr(bits)).or_insert_with(|| rearrange(column)).clone(),
            None => column.clone(),
        };
        let cells = self.cells().map(|(cell, values)| (cell, values.map(&mut once))).collect();
        State { cells, messages: self.messages.map(once) }
    }
}
