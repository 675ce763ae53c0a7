//! What a tick has written and chosen so far.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::base::error::Span;
use crate::engines::states::circuit::{Number, Wire};
use crate::language::model::{Cell, Model, Pick, Time};

/// The tick under construction.
#[derive(Default)]
pub struct Frame {
    /// `None` while the initial state is built.
    pub tick: Option<Time>,
    pub next: FxHashMap<Cell, Number>,
    /// The moving agent's writes to variables, which only it sees. `None` for the environment.
    pub private: Option<BTreeMap<Cell, Write>>,
    /// For each choice: where it has been made, and the position of the option taken.
    pub made: FxHashMap<Pick, (Wire, Number)>,
}

pub struct Write {
    pub when: Wire,
    /// The value after the write, which is the old one where `when` is false.
    pub value: Number,
    pub span: Span,
}

impl Frame {
    /// The value of an element for whoever is moving, if it can differ from that at the start of the tick.
    pub fn written(&self, model: &Model, cell: Cell) -> Option<Number> {
        match &self.private {
            Some(private) => private.get(&cell).map(|write| write.value.clone()),
            None => self.next_value(model, cell),
        }
    }

    pub fn next_value(&self, model: &Model, cell: Cell) -> Option<Number> {
        let is_emptied = self.tick.is_none() || model[cell.var].role.is_fleeting();
        self.next.get(&cell).cloned().or_else(|| is_emptied.then(|| Number::constant(model[cell.var].empty)))
    }
}
