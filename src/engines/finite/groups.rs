//! Group knowledge for all time.

use itertools::Itertools;

use super::graph::Node;
use super::system::System;
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::engines::states::groups::{Participant, Partition, Worlds, common_by_search};
use crate::engines::states::table::{Column, Lists, RowClasses};
use crate::language::model::{Binding, Expr, Group, GroupKnows, Member, Semantics};

impl Worlds for System {
    fn nodes(&self) -> usize {
        System::nodes(self)
    }

    fn budget(&self) -> &Budget {
        System::budget(self)
    }

    fn fit(&self, column: &Column) -> Column {
        System::fit(self, column)
    }

    fn truth(&mut self, formula: &Expr, binding: &Binding) -> Result<Column> {
        System::truth(self, formula, binding)
    }

    fn knows_that(&mut self, observer: &[Member], fact: &Column) -> Result<Column> {
        if observer.len() > 1 && self.model().semantics == Semantics::Asynchronous {
            return self.knows_together(observer, fact);
        }
        System::knows_that(self, observer, fact)
    }
}

impl System {
    /// Where a group knows a fact, which stands in place of its own.
    pub fn group_knows(
        &mut self,
        group: &GroupKnows,
        binding: &Binding,
        fact: &Column,
    ) -> Result<Column> {
        let model = self.model().clone();
        let participants = self.participants(&model, group, binding)?;
        let is_belief = group.kind == Group::CommonBelief;
        match (group.kind, model.semantics) {
            (Group::Distributed, _) => self.distributed(&participants, fact),
            (_, Semantics::Clock | Semantics::Observational) => {
                self.common_without_recall(&participants, fact, is_belief)
            }
            (_, Semantics::PerfectRecall | Semantics::Asynchronous) => {
                self.common_with_recall(&participants, fact, is_belief)
            }
        }
    }

    /// This is undecidable in general, but it is found if "everybody knows" says nothing more after a few levels.
    fn common_with_recall(
        &mut self,
        participants: &[Participant],
        fact: &Column,
        is_belief: bool,
    ) -> Result<Column> {
        let mut common = Column::TRUE;
        for _ in 0..limits::COMMON_LEVELS {
            let supported = self.fit(fact).and(&common);
            let next = self.everybody_knows(participants, &supported, is_belief)?;
            if next == self.fit(&common) {
                return Ok(next);
            }
            common = next;
        }
        Err(Error::limit(format!(
            "common knowledge under {} is not settled by {} levels of \"everybody knows\"",
            self.model().semantics,
            limits::COMMON_LEVELS
        )))
    }

    fn common_without_recall(
        &mut self,
        participants: &[Participant],
        fact: &Column,
        is_belief: bool,
    ) -> Result<Column> {
        // Each has a letter for every node, and a table of the nodes of one time by their letters.
        let _room = self
            .budget()
            .reserve(participants.len() * self.nodes() * 4 * size_of::<usize>())?;
        let fact = self.fit(fact);
        let insides = participants
            .iter()
            .map(|participant| self.fit(&participant.inside))
            .collect_vec();
        let letters = participants
            .iter()
            .map(|participant| self.observations(&[participant.member]))
            .collect_vec();
        // Among the nodes of one time, a view is a present observation.
        let among = |nodes: &[Node]| {
            let rows = || nodes.iter().map(|&node| node as usize);
            let views_of = |letters: &Vec<_>| {
                let classes = RowClasses::of_keys(nodes.len(), rows().map(|node| letters[node]));
                Lists::of_pairs(classes.count, classes.of_row.iter().copied().zip(0..))
            };
            let views = letters.iter().map(views_of).collect_vec();
            let partition = |(views, inside): (_, &Column)| Partition {
                views,
                inside: inside.gather(rows()),
            };
            let partitions = views.iter().zip(&insides).map(partition).collect_vec();
            let common =
                common_by_search(nodes.len(), &partitions, &fact.gather(rows()), is_belief);
            (0..nodes.len()).map(|at| common.get(at)).collect_vec()
        };
        if self.model().is_clockless() {
            let all = (0..self.nodes() as Node).collect_vec();
            return Ok(among(&all).into_iter().collect());
        }
        self.label_by_phase(among)
    }
}
