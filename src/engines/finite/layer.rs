//! The nodes that are first reached at one time, as a table that the compiler can read.

use std::collections::BTreeMap;

use super::announced::Announced;
use super::formula::{Compiled, GroundFormula};
use super::program::{Needs, PredicateLookup};
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::engines::states::circuit::ColumnCircuit;
use crate::engines::states::compile::TableContext;
use crate::engines::states::graph::StateTable;
use crate::engines::states::table::{Column, IntColumn};
use crate::engines::symbolic::{Gates, Lit};
use crate::language::model::{Binding, Cell, Expr, Model, Site, TestId, Value};

/// A test with a value for each index in its scope: a site, at no time in particular.
pub type Question = (TestId, Vec<Value>);

/// What stays the same from layer to layer.
pub struct Program<'a> {
    pub model: &'a Model,
    pub predicates: PredicateLookup<'a>,
    pub needs: &'a Needs,
    pub announced: &'a Announced,
    pub budget: &'a Budget,
}

pub struct NodeTable<'a> {
    pub program: &'a Program<'a>,
    pub rows: usize,
    pub state: StateTable,
    /// The value of each monitor, as far as they have been worked out.
    pub monitored: Vec<IntColumn>,
    /// What each announcement about knowledge is taken to be.
    pub announcements: Vec<IntColumn>,
    /// For which rows and choices the tick that was compiled last comes to each test.
    pub asked: BTreeMap<Question, Lit>,
}

impl<'a> NodeTable<'a> {
    pub fn new(program: &'a Program<'a>, rows: usize, state: StateTable) -> NodeTable<'a> {
        NodeTable {
            program,
            rows,
            state,
            monitored: Vec::new(),
            announcements: Vec::new(),
            asked: BTreeMap::new(),
        }
    }

    pub fn values(&mut self, expr: &Expr, binding: &Binding) -> Result<IntColumn> {
        let Program { model, budget, .. } = self.program;
        Compiled::new(model, self, (expr, binding), budget)?
            .values((self.rows, &Column::clone), budget)
    }

    fn monitored(&self, expr: &Expr, binding: &Binding) -> Result<IntColumn> {
        let position = self
            .program
            .needs
            .monitors
            .get_index_of(&GroundFormula::of(expr, binding));
        let values = position
            .and_then(|position| self.monitored.get(position))
            .cloned();
        values.ok_or_else(|| Error::internal("the program reads a past that it does not remember"))
    }
}

impl TableContext for NodeTable<'_> {
    fn cell(&self, cell: Cell) -> Option<&IntColumn> {
        self.state.get(cell)
    }

    fn time(&mut self) -> Result<Option<IntColumn>> {
        let is_setup = self.state.cells().next().is_none();
        if is_setup {
            Ok(None)
        } else {
            self.monitored(&Expr::Time, &Binding::default()).map(Some)
        }
    }

    fn modal(&mut self, expr: &Expr, binding: &Binding) -> Result<IntColumn> {
        if expr.has_knowledge() {
            let position = self
                .program
                .needs
                .announcements
                .get_index_of(&GroundFormula::of(expr, binding));
            let values = position.map(|position| self.announcements[position].clone());
            return values
                .ok_or_else(|| Error::internal("a program asks about knowledge outside a test"));
        }
        if expr.is_past() {
            self.monitored(expr, binding)
        } else {
            self.values(expr, binding)
        }
    }

    fn test(&mut self, site: Site, circuit: &mut ColumnCircuit, reached: Lit) -> Result<Column> {
        let Program {
            model, predicates, ..
        } = self.program;
        let anywhere = self
            .asked
            .entry((site.test, site.indices.clone()))
            .or_insert(Lit::FALSE);
        *anywhere = circuit.or(*anywhere, reached);
        let Some(predicate) = predicates(site.test, model.tester(&site)) else {
            return Ok(Column::FALSE);
        };
        Ok(self.values(predicate, &model.site_binding(&site))?.truth())
    }
}
