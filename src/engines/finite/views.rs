//! What an observer knows at each node. A node is split where its runs give views that differ in that.
//!
//! Under perfect recall a view allows a set of nodes, which a [`SubsetAutomaton`] follows. Under the clock it
//! allows the nodes that are reached at that time and look the same, and those sets of nodes repeat. An
//! asynchronous view is followed as under perfect recall, and an observational one allows all that looks the same.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::bisimulation::bisimilar;
use super::counters::Cycle;
use super::graph::{ENTRY, MonitorProduct, Node};
use super::machine::{Image, ObservationId, SubsetAutomaton, SubsetState};
use super::monitor::{Monitor, MonitorState};
use super::system::System;
use crate::base::budget::{Reservation, list_bytes};
use crate::base::error::Result;
use crate::base::planted::Planted;
use crate::base::tuning::finite::LIST_BYTES;
use crate::base::tuning::states::ROW_WORK;
use crate::engines::states::table::{Column, IntColumn, RowClasses};
use crate::language::model::{Cell, Member, Semantics, Value};

/// The nodes that runs are at, at each time. After the last set comes the one at `repeats_from` again.
pub struct Phases {
    /// Each is in order.
    pub sets: Vec<Vec<Node>>,
    pub repeats_from: usize,
    room: Reservation,
}

impl System {
    /// What some members observe between them, with its value at each node.
    fn observed(&self, observer: &[Member]) -> Vec<(Cell, IntColumn)> {
        let cells = observer
            .iter()
            .flat_map(|&member| self.model().observed_cells(member))
            .sorted()
            .dedup();
        cells
            .filter_map(|cell| Some((cell, self.fit_values(self.found.state.get(cell)?))))
            .collect()
    }

    fn letters(&self, observed: &[(Cell, IntColumn)]) -> RowClasses {
        RowClasses::of(
            observed.iter().flat_map(|(_, values)| &values.digits),
            None,
            self.nodes(),
        )
    }

    /// For each node, a number that two share just if they look the same to the observer.
    pub fn observations(&self, observer: &[Member]) -> Vec<ObservationId> {
        self.letters(&self.observed(observer)).of_row
    }

    /// The machine that follows an observer's views under perfect recall, given a mark for each node.
    /// Its letters are those of [`System::observations`].
    pub fn machine(&self, observer: &[Member], marks: &[u32]) -> Result<SubsetAutomaton> {
        let observed = self.observed(observer);
        let letters = self.letters(&observed);
        self.budget().hold(
            letters.count,
            LIST_BYTES + observed.len() * size_of::<Value>(),
        )?;
        let spelt = |node| {
            observed
                .iter()
                .map(|(_, values)| values.get(node))
                .collect()
        };
        Ok(SubsetAutomaton {
            cells: observed.iter().map(|(cell, _)| *cell).collect(),
            letters: letters.firsts.rows(self.nodes()).map(spelt).collect(),
            ..self.follow_views(&letters.of_row, marks)?
        })
    }

    /// The moves and marks of that machine, for these letters.
    pub(super) fn follow_views(
        &self,
        letters: &[ObservationId],
        marks: &[u32],
    ) -> Result<SubsetAutomaton> {
        let misses_repeats = self.model().is_clockless() && !Planted::NoticedStutter.is_planted();
        SubsetAutomaton::follow(&self.graph, letters, marks, misses_repeats, self.budget())
    }

    pub fn phases(&self) -> Result<Phases> {
        let mut image = Image::new(&self.graph);
        let mut sets: IndexSet<Vec<Node>, FxBuildHasher> = IndexSet::default();
        let mut successor_sets = vec![ENTRY];
        let mut bytes = 0;
        let mut room = Reservation::default();
        loop {
            let mut set = image.of(successor_sets.into_iter(), self.budget())?;
            set.sort_unstable();
            successor_sets = set.iter().map(|&node| self.successor_set(node)).collect();
            bytes += LIST_BYTES + list_bytes::<Node>(set.len());
            self.budget().resize(&mut room, bytes)?;
            if let (repeats_from, false) = sets.insert_full(set) {
                let repeats_from = if Planted::LastPhaseStays.is_planted() {
                    sets.len() - 1
                } else {
                    repeats_from
                };
                return Ok(Phases {
                    sets: sets.into_iter().collect(),
                    repeats_from,
                    room,
                });
            }
        }
    }

    /// Where an observer knows that a fact holds.
    pub fn knows_that(&mut self, observer: &[Member], fact: &Column) -> Result<Column> {
        let fact = self.fit(fact);
        let marks = (0..self.nodes())
            .map(|node| u32::from(fact.get(node)))
            .collect_vec();
        self.knows_mark(observer, &marks, |mark| mark == 1)
    }

    /// Where an observer knows which value something has.
    pub(super) fn knows_value(
        &mut self,
        observer: &[Member],
        values: &IntColumn,
    ) -> Result<Column> {
        let marks = RowClasses::of(&self.fit_values(values).digits, None, self.nodes()).of_row;
        self.knows_mark(observer, &marks, |_| true)
    }

    /// Where all the nodes that the observer's view allows have one mark, and one that is accepted.
    fn knows_mark(
        &mut self,
        observer: &[Member],
        marks: &[u32],
        accepts: fn(u32) -> bool,
    ) -> Result<Column> {
        self.budget().spend(self.nodes(), 2 * ROW_WORK)?;
        let letters = self.observations(observer);
        let among = |nodes: &[Node]| {
            let mut mark_of: FxHashMap<ObservationId, Option<u32>> = FxHashMap::default();
            for node in nodes.iter().map(|&node| node as usize) {
                let only = mark_of.entry(letters[node]).or_insert(Some(marks[node]));
                *only = only.filter(|&mark| mark == marks[node]);
            }
            nodes
                .iter()
                .map(|&node| mark_of[&letters[node as usize]].is_some_and(accepts))
                .collect_vec()
        };
        // If the present observation tells all that could be known, the rest of the view does not matter.
        let at_a_glance = among(&(0..self.nodes() as Node).collect_vec());
        if self.model().semantics == Semantics::Observational
            || at_a_glance
                .iter()
                .zip(marks)
                .all(|(&is_known, &mark)| is_known == accepts(mark))
        {
            return Ok(at_a_glance.into_iter().collect());
        }
        if self.model().semantics == Semantics::Clock {
            return self.label_by_phase(among);
        }
        let machine = self.follow_views(&letters, marks)?;
        let verdicts = machine
            .marks
            .iter()
            .map(|marks| matches!(marks[..], [only] if accepts(only)));
        self.label_by_machine(&machine, &letters, &verdicts.collect_vec())
    }

    /// Labels the nodes by a verdict that `judge` gives for each of those that are reached at one time.
    pub(super) fn label_by_phase(
        &mut self,
        judge: impl Fn(&[Node]) -> Vec<bool>,
    ) -> Result<Column> {
        let Phases {
            sets,
            repeats_from,
            room: _room,
        } = self.phases()?;
        self.budget()
            .spend(sets.iter().map(Vec::len).sum(), ROW_WORK)?;
        let verdicts = sets.iter().map(|set| judge(set)).collect_vec();
        let clock = Monitor::clock(Cycle {
            from: repeats_from as u64,
            period: (sets.len() - repeats_from) as u64,
        });
        let product = self
            .graph
            .product(|before, _| clock.step(before, |_| 0), self.budget())?;
        let verdict = |(node, &memory): (usize, &MonitorState)| {
            let phase = clock.value(memory, |_| 0) as usize;
            let position = sets[phase].binary_search(&(product.original(node) as Node));
            position.is_ok_and(|position| verdicts[phase][position])
        };
        let verdicts = product
            .memories
            .iter()
            .enumerate()
            .map(verdict)
            .collect_vec();
        self.split_sparingly(product, &verdicts)
    }

    /// Labels the nodes by the verdict of the state that a machine is in.
    fn label_by_machine(
        &mut self,
        machine: &SubsetAutomaton,
        letters: &[ObservationId],
        verdicts: &[bool],
    ) -> Result<Column> {
        let (graph, entered_by) = machine.as_graph(self.budget())?;
        let labels = RowClasses::of_keys(verdicts.len(), entered_by.iter().zip(verdicts));
        let classes = bisimilar(&graph, labels, self.budget())?;
        let examples = classes.firsts.rows(verdicts.len()).collect_vec();
        let step = |before: MonitorState, node: Node| {
            let state = machine.after(
                examples[before as usize] as SubsetState,
                letters[node as usize],
            );
            // The machine has a move for whatever a run can show next.
            state.map_or(0, |state| classes.of_row[state as usize].into())
        };
        let product = self.graph.product(step, self.budget())?;
        let verdicts = product
            .memories
            .iter()
            .map(|&class| verdicts[examples[class as usize]])
            .collect_vec();
        self.split_sparingly(product, &verdicts)
    }

    /// Takes over the verdicts of a product, with only those of its copies that some verdict needs.
    fn split_sparingly(&mut self, product: MonitorProduct, verdicts: &[bool]) -> Result<Column> {
        let originals = (0..verdicts.len())
            .map(|node| product.original(node))
            .collect_vec();
        if originals
            .iter()
            .zip(verdicts)
            .all(|(&original, &verdict)| verdicts[original] == verdict)
        {
            return Ok(verdicts[..self.nodes()].iter().copied().collect());
        }
        let labels = RowClasses::of_keys(verdicts.len(), originals.iter().zip(verdicts));
        let classes = bisimilar(&product.graph, labels, self.budget())?;
        let examples = classes.firsts.rows(verdicts.len()).collect_vec();
        // A memory is one more than a class.
        let step = |before: MonitorState, _, position: usize| {
            let successor_set = before.checked_sub(1).map_or(ENTRY, |class| {
                product.graph.successor_set_of[examples[class as usize]]
            });
            Ok(MonitorState::from(
                classes.of_row[product.graph.targets(successor_set)[position] as usize],
            ) + 1)
        };
        let merged = self.graph.product_by_edge(0, step, self.budget())?;
        let column = merged
            .memories
            .iter()
            .map(|&memory| verdicts[examples[memory as usize - 1]])
            .collect();
        self.adopt(merged);
        Ok(column)
    }
}
