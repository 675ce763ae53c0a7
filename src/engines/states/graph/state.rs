//! The values of the variables at each node of a layer.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::engines::states::table::{Column, IntColumn};
use crate::language::model::Cell;

/// A table of states. It may leave out elements on which nothing depends.
#[derive(Clone, Debug)]
pub struct StateTable {
    cells: IndexMap<Cell, IntColumn, FxBuildHasher>,
    /// How many messages were sent in the last tick, or 0 if they are not counted.
    pub messages: IntColumn,
}

impl FromIterator<(Cell, IntColumn)> for StateTable {
    fn from_iter<I: IntoIterator<Item = (Cell, IntColumn)>>(cells: I) -> StateTable {
        StateTable {
            cells: cells.into_iter().collect(),
            messages: IntColumn::constant(0),
        }
    }
}

impl StateTable {
    pub fn get(&self, cell: Cell) -> Option<&IntColumn> {
        self.cells.get(&cell)
    }

    pub fn cells(&self) -> impl Iterator<Item = (Cell, &IntColumn)> {
        self.cells.iter().map(|(&cell, values)| (cell, values))
    }

    pub fn columns(&self) -> impl Iterator<Item = &Column> {
        self.cells
            .values()
            .chain([&self.messages])
            .flat_map(|values| &values.digits)
    }

    /// The table with its rows rearranged. Columns that shared their bits still do.
    pub fn map(&self, rearrange: impl Fn(&Column) -> Column) -> StateTable {
        let mut done = FxHashMap::default();
        let mut once = |column: &Column| match column.varying() {
            Some(bits) => done
                .entry(Arc::as_ptr(bits))
                .or_insert_with(|| rearrange(column))
                .clone(),
            None => column.clone(),
        };
        let cells = self
            .cells()
            .map(|(cell, values)| (cell, values.map(&mut once)))
            .collect();
        StateTable {
            cells,
            messages: self.messages.map(once),
        }
    }
}
