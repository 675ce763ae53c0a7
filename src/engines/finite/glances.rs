//! Views that have no clock in them, as sets of nodes.

use std::sync::Arc;

use itertools::Itertools;

use super::formula::values_of;
use super::graph::Node;
use super::machine::SubsetState;
use super::monitor::MonitorState;
use super::system::System;
use crate::base::error::{Error, Result};
use crate::base::tuning::finite::LIST_BYTES;
use crate::base::tuning::states::ROW_WORK;
use crate::engines::seam::View;
use crate::engines::states::table::{Column, RowClasses};
use crate::language::model::{Member, Value};

impl System {
    /// The nodes at which a run gives a member the view that it has at the end of `path`, at whatever time.
    pub fn same_view(&mut self, member: Member, path: &[Node]) -> Result<Column> {
        self.budget().spend(self.nodes(), ROW_WORK)?;
        let letters = self.observations(&[member]);
        let seen = path.iter().map(|&node| letters[node as usize]);
        let word = seen.dedup().collect_vec();
        if !self.model().semantics.recalls() {
            let is_last = |letter| Some(letter) == word.last();
            return Ok(letters.iter().map(is_last).collect());
        }
        // The memory is how many letters of the word have been seen.
        let astray = MonitorState::MAX;
        let step = |count: MonitorState, node: Node| {
            let is_at = |at: MonitorState| word.get(at as usize) == Some(&letters[node as usize]);
            Ok(match count {
                _ if count == astray => astray,
                1.. if is_at(count - 1) => count,
                _ if is_at(count) => count + 1,
                _ => astray,
            })
        };
        let counts = self.remember(0, step)?;
        let is_whole = |count| count == word.len() as MonitorState;
        Ok(counts.into_iter().map(is_whole).collect())
    }

    /// What a member observes at the nodes `among`, each once with the value of `truth`, unless that does not settle it.
    pub fn glances(
        &self,
        member: Member,
        among: &Column,
        truth: &Column,
    ) -> Result<Option<Vec<(View, bool)>>> {
        self.budget().spend(self.nodes(), ROW_WORK)?;
        let letters = self.observations(&[member]);
        let [among, truth] = [among, truth].map(|column| self.fit(column));
        let cases = among.rows(self.nodes());
        let cases = cases.unique_by(|&node| (letters[node], truth.get(node)));
        let cases = cases.collect_vec();
        if !cases.iter().map(|&node| letters[node]).all_unique() {
            return Ok(None);
        }
        let cells: Arc<[_]> = self.model().observed_cells(member).into();
        let bytes_each = 2 * LIST_BYTES + cells.len() * size_of::<Value>();
        self.budget().hold(cases.len(), bytes_each)?;
        let labelled = |node: usize| {
            let rows = vec![self.row(node as Node, &cells)];
            let cells = cells.clone();
            (View { cells, rows }, truth.get(node))
        };
        Ok(Some(cases.into_iter().map(labelled).collect()))
    }

    /// Where several members know a fact once they put their asynchronous views together.
    ///
    /// Those do not tell in which order their changes came, and no finite machine follows them all. But the
    /// members know at least what the states of their own machines tell, and at most what one observer of
    /// everything would. Those two bounds must meet.
    pub(super) fn knows_together(&mut self, members: &[Member], fact: &Column) -> Result<Column> {
        let at_most = self.knows_that(members, fact)?;
        let mut states = Vec::new();
        for &member in members {
            let letters = self.observations(&[member]);
            let fact = self.fit(fact);
            let marks = (0..self.nodes()).map(|node| u32::from(fact.get(node)));
            let machine = self.follow_views(&letters, &marks.collect_vec())?;
            let step = |state, node: Node| {
                let next = machine.after(state as SubsetState, letters[node as usize]);
                Ok(next.map_or(0, MonitorState::from))
            };
            let own = self.remember(0, step)?;
            states.push(values_of(
                &own.iter().map(|&state| state as Value).collect_vec(),
            ));
        }
        let digits = states.iter().flat_map(|own| self.fit_values(own).digits);
        let classes = RowClasses::of(&digits.collect_vec(), None, self.nodes());
        let mut is_doubted = vec![false; classes.count];
        for node in self.fit(fact).is(false).rows(self.nodes()) {
            is_doubted[classes.of_row[node] as usize] = true;
        }
        let is_known = |&class: &u32| !is_doubted[class as usize];
        let at_least: Column = classes.of_row.iter().map(is_known).collect();
        if at_least != self.fit(&at_most) {
            return Err(Error::limit(
                "distributed knowledge may turn on the order of changes that different agents saw",
            ));
        }
        Ok(at_least)
    }
}
